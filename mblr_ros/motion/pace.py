"""How long a robot needs for a job on its deck, as a straight line in the number of objects that it moves."""

import random
from functools import lru_cache

from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.labels import Label
from mblr_ros.model.problem import cells_by_size
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.head_search import StopTimes
from mblr_ros.workcell.description import Workcell

_FEW, _MANY = 2, 48
# Work, and not time, ends the search, so that a cell file always has the same pace.
_ITERATIONS, _SECONDS = 50, 30.0


@lru_cache(maxsize=4)
def pace(workcell: Workcell) -> tuple[float, float]:
    """The seconds of any job, and those that each object adds. They are fitted to a small and a large random job."""
    robot, layout = Robot(workcell), workcell.layout
    alike = max(cells_by_size(Arrangement(layout, (None,) * layout.size).problem()).values(), key=len)
    cells = [cell for cell in alike if cell not in layout.parking]
    random.Random(0).shuffle(cells)

    def seconds(moves: int) -> float:
        start: list[Label] = [None] * layout.size
        goal = list(start)
        for source, target in zip(cells[:moves], cells[moves:], strict=False):
            start[source] = goal[target] = str(source)
        problem = Arrangement(layout, tuple(start)).problem(goal)
        tool = workcell.tool.capacity
        return robot.seconds(robot.plan(problem, tool, time_limit=_SECONDS, iterations=_ITERATIONS, workers=1))

    many = max(1, min(_MANY, len(cells) // 2))
    few = min(_FEW, many - 1)
    short, long = seconds(few), seconds(many)
    each = max(0.0, (long - short) / (many - few))
    return max(0.0, short - few * each), each


@lru_cache(maxsize=4)
def stop_times_of(workcell: Workcell) -> StopTimes | None:
    """`Robot.stop_times`, for a process that has no other use for the robot."""
    return Robot(workcell).stop_times()
