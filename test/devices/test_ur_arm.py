import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.peers import ScriptedUr, raises_fault, unwatched
from support.ros import until
from ur_dashboard_msgs.msg import SafetyMode

from mblr_ros.devices.ur.driver import UrArmDriver
from mblr_ros.execution.hardware import Cues
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.runtime.faults import Code, Fault

START = np.array([0.1, -1.2, 1.3, -1.4, -1.5, 0.6])
END = START + 0.3
TIMEOUT = 0.7


@cache
def workcell():
    shipped = load_workcell("dual_robotiq")
    return replace(shipped, driver=replace(shipped.driver, timeout=TIMEOUT))


def move(seconds=0.2, start=START):
    return Trajectory(np.array([0.0, seconds]), np.array([start, END]), np.zeros((2, 6)))


def raising(condition, code=Code.CANCELLED):
    def watch():
        if condition():
            raise Fault(code, "the watch objects")

    return watch


@pytest.fixture
def arm(bench):
    return UrArmDriver(bench.context, workcell())


@pytest.fixture
def ur(bench, arm):
    ur = ScriptedUr(bench, workcell().arm.joint_names, START)
    bench.run()
    until(lambda: not arm.missing() and arm.payload.client.service_is_ready(), "the driver")
    return ur


class TestStanding:
    def test_an_absent_driver_is_named(self, arm):
        with raises_fault(
            Code.ARM_FAULT, r"follow_joint_trajectory is not there; .* is silent on shoulder_pan.* \.\.\."
        ):
            arm.standing_joints(unwatched)

    def test_one_silent_joint_is_named(self, bench, arm):
        bench.publish_joints(dict.fromkeys(workcell().arm.joint_names[:5], 0))
        bench.deliver()
        assert arm.missing()[-1].endswith("is silent on wrist_3_joint")

    def test_joints_come_in_the_order_of_the_chain(self, arm, ur):
        assert arm.standing_joints(unwatched).tolist() == START.tolist()

    def test_an_arm_that_is_coming_to_rest_is_awaited(self, bench, arm, ur):
        ur.drift = 0.5
        bench.set_after(0.2, ur, drift=0.0)
        joints = arm.standing_joints(unwatched)
        assert ur.drift == 0
        assert joints.tolist() == ur.joints.tolist()

    def test_old_news_of_a_still_arm_is_not_believed(self, bench, arm, ur):
        bench.run(0.1)
        ur.drift = 0.5
        with raises_fault(Code.ARM_FAULT, "the arm is moving"):
            arm.standing_joints(unwatched)

    def test_silence_is_not_taken_for_motion(self, arm, ur):
        ur.silent = True
        with raises_fault(Code.ARM_FAULT, "has fallen silent"):
            arm.standing_joints(unwatched)

    def test_a_stopped_arm_is_refused(self, bench, arm, ur):
        ur.set_mode(SafetyMode.PROTECTIVE_STOP)
        bench.run()
        with raises_fault(Code.ARM_STOPPED, "PROTECTIVE_STOP"):
            arm.standing_joints(unwatched)

    def test_a_stop_that_is_just_being_cleared_is_forgotten_but_counted(self, bench, arm, ur):
        ur.set_mode(SafetyMode.PROTECTIVE_STOP)
        bench.run()
        bench.after(0.1, lambda: ur.set_mode(SafetyMode.NORMAL))
        assert arm.standing_joints(unwatched).tolist() == START.tolist()
        assert arm.last_stop().number == 1

    def test_the_watch_ends_the_wait(self, bench, arm, ur):
        ur.drift = 0.5
        with raises_fault(Code.CANCELLED, "the watch objects"):
            arm.standing_joints(raising(lambda: bench.ticks > 5))


