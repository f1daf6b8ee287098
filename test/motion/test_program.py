from dataclasses import replace

import numpy as np
import pytest
from support.motion import changed, follow, irreversible, miscalibrated, on_heads, play, random_job, run_job, tips
from support.workcells import tray_workcell

from mblr_ros import BadInput, Operation, Problem, replay
from mblr_ros.devices.ur.models import UR_MODELS
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.motion.bodies import bodies
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.program import STEP_OVERHEAD
from mblr_ros.motion.robot import Robot
from mblr_ros.workcell.body import Part
from mblr_ros.workcell.obstacles import Obstacle

FULL = [str(label) for label in range(16)]
EXCHANGE = [Operation(5, None, "5"), Operation(10, "5", "10"), Operation(5, "10", None)]


@pytest.fixture(scope="module")
def robot():
    return Robot(load_workcell("dual_robotiq"))


def program(robot, operations=EXCHANGE, arrangement=FULL, **options):
    options = {"joints": robot.rest_joints} | options | {"held": on_heads(options.get("held", [None, None]))}
    return robot.program(arrangement, operations, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
@pytest.mark.parametrize("shape", [(1,), (12,), (10, 10), (2, 3, 3)])
def test_shipped_cells_run_jobs(name, shape):
    robot = Robot(tray_workcell(name, shape))
    if shape == (1,):
        operations, held = [Operation(0, None, "a"), Operation(0, "a", None)], [None] * len(robot.workcell.tool.heads)
        made = robot.program(["a"], operations, joints=robot.rest_joints, held=held)
        play(robot, made, ["a"], robot.rest_joints, held)
    else:
        made = run_job(robot)
    assert all(10 <= len(step.move.times) <= 130 for step in made.steps if step.move)


@pytest.mark.slow
@pytest.mark.parametrize("model", UR_MODELS)
def test_every_model_runs_a_job_when_calibrated(model):
    workcell = load_workcell("triple_vacuum").with_shape((3, 3))
    arm = miscalibrated(replace(workcell.arm, model=model), 3)
    origin = (arm.dh[1] - 0.08, 0.05, 0.03)
    assert run_job(Robot(changed(workcell, arm=arm, lattice={"origin": origin})), steps=2).steps


def test_heads_need_not_lie_on_a_cone():
    workcell = load_workcell("triple_vacuum")
    places = [(0, 0, 0.15), (0.12, 0, 0.11), (-0.12, 0.02, 0.11)]
    turns = [(0, 0, 0), (0, 45, 0), (-10, -45, 0)]
    heads = tuple(
        replace(h, position=p, rpy_degrees=t) for h, p, t in zip(workcell.tool.heads, places, turns, strict=True)
    )
    made = run_job(Robot(changed(workcell, tool={"heads": heads}, lattice={"origin": (-0.45, 0.1, 0.1)})), steps=10)
    assert {step.head for step in made.steps} == {0, 1, 2}


def test_a_single_head_on_a_sloping_rack():
    workcell = load_workcell("dual_robotiq")
    slope = {"origin": (0.1, 0.45, 0.15), "rpy_degrees": (-20, 10, 170), "mirrored": False}
    robot = Robot(changed(workcell, tool={"heads": workcell.tool.heads[:1], "buffers": 1}, lattice=slope))
    assert run_job(robot, empty=8).steps


def test_stepped_layers_are_crossed_above_the_higher():
    workcell = changed(load_workcell("triple_vacuum"), lattice={"shape": (2, 2, 3), "layer_offset": (0, -0.22, 0.06)})
    robot = Robot(workcell)
    assert robot.check_cells() == []
    assert {step.cell // 6 for step in run_job(robot).steps} == {0, 1}


def test_a_swap_takes_first_with_the_other_head(robot):
    made = program(robot)
    assert [(s.operation, s.cell, s.grips, s.label) for s in made.steps] == [
        (0, 5, True, "5"),
        (1, 10, True, "10"),
        (1, 10, False, "5"),
        (2, 5, False, "10"),
    ]
    assert made.steps[0].head == made.steps[2].head != made.steps[1].head == made.steps[3].head
    moving = sum(step.move.duration for step in made.steps) + made.finish.duration
    assert moving + 4 * STEP_OVERHEAD < made.seconds < moving + 4 * (0.3 + STEP_OVERHEAD)


def test_objects_leave_and_enter_straight_and_the_arm_never_pauses(robot):
    step = program(robot).steps[2]
    times = np.linspace(0, step.move.duration, 500)
    joints, velocities, _ = step.move.sample(times)
    path = tips(robot, joints)[step.head].T - robot.workcell.positions()[10]
    inside = path[:, 2] < robot.workcell.objects.height
    assert inside.sum() > 20
    assert np.abs(path[inside, :2]).max() < 1e-4
    assert robot.tool_motion(joints, velocities, 0 * velocities)[0, 25:-25].min() > 0.05


def test_nothing_winds_up_over_a_long_plan():
    robot = Robot(load_workcell("triple_vacuum").with_shape((3, 3)))
    arrangement, operations = random_job(robot.workcell, 1, steps=150)
    made = robot.program(arrangement, operations, joints=robot.rest_joints, held=[None] * 3)
    first = {}
    for step in made.steps:
        assert np.array_equal(
            first.setdefault((step.cell, step.head), step.move.positions[-1]), step.move.positions[-1]
        )
    assert np.ptp(np.concatenate([step.move.positions for step in made.steps]), axis=0).max() < np.pi
    assert np.array_equal(made.finish.positions[-1], robot.rest_joints)


@pytest.mark.slow
def test_a_rack_behind_the_base_does_not_flip_the_pan():
    for angle in np.radians(np.arange(0, 360, 45)):
        lattice = {
            "origin": (0.5 * np.cos(angle), 0.5 * np.sin(angle), 0.03),
            "rpy_degrees": (0, 0, np.degrees(angle) + 90),
        }
        robot = Robot(changed(load_workcell("triple_vacuum").with_shape((6,)), lattice=lattice))
        made = program(robot, [Operation(0, None, "0"), Operation(5, "0", None)], ["0"] + [None] * 5, held=[None] * 3)
        assert np.ptp(made.steps[1].move.positions, axis=0).max() < 1


def test_the_posture_selects_the_branch(robot):
    usual = irreversible(robot.workcell)
    other = Robot(changed(usual, arm={"posture_degrees": (170, -80, -130, -30, 60, 0)}))
    assert Robot(usual).rest_joints[2] > 0 > other.rest_joints[2]
    assert run_job(other, steps=2).steps


def test_speed_stretches_time_on_the_same_paths(robot):
    for full, slow in zip(program(robot).steps, program(robot, speed=0.25).steps, strict=True):
        assert np.array_equal(full.move.positions, slow.move.positions)
        assert np.allclose(slow.move.times, 4 * full.move.times)
        assert np.allclose(slow.move.velocities, full.move.velocities / 4)


def test_a_dry_run_stays_above_the_objects(robot):
    operations = [Operation(0, None, "0"), Operation(0, "0", None), *EXCHANGE]
    made, joints = program(robot, operations, dry_run=True), robot.rest_joints
    for step in made.steps:
        joints = follow(robot, step.move, joints, FULL, [None, None])
        offset = robot.head_pose(joints, step.head)[:3, 3] - robot.workcell.positions()[step.cell]
        assert offset == pytest.approx([0, 0, 0.085], abs=1e-6)
        assert tips(robot, step.move.positions)[:, 2].min() > 0.035 + 0.07
    moving = sum(step.move.duration for step in made.steps) + made.finish.duration
    assert made.seconds == pytest.approx(moving + len(made.steps) * STEP_OVERHEAD)


def test_at_rest_there_is_nothing_to_do(robot):
    made = program(robot, [])
    assert (made.steps, made.finish, made.seconds) == ((), None, 0)


def test_a_held_object_is_put_by_the_head_that_holds_it(robot):
    made = program(robot, [Operation(0, "x", None)], [None, *FULL[1:]], held=[None, "x"])
    assert [step.head for step in made.steps] == [1]


@pytest.mark.parametrize(
    ("operations", "options", "message"),
    [
        ([Operation(16, None, "1")], {}, "no cell 16"),
        ([Operation(1.0, None, "1")], {}, "no cell 1.0"),
        ([Operation(1, None, "2")], {}, "at A2: '2' is not there"),
        ([Operation(1, None, None)], {}, "neither"),
        ([Operation(1, "x", None)], {"held": ["x", None]}, "not known to be empty"),
        ([Operation(1, "y", "1")], {"held": ["x", None]}, "'y' is not on the tool"),
        ([Operation(1, "x", "1")], {"held": ["x", "y"]}, "no head is free"),
        (
            [Operation(1, "x", None)],
            {"held": ["x", None], "arrangement": [None] * 16, "occupied_unknown": [1]},
            "empty",
        ),
        ([], {"joints": [0, -1, 3.5, 0, 0, 0]}, "joint elbow stands at 3.5"),
    ],
)
def test_what_cannot_be_played_is_refused(robot, operations, options, message):
    with pytest.raises(MotionRefused, match=message):
        program(robot, operations, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"speed": 0}, "a fraction of full speed"),
        ({"speed": 1.5}, "a fraction of full speed"),
        ({"joints": [np.nan] * 6}, "six finite numbers"),
        ({"joints": [0] * 5}, "six finite numbers"),
        ({"joints": [[0] * 6] * 2}, "one set of joint angles, not 2"),
        ({"held": [None]}, "given for 1 heads"),
        ({"arrangement": []}, "has 0 cells"),
    ],
)
def test_bad_arguments_are_refused(robot, options, message):
    with pytest.raises(BadInput, match=message):
        program(robot, **options)


