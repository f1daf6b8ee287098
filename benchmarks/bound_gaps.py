"""How far auto's plans are from their lower bounds, on each kind of problem.

    python benchmarks/bound_gaps.py

Figures are the cost over the bound. Exits 1 if a target is missed.
"""

import math
import statistics
import sys

from auto_kinds import EVEN, FEWEST, full, picking, relabelled
from planner_speed import shuffled

from mblr_ros import Costs, Problem, Tool, plan
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot

NO_TARGET = math.inf
# The problem, its tool and costs; the time limit; the cases; the highest mean that is acceptable.
ROWS = (
    ("6x6, weights 1:1", full(6, 6), Tool(2), EVEN, 1, 20, 1.09),
    ("6x6, weights 1:1", full(6, 6), Tool(3), EVEN, 1, 20, 1.19),
    ("10x10, weights 1:1", full(10, 10), Tool(2), EVEN, 10, 20, 1.12),
    ("10x10, weights 1:1", full(10, 10), Tool(3), EVEN, 10, 20, 1.24),
    *(
        (*case, 1, 10, NO_TARGET)
        for case in (
            ("10x10, weights 1:1", full(10, 10), Tool(2), EVEN),
            ("10x10, weights 1:1", full(10, 10), Tool(3), EVEN),
            ("10x10, weights 1:1", full(10, 10), Tool(6), EVEN),
            ("10x10, weights 1:1", full(10, 10), Tool(2, 2), EVEN),
            ("10x10, fewest operations", full(10, 10), Tool(2), FEWEST),
            ("10x10, fewest operations", full(10, 10), Tool(3), FEWEST),
            ("10x10, fewest operations", full(10, 10), Tool(2, 2), FEWEST),
            ("10x10, 8 kinds, weights 1:1", relabelled(lambda number: str(number % 8)), Tool(3), EVEN),
            (
                "10x10, a third empty, fewest operations",
                relabelled(lambda n: str(n) if n % 3 else None),
                Tool(3),
                FEWEST,
            ),
            ("10x10, 2 empty, weights 1:1", relabelled(lambda n: str(n) if n > 1 else None), Tool(1, 1), EVEN),
            ("24 of 96 tubes into a rack, fewest operations", picking, Tool(4), FEWEST),
        )
    ),
    ("16x24, weights 1:1", full(16, 24), Tool(2), EVEN, 10, 3, NO_TARGET),
)


def robot_row(name: str) -> tuple:
    robot = Robot(load_workcell(name).with_shape((6, 6)))
    workcell = robot.workcell

    def make(seed: int) -> Problem:
        start = shuffled((6, 6), seed).start
        return Problem(start, shape=(6, 6), positions=workcell.positions(), rest=workcell.lattice.rest)

    return f"6x6, seconds of `{name}`", make, workcell.tool.capacity, robot.costs(), 1, 10, NO_TARGET


def ratios(problem: Problem, tool: Tool, costs: Costs, limit: float) -> tuple[float, float]:
    """The cost over the simple bound, which is all that a quick planner reports, and over auto's own."""
    result = plan(problem, tool, costs, time_limit=limit)
    simple = plan(problem, tool, costs, planner="cycle-switching").lower_bound
    return result.cost / simple, result.cost / result.lower_bound


def main() -> int:
    print("| Problem | Buffers, heads | Limit | Cases | Simple bounds | With the flow bound | Range |")
    print("|---" * 7 + "|")
    met = True
    for name, make, tool, costs, limit, cases, target in (*ROWS, *map(robot_row, ("dual_robotiq", "triple_vacuum"))):
        simple, own = zip(*(ratios(make(seed), tool, costs, limit) for seed in range(cases)), strict=True)
        mean = statistics.geometric_mean(own)
        print(
            f"| {name} | {tool.buffers}, {tool.heads} | {limit} s | {cases} | {statistics.geometric_mean(simple):.2f} "
            f"| {mean:.3f} | {min(own):.2f} to {max(own):.2f} |",
            flush=True,
        )
        met &= mean <= target
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
