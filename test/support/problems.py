"""Seeded random problems with every feature of the model, and a search that prunes nothing."""

import functools
import heapq
import itertools
import math
import random
import threading
import time

import numpy as np

from mblr_ros import BadInput, Costs, Operation, Problem, Tool
from mblr_ros.model.replay import head_changes
from mblr_ros.planners.request import Request

TOOLS = (Tool(1), Tool(2), Tool(3), Tool(2, 2), Tool(3, 3), Tool(1, 3))
FEATURES = (
    "plain",
    "empties",
    "equal labels",
    "keep",
    "free",
    "positions",
    "rest",
    "held",
    "single head",
    "weights",
    "table",
    "seconds",
    "handling",
    "change table",
)


def goal_file(problem, tool, costs=None, seconds=60, iterations=None):
    return Request(problem, tool, costs or Costs(), time.monotonic() + seconds, 0, iterations, 1, threading.Event())


def shuffled(shape, seed):
    labels = [str(number + 1) for number in range(math.prod(shape))]
    random.Random(seed).shuffle(labels)
    return Problem(labels, shape=shape)


def from_cycle_sizes(sizes, seed=0):
    """A row whose cycles have these sizes, on cells drawn at random."""
    cells = list(range(sum(sizes)))
    random.Random(seed).shuffle(cells)
    start, drawn = [None] * len(cells), iter(cells)
    for size in sizes:
        cycle = list(itertools.islice(drawn, size))
        for cell, target in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            start[cell] = str(target)
    return Problem(start)


def random_case(seed, shape, features=None):
    """A solvable (problem, tool, costs). By default, each feature has one chance in three."""
    rng = random.Random(seed)
    features = {name for name in FEATURES if rng.random() < 1 / 3} if features is None else set(features)
    while True:
        tool = Tool(1, 1) if "single head" in features else rng.choice(TOOLS)
        problem = _problem(rng, shape, features, tool)
        try:
            problem.check_solvable(tool)
        except BadInput:
            continue
        return problem, tool, _costs(rng, problem, features)


def _problem(rng, shape, features, tool):
    size = math.prod(shape)
    cells = range(size)
    some = max(1, size // 3)
    goal = [str(rng.randrange(max(2, size // 3)) if "equal labels" in features else cell) for cell in cells]
    if features & {"empties", "single head"}:
        for cell in rng.sample(cells, rng.randint(1, some)):
            goal[cell] = None
    keep = rng.sample(cells, rng.randint(1, some)) if "keep" in features else []
    movable = [cell for cell in cells if cell not in keep]
    start = list(goal)
    for cell, source in zip(movable, rng.sample(movable, len(movable)), strict=True):
        start[cell] = goal[source]
    held = []
    if "held" in features:
        for cell in rng.sample(movable, rng.randint(1, min(tool.heads, len(movable)))):
            held.append(start[cell])
            start[cell] = None
    free = rng.sample(movable, rng.randint(1, max(1, len(movable) - 1))) if "free" in features else []
    return Problem(
        start,
        [None if cell in free else label for cell, label in enumerate(goal)],
        shape,
        positions=[[rng.uniform(0, 4) for _ in shape] for _ in cells] if "positions" in features else None,
        rest=rng.randrange(size) if "rest" in features else 0,
        arm=rng.randrange(size) if "held" in features else None,
        held=held,
        keep=keep,
        free=free,
    )


def _costs(rng, problem, features):
    size = len(problem)

    def table():
        """Neither symmetric nor metric, and not zero on the diagonal."""
        return np.random.default_rng(rng.getrandbits(32)).uniform(0, 2, (size, size)) ** 3

    weights = {}
    if "weights" in features:
        weights.update(operation=rng.choice([0, 0.3, 1, 20]), travel=rng.choice([0, 1, 1, 1, 1e5]))
    if "handling" in features:
        weights.update(pick=rng.uniform(0, 2), put=rng.uniform(0, 2), head_change=rng.uniform(0, 3))
    if "change table" in features:
        weights.update(head_change=table())
    if "seconds" in features:  # as on a robot: most of a leg's cost is the same for every leg
        distances = _distances(problem)
        return Costs(**weights, table=np.where(distances > 0, rng.uniform(0, 2) + distances**0.5, 0))
    return Costs(**weights, table=table() if "table" in features else None)


def _distances(problem):
    return np.linalg.norm(problem.positions[:, None] - problem.positions, axis=2)


def unpruned_optimum(problem, tool, costs):
    """Dijkstra over every legal operation. Gives (operations, cost), with 0 operations under weights, or None."""
    size = len(problem)
    legs = (costs.travel * (_distances(problem) if costs.table is None else costs.table)).tolist()
    changes = np.broadcast_to(costs.head_change, (size, size)).tolist()
    counts_changes = np.any(costs.head_change)
    order, movable = itertools.count(), set(range(size)) - problem.keep

    @functools.cache
    def change_price(last, step):
        return sum(changes[a][b] for a, b in head_changes(last + step)[len(head_changes(last)) :])

    first = (problem.start, tuple(sorted(problem.held)), problem.arm, ())
    queue, seen = [(0, 0.0, next(order), first)], set()
    while queue:
        count, cost, _, state = heapq.heappop(queue)
        if state is None:
            return count, cost
        if state in seen:
            continue
        seen.add(state)
        cells, held, arm, last = state
        if not held and not problem.wrong_cells(cells):
            heapq.heappush(queue, (count, cost + legs[arm][problem.rest], next(order), None))
        for cell, put in itertools.product(movable, {None, *held}):
            take, after = cells[cell], list(held)
            if put is not None:
                after.remove(put)
            if take is not None:
                after.append(take)
                if len(held) >= tool.heads or len(after) > tool.buffers:
                    continue
            elif put is None:
                continue
            step = (Operation(cell, put, take),) if counts_changes else ()
            following = ((*cells[:cell], put, *cells[cell + 1 :]), tuple(sorted(after)), cell, step)
            if following not in seen:
                price = legs[arm][cell] + costs.operation + costs.pick * bool(take) + costs.put * bool(put)
                price += change_price(last, step)
                heapq.heappush(queue, (count + (not costs.weighted), cost + price, next(order), following))
    return None