def test_a_collision_check_needs_every_cell(robot):
    with pytest.raises(BadInput, match="has 15 cells"):
        robot.collision(np.zeros(6), [True] * 15, [False, False])


def test_a_refused_move_is_named_by_both_its_ends(robot):
    lamp = Obstacle(name="lamp", center=(-0.49, 0.05, 0.12), size=(0.02, 0.02, 0.02))
    lit = Robot(changed(robot.workcell, obstacles=(lamp,), camera={"position": None}))
    with pytest.raises(MotionRefused, match="operation 2: going from A1 to D4"):
        program(lit, [Operation(0, None, "0"), Operation(15, None, "15")])
    assert lit.check_sight() == []


def test_a_cell_out_of_reach_is_refused_by_cell_and_head():
    robot = Robot(load_workcell("dual_robotiq").with_shape((30,)))
    with pytest.raises(MotionRefused, match="operation 1: out of reach: A30 with head 'left'"):
        program(robot, [Operation(29, None, "a")], ["a"] * 30)
    assert program(robot, [Operation(3, None, "a")], ["a"] * 30).steps
    assert robot.costs().table[0, 29] > 100


@pytest.mark.slow
@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_costs_predict_the_programs_seconds(name):
    robot = Robot(tray_workcell(name, (5, 5)))
    held = [None] * len(robot.workcell.tool.heads)
    for seed, speed in enumerate((1.0, 0.3)):
        arrangement, operations = random_job(robot.workcell, seed, empty=3)
        made = robot.program(arrangement, operations, joints=robot.rest_joints, held=held, speed=speed)
        goal = list(arrangement)
        for cell, put, _ in operations:
            goal[cell] = put
        cost = replay(Problem(arrangement, goal), operations, robot.workcell.tool.capacity, robot.costs(speed)).cost
        # For slides these costs only start the search. They charge each move a hop, which one to a release lacks.
        assert cost == pytest.approx(made.seconds, rel=0.1 if robot.workcell.tool.has_slides else 0.05)


