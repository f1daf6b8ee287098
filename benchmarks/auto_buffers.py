"""Travel and cost against the number of buffers, for dp, mcts, auto, OR-Tools and the lower bound.

    pip install ortools
    python benchmarks/auto_buffers.py --plot docs/images/auto_buffers.png

OR-Tools gets ten times the time limit. Figures are shares of the best plan for one buffer: the geometric mean of the
cases, and their standard deviation.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from auto_ortools import route
from matplotlib.figure import Figure
from planner_speed import shuffled
from scipy.stats import gmean

from mblr_ros import Costs, Tool, plan, replay
from mblr_ros.model.lattice import parse_shape, shape_text

BUFFERS = (1, 2, 3, 4, 6)
STYLES = {
    "dp": {"color": "#0072b2", "marker": "s"},
    "mcts": {"color": "#009e73", "marker": "^"},
    "OR-Tools": {"color": "#cc79a7", "marker": "D"},
    "auto": {"color": "#d55e00", "marker": "o", "linewidth": 2.5},
    "lower bound": {"color": "#555555", "linestyle": "--"},
}


def measure(options: argparse.Namespace) -> dict[str, np.ndarray]:
    """For each planner, the shares by number of buffers, then by case, and then travel and cost."""
    costs = Costs(options.operation_cost, 1)
    problems = [shuffled(options.shape, seed) for seed in range(options.seeds)]
    cases = list(product(map(Tool, BUFFERS), problems))
    with ProcessPoolExecutor() as pool:  # its search uses one core
        routes = [pool.submit(route, problem, tool, costs, 10 * options.time_limit) for tool, problem in cases]
    shares = {name: [] for name in STYLES}
    for (tool, problem), routed in zip(cases, routes, strict=True):
        found = {
            name: plan(problem, tool, costs, planner=name, time_limit=options.time_limit)
            for name in ("dp", "mcts", "auto")
        }
        found["OR-Tools"] = replay(problem, routed.result(), tool, costs)
        values = {name: (result.travel, result.cost) for name, result in found.items()}
        least_travel = plan(problem, tool, Costs(0, 1), time_limit=options.time_limit).lower_bound
        values["lower bound"] = least_travel, found["auto"].lower_bound
        single = plan(problem, Tool(1), costs, planner="cycle-switching")
        for name, (travel, cost) in values.items():
            shares[name].append((travel / single.travel, cost / single.cost))
    return {name: np.reshape(rows, (len(BUFFERS), -1, 2)) for name, rows in shares.items()}


def print_tables(results: dict[str, np.ndarray]) -> None:
    for column, title in enumerate(("Travel", "Cost")):
        print(f"\n{title}\n\n| Buffers | " + " | ".join(results) + " |\n" + "|---" * (len(results) + 1) + "|")
        for row, buffers in enumerate(BUFFERS):
            cases = (values[row, :, column] for values in results.values())
            print(f"| {buffers} | {' | '.join(f'{gmean(shares):.2f} ± {shares.std():.2f}' for shares in cases)} |")


def draw(results: dict[str, np.ndarray], options: argparse.Namespace) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for column, title in enumerate(("Travel", f"Cost at weights {options.operation_cost:g}:1")):
        for name, values in results.items():
            panels[column].plot(BUFFERS, gmean(values[..., column], axis=1), label=name, **STYLES[name])
        panels[column].set(title=f"{title}, {shape_text(options.shape)} cells", xlabel="buffers", xticks=BUFFERS)
        panels[column].grid(alpha=0.25)
    panels[0].set(ylabel="share of one buffer's", ylim=(0, 1.1))
    panels[1].legend(loc="lower left", ncol=2, frameon=False)
    figure.savefig(options.plot, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--shape", type=parse_shape, default=(10, 10))
    parser.add_argument("--operation-cost", type=float, default=1.0)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    results = measure(options)
    print_tables(results)
    if options.plot:
        draw(results, options)


if __name__ == "__main__":
    main()
