"""auto against the better of dp and mcts, in the same time, on each kind of problem.

    python benchmarks/auto_kinds.py

Exits 1 if auto is worse on any case.
"""

import math
import random
import statistics
import sys
from itertools import product

from planner_speed import shuffled

from mblr_ros import Costs, Problem, Tool, plan

SEEDS = range(5)
FEWEST, EVEN, DEAR = Costs(), Costs(1, 1), Costs(20, 1)


def full(*shape: int):
    return lambda seed: shuffled(shape, seed)


def relabelled(label):
    """A 10x10 lattice in which object n has the label `label(n)`."""
    return lambda seed: Problem([label(int(number)) for number in shuffled((10, 10), seed).start], shape=(10, 10))


def picking(seed: int) -> Problem:
    tubes = [str(number) for number in range(96)]
    goal = [None] * 96 + random.Random(seed).sample(tubes, 24)
    return Problem(tubes + [None] * 24, goal, (10, 12), free=range(96))


KINDS = (
    ("10x10, fewest operations", full(10, 10), Tool(2), FEWEST),
    ("20x20, fewest operations", full(20, 20), Tool(3), FEWEST),
    ("10x10, weights 20:1", full(10, 10), Tool(3), DEAR),
    ("20x20, weights 1:1", full(20, 20), Tool(3), EVEN),
    ("row of 400, weights 1:1", full(400), Tool(3), EVEN),
    ("10x10, dual gripper, fewest operations", full(10, 10), Tool(2, 2), FEWEST),
    ("20x20, dual gripper, weights 1:1", full(20, 20), Tool(2, 2), EVEN),
    ("row of 400, dual gripper, weights 1:1", full(400), Tool(2, 2), EVEN),
    ("10x10, 8 kinds, weights 1:1", relabelled(lambda number: str(number % 8)), Tool(3), EVEN),
    ("10x10, a third empty, fewest operations", relabelled(lambda n: str(n) if n % 3 else None), Tool(3), FEWEST),
    ("10x10, single head, 2 empty, weights 1:1", relabelled(lambda n: str(n) if n > 1 else None), Tool(1, 1), EVEN),
    ("24 of 96 tubes into a rack, fewest operations", picking, Tool(4), FEWEST),
)
# Every mix of these shapes, tools, objectives and time limits.
HURRIED = ((40, 40), (70, 70), (100, 100), (10_000,)), (Tool(3), Tool(2, 2)), (FEWEST, EVEN), (0.05, 0.2, 1.0)


def ratio(problem: Problem, tool: Tool, costs: Costs, limit: float = 1.0) -> float:
    """auto's cost over the better rival's."""
    auto, *rivals = (plan(problem, tool, costs, planner=name, time_limit=limit) for name in ("auto", "dp", "mcts"))
    if not costs.weighted and any(len(rival.operations) < len(auto.operations) for rival in rivals):
        return math.inf
    return auto.cost / min(rival.cost for rival in rivals)


def main() -> int:
    print("| Problem | Buffers, heads | Mean | Worst |\n|---|---|---|---|")
    worst = 0.0
    for name, make, tool, costs in KINDS:
        ratios = [ratio(make(seed), tool, costs) for seed in SEEDS]
        figures = f"{statistics.geometric_mean(ratios):.3f} | {max(ratios):.3f}"
        print(f"| {name} | {tool.buffers}, {tool.heads} | {figures} |", flush=True)
        worst = max(worst, *ratios)
    hurried = [ratio(shuffled(shape, 0), *settings) for shape, *settings in product(*HURRIED)]
    behind = sum(share > 1 + 1e-9 for share in hurried)
    print(f"\nLarge lattices, short limits: behind in {behind} of {len(hurried)} cases, at worst {max(hurried):.3f}")
    return int(behind or worst > 1 + 1e-9)


if __name__ == "__main__":
    sys.exit(main())
