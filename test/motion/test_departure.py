from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, on_heads, play, random_job, run_job, tips
from support.workcells import tray_workcell

from mblr_ros import Operation
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.geometry.poses import pose
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.robot import Robot
from mblr_ros.workcell.obstacles import Obstacle

MOCK_START = np.array([0, -1.57, 0, -1.57, 0, 0])
FULL, EMPTY_HANDED = ["a"] * 16, [None, None]


@pytest.fixture(scope="module")
def robot():
    return Robot(load_workcell("dual_robotiq"))


def go_to_rest(robot, joints, arrangement=FULL, held=EMPTY_HANDED, **options):
    program = robot.program(arrangement, [], joints=joints, held=on_heads(held), **options)
    play(robot, program, arrangement, joints, held)
    return program.finish


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_from_the_mock_hardwares_singular_pose(name):
    robot = Robot(tray_workcell(name))
    assert np.array_equal(run_job(robot, joints=MOCK_START, steps=2).finish.positions[-1], robot.rest_joints)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_a_job_goes_on_from_any_instant(name):
    robot, random = Robot(tray_workcell(name)), np.random.default_rng(0)
    cells, operations = random_job(robot.workcell, 5, empty=2, steps=3)
    held = [None] * len(robot.workcell.tool.heads)
    for step in robot.program(cells, operations, joints=robot.rest_joints, held=on_heads(held)).steps:
        for share in (0, 0.05, random.random(), 0.95, 1) if step.move else ():
            # An encoder is never exact.
            joints = step.move.sample(share * step.move.duration)[0][0] + random.normal(0, 5e-5, 6)
            again = Operation(step.cell, *((None, step.label) if step.grips else (step.label, None)))
            program = robot.program(cells, [again] if random.random() < 0.7 else [], joints=joints, held=on_heads(held))
            play(robot, program, cells, joints, held)
        cells[step.cell], held[step.head] = held[step.head], cells[step.cell]


def test_a_half_inserted_object_comes_out_straight_even_if_its_cell_is_unread(robot):
    cells, held = [*FULL[:5], None, *FULL[6:]], ["x", None]
    move = robot.program(cells, [Operation(5, "x", None)], joints=robot.rest_joints, held=on_heads(held)).steps[0].move
    joints = move.sample(move.duration - 0.09)[0][0]
    finish = go_to_rest(robot, joints, cells, held, occupied_unknown=[5])
    path = tips(robot, finish.sample(np.linspace(0, finish.duration, 300))[0])[0].T - robot.workcell.positions()[5]
    assert 0.005 < path[0, 2] < 0.03
    assert np.abs(path[path[:, 2] < robot.workcell.objects.height, :2]).max() < 1e-4
    with pytest.raises(MotionRefused, match="the object on head 'left' touches the object in B2"):
        robot.program(FULL, [], joints=joints, held=on_heads(held))


@pytest.mark.slow
@pytest.mark.parametrize("yaw", [0, 90, 180, 270])
@pytest.mark.parametrize("wrist", [-6.27, -4.0, 4.0, 6.27])
def test_a_wrist_near_a_full_turn_goes_the_shortest_way_there_is(robot, yaw, wrist):
    # The same tool, bolted on at another angle.
    turn = pose(rpy=(0, 0, np.radians(yaw)))
    heads = tuple(
        replace(head, position=tuple((turn @ head.pose)[:3, 3]), rpy_degrees=(0, 45, head.rpy_degrees[2] + yaw))
        for head in robot.workcell.tool.heads
    )
    robot = Robot(changed(robot.workcell, tool={"heads": heads}))
    joints = np.append(robot.rest_joints[:5], wrist)
    choices = robot.rest_joints[5] + 2 * np.pi * np.arange(-2, 3)
    # Within a radian of its limit, the wrist could not serve every cell.
    shortest = np.abs(choices[np.abs(choices) < 2 * np.pi - 1] - wrist).min()
    program = run_job(robot, joints=joints, steps=2)
    assert abs(program.finish.positions[-1, 5] - wrist) <= shortest + 1e-9
    assert all(np.ptp(step.move.positions[:, 5]) < np.pi + 1 for step in program.steps[1:])


def test_whole_turns_of_any_joint_are_kept(robot):
    joints = robot.rest_joints + 2 * np.pi * np.array([1, 1, 0, 1, 1, -1])
    assert np.allclose(run_job(robot, joints=joints, steps=2).finish.positions[-1], joints)


@pytest.mark.slow
def test_from_random_poses(robot):
    poses = np.random.default_rng(0).uniform(-np.pi, np.pi, (40, 6))
    free = [joints for joints in poses if robot.collision(joints, [True] * 16, [True, False]) is None][:8]
    assert len(free) == 8
    for joints in free:
        assert go_to_rest(robot, joints, held=["x", None]) is not None


def test_around_a_post(robot):
    post = Obstacle(name="post", center=(0, 0.5, 0.3), size=(0.05, 0.05, 0.6))
    fenced = Robot(changed(robot.workcell, obstacles=(post,)))
    joints = robot.rest_joints - (2.0, 0, 0, 0, 0, 0)
    assert "post" in fenced.collision(np.linspace(joints, robot.rest_joints, 100), [True] * 16, [False, False])
    assert go_to_rest(fenced, joints) is not None


def test_out_of_a_tight_spot(robot):
    joints = robot.rest_joints - (1.0, 0, 0, 0, 0, 0)
    x, y, z = robot.head_pose(joints, 0)[:3, 3]
    block = Obstacle(name="block", center=(x, y, z - 0.011), size=(0.1, 0.1, 0.02))
    assert go_to_rest(Robot(changed(robot.workcell, obstacles=(block,))), joints) is not None


def test_an_arm_in_the_table_is_not_moved(robot):
    with pytest.raises(MotionRefused, match=r"where the arm stands, .* touches the table"):
        go_to_rest(robot, np.array([2, 0.3, 0, 0, 0, 0]))


def test_a_blocked_rest_pose_is_refused(robot):
    lid = Obstacle(name="lid", center=(-0.34, 0.2, 0.2), size=(0.1, 0.1, 0.01))
    with pytest.raises(MotionRefused, match=r"no safe way .* A1 with head 'left'.* obstacle 'lid'"):
        go_to_rest(
            Robot(changed(robot.workcell, obstacles=(lid,), arm={"posture_degrees": (-60, -100, 135, -150, -50, 40)})),
            MOCK_START,
        )
