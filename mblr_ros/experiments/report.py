"""An experiment's rows as means, in a table and a plot."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from mblr_ros.experiments.paper import Experiment, Panel, Row
from mblr_ros.view import colours
from mblr_ros.view.drawing import rendered


def _samples(rows: Sequence[Row], panel: Panel) -> dict[str, dict[int, list[float]]]:
    samples: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        if panel.only in str(row["series"]):
            samples[str(row["series"])][int(row["cells"])].append(float(row[panel.column]))
    return samples


def _standard_error(values: Sequence[float]) -> float:
    return statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0.0


def table(experiment: Experiment, rows: Sequence[Row]) -> str:
    """Each panel's means. A star marks those with a run that had to give something up."""
    noted = [(row["series"], row["cells"]) for row in rows if row.get("notes")]
    sizes = sorted({int(row["cells"]) for row in rows})
    width = max(len(str(row["series"])) for row in rows) + 2
    lines = []
    for panel in experiment.panels:
        lines += ["", panel.title, f"{'cells':{width}}" + "".join(f"{size:9} " for size in sizes)]
        for series, by_size in _samples(rows, panel).items():
            means = (f"{statistics.fmean(by_size[size]):9.4f}{' *'[(series, size) in noted]}" for size in by_size)
            lines.append(f"{series:{width}}{''.join(means)}")
    if noted:
        lines += ["", f"* {len(noted)} runs met a time or memory limit; the CSV's notes say which."]
    return "\n".join(line.rstrip() for line in lines[1:])


def plot(experiment: Experiment, rows: Sequence[Row]) -> bytes:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    trials = len({row["seed"] for row in rows})
    summary = experiment.summary[0].upper() + experiment.summary[1:]
    figure.suptitle(f"{summary}: mean and standard error of {trials:,} trials")
    for place, panel in enumerate(experiment.panels, 1):
        _draw(figure.add_subplot(1, len(experiment.panels), place), panel, rows)
    return rendered(figure, "png")


def _draw(axes: Axes, panel: Panel, rows: Sequence[Row]) -> None:
    for number, (series, by_size) in enumerate(_samples(rows, panel).items()):
        axes.errorbar(
            list(by_size),
            [statistics.fmean(values) for values in by_size.values()],
            [_standard_error(values) for values in by_size.values()],
            label=series,
            color=colours.head_colour(number),
            marker="osD^vx"[number % 6],
            markersize=5,
            markerfacecolor="none",
            linewidth=1.3,
            capsize=2,
        )
    for number, (text, low, high) in enumerate(panel.marks):
        if low < high:
            axes.axhspan(low, high, color=colours.head_colour(number), alpha=0.12, linewidth=0, label=text)
        else:
            axes.axhline(low, color=colours.FAINT, linestyle=("--", ":")[number % 2], linewidth=1, label=text)
    sizes = sorted({int(row["cells"]) for row in rows})
    if sizes[-1] >= 50 * sizes[0]:
        axes.set_xscale("log")
    if panel.column == "processor_seconds":
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.set_xticks(sizes, [str(size) for size in sizes])
    axes.set_xlabel("Cells")
    axes.set_title(panel.title, fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(fontsize=8, frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)
