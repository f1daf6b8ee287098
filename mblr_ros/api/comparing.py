"""Plans one job with several tools and planners, to see what another head is worth."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from mblr_ros.api.tasks import Task
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem, changed
from mblr_ros.model.tool import Tool
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.solve import DEFAULT_PLANNER, plan
from mblr_ros.view.comparison import Trial
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.mounts import MOUNTS, mount_of, tools_with

_HEADS = (1, 2, 3, 4)
USUAL_PLANNERS = ("cycle-switching", "dp", "auto")


def compare(
    *tasks: Task,
    heads: Iterable[int] = (),
    keep_head_free: bool = False,
    planners: Iterable[str] = (),
    mounts: Sequence[str] = (),
    costs: Costs | None = None,
    **search: Any,
) -> list[Trial]:
    """One trial for each task, tool and planner. A task on a workcell is planned for that robot's seconds.

    Args:
        heads: Default: 1 to 4, or 1 to as many as the workcell has.
        keep_head_free: Whether the tool travels with one head empty.
        planners: Default: `cycle-switching`, `dp` and `auto`, or only the last with `mounts`.
        mounts: Also imagine tools whose heads are on a `wrist` or on `slides`.
        costs: For tasks without a workcell. Default: the task's own.
        search: As for `mblr_ros.plan`.
    """
    if not set(mounts) <= set(MOUNTS):
        raise BadInput(f"a mount is {' or '.join(MOUNTS)}, not {quoted(mounts)}")
    if mounts and not all(task.workcell for task in tasks):
        raise BadInput("--mounts needs --config, since a mount matters only to a robot's seconds")
    # What is wrong whatever the tool is refused here, and not once in each row.
    plan(Problem(["a"]), planner="cycle-following", **search)
    chosen = list(dict.fromkeys(planners)) or ([DEFAULT_PLANNER] if mounts else USUAL_PLANNERS)
    comparison, trials = _Comparison(sorted(set(heads)), keep_head_free, chosen, mounts, search), list[Trial]()
    for task in tasks:
        (own_costs := costs or task.costs).check_fits(len(task.problem))
        if task.workcell:
            trials += comparison.on_robot(task.problem, task.workcell)
        else:
            trials += comparison.by_costs(task.problem, own_costs)
    if trials and all(trial.refusal for trial in trials):
        raise BadInput(f"no plan could be made: {trials[-1].refusal}")
    return trials


@dataclass(frozen=True)
class _Comparison:
    heads: Sequence[int]
    keep_head_free: bool
    planners: Sequence[str]
    mounts: Sequence[str]
    search: dict[str, Any]

    def by_costs(self, problem: Problem, costs: Costs) -> Iterator[Trial]:
        for tool, planner in product([self._tool(heads, heads) for heads in self.heads or _HEADS], self.planners):
            trial = Trial(None, tool.heads, tool.buffers, planner)
            try:
                yield _with_figures(trial, plan(problem, tool, costs, planner=planner, **self.search))
            except MblrError as error:
                yield trial._replace(refusal=str(error))

    def on_robot(self, problem: Problem, workcell: Workcell) -> Iterator[Trial]:
        """Plan for the workcell's tool, for what is left of it without its last heads, and for the other mounts."""
        placed = changed(problem, positions=workcell.positions(), arm=None)
        fitted, own_mount = len(workcell.tool.heads), mount_of(workcell.tool)
        counts = self.heads or (_HEADS if self.mounts else range(1, fitted + 1))
        for mount, heads in product(self.mounts or [own_mount], counts):
            is_own = mount == own_mount and heads <= fitted
            tool = self._tool(heads, workcell.tool.buffers if is_own else heads)
            trials = [
                Trial(workcell.name, heads, tool.buffers, planner, mount=mount, imagined=not is_own)
                for planner in self.planners
            ]
            try:
                if not (is_own or self.mounts):
                    raise BadInput(f"the workcell has only {fitted} heads; --mounts imagines a larger tool")
                robot = _robot_with(workcell, mount, heads)
            except MblrError as error:
                yield from (trial._replace(refusal=str(error)) for trial in trials)
            else:
                yield from (self._timed(trial, robot, placed, tool) for trial in trials)

    def _tool(self, heads: int, most_buffers: int) -> Tool:
        return Tool(max(1, min(heads - self.keep_head_free, most_buffers)), heads)

    def _timed(self, trial: Trial, robot: Robot, problem: Problem, tool: Tool) -> Trial:
        try:
            result = robot.plan(problem, tool, planner=trial.planner, **self.search)
            trial = _with_figures(trial, result)
            return trial._replace(robot_seconds=robot.seconds(result))
        except MblrError as error:
            return trial._replace(refusal=str(error))


def _robot_with(workcell: Workcell, mount: str, heads: int) -> Robot:
    """The quickest tool of those that serve the most cells."""
    robots = [Robot(replace(workcell, tool=tool)) for tool in tools_with(workcell, mount, heads)]
    return next((robot for robot in robots if not robot.count_unserved()), None) or min(
        robots, key=Robot.count_unserved
    )


def _with_figures(trial: Trial, result: Plan) -> Trial:
    return trial._replace(
        operations=len(result.operations), travel=result.travel, cost=result.cost, gap=float(result.gap)
    )
