"""Stops in the middle of a real move, judged by the simulation's lagging arm."""

from functools import cache, partial

import numpy as np
import pytest
from control_msgs.action import FollowJointTrajectory
from rclpy.clock import ClockType
from rclpy.time import Time
from support.direct import robot_of
from support.modelled_ur import ModelledUr
from support.motion import run_job
from support.peers import TICK, raises_fault, unwatched
from support.ros import until
from ur_dashboard_msgs.msg import SafetyMode

from mblr_ros.devices.ur.driver import UrArmDriver
from mblr_ros.devices.ur.trajectory_controller import TrajectoryController
from mblr_ros.motion.braking import Brakes
from mblr_ros.runtime.faults import Code, Fault

BRAKED, CANCELLED = ["replaced 0", "succeeded 1"], ["asked to cancel 0", "cancelled 0"]


@cache
def swap():
    """A change of head, in which wrist 3 reaches its top speed."""
    return max((step.move for step in run_job(robot_of(), steps=2).steps[1:]), key=lambda move: move.duration)


class Stage:
    def __init__(self, bench, slider=100, lag=0.03, move=None, **parameters):
        self.bench, self.move = bench, move or swap()
        self.arm = UrArmDriver(bench.context, robot_of().workcell)
        self.ur = ModelledUr(bench, robot_of(), self.move.positions[0], **parameters or {"open_loop_control": False})
        self.ur.controller.lag = lag
        self.ur.set_slider(slider)
        bench.run()
        until(lambda: not self.arm.missing() and self.arm.controller.parameters._client.service_is_ready())
        self.arm.standing_joints(unwatched)

    def interrupt(self, share, then=lambda: None):
        """Object once this share of the move is over."""

        def watch():
            if self.ur.runs and self.ur.elapsed >= share * self.move.duration:
                then()
                self.objected_at = self.bench.ticks
                raise Fault(Code.CANCELLED, "the watch objects")

        with raises_fault(Code.CANCELLED, "the watch objects"):
            self.arm.follow(self.move, watch)
        self.bench.run()
        return self.ur.events

    def assert_smooth(self):
        path = self.move.sample(np.linspace(0, self.move.duration, 20_000))[0]
        assert self.ur.world.violations == []
        assert max(np.abs(path - setpoint).max(axis=1).min() for setpoint in self.ur.setpoints[::2]) < 0.002
        assert np.abs(self.ur.controller.velocities).max() < 0.05
        assert not self.ur.active


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.0, 0.15, 0.4, 0.6])
@pytest.mark.parametrize(("slider", "lag"), [(100, 0), (100, 0.03), (100, 0.06), (50, 0.03), (25, 0.03)])
def test_a_stop_is_smooth_at_any_lag_and_slider(bench, slider, lag, share):
    stage = Stage(bench, slider, lag)
    assert stage.interrupt(share) == BRAKED
    stage.assert_smooth()
    assert (stage.ur.ended_at - stage.objected_at) * TICK < 0.8


@pytest.mark.parametrize("slider", [100, 90, 55, 25])
@pytest.mark.parametrize(("parameter", "share"), [("interpolate_from_desired_state", 0.4), ("open_loop_control", 0.15)])
def test_a_controller_that_starts_from_its_last_command_bears_a_late_stop(bench, slider, parameter, share):
    stage = Stage(bench, slider, **{parameter: True})
    stage.ur.latency = 0.012
    assert stage.interrupt(share) == BRAKED
    stage.assert_smooth()


@pytest.mark.parametrize(("blends", "share"), [(True, 0.75), (False, 1.0)])
def test_a_ramp_that_is_blended_in_leaves_the_blend_a_share_of_the_braking_limits(bench, monkeypatch, blends, share):
    allowed, stop = [], Brakes.stop
    monkeypatch.setattr(Brakes, "stop", lambda *given: allowed.append(given[-1]) or stop(*given))
    assert Stage(bench, 50, open_loop_control=blends).interrupt(0.4) == BRAKED
    assert allowed[-1] * 0.5**2 == pytest.approx(share, rel=0.05)


def test_at_full_speed_any_controller_bears_a_late_stop(bench):
    stage = Stage(bench)
    stage.ur.latency = 0.019
    assert stage.interrupt(0.4) == BRAKED
    stage.assert_smooth()


