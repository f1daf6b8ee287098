"""auto on large lattices: time, memory and travel; its overrun of a time limit; its answer to a cancel.

    python benchmarks/auto_speed.py

Exits 1 if a target is missed.
"""

import resource
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

from planner_speed import shuffled

from mblr_ros import Costs, Tool, plan
from mblr_ros.model.lattice import shape_text

EVEN, TRAVEL_FIRST = Costs(1, 1), Costs(1, 100_000)
# Shape, costs, time limit. All have 3 buffers.
LARGE = (
    ((25, 40), EVEN, 0.5),
    ((100, 100), EVEN, 5),
    ((250, 400), EVEN, 5),
    ((100,), TRAVEL_FIRST, 1),
    ((1000,), TRAVEL_FIRST, 1),
    ((10_000,), TRAVEL_FIRST, 1),
    ((100_000,), TRAVEL_FIRST, 3),
)
MOST_TRAVEL, MOST_MIB, MOST_OPERATIONS_A_CELL = 0.6, 1024, 1.7
# Shape, buffers, costs.
ENDLESS = (
    ((5, 5), 3, EVEN),
    ((10, 10), 3, EVEN),
    ((20, 20), 4, Costs()),
    ((38, 38), 16, EVEN),
    ((100, 100), 3, Costs()),
    ((10_000,), 2, EVEN),
)
LIMITS = (0.05, 0.3, 1.0)
CANCEL_AFTER = 0.3


def in_time(seconds: float, limit: float) -> bool:
    return seconds <= 1.1 * limit + 0.05


def large_case(shape: tuple[int, ...], costs: Costs, limit: float) -> bool:
    problem, tool = shuffled(shape, 0), Tool(3)
    result = plan(problem, tool, costs, time_limit=limit)
    mebibytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    share = result.travel / plan(problem, planner="cycle-switching").travel
    excess = result.travel / plan(problem, tool, Costs(0, 1), planner="cycle-following").lower_bound - 1
    print(
        f"| {shape_text(shape)} | {costs.operation:g}:{costs.travel:g} | {limit} s | {result.seconds:.2f} s "
        f"| {mebibytes} MiB | {share:.3f} | {f'{excess:.1%}' if excess > 1e-12 else 'none'} "
        f"| {len(result.operations) / len(problem):.2f} |",
        flush=True,
    )
    few_operations = len(result.operations) < MOST_OPERATIONS_A_CELL * len(problem)
    short_enough = excess < 1e-12 and few_operations if len(shape) == 1 else share <= MOST_TRAVEL
    return short_enough and mebibytes < MOST_MIB and in_time(result.seconds, limit)


def large() -> bool:
    print("| Cells | Weights | Limit | Time | Peak memory | Travel | Above the bound | Operations a cell |")
    print("|---" * 8 + "|", flush=True)
    met = True
    for case in LARGE:
        with ProcessPoolExecutor(1) as fresh:  # so that each has a peak of its own
            met &= fresh.submit(large_case, *case).result()
    return met


def stopping() -> bool:
    print(f"\n{'Milliseconds past':20}" + "".join(f"{limit:7} s" for limit in LIMITS) + f"{'cancel':>9}")
    met = True
    for shape, buffers, costs in ENDLESS:
        problem, tool = shuffled(shape, 1), Tool(buffers)
        times = [plan(problem, tool, costs, time_limit=limit).seconds for limit in LIMITS]
        met &= all(map(in_time, times, LIMITS))
        cancel = threading.Event()
        threading.Timer(CANCEL_AFTER, cancel.set).start()
        times.append(plan(problem, tool, costs, time_limit=60, cancel=cancel).seconds)
        late = (max(0, time - limit) for time, limit in zip(times, (*LIMITS, CANCEL_AFTER), strict=True))
        print(f"{shape_text(shape):>8}  k={buffers:<8}" + "".join(f"{1000 * seconds:9.0f}" for seconds in late))
    return met


if __name__ == "__main__":
    sys.exit(0 if all([large(), stopping()]) else 1)
