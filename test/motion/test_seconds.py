"""The predicted seconds of stops and moves, and the heads and orders that are chosen by them."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from support.motion import changed, on_heads, stops_of, without_overlap
from support.workcells import deck_workcell, tray_workcell

from mblr_ros import Arrangement, Costs, Operation, Problem, Tool, plan
from mblr_ros.motion import quickest_plan, time_model
from mblr_ros.motion.handling_times import stop_seconds
from mblr_ros.motion.head_choice import Handling, choose_heads
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.robot_plan import plan_on_robot
from mblr_ros.motion.segment_planner import TIGHT
from mblr_ros.motion.slide_times import fit_weights, stop_times
from mblr_ros.planners.solve import make_request

CUPS, PICKER = (
    changed(tray_workcell(name, (1, 3)), camera={"position": None}) for name in ("triple_vacuum", "tube_picker")
)
WEIGHTS = (0.1, 1.0, 0.0)


def with_heads(workcell, *heads):
    return changed(workcell, tool={"heads": heads, "buffers": len(heads)})


def work_of(*steps):
    """Handlings from words such as "+a0", which grips a in cell 0, and "-a2", which releases it in cell 2."""
    return [Handling(number, int(cell), sign == "+", label) for number, (sign, label, cell) in enumerate(steps)]


@pytest.mark.parametrize("grips", [True, False])
def test_valves_switch_one_call_apart_or_by_one_script_and_other_grippers_in_turn(grips):
    def added(workcell, heads):
        return np.diff([stop_seconds(workcell, heads[:count], grips) for count in range(1, len(heads) + 1)])

    scripted, fingers = changed(CUPS, driver={"script_outputs": True}), tray_workcell("dual_robotiq")
    assert added(CUPS, CUPS.tool.heads) == pytest.approx([0.05, 0.05], abs=0.01)
    assert added(scripted, CUPS.tool.heads) == pytest.approx([0.04, 0], abs=0.01)
    assert added(fingers, fingers.tool.heads) == pytest.approx([0.3 if grips else 0.044], abs=0.03)


def test_what_is_done_in_flight_takes_no_time_at_the_stop():
    def saved(workcell, grips, **overlap):
        heads = workcell.tool.heads[:1]
        return stop_seconds(workcell, heads, grips) - stop_seconds(workcell, heads, grips, **overlap)

    fingers = tray_workcell("dual_robotiq")
    assert saved(PICKER, True, head_start=0.1) == pytest.approx(0.1)
    assert saved(PICKER, True, head_start=9) == pytest.approx(0.15, abs=0.03)
    assert saved(PICKER, False, trails=True) == pytest.approx(0.15, abs=0.03)
    assert saved(fingers, True, head_start=0.05) == pytest.approx(0.05)
    assert saved(fingers, True, head_start=9) == pytest.approx(0.22 * 10 / 15)


def test_the_head_that_grips_sooner_is_chosen_for_a_grip():
    first, second, _ = CUPS.tool.heads
    slow_grip = replace(first, gripper=replace(first.gripper, grip_seconds=3.0))
    slow_release = replace(second, gripper=replace(second.gripper, release_seconds=3.0))
    stops = stops_of(with_heads(CUPS, slow_grip, slow_release))
    assert choose_heads(stops, work_of("+a1"), [None] * 2, stops.joints(stops.rest), None).heads == [1]


@pytest.mark.parametrize("seed", range(4))
def test_no_other_choice_of_heads_is_quicker(monkeypatch, seed):
    random, work = np.random.default_rng(seed), work_of("+a0", "+b1", "-a1", "-b0", "+c2", "-c2")
    tables, home = random.random((6, 3, 3)), random.random(3)
    monkeypatch.setattr("mblr_ros.motion.head_choice._wrist_seconds", lambda *_: iter([*tables, home]))
    seconds = [
        sum(table[pair] for table, pair in zip(tables, pairwise([0, a, b, a, b, c, c]), strict=True)) + home[c]
        for a, b, c in product(range(3), repeat=3)
        if a != b
    ]
    assert choose_heads(stops_of(CUPS), work, [None] * 3, None, None).seconds == pytest.approx(min(seconds))


def test_two_grips_share_their_strokes_but_a_grip_and_a_release_do_not():
    robot = Robot(without_overlap(with_heads(PICKER, *PICKER.tool.heads[:2])))
    stops, chosen, programs = robot._stops, [], []
    for last, held in (("+b2", [None, None]), ("-b2", [None, "b"])):
        work = work_of("+a0", last)
        chosen.append(choose_heads(stops, work, held, robot.rest_joints, stop_times(stops, WEIGHTS, 1.0)).seconds)
        operations = [Operation(0, None, "a"), Operation(2, held[1], None if held[1] else "b")]
        cells = ["a", None, operations[1].take]
        programs.append(robot.program(cells, operations, joints=robot.rest_joints, held=on_heads(held)))
    assert [(program.steps[1].move, program.steps[1].joined) for program in programs] == [(None, True), (None, False)]
    assert chosen[1] - chosen[0] == pytest.approx(programs[1].seconds - programs[0].seconds, abs=0.02)


def test_only_a_run_of_one_size_that_empties_the_tool_is_reordered(tmp_path, monkeypatch):
    stops, reordered = stops_of(deck_workcell(tmp_path)), []
    start, goal = ["a", None, *[None] * 4, "v", None, None, None], [None, "a", *[None] * 4, None, "v", None, None]
    problem, tool = Problem(start, goal), Tool(4, 4)
    operations = Operation(0, None, "a"), Operation(6, None, "v"), Operation(7, "v", None), Operation(1, "a", None)
    monkeypatch.setattr(quickest_plan, "quicker_order", lambda _, rows, __: reordered.append(rows[0][:2]) or [0])
    given = replace(plan(problem, tool, iterations=1), operations=operations)
    request = make_request(problem, tool, Costs())
    assert quickest_plan.reordered(stops, stop_times(stops, WEIGHTS, 1.0), given, request).operations == operations
    assert reordered == [(1, False)]
    assert list(quickest_plan._stretches(stops, work_of("-a1"), load=1)) == [([0], True)]


def test_an_object_that_is_put_straight_back_is_no_swap():
    assert quickest_plan._operations(work_of("+a0", "-a0"), []) == (Operation(0, None, "a"), Operation(0, "a", None))


@pytest.mark.parametrize(
    ("workcell", "planner", "reorders"),
    [(PICKER, "auto", True), (PICKER, "cycle-following", False), (CUPS, "auto", False)],
    ids=["slides", "another planner", "no slides"],
)
def test_only_the_default_planner_reorders_and_only_for_slides(monkeypatch, workcell, planner, reorders):
    monkeypatch.setattr("mblr_ros.motion.robot.reordered", lambda _, __, first, ___: replace(first, notes=("done",)))
    problem = Arrangement(workcell.layout, ["2", "1", "3"]).problem()
    made = Robot(workcell).plan(problem, workcell.tool.capacity, planner=planner, iterations=10)
    assert ("done" in made.notes) == reorders


@pytest.mark.parametrize("costs", [Costs(), Costs(operation=5), Costs(table=1 - np.eye(3))], ids=["none", "5", "table"])
def test_a_plan_for_a_workcell_minimises_its_seconds_unless_other_costs_are_given(costs):
    problem = Arrangement(CUPS.layout, ["2", "1", "3"]).problem()
    made = plan_on_robot(Robot(CUPS), problem, CUPS.tool.capacity, costs, iterations=10)
    assert (made.costs is costs) == (costs.weighted or costs.table is not None) != ("minimised" in made.notes[-1])


@pytest.mark.parametrize(
    ("racks", "for_planning", "ready"),
    [(False, True, []), (True, False, ["_stops"]), (True, True, ["_stops", "_costs"])],
)
def test_a_deck_is_worked_out_before_its_first_job(tmp_path, racks, for_planning, ready):
    robot = Robot(deck_workcell(tmp_path, camera=None) if racks else CUPS)
    robot.prepare(for_planning)
    assert [name for name in ("_stops", "_costs") if vars(robot).get(name)] == ready


def test_changes_to_a_far_head_raise_the_cost_of_a_change(monkeypatch):
    stops = stops_of(CUPS)
    usual = time_model.measure(stops).change
    monkeypatch.setattr(time_model, "_FAR_CHANGES", 0.0)
    assert usual.mean() > time_model.measure(stops).change.mean()


def test_no_move_is_timed_where_there_is_none_to_make():
    single, random = with_heads(PICKER.with_shape((1,)), PICKER.tool.heads[0]), np.random.default_rng(0)
    assert fit_weights(stops_of(single)) == (0, 1, 0)
    stops = stops_of(CUPS)
    stops.posture.grips[:, 1] = np.nan
    sample = time_model.sample_moves(stops, [(0, 1), (1, 0)], 4, random)
    assert len(time_model.time_moves(stops, *sample, loaded=False)) == 0
    assert len(time_model.sample_moves(stops, [(0, 2)], 4, random)[0]) == 4


@pytest.mark.parametrize("has_room", [True, False])
def test_a_move_with_no_room_for_wide_corners_is_timed_with_tight_ones(monkeypatch, has_room):
    stops, asked = stops_of(CUPS), []
    paths = stops.segment_planner.paths

    def cramped(segments, **options):
        asked.append(options)
        return paths(segments, **options)[0], np.array([has_room])

    monkeypatch.setattr(stops.segment_planner, "paths", cramped)
    time_model.time_moves(stops, *np.array([[0], [1], [0], [0]]), loaded=False)
    assert asked[-1] == ({} if has_room else {"rounding": TIGHT})
