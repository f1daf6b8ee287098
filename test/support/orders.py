"""Judges of an order's plan that know nothing of the planner: a replay of its JSON, and an exhaustive search."""

import heapq
import json
import random
from collections import Counter
from itertools import combinations, count, permutations
from typing import NamedTuple

from support.freezer import freezer, robot_with

from mblr_ros import Order, OrderOptions, Pull
from mblr_ros.motion.pace import pace


class Replayed(NamedTuple):
    """The label in each place at the end, how often each rack was loaded, and how often each label was moved."""

    places: dict
    loads: Counter
    moves: Counter


def places_of(records):
    layout = records.layout
    return {layout.cell_name(cell): label for cell, label in enumerate(records.labels) if label}


def replayed(order):
    places, loads, moves, before = places_of(order.records.arrangement), Counter(), Counter(), {}
    for stage in json.loads(order.plan.to_json())["stages"]:
        racks = stage["racks"]
        assert len(set(racks.values())) == len(racks)
        loads.update(rack for site, rack in racks.items() if before.get(site) != rack)
        for move in stage["moves"]:
            assert {move[end].rpartition(":")[0] for end in ("from", "to")} <= set(racks.values())
            assert places.pop(move["from"]) == move["label"]
        for move in stage["moves"]:
            assert move["to"] not in places
            places[move["to"]] = move["label"]
        moves.update(move["label"] for move in stage["moves"])
        before = racks
    return Replayed(places, loads, moves)


def least_seconds(sources, targets, room, sites, load, move, direct=False):
    """The least that loads and moves can cost, by A*. Tube i starts in the rack sources[i], and must reach targets[i].

    Any rack may serve as a buffer, for as many of these tubes as it has `room` for.
    """

    def estimate(deck, racks):
        wrong = [(rack, target) for rack, target in zip(racks, targets, strict=True) if rack != target]
        return move * len(wrong) + load * len({rack for pair in wrong for rack in pair} - deck)

    def successors(deck, racks):
        for rack in room.keys() - deck:
            for kept in combinations(deck, min(len(deck), sites - 1)):
                yield load, frozenset([*kept, rack]), racks
        present, counts = [tube for tube, rack in enumerate(racks) if rack in deck], Counter(racks)
        steps = [{tube: rack} for tube in present for rack in deck if counts[rack] < room[rack]]
        in_full_racks = [tube for tube in present if counts[racks[tube]] == room[racks[tube]]]
        for cycle in (cycle for length in range(2, sites + 1) for cycle in permutations(in_full_racks, length)):
            steps.append({tube: racks[ahead] for tube, ahead in zip(cycle, cycle[1:] + cycle[:1], strict=True)})
        for step in steps:
            if all(rack != racks[tube] and (not direct or rack == targets[tube]) for tube, rack in step.items()):
                yield move * len(step), deck, tuple(step.get(tube, rack) for tube, rack in enumerate(racks))

    turns, done = count(), set()
    queue = [(0.0, 0, 0.0, frozenset(), tuple(sources))]
    while True:
        _, _, cost, deck, racks = heapq.heappop(queue)
        if racks == tuple(targets):
            return cost
        if (state := (deck, *sorted(zip(racks, targets, strict=True)))) not in done:
            done.add(state)
            for more, *after in successors(deck, racks):
                heapq.heappush(queue, (cost + more + estimate(*after), -next(turns), cost + more, *after))


def beside_the_optimum(seed, sources, tubes, direct):
    """A random pull list from racks of three cells, on three sites: what its bounds, the optimum and its plan cost.

    Only loads and moves count.
    """
    workcell, options = robot_with(3, (1, 3)).workcell, OrderOptions(call_seconds=0, direct=direct)
    racks = {f"R{rack}": [f"{rack}{cell}" for cell in "abc"] for rack in range(sources)}
    labels = random.Random(seed).sample([label for own in racks.values() for label in own], tubes)
    origins, targets = [f"R{label[0]}" for label in labels], [f"OUT{index // 3}" for index in range(tubes)]
    plan = Order(freezer(racks, (1, 3)), Pull(labels, into=sorted(set(targets))), workcell, options).plan
    load, move = options.load_seconds, pace(workcell)[1]
    optimum = least_seconds(
        origins, targets, Counter(origins) + Counter(dict.fromkeys(targets, 3)), 3, load, move, direct
    )
    bound, planned = (load * own.loads + move * own.moves for own in (plan.bounds, plan.figures))
    return round(bound, 6), round(optimum, 6), round(planned, 6)
