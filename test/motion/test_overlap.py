"""From when slides and fingers may move while the arm does."""

from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, on_heads, random_job, without_overlap
from support.workcells import deck_workcell, three_racks, tray_workcell

from mblr_ros import Operation
from mblr_ros.motion.overlap import Flight, slides_free_from
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.stops import Stop, Trip
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.workcell.obstacles import Obstacle

ROW = changed(tray_workcell("tube_picker", (2, 6)), camera={"position": None})
CELLS = [*"abcde", None, *"ghijkl"]
TWO_CARRIES = [Operation(0, None, "a"), Operation(5, "a", None), Operation(7, None, "h"), Operation(0, "h", None)]


def program_of(workcell, cells=CELLS, operations=TWO_CARRIES, **settings):
    robot = Robot(workcell)
    held = on_heads([None] * len(workcell.tool.heads))
    return robot, robot.program(cells, operations, joints=robot.rest_joints, held=held, **settings)


def overlaps(program):
    return [(step.lowers_from is not None, step.trails) for step in program.steps]


def test_only_an_empty_slide_moves_in_flight_and_only_if_the_cell_file_says_so():
    quick, plain = program_of(ROW)[1], program_of(without_overlap(ROW))[1]
    assert overlaps(quick) == [(True, False), (False, True)] * 2
    assert overlaps(plain) == overlaps(program_of(ROW, dry_run=True)[1]) == [(False, False)] * 4
    assert quick.seconds < plain.seconds - 0.3


@pytest.mark.parametrize("seed", range(3))
def test_a_slide_in_flight_meets_nothing_wherever_it_is_and_wherever_the_arm_stops(tmp_path, seed):
    racks = three_racks((2, 3))
    racks[1] |= {"origin": [-0.36, 0.02, 0.062]}
    racks[2] |= {"wall": 0.052}
    workcell = deck_workcell(tmp_path, racks, camera=None)
    cells, operations = random_job(workcell, seed, empty=9, steps=8)
    (robot, program), held, tried = program_of(workcell, cells, operations), [0] * 4, 0
    moves = [*(stop[0].move for stop in program.stops), program.finish]

    def fly(move, since, stop):
        joints = move.sample(np.linspace(since, move.duration, 150))[0]
        for stroke in np.linspace(0, 0.055, 6):
            strokes = [stroke * any(step.head == head for step in stop) for head in range(4)]
            assert robot.collision(joints, [bool(label) for label in cells], held, strokes) is None
        return 1

    for stop, move, following in zip(program.stops, moves, moves[1:], strict=False):
        if stop[0].lowers_from is not None:
            tried += fly(move, stop[0].lowers_from, stop)
        for step in stop:
            cells[step.cell], held[step.head] = None if step.grips else step.label, int(step.grips)
        if stop[0].trails:
            tried += fly(following, 0.0, stop)
    assert tried > 3


def test_a_slide_waits_until_the_arm_has_passed_what_is_in_its_way():
    """The bar lies between the rows. An empty cup passes over it while it is up."""
    robot = Robot(changed(ROW, lattice={"pitch": (0.2, 0.009)}))
    middle = robot.workcell.positions()[[5, 7]].mean(axis=0)
    bar = Obstacle(name="bar", center=(*middle[:2], 0.045), size=(0.004, 0.2, 0.09))
    operations = [Operation(0, None, "a"), Operation(5, "a", None), Operation(7, None, "h")]
    free, barred = (program_of(changed(robot.workcell, obstacles=own), CELLS, operations)[1] for own in ((), (bar,)))
    assert (free.steps[1].trails, barred.steps[1].trails) == (True, False)
    assert free.steps[2].lowers_from == 0
    assert 0.4 < barred.steps[2].lowers_from / barred.steps[2].move.duration < 1


def test_where_there_is_no_room_to_hop_the_arm_travels_level(monkeypatch):
    stops, trip = Robot(ROW)._stops, Trip(Stop(0, 0), Stop(3, 0), np.ones(12, bool), np.zeros(4, int))
    monkeypatch.setattr("mblr_ros.motion.stops.hop_height", lambda *_: 2.0)
    hopping, level = stops.moves([trip._replace(hops=(True, True)), trip])
    assert hopping.duration == level.duration


def test_fingers_narrow_only_for_a_grip_and_only_once_their_tips_are_below_the_objects_top():
    workcell = tray_workcell("dual_robotiq", (1, 2))
    robot, program = program_of(workcell, ["a", None], [Operation(0, None, "a"), Operation(1, "a", None)])
    grip, release = program.steps
    tip = robot.head_pose(grip.move.sample(grip.narrows_from)[0], grip.head)[:3, 3] - workcell.positions()[0]
    # Open to 40 mm, the tips of a 2F-85 are about 2 mm short of where they close. The top is 15 mm above the grip.
    assert tip == pytest.approx([0, 0, 0.013], abs=0.0005)
    assert release.narrows_from is None


@pytest.mark.parametrize(("pitch", "play"), [(0.009, 0.00025), (0.02, 0.0005), (0.0085, 0.0001)])
def test_a_holes_play_is_half_the_gap_between_two_objects_within_bounds(pitch, play):
    workcell = changed(ROW, lattice={"pitch": (0.02, pitch)})
    assert workcell.deck.racks[0].play == pytest.approx(play)
    assert Robot(workcell)._stops.same_place[0] < play


def test_a_slide_is_tested_half_way_down_too():
    """The plate is thin, and at the height of the cup half-way down. The shaft above the cup is as slim as can be."""
    heads = tuple(replace(head, radius=0.0005, tip_width=0.008) for head in ROW.tool.heads[:1])
    workcell = changed(ROW, tool={"heads": heads, "buffers": 1})
    x, y, z = workcell.positions()[0]
    plate = Obstacle(name="plate", center=(x + 0.009, y, z + 0.035), size=(0.008, 0.02, 0.001))
    stops = Robot(changed(workcell, obstacles=(plate,)))._stops
    standing = Trajectory(np.array([0.0, 1.0]), np.array([stops.joints(Stop(0, 0))] * 2), np.zeros((2, 6)))
    flight = Flight(standing, [0], np.zeros(12, bool), np.zeros(1, int))
    assert slides_free_from(stops, [flight]) == [np.inf]


def test_fingers_on_a_slide_do_not_narrow():
    workcell = tray_workcell("dual_robotiq", (1, 2))
    slide = replace(ROW.tool.heads[0].slide, stroke=0.002, overlap=False)
    workcell = changed(workcell, tool={"heads": (replace(workcell.tool.heads[0], slide=slide),), "buffers": 1})
    assert program_of(workcell, ["a", None], [Operation(0, None, "a")])[1].steps[0].narrows_from is None


def test_a_dry_run_does_not_hop_even_where_it_hovers_low():
    low = changed(ROW, lattice={"hover": 0.001})
    assert program_of(low, dry_run=True)[1].seconds == program_of(without_overlap(low), dry_run=True)[1].seconds