def test_otherwise_a_late_stop_with_the_slider_down_jolts(bench):
    stage = Stage(bench, 25)
    stage.ur.latency = 0.015
    stage.interrupt(0.4)
    assert "jumped by" in stage.ur.world.violations[0]


@pytest.mark.parametrize("ahead", [-7.0, 7.0])
def test_the_controllers_clock_may_differ_from_ours(bench, ahead):
    stage = Stage(bench, 50)
    stage.ur.ahead = ahead
    assert stage.interrupt(0.4) == BRAKED
    stage.assert_smooth()


def test_a_controller_that_ignores_the_slider_is_stopped_at_its_own_speed(bench):
    stage = Stage(bench, 50)
    stage.ur.obeys_slider = False
    assert stage.interrupt(0.4) == BRAKED
    stage.assert_smooth()


def test_a_slider_that_has_just_been_moved_counts(bench):
    stage = Stage(bench)
    bench.when(lambda: stage.ur.elapsed > 0.4 and stage.ur._fed_at == bench.ticks - 1, lambda: stage.ur.set_slider(50))
    assert (
        stage.interrupt(0.4 / stage.move.duration, lambda: until(lambda: bench.run() or stage.ur.slider < 1)) == BRAKED
    )
    stage.assert_smooth()


def test_a_crawl_is_braked_too(bench):
    stage = Stage(bench, move=swap().slowed(0.02))
    assert stage.interrupt(0.03) == BRAKED
    stage.assert_smooth()


def test_a_move_that_is_braking_already_ends_by_itself(bench):
    stage = Stage(bench)
    assert stage.interrupt(0.95) == ["succeeded 0"]
    stage.assert_smooth()


def test_with_the_slider_at_zero_the_arm_settles_before_it_is_held(bench):
    stage = Stage(bench)
    assert stage.interrupt(0.4, lambda: (stage.ur.set_slider(0), bench.run())) == CANCELLED
    stage.assert_smooth()


def test_a_slider_that_is_turned_to_zero_during_the_ramp_leaves_no_goal(bench):
    stage = Stage(bench)
    events = stage.interrupt(0.4, lambda: bench.after(0.1, lambda: stage.ur.set_slider(0)))
    assert events == ["replaced 0", "asked to cancel 1", "cancelled 1"]
    assert (stage.ur.ended_at - stage.objected_at) * TICK < 0.5
    stage.assert_smooth()


def test_a_rejected_ramp_is_made_anew(bench):
    stage = Stage(bench)

    def reject_one():
        stage.ur.accepts = False
        bench.when(lambda: stage.ur.asked == 2, lambda: setattr(stage.ur, "accepts", True))

    assert (stage.interrupt(0.2, reject_one), stage.ur.asked) == (BRAKED, 3)
    stage.assert_smooth()


def test_when_every_ramp_is_rejected_the_move_is_cancelled(bench):
    stage = Stage(bench)
    assert stage.interrupt(0.2, lambda: setattr(stage.ur, "accepts", False)) == CANCELLED
    assert "on a cancel" in stage.ur.world.violations[0]


def stall(bench, seconds):
    """Let the controller run on while the executor's process gets no CPU."""
    bench.ticks += round(seconds / TICK)
    bench.ros_time += seconds
    bench.node.get_clock().set_ros_time_override(Time(seconds=bench.ros_time, clock_type=ClockType.ROS_TIME))


@pytest.fixture
def hold_up(bench, monkeypatch):
    """Each of the `hitches` befalls one ramp: while it is worked out, or while it waits for the spinning thread."""

    def hold_up(where, *hitches):
        waiting, stop = list(hitches), Brakes.stop

        def held_up(*arguments):
            if waiting and where == "working":
                waiting.pop(0)()
            elif waiting:
                bench.after(0, waiting.pop(0))
            return stop(*arguments)

        monkeypatch.setattr(Brakes, "stop", held_up)

    return hold_up


@pytest.mark.parametrize("where", ["working", "waiting"])
@pytest.mark.parametrize("slider", [100, 50])
@pytest.mark.parametrize("delays", [[0.1], [0.5], [0.1] * 20, [0.3] * 20], ids=["0.1", "0.5", "all 0.1", "all 0.3"])
def test_a_ramp_that_is_late_is_made_anew_and_never_sent(bench, hold_up, where, slider, delays):
    stage = Stage(bench, slider, move=swap().slowed(0.4), interpolate_from_desired_state=True)
    hold_up(where, *(partial(stall, bench, delay) for delay in delays))
    assert stage.interrupt(0.15) == BRAKED
    assert stage.ur.asked == 2
    stage.assert_smooth()