class TestFollowing:
    def test_the_goal_has_every_point_and_tight_tolerances(self, arm, ur):
        arm.follow(move(0.25), arm.check)
        assert ur.events == ["succeeded 0"]
        (goal,) = ur.goals
        first, point = goal.trajectory.points
        assert list(first.positions) == START.tolist()
        assert (list(point.positions), point.time_from_start.nanosec) == (END.tolist(), 250_000_000)
        assert [(limit.name, limit.position) for limit in goal.goal_tolerance] == [
            (name, 0.002) for name in workcell().arm.joint_names
        ]
        assert [limit.position for limit in goal.path_tolerance] == [0.2] * 6
        assert goal.goal_time_tolerance.sec > 0  # with none, the controller would wait for ever

    @pytest.mark.parametrize(
        ("seconds", "text"), [(2.0**31, "2.14748e.09"), (1e300, "1e.300"), (math.inf, "inf"), (math.nan, "nan")]
    )
    def test_a_duration_that_no_message_holds_is_refused(self, bench, arm, ur, seconds, text):
        with raises_fault(Code.MOTION_REFUSED, f"{text} s"):
            arm.follow(move(seconds), unwatched)
        bench.run()
        assert ur.asked == 0

    def test_the_longest_duration_is_sent(self, arm, ur):
        with raises_fault(Code.CANCELLED, "the watch objects"):
            arm.follow(move(2.0**31 - 0.5), raising(lambda: ur.goals))
        assert ur.goals[0].trajectory.points[1].time_from_start.sec == 2**31 - 1

    def test_an_arm_that_is_a_little_off_is_blended_in_from_where_it_is(self, arm, ur):
        arm.follow(move(start=START + 0.002), unwatched)
        assert len(ur.goals[0].trajectory.points) == 1

    def test_an_arm_that_has_been_moved_gets_no_goal(self, arm, ur):
        with raises_fault(Code.ARM_FAULT, "has been moved .* 0.010 rad away"):
            arm.follow(move(start=START + 0.01), unwatched)
        assert ur.asked == 0

    def test_success_in_the_wrong_place_is_a_fault(self, arm, ur):
        ur.miss = 0.01
        with raises_fault(Code.ARM_FAULT, "is not where its trajectory ends"):
            arm.follow(move(), unwatched)

    def test_an_early_rejection_is_tried_again(self, bench, arm, ur):
        ur.accepts = False
        bench.set_after(0.1, ur, accepts=True)
        arm.follow(move(), unwatched)
        assert (ur.asked, ur.events) == (2, ["succeeded 0"])

    def test_an_inactive_controller_is_named(self, arm, ur):
        ur.accepts = False
        with raises_fault(Code.ARM_FAULT, "rejected the trajectory"):
            arm.follow(move(), unwatched)

    def test_a_goal_that_is_accepted_too_late_is_cancelled(self, bench, arm, ur):
        ur.deaf = True
        with raises_fault(Code.ARM_FAULT, "does not answer"):
            arm.follow(move(), unwatched)
        ur.deaf = False
        bench.run(0.06)
        assert ur.events == ["asked to cancel 0", "cancelled 0"]

    @pytest.mark.parametrize(("reason", "told"), [("too far behind", "too far behind"), ("", "no reason given")])
    def test_an_abort_is_reported(self, bench, arm, ur, reason, told):
        bench.after(0.1, lambda: ur.end(0, "aborted", error_code=-4, error_string=reason))
        with raises_fault(Code.ARM_FAULT, rf"aborted the move \(error -4, {told}\)"):
            arm.follow(move(), unwatched)

    def test_an_abort_is_put_down_to_the_stop_that_is_heard_after_it(self, bench, arm, ur):
        bench.after(0.1, lambda: ur.end(0, "aborted", error_code=-1))
        bench.after(0.2, lambda: ur.set_program(False))
        with raises_fault(Code.ARM_STOPPED, "program has stopped"):
            arm.follow(move(), unwatched)

    def test_a_move_that_never_ends_is_cancelled(self, arm, ur):
        ur.finishes = False
        with raises_fault(Code.ARM_FAULT, "did not finish the move"):
            arm.follow(move(), unwatched)
        assert ur.events == ["asked to cancel 0", "cancelled 0"]

    def test_a_controller_that_dies_is_noticed_even_with_the_slider_at_zero(self, bench, arm, ur):
        def die():
            ur.server.destroy()
            until(arm.missing, "the controller to go")

        ur.set_slider(0)
        bench.after(0.1, die)
        with raises_fault(Code.ARM_FAULT, "did not finish the move"):
            arm.follow(move(), unwatched)

    def test_the_slider_stretches_the_allowance(self, arm, ur):
        ur.set_slider(9)
        arm.follow(move(), unwatched)
        assert ur.events == ["succeeded 0"]

    def test_a_paused_simulation_uses_none_of_the_allowance(self, bench, arm, ur):
        bench.paused = True
        bench.set_after(2.2, bench, paused=False)
        arm.follow(move(), unwatched)
        assert ur.events == ["succeeded 0"]


def test_no_ramp_follows_an_abort(bench, arm, ur):
    bench.after(0.26, lambda: ur.end(0, "aborted", error_code=-4))
    with raises_fault(Code.CANCELLED, "the watch objects"):
        arm.follow(move(0.6), raising(lambda: ur.events))
    assert ur.asked == 1


class TestArrival:
    def test_work_begins_once_the_arm_is_there_and_a_cancel_then_waits_for_the_result(self, bench, arm, ur):
        ur.finishes, arrivals = False, []

        def work():
            arrivals.append((np.abs(ur.joints - END).max() <= 0.002, list(ur.events)))
            bench.set_after(0.1, ur, finishes=True)

        arm.follow(move(), raising(lambda: arrivals), Cues(on_arrival=work))
        assert arrivals == [(True, [])]
        assert ur.events == ["succeeded 0"]

    def test_a_move_that_begins_near_its_end_waits_for_the_result(self, bench, arm, ur):
        ur.joints, arrivals = END - 0.001, []
        bench.run()
        arm.follow(move(start=END - 0.001), unwatched, Cues(on_arrival=lambda: arrivals.append(list(ur.events))))
        assert arrivals == [["succeeded 0"]]

    def test_work_that_fails_leaves_no_goal_with_the_controller(self, arm, ur):
        ur.finishes = False
        with raises_fault(Code.CANCELLED, "the watch objects"):
            arm.follow(move(), unwatched, Cues(on_arrival=raising(lambda: True)))
        assert not ur.active

    def test_no_work_follows_an_abort(self, bench, arm, ur):
        bench.after(0.1, lambda: ur.end(0, "aborted", error_code=-4))
        with raises_fault(Code.ARM_FAULT, "aborted the move"):
            arm.follow(move(), unwatched, Cues(on_arrival=pytest.fail))

    def test_the_way_is_told_only_of_an_arm_that_is_on_it(self, arm, ur):
        told = []
        with raises_fault(Code.ARM_FAULT, "has been moved"):
            arm.follow(move(start=START + 0.01), unwatched, Cues(told.append))
        assert told == []
        arm.follow(move(), unwatched, Cues(told.append))
        assert START[0] < told[len(told) // 2][0] < END[0]
