from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import BPoly

from mblr_ros.devices.ur.fake_controller import Controller, Ending, Goal, Point
from mblr_ros.devices.ur.fake_spline import Spline

NAMES = list("abcdef")
ZEROS, TENTHS = [0.0] * 6, [0.1] * 6
THERE = Point(1.0, TENTHS, ZEROS)


def run_for(controller, seconds):
    for _ in range(round(seconds / 0.01)):
        controller.advance(0.01)


@pytest.fixture
def controller():
    return Controller(NAMES, np.zeros(6))


@pytest.mark.parametrize("derivatives", [1, 2, 3])
def test_interpolation_is_linear_cubic_or_quintic(derivatives):
    values, times = np.random.default_rng(0).normal(size=(4, 3, 6)), [0.0, 0.3, 1.0, 1.2]
    spline = Spline(times, [(*point[:derivatives], *[None] * (3 - derivatives)) for point in values])
    at = np.linspace(0.001, 1.199, 40)
    for order, sampled in enumerate(spline.sample(at)):
        expected = BPoly.from_derivatives(times, values[:, :derivatives, 2].tolist())(at, order)
        assert sampled[:, 2] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        (Goal(NAMES[:5], [THERE]), "names"),
        (Goal([*NAMES[:5], "z"], [THERE]), "names"),
        (Goal(NAMES, []), "no points"),
        (Goal(NAMES, [Point(1.0, TENTHS[:5])]), "each joint"),
        (Goal(NAMES, [Point(1.0, TENTHS, [0.0])]), "each joint"),
        (Goal(NAMES, [Point(1.0, TENTHS, effort=ZEROS)]), "efforts"),
        (Goal(NAMES, [THERE, THERE]), "rising"),
        (Goal(NAMES, [THERE], delay=-1.5), "past"),
        (Goal(NAMES, [Point(1.0, TENTHS, [2e-7] * 6)]), "velocity"),
    ],
)
def test_rejects_what_the_real_one_rejects(controller, goal, cause):
    assert cause in controller.rejection(goal)


def test_checks_no_limits_and_takes_joints_in_any_order(controller):
    goal = Goal(NAMES[::-1], [Point(0.1, [60.0, 5, 4, 3, 2, 1])])
    controller.lag = 0
    assert not controller.rejection(goal)
    run = controller.start(goal)
    run_for(controller, 0.3)
    assert run.ending == Ending("succeeded")
    assert controller.joints == pytest.approx([1, 2, 3, 4, 5, 60])


def test_a_first_point_at_time_zero_is_a_step(controller):
    run = controller.start(Goal(NAMES, [Point(0.0, [0.3] * 6), Point(1.0, [0.4] * 6)]))
    run_for(controller, 0.1)
    assert (run.ending.status, run.ending.error_code) == ("aborted", -4)


def test_a_new_goal_replaces_the_old_and_deactivation_aborts(controller):
    first = controller.start(Goal(NAMES, [THERE]))
    second = controller.start(Goal(NAMES, [THERE]))
    assert (first.ending.status, first.ending.error_code, second.ending) == ("aborted", -1, None)
    controller.deactivate()
    assert second.ending.error_code == -1
    assert "inactive" in controller.rejection(Goal(NAMES, [THERE]))


def test_the_slider_stretches_time_and_at_zero_the_goal_stays_active(controller):
    run = controller.start(Goal(NAMES, [THERE]))
    for controller.scale in (0.5, 0.0):
        run_for(controller, 1.0)
        assert run.ending is None
        assert controller.setpoint == pytest.approx([0.05] * 6)
    controller.scale = 1.0
    run_for(controller, 0.6)
    assert run.ending == Ending("succeeded")


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({}, 0),  # 0.09 rad off is within the default
        ({"goal_tolerance": {"a": 0.01}}, None),  # with no goal time it waits for ever
        ({"goal_tolerance": {"a": 0.01}, "goal_time": 0.5}, -5),
        ({"goal_tolerance": {"a": 0.01, "typo": 0.01}, "goal_time": 0.5}, 0),
        ({"goal_tolerance": {"a": 0.01, "b": -2}, "goal_time": 0.5}, 0),
        ({"path_tolerance": {"a": 0.01}}, -4),
    ],
)
def test_tolerances_of_a_blocked_arm(controller, settings, code):
    run = controller.start(Goal(NAMES, [Point(1.0, [0.09] * 6)], **settings))
    controller.blocked = True
    run_for(controller, 3.0)
    assert (run.ending and run.ending.error_code) == code


CRUISE = Goal(
    NAMES,
    [
        Point(0.0, ZEROS, ZEROS),
        Point(0.5, [0.5] * 6, [2.0] * 6),
        Point(2.0, [3.5] * 6, [2.0] * 6),
        Point(2.5, [4.0] * 6, ZEROS),
    ],
)


def cruising(controller, scale=1.0):
    """At 2 rad/s of full speed, with the setpoint at 1.5 rad."""
    controller.scale = scale
    controller.start(CRUISE)
    run_for(controller, 1 / scale)
    return controller


def onward(position, speed=2.0, delay=0.0):
    return Goal(NAMES, [Point(0.0, [position] * 6, [speed] * 6), Point(1.0, [position + 1] * 6, ZEROS)], delay)


def test_the_arm_trails_by_its_lag_however_time_is_cut_up(controller):
    other = Controller(NAMES, np.zeros(6))
    other.start(CRUISE)
    other.advance(1.0)
    for each in (cruising(controller), other):
        assert (each.setpoint[0], each.joints[0], each.velocities[0]) == pytest.approx((1.5, 1.44, 2.0))


@pytest.mark.parametrize(
    ("change", "jolt"),
    [
        (Controller.cancel, "on a cancel, the setpoint of a stepped back by 60 mrad"),
        (lambda controller: controller.start(Goal(NAMES, [Point(1.0, [2.5] * 6, ZEROS)])), "stepped back by 60 mrad"),
        (lambda controller: controller.start(onward(1.52)), "jumped by 20 mrad"),
        (lambda controller: controller.start(onward(1.5, 1.5)), "changed its speed by 0.50 rad/s"),
    ],
)
def test_a_setpoint_that_steps_is_noted(controller, change, jolt):
    change(cruising(controller))
    assert [jolt in noted for noted in controller.jolts] == [True]


def test_a_goal_that_has_begun_already_is_entered_in_its_middle(controller):
    cruising(controller).start(replace(CRUISE, delay=-1.0))
    assert (controller.jolts, controller.setpoint[0], controller.ramps) == ([], pytest.approx(1.5), 1)


@pytest.mark.parametrize(("from_desired_state", "speed"), [(False, 0.5), (True, 1.0)])
def test_the_slider_scales_a_measured_velocity_a_second_time(controller, from_desired_state, speed):
    controller.lag, controller.from_desired_state = 0, from_desired_state
    cruising(controller, 0.5).start(Goal(NAMES, [Point(1.0, [2.5] * 6, ZEROS)]))
    controller.advance(0.001)
    assert controller.velocities[0] == pytest.approx(speed, abs=0.01)
    assert bool(controller.jolts) != from_desired_state


def test_a_cancel_during_a_safety_stop_jolts_nothing(controller):
    cruising(controller).halted, controller.scale = True, 0.0
    run_for(controller, 0.1)
    controller.cancel()
    assert (controller.jolts, controller.joints[0]) == ([], pytest.approx(1.44))