def test_one_long_delay_does_not_put_the_next_ramp_off_as_long(bench, hold_up):
    stage = Stage(bench, move=swap().slowed(0.3))
    hold_up("working", partial(stall, bench, 1.0))
    assert stage.interrupt(0.15) == BRAKED
    assert (stage.ur.ended_at - stage.objected_at) * TICK < 1.0 + 0.8


def test_a_move_that_has_ended_during_the_delay_gets_no_ramp(bench, hold_up):
    stage = Stage(bench)
    hold_up("working", partial(stall, bench, swap().duration))
    assert stage.interrupt(0.4) == ["succeeded 0"]
    assert stage.ur.asked == 1
    stage.assert_smooth()


def test_when_every_ramp_is_late_the_move_is_cancelled(bench, hold_up):
    stage = Stage(bench, move=swap().slowed(0.02))
    hold_up("working", *[partial(stall, bench, 1.6)] * 20)
    assert stage.interrupt(0.005) == CANCELLED
    assert stage.ur.asked == 1


def test_a_ramp_is_made_anew_if_the_slider_was_moved_meanwhile(bench, hold_up):
    stage = Stage(bench, 25)
    hold_up("working", lambda: (stage.ur.set_slider(100), bench.deliver()))
    assert stage.interrupt(0.2) == BRAKED
    stage.assert_smooth()


def test_a_ramp_is_not_sent_if_the_arm_was_stopped_meanwhile(bench, hold_up):
    stage = Stage(bench)
    hold_up("working", lambda: (stage.ur.set_mode(SafetyMode.PROTECTIVE_STOP), bench.deliver()))
    assert stage.interrupt(0.4) == CANCELLED
    assert stage.ur.asked == 1


def test_a_delay_while_feedback_is_awaited_is_not_taken_for_silence(bench, hold_up):
    def stall_twice():
        stall(bench, 0.4)
        stage.ur.gives_feedback = False
        bench.after(2 * TICK, partial(stall, bench, 0.4))
        bench.set_after(0.4 + 4 * TICK, stage.ur, gives_feedback=True)

    stage = Stage(bench, move=swap().slowed(0.3))
    hold_up("working", stall_twice)
    assert stage.interrupt(0.15) == BRAKED
    stage.assert_smooth()


@pytest.mark.parametrize("ahead", [0.0, -7.0])
def test_feedback_that_is_always_late_does_not_make_the_ramp_late(bench, ahead):
    stage = Stage(bench)
    stage.ur.ahead, stage.ur.feedback_delay = ahead, 0.14
    assert stage.interrupt(0.3) == BRAKED
    stage.assert_smooth()


def test_a_move_that_was_slow_to_arrive_does_not_put_its_ramp_off_as_long(bench):
    stage = Stage(bench, move=swap().slowed(0.3))
    stage.ur.deaf = True
    bench.set_after(1.0, stage.ur, deaf=False)
    assert stage.interrupt(0.15) == BRAKED
    assert (stage.ur.ended_at - stage.objected_at) * TICK < 0.8


def test_a_ramp_that_is_accepted_too_late_is_cancelled(bench):
    stage = Stage(bench, 25, interpolate_from_desired_state=True)
    stage.ur.world.judges_stops = False

    def fall_deaf():
        stage.ur.deaf = True
        bench.set_after(1.2, stage.ur, deaf=False)

    assert "cancelled 1" in stage.interrupt(0.2, fall_deaf)
    assert (stage.ur.asked, stage.ur.controller.run) == (2, None)


@pytest.mark.parametrize("falls_silent_at", [0.0, 0.1])
def test_no_ramp_rests_on_absent_or_old_feedback(bench, falls_silent_at):
    stage = Stage(bench)
    bench.when(lambda: stage.ur.elapsed >= falls_silent_at, lambda: setattr(stage.ur, "gives_feedback", False))
    assert (stage.interrupt(0.5), stage.ur.asked) == (CANCELLED, 1)


def test_a_simulation_that_outruns_any_ramp_is_cancelled(bench):
    stage = Stage(bench)
    stage.ur.speed = 3
    assert (stage.interrupt(0.3), stage.ur.asked) == (CANCELLED, 1)


