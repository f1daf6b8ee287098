"""The whole turns of the joints, and the branch on which the arm works."""

import numpy as np
import pytest
from support.motion import changed, irreversible, stops_of
from support.workcells import tray_workcell

from mblr_ros.motion.posture import _turns, _unwrapped
from mblr_ros.motion.reach_check import survey

TURN = 2 * np.pi
PAIR = irreversible(tray_workcell("dual_robotiq", (2,)))


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("ranges", "turns"),
    [([(0.3, 0.5)], [-1]), ([(0.1, 0.5)], [0]), ([(0.3, 0.5), (-0.6, -0.4)], [0, 0])],
    ids=["there is room", "too near the limit", "the heads would be a turn apart"],
)
def test_a_joint_that_stands_a_turn_away_stays_there_if_every_cell_can_be_served(side, ranges, turns):
    low, high = np.sort(side * np.array(ranges)).T
    assert _turns(low, high, side * 0.4, side * -6.0, (-TURN, TURN)) == pytest.approx(side * TURN * np.array(turns))


def test_whole_turns_leave_the_look_pose_within_the_limits():
    stops = stops_of(PAIR, look_degrees=(30, -90, 90, -90, -90, 0))
    joints = stops.joints(stops.hub) + TURN * np.eye(6)[0]
    assert joints[0] < TURN - 0.5
    assert stops.wound(joints).posture.look[0] == pytest.approx(np.radians(30))


def test_the_pan_follows_racks_around_the_base():
    angles = np.radians([0, 100, 200])
    places = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    grips = np.angle(np.exp(1j * angles))[:, None, None] * np.eye(6)[0]
    assert _unwrapped(grips, np.zeros((1, 6)), places, 0)[:, 0, 0] == pytest.approx(angles)


def test_a_rest_cell_out_of_reach_leaves_the_others_to_be_judged_on_the_usual_branch():
    usual, far = (stops_of(changed(PAIR, lattice={"pitch": (1, 1), "shape": (3,), "rest": rest})) for rest in (0, 2))
    assert np.cos(far.posture.grips[0] - usual.posture.grips[0]) == pytest.approx(1)
    assert [fault for fault in survey(far).faults if "A1" in fault] == []


@pytest.mark.parametrize(("shape", "turned"), [((2, 2), {1}), ((10, 10), set())])
def test_a_reversible_head_is_turned_for_a_shorter_change_but_never_at_the_cost_of_a_cell(shape, turned):
    workcell = tray_workcell("dual_robotiq", shape)
    chosen, given = stops_of(workcell).posture, stops_of(irreversible(workcell)).posture
    assert chosen.turned == turned
    assert chosen.reachable.all()
    assert np.ptp(chosen.grips, axis=1).max() <= np.ptp(given.grips, axis=1).max()
    assert not given.turned
