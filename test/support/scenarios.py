"""The end-to-end scenarios, written once. A wrapper mixes them in, and sets `cell` to a Witness of a running system.

The system has a 2 x 3 lattice, and `auto_execute` is off.
"""

import re

from action_msgs.msg import GoalStatus
from mblr_ros.action import Rearrange
from mblr_ros.msg import LatticeArrangement, PickNSwap, PickNSwapPlan, Status
from support.ros import SCRAMBLED, SORTED, until

from mblr_ros.execution.codes import Code


class ScenariosForEachTool:
    def test_sorts_a_tray_and_publishes_the_plan(self):
        cell, feedback = self.cell, []
        cell.stock()
        result = cell.rearrange(on_feedback=feedback.append)
        truth = cell.assert_sorted(result, SORTED)
        plans = cell.listen(PickNSwapPlan, "plan")
        until(lambda: plans, "the latched plan")
        assert list(plans[0].start.labels) == SCRAMBLED
        assert len(plans[0].operations) == result.completed == feedback[-1].total
        assert 0 < plans[0].lower_bound <= plans[0].cost
        assert [note.completed for note in feedback if note.total] == list(range(result.completed + 1))
        assert truth.payload > 0

    def test_reaches_a_given_goal_with_gaps_and_awkward_labels(self):
        goal = ["", "007", "no", "1e3", "007", "=1+1"]
        self.cell.stock(["no", "007", "=1+1", "007", None, "1e3"])
        self.cell.assert_sorted(self.cell.rearrange(goal), goal)

    def test_a_missed_grasp_is_tried_again(self):
        self.cell.stock()
        self.cell.inject_fault("missed_grasp", after=2)
        result = self.cell.rearrange()
        assert self.cell.assert_sorted(result).faults[-1] == "missed_grasp"
        assert result.plans == 1

    def test_a_dropped_object_is_named_and_the_rest_can_be_sorted(self):
        cell = self.cell
        cell.stock()
        cell.inject_fault("drop", after=1)
        result = cell.rearrange()
        (lost,) = cell.assert_stopped(result, Code.OBJECT_DROPPED, "nearest to").dropped
        assert repr(lost) in result.error_message
        cell.assert_sorted(cell.rearrange())

    def test_a_silent_gripper_leaves_the_arm_down_and_its_head_unknown(self):
        cell = self.cell
        cell.stock()
        cell.inject_fault("gripper_silent", after=1, seconds=-1)
        result = cell.rearrange()
        cell.assert_stopped(result, Code.GRIPPER_FAULT, "head")
        assert len(result.unknown) == 1
        assert cell.arrangement().unread, "the head is still down among the objects"
        cell.inject_fault("clear")
        cell.assert_sorted(cell.rearrange())

    def test_a_dry_run_moves_the_arm_and_no_object(self):
        self.cell.stock()
        result = self.cell.rearrange(dry_run=True)
        truth = self.cell.assert_sorted(result, SCRAMBLED, verified=False)
        assert result.completed > 0
        assert truth.working_seconds > 0


