"""The look pose, judged by the fake camera's rays, which share no code with the search."""

import numpy as np
import pytest
from support.motion import changed, irreversible, play, run_job
from support.workcells import tray_workcell

from mblr_ros import BadInput, Operation
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.motion import look_pose
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.kinematics import Kinematics
from mblr_ros.motion.line_of_sight import Sight
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.segment_planner import SegmentPlanner
from mblr_ros.simulation.shadows import Shadows
from mblr_ros.workcell.obstacles import Obstacle

pytestmark = pytest.mark.slow

WORKCELL = irreversible(load_workcell("dual_robotiq"))
LENS = WORKCELL.camera.position


def hidden(workcell, joints):
    return np.flatnonzero(
        Shadows(workcell, workcell.camera.position).hidden(joints, [True] * len(workcell.tool.heads))
    ).tolist()


def hover_of(workcell):
    return Robot(changed(workcell, camera={"position": None})).rest_joints


def box(name, center, size):
    return Obstacle(name=name, center=center, size=size)


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
@pytest.mark.parametrize("position", [None, (-0.45, 0.1, 0.7), (-0.45, 0.1, 1.5), (-0.1, 0.0, 1.3), (-0.4, 0.7, 1.0)])
def test_the_waiting_arm_hides_no_cell_even_if_the_camera_is_a_little_off(name, position):
    workcell = tray_workcell(name, (6, 6))
    workcell = changed(workcell, camera={"position": position or workcell.camera.position})
    robot = Robot(workcell)
    assert hidden(workcell, hover_of(workcell)), "over the rest cell it does"
    assert robot.check_sight() == []
    for shift in (np.zeros(3), *np.eye(3) * 0.02, *np.eye(3) * -0.02):
        assert (
            hidden(changed(workcell, camera={"position": tuple(workcell.camera.position + shift)}), robot.rest_joints)
            == []
        )


def test_whatever_the_rays_meet_the_search_knows_of():
    robot = Robot(changed(WORKCELL, camera={"margin": 0.0}))
    poses = hover_of(WORKCELL) + np.random.default_rng(0).normal(0, 0.3, (150, 6))
    known = np.array([robot.may_hide(poses, cell) for cell in range(16)]).T
    met = np.array([Shadows(WORKCELL, LENS).hidden(pose, [True, True]) for pose in poses])
    assert not (met & ~known).any()
    assert 500 < met.sum() <= known.sum() < 1.05 * met.sum()


def test_the_arm_stays_over_the_rest_cell_if_that_hides_nothing():
    workcell = changed(WORKCELL.with_shape((1, 4)), lattice={"hover": 0.3}, camera={"position": (-1.2, 0.1, 0.25)})
    assert np.array_equal(Robot(workcell).rest_joints, hover_of(workcell))


def test_the_predicted_seconds_include_the_way_from_the_look_pose_and_back():
    operations, labels = [Operation(0, None, "a"), Operation(0, "a", None)], ["a"] * 16
    near, far = (
        robot.program(labels, operations, joints=robot.rest_joints, held=[None, None])
        for robot in (
            Robot(changed(WORKCELL, camera={"position": None})),
            Robot(changed(WORKCELL, camera={"margin": 0.2})),
        )
    )
    longer = [far.steps[0].move.duration - near.steps[0].move.duration, far.finish.duration - near.finish.duration]
    assert min(longer) > 0.2
    assert far.seconds - near.seconds == pytest.approx(sum(longer), abs=0.02)


def test_the_look_pose_avoids_an_obstacle_and_a_job_runs():
    usual = Robot(WORKCELL).rest_joints
    x, y, _ = Robot(WORKCELL).head_pose(usual, 0)[:3, 3]
    workcell = changed(WORKCELL, obstacles=(box("post", (x, y + 0.06, 0.1), (0.03, 0.03, 0.2)),))
    robot = Robot(workcell)
    assert "post" in robot.collision(usual, [True] * 16, [True, True])
    assert (robot.check_sight(), hidden(workcell, robot.rest_joints)) == ([], [])
    assert run_job(robot, steps=2).steps


def test_where_the_direct_way_is_blocked_the_arm_goes_by_the_rest_cell():
    hover = hover_of(WORKCELL)
    look = {"look_degrees": tuple(np.degrees(hover) - (40, 0, 0, 0, 0, 0))}
    robot = Robot(changed(WORKCELL, camera=look, obstacles=(box("post", (-0.52, 0.43, 1.0), (0.02, 0.02, 2.0)),)))
    labels, operations = ["a"] * 16, [Operation(12, None, "a"), Operation(12, "a", None)]
    program = robot.program(labels, operations, joints=robot.rest_joints, held=[None, None])
    play(robot, program, labels, robot.rest_joints, [None, None])
    for move in (program.steps[0].move, program.finish):
        assert np.abs(move.positions - hover).max(axis=1).min() < 1e-9


