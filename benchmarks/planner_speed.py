"""Times the paper's planners, their overrun of a time limit, and their answer to a cancel.

    python benchmarks/planner_speed.py

Times are for the whole `plan` call, with its bounds and replay, on 15 random cases (5 for the largest).
Exits 1 if a target is missed.
"""

import math
import random
import statistics
import sys
import threading
import time

from mblr_ros import Costs, Problem, Tool, plan
from mblr_ros.planners import mcts
from mblr_ros.planners.request import Request

SEEDS = range(15)
EVEN = Costs(1, 1)
# Planner, shape, buffers, target in milliseconds.
SPEED = (
    ("cycle-switching", (32, 32), 1, 10),
    ("cycle-switching", (100, 100), 1, None),
    ("cycle-switching", (1000,), 1, None),
    ("cycle-switching", (10_000,), 1, 25),
    ("cycle-switching", (100_000,), 1, None),
    ("dp", (1000,), 2, 200),
    ("dp", (25, 40), 2, 200),
    ("dp", (10_000,), 2, None),
    ("exact", (20,), 3, None),
    ("exact", (4, 5), 3, None),
)
# Planner, shape, buffers: none of these can finish in the time given.
ENDLESS = (
    ("dp", (100, 100), 2),
    ("dp", (400,), 5),
    ("mcts", (5, 5), 2),
    ("mcts", (100, 100), 16),
    ("opt", (10, 10), 3),
    ("exact", (10, 10), 3),
    ("exact", (100, 100), 3),
)
LIMITS = (0.05, 0.3, 1.0)
CANCEL_AFTER = 0.3


def shuffled(shape: tuple[int, ...], seed: int) -> Problem:
    labels = [str(number) for number in range(math.prod(shape))]
    random.Random(seed).shuffle(labels)
    return Problem(labels, shape=shape)


def name(planner: str, shape: tuple[int, ...], buffers: int) -> str:
    return f"{planner:16}{'x'.join(map(str, shape)):>8}  k={buffers:<3}"


def speed() -> bool:
    print(f"{'Milliseconds':33}{'median':>9}{'slowest':>9}{'target':>8}")
    met = True
    for planner, shape, buffers, target in SPEED:
        times = []
        for seed in SEEDS if target or math.prod(shape) < 10_000 else SEEDS[:5]:
            times.append(1000 * plan(shuffled(shape, seed), Tool(buffers), planner=planner, time_limit=20).seconds)
        median = statistics.median(times)
        met &= target is None or median <= target
        print(f"{name(planner, shape, buffers):33}{median:9.1f}{max(times):9.1f}{target or '':>8}")
    return met


def rollouts() -> None:
    print("\nMCTS iterations per second, weights 1:1")
    for shape, buffers in (((25,), 2), ((5, 5), 2), ((5, 5), 3), ((10, 10), 2), ((20, 20), 2)):
        began = time.monotonic()
        request = Request(shuffled(shape, 0), Tool(buffers), EVEN, began + 1, 0, None, 1, threading.Event())
        _, iterations = mcts.search(request)
        print(f"{name('mcts', shape, buffers):33}{iterations / (time.monotonic() - began):9,.0f}")


def stopping() -> bool:
    print(f"\n{'Milliseconds past':33}" + "".join(f"{limit:7} s" for limit in LIMITS) + f"{'cancel':>9}")
    met = True
    for planner, shape, buffers in ENDLESS:
        problem, tool = shuffled(shape, 0), Tool(buffers)
        late = [plan(problem, tool, EVEN, planner=planner, time_limit=limit).seconds - limit for limit in LIMITS]
        met &= all(overrun <= 0.1 * limit + 0.05 for overrun, limit in zip(late, LIMITS, strict=True))
        cancel = threading.Event()
        threading.Timer(CANCEL_AFTER, cancel.set).start()
        late.append(plan(problem, tool, EVEN, planner=planner, time_limit=60, cancel=cancel).seconds - CANCEL_AFTER)
        print(f"{name(planner, shape, buffers):33}" + "".join(f"{1000 * max(0, overrun):9.0f}" for overrun in late))
    return met


if __name__ == "__main__":
    fast = speed()
    rollouts()
    sys.exit(0 if stopping() and fast else 1)