def test_payload_includes_what_is_held(robot):
    assert robot.payload([False, False])[:2] == (2.3, pytest.approx((0, 0, 0.06)))
    mass, (x, y, z), _ = robot.payload([True, False])
    beyond = 0.005 * np.sqrt(0.5)
    expected = (2.35, 0.05 * (0.16546 + beyond), 0, 2.3 * 0.06 + 0.05 * (0.14934 + beyond))
    assert (mass, x * mass, y, z * mass) == pytest.approx(expected)


def test_the_inertia_is_that_of_points_spread_through_the_solids(robot):
    random, points, masses = np.random.default_rng(0), [], []
    for body in bodies(robot.workcell):
        if body.part in (Part.BRACKET, Part.HEAD) or (body.part, body.head) == (Part.HELD, 0):
            radius, angle, height = random.uniform((0, 0, -1), (1, 2 * np.pi, 1), (50_000, 3)).T
            across = body.solid.disc * np.sqrt(radius) * [np.cos(angle), np.sin(angle)]
            points.append(
                np.array([*across, height * body.solid.half[2]]).T @ body.offset[:3, :3].T + body.offset[:3, 3]
            )
            masses.append(np.full(50_000, 0.05 if body.part == Part.HELD else body.solid.disc**2 * body.solid.half[2]))
    held_points, held_masses = points.pop(2), masses.pop(2) / 50_000
    points, masses = np.concatenate(points), np.concatenate(masses) * 2.3 / np.sum(masses)
    points += np.subtract((0, 0, 0.06), np.average(points, axis=0, weights=masses))
    spread = 2.35 * np.cov(np.vstack([points, held_points]).T, aweights=np.concatenate([masses, held_masses]))
    ixx, iyy, izz, ixy, ixz, iyz = robot.payload([True, False]).inertia
    tensor = np.array([[ixx, ixy, ixz], [ixy, iyy, iyz], [ixz, iyz, izz]])
    assert tensor == pytest.approx(np.trace(spread) * np.eye(3) - spread, abs=1e-4)
    assert ixz < -5e-4


def test_link_points_run_from_the_base_to_the_flange(robot):
    points = robot.link_points(np.zeros(6))
    assert np.allclose(points[[0, 1, -1]], [[0, 0, 0], [0, 0, 0.1625], [-0.8172, -0.2329, 0.0628]])
