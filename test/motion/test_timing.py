import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline
from support.motion import changed, limits_used, run_job, stops_of
from support.workcells import tray_workcell

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.motion.jerk import jerk_limited
from mblr_ros.motion.kinematics import Kinematics
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.time_model import measure
from mblr_ros.motion.time_parameterization import Paths, TimeParameterizer
from mblr_ros.motion.trajectory import Trajectory

pytestmark = pytest.mark.slow

LOOSE = {
    "joint_speed": (7,) * 6,
    "joint_acceleration": (50,) * 6,
    "tool_speed": 5,
    "tool_acceleration": 50,
    "joint_jerk": None,
}


@pytest.mark.parametrize(("turn", "seconds"), [(2.0, 2.0 / 1 + 1 / 2), (0.2, 2 * np.sqrt(0.2 / 2))])
def test_one_joint_takes_the_time_of_a_trapezoid(turn, seconds):
    workcell = changed(
        load_workcell("dual_robotiq"), limits=LOOSE | {"joint_speed": (1,) * 6, "joint_acceleration": (2,) * 6}
    )
    progress, direction = np.linspace(0, 1, 41)[None], np.array([turn, 0, 0, 0, 0, 0])
    paths = Paths(progress, progress[..., None] * direction, np.tile(direction, (1, 41, 1)))
    assert seconds <= TimeParameterizer(workcell, Kinematics(workcell.arm)).time(paths)[0].duration <= 1.01 * seconds


@pytest.mark.parametrize(
    ("name", "value"),
    [("joint_speed", (0.5,) * 6), ("joint_acceleration", (1.5,) * 6), ("tool_speed", 0.1), ("tool_acceleration", 0.5)],
)
def test_each_limit_is_reached_and_kept(name, value):
    robot = Robot(changed(load_workcell("triple_vacuum"), limits=LOOSE | {name: value}))
    for step in run_job(robot, steps=3).steps:
        assert 0.95 < limits_used(robot, step.move)[name] <= 1


def test_the_models_own_speed_limits_hold():
    robot = Robot(changed(load_workcell("dual_robotiq"), limits=LOOSE))
    fastest = max(np.abs(step.move.velocities).max() for step in run_job(robot, steps=3).steps)
    assert 0.98 * np.pi < fastest <= np.pi


def test_sampling_is_the_controllers_cubic():
    move = run_job(Robot(load_workcell("dual_robotiq")), steps=1).steps[0].move
    times, spline = np.linspace(0, move.duration, 77), CubicHermiteSpline(move.times, move.positions, move.velocities)
    for order, sampled in enumerate(move.sample(times)):
        assert np.allclose(sampled, spline(times, order))


def jerks(move):
    """The largest step of the acceleration at a point, and the largest jerk between points."""
    spline = CubicHermiteSpline(move.times, move.positions, move.velocities)
    before, after = (spline(move.times + side * 1e-9, 2) for side in (-1, 1))
    before[0] = after[-1] = 0
    return np.abs(after - before).max(), np.abs(spline(move.times[:-1] + 1e-9, 3)).max()


@pytest.mark.parametrize("name", SHIPPED_WORKCELLS)
def test_the_shipped_jerk_limit_is_kept_and_adds_little(name):
    workcell = tray_workcell(name)
    smooth, sharp = (run_job(Robot(changed(workcell, limits=limits))) for limits in ({}, {"joint_jerk": None}))
    steps, peaks = np.array([jerks(step.move) for step in smooth.steps if step.move]).T
    assert (steps.max() < 1e-4, 0.9 < peaks.max() / workcell.limits.joint_jerk <= 1) == (True, True)
    assert max(jerks(step.move)[0] for step in sharp.steps if step.move) > 8
    assert sharp.seconds < smooth.seconds < 1.05 * sharp.seconds


@pytest.mark.parametrize("limits", [{"joint_speed": (0.5,) * 6}, {"tool_speed": 0.1}])
@pytest.mark.parametrize("jerk", [20, 400])
def test_a_jerk_limit_beside_loose_accelerations_leaves_the_speed_limits_in_reach(limits, jerk):
    robot = Robot(changed(load_workcell("triple_vacuum"), limits=LOOSE | limits | {"joint_jerk": jerk}))
    moves = [step.move for step in run_job(robot, steps=3).steps]
    assert max(jerks(move)[1] for move in moves) <= jerk
    assert max(limits_used(robot, move)[next(iter(limits))] for move in moves) > 0.9


def test_a_move_is_slowed_where_smoothing_would_stray():
    times, turn = np.array([0.0, 0.5]), np.array([[0.0] * 6, [0.3] * 6])
    move = Trajectory(times, turn, np.zeros((2, 6)))
    smooth = jerk_limited(move, 30)
    assert (jerks(smooth)[1] <= 30, smooth.duration > 0.8) == (True, True)
    assert (smooth.positions[[0, -1]] == turn).all()


def test_the_costs_do_not_depend_on_how_a_processor_orders_equal_distances(monkeypatch):
    """numpy's default sort orders ties in one way with AVX2, and in another with AVX-512."""
    stops, argsort = stops_of(load_workcell("dual_robotiq")), np.argsort

    def last_first(values, kind=None):
        return argsort(values, kind=kind) if kind else len(values) - 1 - argsort(values[::-1], kind="stable")

    usual = measure(stops).segments
    monkeypatch.setattr(np, "argsort", last_first)
    assert np.array_equal(measure(stops).segments, usual)