def test_a_protective_stop_cancels_with_no_ramp_that_could_resume(bench):
    def stop():
        stage.ur.world.protective_stop = True
        stage.ur.set_mode(SafetyMode.PROTECTIVE_STOP)
        bench.run()

    stage = Stage(bench)
    assert (stage.interrupt(0.4, stop), stage.ur.asked) == (CANCELLED, 1)
    stage.assert_smooth()


def test_the_move_is_cancelled_even_if_the_braking_fails(bench, monkeypatch):
    def fail(*_):
        raise MemoryError

    stage = Stage(bench)
    monkeypatch.setattr("mblr_ros.devices.ur.running_move.time_at", fail)
    with pytest.raises(MemoryError):
        stage.interrupt(0.4)
    assert stage.ur.events == CANCELLED


def test_even_an_interrupt_brakes(bench):
    def press_ctrl_c():
        raise KeyboardInterrupt

    stage = Stage(bench)
    with pytest.raises(KeyboardInterrupt):
        stage.interrupt(0.4, press_ctrl_c)
    assert stage.ur.events == BRAKED


def test_a_move_begins_at_the_last_command_while_the_arm_still_lags(bench):
    stage = Stage(bench, lag=0.06)
    back = type(swap())(swap().duration - swap().times[::-1], swap().positions[::-1], -swap().velocities[::-1])
    stage.arm.follow(swap(), unwatched)
    assert np.abs(stage.arm.last_joints() - back.positions[0]).max() > 0.0005
    stage.arm.follow(back, unwatched)
    assert stage.ur.world.violations == []


def test_a_controller_that_was_slow_to_accept_the_move_gets_its_ramp_earlier(bench):
    def fall_deaf():
        stage.ur.deaf = True
        bench.set_after(0.12, stage.ur, deaf=False)

    stage = Stage(bench)
    fall_deaf()
    assert stage.interrupt(0.2, fall_deaf) == BRAKED
    stage.assert_smooth()


@pytest.mark.parametrize("share", [0.0, 0.4])
def test_a_move_that_has_ended_meanwhile_gets_no_ramp_and_costs_no_wait(bench, share):
    def abort():
        stage.ur.controller.deactivate()
        bench.run(0.04)

    stage = Stage(bench)
    stage.ur.gives_feedback = share > 0
    stage.interrupt(share, abort)
    assert (stage.ur.asked, bench.ticks) == (1, stage.objected_at + 1)


def test_the_stop_is_over_when_the_ramp_is(bench):
    stage = Stage(bench)
    stage.interrupt(0.4)
    assert bench.ticks == stage.ur.ended_at + 1


def test_a_controller_that_has_gone_is_sent_no_ramp(bench, monkeypatch):
    stage = Stage(bench)
    stage.interrupt(0.4, lambda: monkeypatch.setattr(stage.arm.controller.client, "server_is_ready", lambda: False))
    assert stage.ur.asked == 1


@pytest.mark.parametrize("lacks", [None, "stamp", "velocities", "joint"])
def test_feedback_that_lacks_a_part_is_not_used(bench, lacks):
    controller = TrajectoryController(bench.context, robot_of().workcell)
    feedback = FollowJointTrajectory.Feedback(joint_names=controller.joint_names[: 5 if lacks == "joint" else 6])
    feedback.header.stamp.nanosec = int(lacks != "stamp")
    feedback.desired.positions, feedback.desired.velocities = [0.0] * 6, [0.0] * 6 * (lacks != "velocities")
    assert (controller.setpoint(feedback, 1.0) is None) == bool(lacks)


def test_a_blend_does_not_overshoot_and_come_back(bench):
    stage = Stage(bench, 25, open_loop_control=True)
    stage.interrupt(0.4)
    turns = np.diff(np.array(stage.ur.setpoints[-20:])[:, 5])
    assert (turns * turns[0] >= 0).all()


def test_there_is_no_ramp_within_limits_that_the_path_itself_exceeds():
    brakes, middle = Brakes(robot_of().workcell), 0.15 * swap().duration
    assert brakes.stop(swap(), 0.0, middle, 0.1, 1.0) is not None
    assert brakes.stop(swap(), 0.0, middle, 0.1, 0.5) is None
