"""How large a shuffled tray `exact` proves optimal within 10 s.

python benchmarks/proofs.py
"""

from auto_kinds import EVEN, FEWEST
from planner_speed import shuffled

from mblr_ros import Tool, plan
from mblr_ros.model.lattice import shape_text

SEEDS, TIME_LIMIT = range(5), 10
ROWS = (
    ("fewest operations", FEWEST, Tool(2), ((8, 8), (8, 12), (12, 12))),
    ("fewest operations", FEWEST, Tool(3), ((6, 6), (8, 8))),
    ("fewest operations", FEWEST, Tool(2, 2), ((6, 6), (8, 8))),
    ("weights 1:1", EVEN, Tool(2), ((4, 5), (5, 5))),
    ("weights 1:1", EVEN, Tool(3), ((4, 4), (4, 5))),
    ("weights 1:1", EVEN, Tool(2, 2), ((4, 4), (4, 5))),
)


def main() -> None:
    print(f"| Objective | Buffers, heads | Proven, of {len(SEEDS)} |\n|---|---|---|")
    for name, costs, tool, shapes in ROWS:
        counts = []
        for shape in shapes:
            plans = (plan(shuffled(shape, seed), tool, costs, planner="exact", time_limit=TIME_LIMIT) for seed in SEEDS)
            counts.append(f"{sum(result.optimal for result in plans)} at {shape_text(shape)}")
        print(f"| {name} | {tool.buffers}, {tool.heads} | {', '.join(counts)} |", flush=True)


if __name__ == "__main__":
    main()