class ScenariosForOneTool:
    def test_the_papers_planners_sort_a_tray(self):
        for settings in ({"planner": "dp", "objective": "fewest"}, {"planner": "mcts", "objective": "weights"}):
            self.cell.stock()
            assert self.cell.set("planner", **settings, operation_cost=20) == ""
            self.cell.assert_sorted(self.cell.rearrange())
            assert self.cell.plan(SCRAMBLED).plan.planner == settings["planner"]
        assert self.cell.set("planner", planner="auto", objective="seconds") == ""

    def test_kept_cells_stay_and_free_cells_take_what_is_left(self):
        self.cell.stock()
        result = self.cell.rearrange(["1", None, "2", None, None, None], keep=[1], free=[3, 4, 5])
        truth = self.cell.assert_true_account(result)
        assert (result.error_message, list(truth.labels[:3])) == ("", ["1", "3", "2"])

    def test_bad_goals_are_refused_and_the_node_lives_on(self):
        cell = self.cell
        cell.stock()
        for fields, cause in (
            ({"goal": LatticeArrangement(shape=[3, 2], labels=SORTED)}, "shape 3x2"),
            ({"goal": LatticeArrangement(shape=[2**32 - 1] * 3, labels=SORTED)}, "limit"),
            ({"goal": LatticeArrangement(labels=SORTED[:5])}, "5 labels"),
            ({"goal": LatticeArrangement(labels=["x"] * 5000)}, "5000 labels"),
            ({"goal": LatticeArrangement(labels=[*SORTED[:5], "7"])}, "lacks '7'"),
            ({"goal": LatticeArrangement(labels=[*SORTED[:5], "x" * 20_000])}, "longer than"),
            ({"keep": [6]}, "cell 6"),
        ):
            sent = cell.send_rearrange(Rearrange.Goal(**fields))
            until(lambda sent=sent: sent.over)
            cell.assert_refused(sent.result, Code.BAD_INPUT, cause)
        cell.assert_sorted(cell.rearrange())

    def test_bad_plans_are_refused_before_the_first_move(self):
        cell = self.cell
        cell.stock()
        plan = cell.plan().plan
        steps = list(plan.operations)
        four_in_hand = [PickNSwap(cell=index, take=label) for index, label in enumerate(SCRAMBLED[:4])]
        for operations, cause in (
            (steps[:-1], "still on the tool"),
            ([*steps, PickNSwap(cell=99, take="1")], "no cell 99"),
            (four_in_hand, "heads"),
            (steps * 200, "limit"),
        ):
            plan.operations = operations
            cell.assert_refused(cell.execute(plan), Code.ILLEGAL_PLAN, cause)
        cell.assert_refused(cell.execute(PickNSwapPlan()), Code.BAD_INPUT, "0 labels")
        cell.assert_refused(cell.execute(cell.plan(SCRAMBLED[::-1]).plan), Code.START_MISMATCH, "A1")
        plan.operations = steps
        cell.assert_sorted(cell.execute(plan))

    def test_parameters_are_checked(self):
        assert self.cell.set("planner", time_limit=1, travel_cost=1) == ""
        assert "dp" in self.cell.set("planner", planner="magic")
        assert "above heads" in self.cell.set("planner", buffers=5)
        assert "time_limit" in self.cell.set("planner", time_limit=-1.0)
        assert "from 0.001 to 1" in self.cell.set("executor", speed_scale=2)
        for node, name in (
            *(("planner", name) for name in ("time_limit", "operation_cost", "travel_cost", "seed", "buffers")),
            ("executor", "speed_scale"),
            ("fake_hardware", "slider"),
        ):
            for absurd in (-1, 1e300, *[1e-9] * (name in ("time_limit", "speed_scale"))):
                assert re.search(f"{name} .*from .* to ", self.cell.set(node, **{name: absurd}))
        assert self.cell.set("planner", time_limit=0.2) == ""

    def test_objects_exchanged_by_hand_take_a_new_plan(self):
        self.cell.stock()
        self.cell.inject_fault("moved_by_hand", after=1)
        result = self.cell.rearrange()
        self.cell.assert_sorted(result)
        # The arm's shadow can keep half of the exchange from the camera until the second plan is under way.
        assert result.plans >= 2

    def test_one_wrong_frame_does_not_stop_a_job(self):
        self.cell.stock()
        self.cell.inject_fault("misread", after=2)
        assert self.cell.assert_sorted(self.cell.rearrange()).faults[-1] == "misread"

    def test_a_passing_hand_does_not_stop_a_job(self):
        self.cell.stock()
        self.cell.inject_fault("passing_hand", after=1)
        assert self.cell.assert_sorted(self.cell.rearrange()).faults[-1] == "passing_hand"

    def test_after_a_stop_the_arm_moves_only_on_a_new_goal(self):
        cell = self.cell
        for fault, code, cause in (
            ("protective_stop", Code.ARM_STOPPED, "PROTECTIVE_STOP"),
            ("program_stop", Code.ARM_STOPPED, "External Control"),
            ("trajectory_abort", Code.ARM_FAULT, "follow_joint_trajectory"),
            ("camera_silent", Code.CAMERA_FAULT, "camera"),
            ("camera_frozen", Code.CAMERA_FAULT, "frozen"),
        ):
            cell.stock()
            cell.inject_fault(fault, after=1, seconds=-1)
            stopped = cell.assert_stopped(cell.rearrange(), code, cause)
            assert cell.status().state == Status.STOPPED
            cell.inject_fault("clear")
            cell.let_frames_pass(6)
            assert cell.truth().joints == stopped.joints
            cell.assert_sorted(cell.rearrange())

    def test_a_paused_job_waits_turns_others_away_and_goes_on(self):
        cell = self.cell
        cell.stock()
        job = cell.start_job()
        cell.await_truth(lambda truth: any(truth.held))
        cell.pause()
        cell.await_state(Status.PAUSED)
        waiting = cell.truth()
        assert Code(cell.rearrange().error_code) == Code(cell.park().error_code) == Code.BUSY
        assert "running" in cell.set("planner", planner="dp")
        assert (cell.truth().joints, cell.truth().labels) == (waiting.joints, waiting.labels)
        assert list(waiting.labels) != SORTED
        cell.resume()
        cell.assert_sorted(job.result())

    def test_a_cancel_reaches_the_arm_and_a_new_goal_finishes_the_job(self):
        cell = self.cell
        cell.stock()
        sent = cell.send_rearrange(Rearrange.Goal())
        cell.await_truth(lambda truth: any(truth.held))
        # With the slider down, the move would never end by itself.
        assert cell.set("fake_hardware", slider=0) == ""
        cell.await_truth(lambda truth: truth.moving)
        sent.cancel()
        until(lambda: sent.over)
        assert sent.status == GoalStatus.STATUS_CANCELED
        assert any(cell.assert_stopped(sent.result, Code.CANCELLED).held)
        assert cell.set("fake_hardware", slider=100) == ""
        cell.assert_sorted(cell.rearrange())

    def test_auto_execute_sorts_each_restocking_once(self):
        cell = self.cell
        cell.stock()
        assert cell.set("planner", auto_execute=True) == ""
        for _ in range(2):
            cell.await_truth(lambda truth: list(truth.labels) == SORTED and not truth.moving)
            cell.await_state(Status.IDLE)
            cell.let_frames_pass(6)
            cell.restock(SCRAMBLED)
            cell.await_truth(lambda truth: list(truth.labels) != SORTED)
        cell.await_truth(lambda truth: list(truth.labels) == SORTED)
        assert cell.set("planner", auto_execute=False) == ""
        until(lambda: cell.set("planner", seed=0) == "", "the end of the job")
        cell.assert_true_account()
