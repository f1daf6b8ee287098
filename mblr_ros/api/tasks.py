"""A start and a goal together, ready to be planned."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mblr_ros.api.reading import File, Files, Tell, arrangement_of, paths_of, tell_nobody, told_scans
from mblr_ros.files.effects import check_effects
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.racks.names import named_by_flags
from mblr_ros.files.reading import check_read, check_whole
from mblr_ros.files.scan import Hints, ReadOptions, Scan, rearranged
from mblr_ros.goals.types import Goal, Sort, new_racks, renumbered, reserved, settle
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput, counted, naming
from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.model.tool import Tool
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.planners.open_cells import Carrier
from mblr_ros.planners.solve import plan

if TYPE_CHECKING:
    from mblr_ros.motion.robot import Robot
    from mblr_ros.workcell.description import Workcell


class Task:
    """What is to be done, and on which workcell, if any. It raises BadInput if the goal does not fit the start.

    Args:
        goal: Default: a problem file's own, or else natural order.
        tool: Default: the workcell's, or else one buffer and two heads.

    Attributes:
        start, workcell: As given, once the racks stand on the workcell's sites. A lattice takes the start's shape.
        goal: What the given goal comes to from this start: a `Sort` or an `Arrange`.
        problem: The same for the planners.
        costs: A problem file's own.
        remarks: Lines for the user on how the goal was understood.
    """

    def __init__(
        self,
        start: Scan | Arrangement,
        goal: Goal | None = None,
        workcell: "Workcell | None" = None,
        tool: Tool | None = None,
    ) -> None:
        scan = start if isinstance(start, Scan) else Scan(start)
        goal, self.start, self.workcell = goal or scan.goal or Sort(), scan.arrangement, workcell
        if workcell:
            from mblr_ros.workcell.stocking import stocked, vacant_sites, with_empty_racks

            self.workcell, self.start, cells = stocked(workcell, self.start)
            goal, layout = renumbered(goal, cells, self.start.layout.size), self.start.layout
            layout = with_empty_racks(layout, new_racks(goal, layout), vacant_sites(self.start, scan.racks))
            self.start = replace(self.start, layout=layout)
        self.tool, self.costs = _checked_tool(tool, workcell), scan.costs
        self._reserved = reserved(goal, self.start.layout) - self.start.unread
        self.goal, self.remarks = settle(goal, self.start, Carrier(self.tool, self._stop_times))
        self.problem = self.goal.resolve(self.start)

    def plan(self, costs: Costs | None = None, **search: Any) -> Plan:
        """Plan as `mblr_ros.plan` does. On a workcell, minimise the robot's seconds unless `costs` have weights."""
        costs = costs or self.costs
        if self.workcell is None:
            return plan(self.problem, self.tool, costs, **search)
        from mblr_ros.motion.robot_plan import plan_on_robot

        return plan_on_robot(self._robot, self.problem, self.tool, costs, **search)

    def seconds(self, plan: Plan) -> float:
        """How long the workcell's robot needs for the plan, by the motion model."""
        if self.workcell is None:
            raise BadInput("a robot's seconds need a workcell")
        return self._robot.seconds(plan)

    def _stop_times(self) -> StopTimes | None:
        return self._robot.stop_times() if self.workcell else None

    @cached_property
    def _robot(self) -> "Robot":
        from mblr_ros.motion.robot import Robot

        assert self.workcell
        return Robot(self.workcell)

    def end(self, plan: Plan) -> Arrangement:
        """The arrangement to which the plan leads. A cell that is left alone and has no label counts as unread."""
        unread = frozenset(cell for cell in self.problem.keep - self._reserved if not self.problem.start[cell])
        return Arrangement(self.start.layout, replay(self.problem, plan).end, unread)


def read_task(
    start: Files | Scan,
    goal: File | None = None,
    workcell: "Workcell | None" = None,
    tool: Tool | None = None,
    *,
    goal_options: GoalOptions | None = None,
    options: ReadOptions | None = None,
    tell: Tell = tell_nobody,
) -> Task:
    """Read a start and a goal as the command does, so that each file helps to read the other."""
    hints = Hints.of(options).on(workcell.layout if workcell else None)
    hints, goal_options = hints.with_formats(workcell.formats if workcell else ()), goal_options or GoalOptions()
    file = GoalFile(Path(goal) if goal else None, goal_options, hints)
    if isinstance(start, Scan):
        scan, name = rearranged(start, layout=named_by_flags(start.layout, hints)), ""
    else:
        paths = paths_of(start)
        scan, name = told_scans(paths, file.hints_for_start(), tell), "" if paths[1:] else str(paths[0])
    with naming(name):
        check_whole(scan)
        check_read(scan, hints)
        scan = rearranged(scan, keep=scan.arrangement.keep | scan.unread)
        task = Task(replace(scan, goal=None) if file.is_given else scan, None, workcell, tool)
    own = (
        file.goal(arrangement_of(scan)) if file.is_given else replace(scan.goal or Sort(), reserve=goal_options.reserve)
    )
    check_effects(file.used | (scan.used - {"fill"} if file.is_given else scan.used), options, goal_options)
    if file.is_given or own.reserve:
        task = Task(scan, own, workcell, tool)
    for remark in task.remarks:
        tell(remark)
    if workcell and task.start.layout.outside:
        tell(f"note: {workcell.name} has one size of rack, so each rack takes the corner at A1 of one such")
    return task


def _checked_tool(tool: Tool | None, workcell: "Workcell | None") -> Tool:
    if workcell is None:
        return tool or Tool()
    own = workcell.tool.capacity
    if tool and (tool.heads != own.heads or tool.buffers > own.buffers):
        has = f"{counted(own.buffers, 'buffer')}, {counted(own.heads, 'head')}"
        raise BadInput(f"{workcell.name} has {has}; `mblr compare` tries other tools")
    return tool or own