def test_an_obstacle_in_the_way_is_named_with_its_cells_and_the_arm_clears_the_others():
    workcell = changed(WORKCELL, obstacles=(box("lamp", (-0.465, 0.075, 0.8), (0.05, 0.05, 0.02)),))
    robot = Robot(workcell)
    assert robot.check_sight() == ["obstacle 'lamp' hides D4"]
    assert hidden(workcell, robot.rest_joints) == [15]


def test_neither_the_cameras_housing_nor_the_rack_hides_anything():
    boxes = box("camera", LENS, (0.1, 0.1, 0.1)), box("rack", (-0.415, 0.125, 0.0249), (0.3, 0.3, 0.05))
    for height in (0.05, 0.06):
        workcell = changed(WORKCELL, obstacles=(boxes[0], box("rack", boxes[1].center, (0.3, 0.3, height))))
        robot = Robot(changed(workcell, camera={"look_degrees": tuple(np.degrees(Robot(WORKCELL).rest_joints))}))
        assert (robot.check_sight(), hidden(workcell, robot.rest_joints)) == ([], [])


def test_where_no_pose_will_do_the_cells_and_the_part_are_named():
    workcell = changed(WORKCELL, camera={"position": (0.5, -0.15, 0.15)})
    faults = Robot(workcell).check_sight()
    assert any("no pose clears every cell" in fault and "the arm's base hides" in fault for fault in faults), faults


class TestTheUsersPose:
    def robot(self, turn, **changes):
        degrees = np.degrees(hover_of(WORKCELL)) + turn
        return Robot(changed(WORKCELL, camera={"look_degrees": tuple(degrees)}, **changes)), np.radians(degrees)

    def test_is_where_the_arm_waits_within_whole_turns(self):
        robot, joints = self.robot([-400, 0, 0, 0, 0, 0])
        assert robot.rest_joints == pytest.approx(joints + np.radians([360, 0, 0, 0, 0, 0]))
        assert robot.check_sight() == []
        assert run_job(robot, steps=2).steps

    def test_is_checked_for_what_it_hides(self):
        assert any(
            fault.startswith("at camera.look_degrees, ") and "A1" in fault for fault in self.robot(0)[0].check_sight()
        )

    def test_is_refused_if_there_is_no_way_to_it(self):
        robot, _ = self.robot([-40, 40, 0, 0, 0, 0])
        (fault,) = robot.check_cells()
        assert fault.startswith("the look pose: ")
        with pytest.raises(MotionRefused, match="the look pose"):
            robot.program([None] * 16, [], joints=hover_of(WORKCELL), held=[None, None])


def test_a_camera_under_the_objects_is_refused():
    with pytest.raises(BadInput, match=r"camera\.position must be at least 0\.05 m above"):
        changed(WORKCELL, camera={"position": (-0.4, 0.1, -1.2)})


class TestWhereNoPoseClearsEveryCell:
    def test_the_arm_takes_one_that_hides_fewer_than_the_hover(self):
        workcell = changed(WORKCELL, camera={"position": (0.6, -0.3, 0.5)})
        assert 0 < len(hidden(workcell, Robot(workcell).rest_joints)) < len(hidden(workcell, hover_of(WORKCELL)))

    def test_it_stays_over_the_rest_cell_if_none_does(self):
        robot = Robot(changed(WORKCELL, camera={"position": (0.5, -0.15, 0.15)}))
        assert np.array_equal(robot.rest_joints, hover_of(WORKCELL))
        assert not robot._stops.rest.looking

    def test_or_if_there_is_no_way_to_any(self, monkeypatch):
        monkeypatch.setattr(
            SegmentPlanner, "move", lambda segment_planner, segments, climb: ["blocked"] * len(segments)
        )
        assert np.array_equal(Robot(WORKCELL).rest_joints, hover_of(WORKCELL))


@pytest.mark.parametrize(
    "workcell",
    [
        changed(WORKCELL.with_shape((1, 4)), lattice={"hover": 0.3}, camera={"position": (-1.2, 0.1, 0.25)}),
        changed(WORKCELL, obstacles=(box("lid", (-0.34, 0.2, 0.13), (0.02, 0.02, 0.01)),)),
    ],
    ids=["it hides nothing", "it is blocked"],
)
def test_no_look_pose_is_sought_from_a_hover_that_will_do_or_cannot_be_left(workcell, monkeypatch):
    monkeypatch.setattr(look_pose, "_candidates", lambda *_: pytest.fail("a pose was sought"))
    assert np.array_equal(Robot(workcell).rest_joints, hover_of(workcell))


def test_the_base_which_no_pose_moves_is_held_to_no_margin():
    workcell = changed(WORKCELL.with_shape((1,)), camera={"position": (0.34, 0.06, 0.11), "margin": 0.1})
    sight = Sight(workcell, Kinematics(workcell.arm), workcell.camera.position)
    assert sight.name(sight.shadows(hover_of(WORKCELL)[None], np.array([0]))[0, 0]) == "the shoulder"
