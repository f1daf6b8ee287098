"""The destinations that are chosen for heads on slides, and the bound on their seconds."""

import heapq
import random
from dataclasses import replace
from functools import cache
from itertools import product

import pytest
from support.motion import changed
from support.workcells import tray_workcell

import mblr_ros as mblr
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.head_bound import least_seconds
from mblr_ros.planners.shared_stops import under_the_heads
from mblr_ros.simulation.scramble import made_up_job


@cache
def picker():
    return Robot(changed(mblr.load_workcell("tube_picker"), camera={"position": None}))


def releasing_stops(start, goal):
    robot = picker()
    task = mblr.Task(mblr.Arrangement(robot.workcell.layout, start), goal, robot.workcell)
    plan = robot.plan(task.problem, task.tool, iterations=1500, workers=1, time_limit=60)
    program = robot.program(start, plan.operations, joints=robot.rest_joints, held=[None] * 4)
    return sum(not stop[0].grips for stop in program.stops), task.problem.goal[384:]


@pytest.mark.parametrize(("fill", "stops"), [(None, 3), ("rows", 4)])
def test_open_cells_lie_under_the_heads_together_and_a_fill_leaves_no_gap(fill, stops):
    start = made_up_job(picker().workcell, 0).start
    wanted = random.Random(0).sample(start[:384], 12)
    made, rack = releasing_stops(start, mblr.Pull(wanted, into="D", any_order=True, fill=fill))
    assert made == stops
    assert sorted(filter(None, rack[:12] if fill else rack)) == sorted(wanted)


@pytest.mark.parametrize("seed", range(8))
def test_each_object_gets_a_cell_of_its_own_and_every_required_cell_is_taken(seed):
    draw = random.Random(seed)
    sources, cells = draw.sample(range(288), draw.randrange(2, 14)), draw.sample(range(384, 420), 20)
    required = draw.randrange(len(sources) + 1)
    targets = under_the_heads(picker().stop_times(), draw.choice([2, 3, 4]), sources, cells, required)
    assert len(set(targets)) == len(sources)
    assert set(cells[:required]) <= set(targets) <= set(cells)


@pytest.mark.parametrize(("buffers", "cells"), [(1, [384, 386]), (4, [384, 385])])
def test_nothing_is_chosen_where_no_stop_can_be_shared(buffers, cells):
    assert under_the_heads(picker().stop_times(), buffers, [0, 50], cells, 2) is None


def quickest(problem, times):
    """Dijkstra's search over every grip and release by every head, also in cells that the goal does not ask for."""
    heads, cells = range(times.heads), range(len(problem))
    moves = times.moves(*zip(*product(range(times.rest + 1), repeat=2), strict=True)).reshape(times.rest + 1, -1)
    queue, seen = [(0.0, times.rest, -1, tuple(label or "" for label in problem.start), ("",) * times.heads)], set()
    goal = tuple(label or "" for label in problem.goal)
    while True:
        seconds, *state = heapq.heappop(queue)
        place, last, labels, held = state
        if labels == goal and place == times.rest:
            return seconds
        if tuple(state) in seen:
            continue
        seen.add(tuple(state))
        if labels == goal:
            heapq.heappush(queue, (seconds + moves[place, times.rest], times.rest, -1, labels, held))
        for cell, head in product(cells, heads):
            if bool(labels[cell]) != bool(held[head]):
                grips, to = int(bool(labels[cell])), cell * times.heads + head
                standing = (times.joined if moves[place, to] == 0 and grips == last else times.alone)[head, grips]
                after = (*labels[:cell], held[head], *labels[cell + 1 :])
                loads = (*held[:head], labels[cell], *held[head + 1 :])
                heapq.heappush(queue, (seconds + moves[place, to] + standing, to, grips, after, loads))


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_is_quicker_than_the_bound(seed):
    draw, workcell = random.Random(seed), tray_workcell("tube_picker", (2, 3))
    tool = {"heads": workcell.tool.heads[:2], "buffers": 2}
    pitch = draw.choice([0.009, 0.05, 0.2]), draw.choice([0.009, 0.011, 0.018])
    times = Robot(changed(workcell, tool=tool, lattice={"pitch": pitch}, camera={"position": None})).stop_times()
    labels = [*draw.choice(["abc", "aab", "ab"]), *[None] * 4][:6]
    problem = mblr.Problem(draw.sample(labels, 6), draw.sample(labels, 6))
    best = quickest(problem, times)
    assert 0.45 * best <= least_seconds(problem, mblr.Tool(2, 2), times) <= best + 1e-9


def test_the_bound_is_within_a_third_of_the_plan_for_a_large_pick():
    robot = picker()
    problem = made_up_job(robot.workcell, 20)
    assert 0 < robot.plan(problem, robot.workcell.tool.capacity, iterations=1500, workers=1, time_limit=60).gap < 1 / 3


def test_a_head_that_is_blocked_at_a_cell_shares_no_stop_there():
    times = picker().stop_times()
    penalties = times.penalties.copy()
    penalties[386 * 4 : 387 * 4] = [0, 1000, 1000, 1000]
    assert under_the_heads(times, 4, [0, 50], [384, 386], 2)
    assert under_the_heads(replace(times, penalties=penalties), 4, [0, 50], [384, 386], 2) is None
