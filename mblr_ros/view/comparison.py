"""Plans for one job with several tools and planners, as a table and a plot."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import counted
from mblr_ros.view import colours
from mblr_ros.view.text import aligned, harmless, objective_text


class Trial(NamedTuple):
    """One planner's result with one tool. Its figures are None if `refusal` says why there is no plan.

    On a robot, `mount` says how the heads are carried, and a tool is `imagined` unless the cell file describes it.
    """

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
    mount: str | None = None
    imagined: bool = False


def comparison_text(trials: Sequence[Trial], costs: Costs) -> str:
    on_robot = trials[0].cell is not None
    done = [trial for trial in trials if not trial.refusal]
    # The baseline is the best that the first tool can do, so that the column shows what a head is worth.
    base = min(_score(trial) for trial in done if _tool(trial) == _tool(done[0]))
    measure = "robot seconds" if on_robot else "cost"
    rows = [["heads", "buffers", "planner", "operations", "travel (m)" if on_robot else "travel", measure, "change"]]
    for trial in done:
        change = f"{_score(trial) / base - 1:+.1%}" if base else ""
        figures = [str(trial.operations), f"{trial.travel:.2f}", f"{_score(trial):.2f}", change]
        rows.append([str(trial.heads), str(trial.buffers), trial.planner, *figures])
    lines = [f"Change is in {measure}, against the best plan for {_tool_name(done[0])}."]
    if on_robot:
        tools = [("cell", "mount"), *((trial.cell or "", f"{trial.mount}{'*' * trial.imagined}") for trial in done)]
        savings = ["last head saves", *(_saving(trial, done) for trial in done)]
        rows = [[*tool, *row, saving] for tool, row, saving in zip(tools, rows, savings, strict=True)]
        if any(trial.imagined for trial in done):
            lines.append("* An imagined tool, made of copies of the cell file's first head.")
        else:
            lines.append("Add --mounts wrist,slides to compare up to four heads on a wrist and on slides.")
    else:
        lines.append(f"Cost is {objective_text(costs)}.")
    table = aligned(rows, right=[column + 2 * on_robot for column in (0, 1, 3, 4, 5, 6, 7)])
    refused = defaultdict(list)
    for trial in trials:
        if trial.refusal:
            refused[_tool_name(trial), trial.refusal].append(trial.planner)
    lines += [f"No result for {tool} ({', '.join(planners)}): {why}" for (tool, why), planners in refused.items()]
    return "\n".join([table, "", *map(harmless, lines)])


def _tool(trial: Trial) -> tuple[str | None, str | None, int]:
    return trial.cell, trial.mount, trial.heads


def _score(trial: Trial) -> float:
    return (trial.robot_seconds if trial.cell else trial.cost) or 0.0


def _saving(trial: Trial, done: Sequence[Trial]) -> str:
    """The seconds saved against the same planner with one head fewer."""
    wanted = _tool(trial._replace(heads=trial.heads - 1)), trial.planner
    fewer = next((other for other in done if (_tool(other), other.planner) == wanted), None)
    return f"{_score(fewer) - _score(trial):.1f} s" if fewer else ""


def _tool_name(trial: Trial) -> str:
    where = f" on {'a ' * (trial.mount == 'wrist')}{trial.mount} in {trial.cell}" if trial.cell else ""
    return counted(trial.heads, "head") + where


def comparison_picture(trials: Sequence[Trial], kind: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from mblr_ros.view.drawing import rendered

    done = [trial for trial in trials if not trial.refusal]
    on_robot = done[0].cell is not None
    measures = {"travel": "Travel (m)" if on_robot else "Travel", "operations": "Operations"}
    if on_robot or any(trial.cost != trial.travel for trial in done):
        measures |= {"robot_seconds": "Robot seconds"} if on_robot else {"cost": "Cost"}
    tools = list(dict.fromkeys(map(_tool, done)))
    planners = list(dict.fromkeys(trial.planner for trial in done))
    several_cells, several_mounts = (len({tool[part] for tool in tools}) > 1 for part in (0, 1))
    names = [
        counted(heads, "head") + f"\n{mount}" * several_mounts + f"\n{harmless(cell or '')[:20]}" * several_cells
        for cell, mount, heads in tools
    ]
    panel_width = max(3.6, len(tools) * max(0.36 * len(planners) + 0.2, 1.3 * several_cells, 0.7 * several_mounts))
    # Humble's matplotlib 3.5 has no layout engine to give the padding to.
    with rc_context({"figure.constrained_layout.w_pad": 0.2, "figure.constrained_layout.h_pad": 0.12}):
        figure = Figure(figsize=(panel_width * len(measures), 3.8), layout="constrained")
    bar_width = 0.8 / len(planners)
    for index, (measure, title) in enumerate(measures.items()):
        axes = figure.add_subplot(1, len(measures), index + 1)
        for place, planner in enumerate(planners):
            own = [trial for trial in done if trial.planner == planner]
            xs = [tools.index(_tool(trial)) + (place - (len(planners) - 1) / 2) * bar_width for trial in own]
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
