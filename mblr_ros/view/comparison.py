"""Plans for one tray with several tools and planners, as a table and a plot."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.model.costs import Costs
from mblr_ros.view import colours
from mblr_ros.view.text import aligned, counted, harmless, objective_text


class Trial(NamedTuple):
    """One planner's result with one tool. Its figures are None if `refusal` says why there is no plan."""

    cell: str | None
    heads: int
    buffers: int
    planner: str
    operations: int | None = None
    travel: float | None = None
    cost: float | None = None
    gap: float | None = None
    robot_seconds: float | None = None
    refusal: str | None = None


def comparison_text(trials: Sequence[Trial], costs: Costs) -> str:
    on_robot = trials[0].cell is not None
    done = [trial for trial in trials if not trial.refusal]
    scores = [(trial.robot_seconds if on_robot else trial.cost) or 0.0 for trial in done]
    # The baseline is the best that the first tool can do, so that the last column shows what a head is worth.
    base = min(score for score, trial in zip(scores, done, strict=True) if trial[:2] == done[0][:2])
    measure = "robot seconds" if on_robot else "cost"
    rows = [
        ["cell", "heads", "buffers", "planner", "operations", "travel (m)" if on_robot else "travel", measure, "change"]
    ]
    for trial, score in zip(done, scores, strict=True):
        figures = [
            str(trial.operations),
            f"{trial.travel:.2f}",
            f"{score:.2f}",
            f"{score / base - 1:+.1%}" if base else "",
        ]
        rows.append([trial.cell or "", str(trial.heads), str(trial.buffers), trial.planner, *figures])
    skipped = not on_robot
    table = aligned([row[skipped:] for row in rows], right=[column - skipped for column in (1, 2, 4, 5, 6, 7)])
    lines = [f"Change is in {measure}, against the best plan for {_tool_name(done[0])}."]
    if not on_robot:
        lines.append(f"Cost is {objective_text(costs)}.")
    refused = defaultdict(list)
    for trial in trials:
        if trial.refusal:
            refused[_tool_name(trial), trial.refusal].append(trial.planner)
    lines += [f"No result for {tool} ({', '.join(planners)}): {why}" for (tool, why), planners in refused.items()]
    return "\n".join([table, "", *map(harmless, lines)])


def _tool_name(trial: Trial) -> str:
    return counted(trial.heads, "head") + (f" in {trial.cell}" if trial.cell else "")


def comparison_picture(trials: Sequence[Trial], kind: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from mblr_ros.view.drawing import rendered

    done = [trial for trial in trials if not trial.refusal]
    on_robot = done[0].cell is not None
    measures = {"travel": "Travel (m)" if on_robot else "Travel", "operations": "Operations"}
    if on_robot or any(trial.cost != trial.travel for trial in done):
        measures |= {"robot_seconds": "Robot seconds"} if on_robot else {"cost": "Cost"}
    tools = list(dict.fromkeys((trial.cell, trial.heads) for trial in done))
    planners = list(dict.fromkeys(trial.planner for trial in done))
    several_cells = len({cell for cell, _ in tools}) > 1
    names = [
        counted(heads, "head") + (f"\n{harmless(cell or '')[:20]}" if several_cells else "") for cell, heads in tools
    ]
    panel_width = max(3.6, len(tools) * max(0.36 * len(planners) + 0.2, 1.3 * several_cells))
    # Humble's matplotlib 3.5 has no layout engine to give the padding to.
    with rc_context({"figure.constrained_layout.w_pad": 0.2, "figure.constrained_layout.h_pad": 0.12}):
        figure = Figure(figsize=(panel_width * len(measures), 3.8), layout="constrained")
    bar_width = 0.8 / len(planners)
    for index, (measure, title) in enumerate(measures.items()):
        axes = figure.add_subplot(1, len(measures), index + 1)
        for place, planner in enumerate(planners):
            own = [trial for trial in done if trial.planner == planner]
            xs = [tools.index(trial[:2]) + (place - (len(planners) - 1) / 2) * bar_width for trial in own]
            values = [getattr(trial, measure) for trial in own]
            bars = axes.bar(xs, values, bar_width * 0.92, color=colours.head_colour(place), label=planner)
            axes.bar_label(
                bars, [f"{value:.3g}" if value < 100 else f"{value:.0f}" for value in values], size=7, padding=2
            )
        axes.set_title(title, loc="left", weight="bold")
        axes.set_xticks(range(len(tools)), names, parse_math=False, size=8 if several_cells else 10)
        axes.set_yticks([])
        axes.margins(y=0.2)
        for side in ("top", "right", "left"):
            axes.spines[side].set_visible(False)
    figure.axes[0].legend(loc="upper left", ncol=3, frameon=False, fontsize=8, columnspacing=1, handlelength=1)
    return rendered(figure, kind)
