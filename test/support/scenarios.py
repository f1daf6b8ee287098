"""The end-to-end scenarios that do not depend on the gripper. Those that do are in `mblr_ros.testing`.

A wrapper mixes them in, and sets `workcell` to a Witness of a running 2 x 3 simulation with `auto_execute` off.
"""

import re

from action_msgs.msg import GoalStatus
from mblr_ros.action import Rearrange
from mblr_ros.msg import LatticeArrangement, PickNSwap, PickNSwapPlan, Status
from support.ros import SCRAMBLED, SORTED, until

from mblr_ros.runtime.faults import Code

# For the scenarios in which the length of the job does not matter.
ONE_EXCHANGE = ["2", "1", *SORTED[2:]]


class ScenariosForOneTool:
    def test_the_papers_planners_sort_a_tray(self):
        for settings in ({"planner": "dp", "objective": "fewest"}, {"planner": "mcts", "objective": "weights"}):
            self.workcell.stock()
            assert self.workcell.set("planner", **settings, operation_cost=20) == ""
            self.workcell.assert_sorted(self.workcell.rearrange())
            assert self.workcell.plan(SCRAMBLED).plan.planner == settings["planner"]
        assert self.workcell.set("planner", planner="auto", objective="seconds") == ""

    def test_kept_cells_stay_and_free_cells_take_what_is_left(self):
        self.workcell.stock()
        result = self.workcell.rearrange(["1", None, "2", None, None, None], keep=[1], free=[3, 4, 5])
        truth = self.workcell.assert_true_account(result)
        assert (result.error_message, list(truth.labels[:3])) == ("", ["1", "3", "2"])

    def test_bad_goals_are_refused_and_the_node_lives_on(self):
        workcell = self.workcell
        workcell.stock(ONE_EXCHANGE)
        for fields, cause in (
            ({"goal": LatticeArrangement(shape=[3, 2], labels=SORTED)}, "shape 3x2"),
            ({"goal": LatticeArrangement(shape=[2**32 - 1] * 3, labels=SORTED)}, "limit"),
            ({"goal": LatticeArrangement(labels=SORTED[:5])}, "5 labels"),
            ({"goal": LatticeArrangement(labels=["x"] * 5000)}, "5000 labels"),
            ({"goal": LatticeArrangement(labels=[*SORTED[:5], "7"])}, "lacks '7'"),
            ({"goal": LatticeArrangement(labels=[*SORTED[:5], "x" * 20_000])}, "longer than"),
            ({"keep": [6]}, "cell 6"),
        ):
            sent = workcell.send_rearrange(Rearrange.Goal(**fields))
            until(lambda sent=sent: sent.over)
            workcell.assert_refused(sent.result, Code.BAD_INPUT, cause)
        workcell.assert_sorted(workcell.rearrange())

    def test_bad_plans_are_refused_before_the_first_move(self):
        workcell = self.workcell
        workcell.stock()
        plan = workcell.plan().plan
        steps = list(plan.operations)
        four_in_hand = [PickNSwap(cell=index, take=label) for index, label in enumerate(SCRAMBLED[:4])]
        for operations, cause in (
            (steps[:-1], "still on the tool"),
            ([*steps, PickNSwap(cell=99, take="1")], "no cell 99"),
            (four_in_hand, "heads"),
            (steps * 200, "limit"),
        ):
            plan.operations = operations
            workcell.assert_refused(workcell.execute(plan), Code.ILLEGAL_PLAN, cause)
        workcell.assert_refused(workcell.execute(PickNSwapPlan()), Code.BAD_INPUT, "0 labels")
        workcell.assert_refused(workcell.execute(workcell.plan(SCRAMBLED[::-1]).plan), Code.START_MISMATCH, "A1")
        plan.operations = steps
        workcell.assert_sorted(workcell.execute(plan))

    def test_parameters_are_checked(self):
        assert self.workcell.set("planner", time_limit=1, travel_cost=1) == ""
        assert "dp" in self.workcell.set("planner", planner="magic")
        assert "above heads" in self.workcell.set("planner", buffers=5)
        assert "time_limit" in self.workcell.set("planner", time_limit=-1.0)
        assert "from 0.001 to 1" in self.workcell.set("executor", speed_scale=2)
        for node, name in (
            *(("planner", name) for name in ("time_limit", "operation_cost", "travel_cost", "seed", "buffers")),
            ("executor", "speed_scale"),
            ("fake_hardware", "slider"),
        ):
            for absurd in (-1, 1e300, *[1e-9] * (name in ("time_limit", "speed_scale"))):
                assert re.search(f"{name} .*from .* to ", self.workcell.set(node, **{name: absurd}))
        assert self.workcell.set("planner", time_limit=0.2) == ""

    def test_objects_exchanged_by_hand_take_a_new_plan(self):
        self.workcell.stock()
        self.workcell.inject_fault("moved_by_hand", after=1)
        result = self.workcell.rearrange()
        self.workcell.assert_sorted(result)
        # The arm's shadow can keep half of the exchange from the camera until the second plan is under way.
        assert result.plans >= 2

    def test_one_wrong_frame_does_not_stop_a_job(self):
        self.workcell.stock()
        self.workcell.inject_fault("misread", after=2)
        assert self.workcell.assert_sorted(self.workcell.rearrange()).faults[-1] == "misread"

    def test_a_passing_hand_does_not_stop_a_job(self):
        self.workcell.stock()
        self.workcell.inject_fault("passing_hand", after=1)
        assert self.workcell.assert_sorted(self.workcell.rearrange()).faults[-1] == "passing_hand"

    def test_after_a_stop_the_arm_moves_only_on_a_new_goal(self):
        workcell = self.workcell
        for fault, code, cause in (
            ("protective_stop", Code.ARM_STOPPED, "PROTECTIVE_STOP"),
            ("program_stop", Code.ARM_STOPPED, "External Control"),
            ("trajectory_abort", Code.ARM_FAULT, "follow_joint_trajectory"),
            ("camera_silent", Code.CAMERA_FAULT, "camera"),
            ("camera_frozen", Code.CAMERA_FAULT, "frozen"),
        ):
            workcell.stock(SCRAMBLED if code == Code.CAMERA_FAULT else ONE_EXCHANGE)
            workcell.inject_fault(fault, after=1, seconds=-1)
            stopped = workcell.assert_stopped(workcell.rearrange(), code, cause)
            assert workcell.status().state == Status.STOPPED
            workcell.inject_fault("clear")
            workcell.let_frames_pass(6)
            assert workcell.truth().joints == stopped.joints
            workcell.assert_sorted(workcell.rearrange())

    def test_a_paused_job_waits_turns_others_away_and_goes_on(self):
        workcell = self.workcell
        workcell.stock()
        job = workcell.start_job()
        workcell.await_truth(lambda truth: any(truth.held))
        workcell.pause()
        workcell.await_state(Status.PAUSED)
        waiting = workcell.truth()
        assert Code(workcell.rearrange().error_code) == Code(workcell.park().error_code) == Code.BUSY
        assert "running" in workcell.set("planner", planner="dp")
        assert (workcell.truth().joints, workcell.truth().labels) == (waiting.joints, waiting.labels)
        assert list(waiting.labels) != SORTED
        workcell.resume()
        workcell.assert_sorted(job.result())

    def test_a_cancel_reaches_the_arm_and_a_new_goal_finishes_the_job(self):
        workcell = self.workcell
        workcell.stock()
        sent = workcell.send_rearrange(Rearrange.Goal())
        workcell.await_truth(lambda truth: any(truth.held))
        # With the slider down, the move would never end by itself.
        assert workcell.set("fake_hardware", slider=0) == ""
        workcell.await_truth(lambda truth: truth.moving)
        sent.cancel()
        until(lambda: sent.over)
        assert sent.status == GoalStatus.STATUS_CANCELED
        assert any(workcell.assert_stopped(sent.result, Code.CANCELLED).held)
        assert workcell.set("fake_hardware", slider=100) == ""
        workcell.assert_sorted(workcell.rearrange())

    def test_auto_execute_sorts_each_restocking_once(self):
        workcell = self.workcell
        workcell.stock()
        assert workcell.set("planner", auto_execute=True) == ""
        for _ in range(2):
            workcell.await_truth(lambda truth: list(truth.labels) == SORTED and not truth.moving)
            workcell.await_state(Status.IDLE)
            workcell.let_frames_pass(6)
            workcell.restock(SCRAMBLED)
            workcell.await_truth(lambda truth: list(truth.labels) != SORTED)
        workcell.await_truth(lambda truth: list(truth.labels) == SORTED)
        assert workcell.set("planner", auto_execute=False) == ""
        until(lambda: workcell.set("planner", seed=0) == "", "the end of the job")
        workcell.assert_true_account()
