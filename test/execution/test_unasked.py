"""The arm starts only for a cause, and a stop ends the job whenever it comes."""

from dataclasses import replace

import pytest
from support.direct import DirectCell, robot_of

from mblr_ros import PlanningFailed, Problem
from mblr_ros.execution.codes import Code
from mblr_ros.execution.kept_goals import Step
from mblr_ros.execution.orders import Order

TRAY, GOAL = ["3", "1", "4", "2"], tuple("4321")


@pytest.fixture
def cell(tmp_path):
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def assert_auto_execute_moves_nothing(cell, seconds=3):
    worked, unfinished = cell.world.working_seconds, cell.account.goals.unfinished
    reports = cell.auto_execute(seconds)
    assert (cell.world.working_seconds, cell.account.goals.unfinished) == (worked, unfinished)
    return reports


def assert_auto_execute_sorts(cell):
    (report,) = cell.auto_execute(3)
    cell.assert_sorted(report)


class TestAutoExecute:
    def test_a_passing_hand_is_no_news_and_a_new_tray_is(self, cell):
        assert cell.rearrange(goal=GOAL).verified
        cell.faults.inject("passing_hand")
        assert assert_auto_execute_moves_nothing(cell) == []
        cell.world.restock(TRAY)
        assert_auto_execute_sorts(cell)

    def test_a_tray_that_was_changed_under_a_hand_is_sorted_once_the_hand_has_gone(self, cell):
        cell.simulation.camera.under_hand = [0]
        assert assert_auto_execute_moves_nothing(cell) == []
        assert cell.restocking.obstacle() == "the camera cannot read A1"
        cell.simulation.camera.under_hand = []
        assert_auto_execute_sorts(cell)
        assert cell.restocking.obstacle() == ""

    def test_a_hand_that_comes_as_the_job_begins_only_puts_it_off(self, cell):
        cell.wait(1)
        assert cell.restocking.news()
        cell.simulation.camera.under_hand = [0]
        cell.wait(1)
        assert cell.rearrange(automatic=True).declined
        assert cell.account.goals.unfinished is None
        cell.simulation.camera.under_hand = []
        assert_auto_execute_sorts(cell)

    @pytest.mark.parametrize("reports", ["auto", "once"])
    def test_a_goals_result_is_left_alone_after_a_restart_or_a_new_scan(self, tmp_path, reports):
        cell = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports=reports))
        assert cell.rearrange(goal=GOAL).fault is None
        for event in (cell.restart, cell.report if reports == "once" else cell.restart):
            event()
            assert [report.declined for report in assert_auto_execute_moves_nothing(cell)] == [True]
        cell.world.restock(TRAY)
        if reports == "once":
            cell.report()
        assert_auto_execute_sorts(cell)

    def test_so_is_the_result_of_a_plan_that_was_sent_directly(self, cell):
        assert cell.execute(cell.plan(Problem(TRAY, GOAL, (2, 2)))).verified
        assert assert_auto_execute_moves_nothing(cell)[0].declined

    def test_a_cell_that_the_job_left_alone_unread_is_no_news_when_it_is_read(self, cell):
        cell.simulation.camera.under_hand = [0]
        assert cell.rearrange(keep=frozenset({0})).verified
        cell.simulation.camera.under_hand = []
        assert assert_auto_execute_moves_nothing(cell) == []

    def test_an_unfinished_goal_is_not_replaced_even_after_a_restart(self, cell):
        cell.world.protective_stop = True
        cell.rearrange(goal=GOAL)
        cell.world.protective_stop = False
        assert assert_auto_execute_moves_nothing(cell) == []
        assert "after a stop" in cell.restocking.obstacle()
        cell.restart()
        assert "unfinished" in str(assert_auto_execute_moves_nothing(cell)[0].fault)

    def test_a_dry_run_does_not_arm_it_again(self, cell):
        cell.on_plan = cell.control.request_cancel
        assert cell.rearrange(dry_run=True).fault.code == Code.CANCELLED
        cell.on_plan = lambda: None
        assert cell.rearrange(dry_run=True).fault is None
        cell.world.labels.reverse()
        assert assert_auto_execute_moves_nothing(cell) == []

    def test_a_job_of_its_own_that_was_stopped_keeps_its_goal(self, cell):
        cell.world.protective_stop = True
        assert cell.rearrange(goal=GOAL, automatic=True).fault.code == Code.ARM_STOPPED
        assert cell.account.goals.unfinished.wish.goal == GOAL

    def test_so_does_one_that_is_cancelled_as_it_looks(self, cell):
        cell.on_tick = cell.control.request_cancel
        assert cell.rearrange(goal=GOAL, automatic=True).fault.code == Code.CANCELLED
        assert (cell.account.goals.unfinished.wish.goal, cell.restocking.armed) == (GOAL, False)

    @pytest.mark.parametrize("automatic", [True, False])
    def test_an_arrangement_that_is_refused_does_not_hold_up_the_next_unless_a_user_asked(self, cell, automatic):
        def fail():
            raise PlanningFailed("no solver")

        cell.on_plan = fail
        assert cell.rearrange(automatic=automatic).fault.code == Code.PLANNING_FAILED
        assert (cell.restocking.armed, cell.account.goals.unfinished is None) == (True, automatic)

    def test_it_does_not_move_the_arm_to_see_better(self, cell):
        cell.cancel_after(1)
        cell.account.goals = replace(cell.account.goals, stack=())
        joints = cell.world.controller.joints.copy()
        assert cell.rearrange(automatic=True).declined
        assert (cell.world.controller.joints == joints).all()


class TestAStopThatIsClearedAtOnce:
    def stop_briefly(self, cell):
        cell.faults.inject("protective_stop", seconds=0.2)
        cell.wait(0.5)

    def test_ends_a_job_that_is_planning(self, cell):
        cell.on_plan = lambda: self.stop_briefly(cell)
        assert cell.rearrange().fault.code == Code.ARM_STOPPED
        assert cell.world.working_seconds == 0
        cell.on_plan = lambda: None
        cell.assert_sorted(cell.rearrange(resume=True))

    def test_ends_a_job_that_is_about_to_park(self, cell):
        cell.cancel_after(1)
        worked = cell.world.working_seconds
        cell.keep(Step.BEGIN)
        self.stop_briefly(cell)
        assert cell.park(False).fault.code == Code.ARM_STOPPED
        assert cell.world.working_seconds == worked

    def test_means_nothing_to_another_client_that_asks_afterwards(self, cell):
        cell.keep(Step.BEGIN)
        self.stop_briefly(cell)
        assert cell.runner.run(Order()).fault is None

    @pytest.mark.parametrize("supervised", [True, False])
    def test_is_not_forgotten_over_a_plan_that_leaves_the_job_running(self, cell, supervised):
        cell.keep(Step.BEGIN)
        elsewhere = cell.plan(Problem(GOAL, shape=(2, 2)))
        steps = elsewhere.operations if supervised else elsewhere.operations[:-1]
        assert cell.runner.run(Order(elsewhere.problem, steps, supervised=supervised)).fault
        assert cell.runner.job.running

    def test_is_forgotten_with_a_job_whose_planner_has_died(self, cell):
        cell.keep(Step.BEGIN)
        plan = cell.plan(Problem(TRAY, shape=(2, 2)))
        assert cell.runner.run(Order(plan.problem, plan.operations, supervised=True)).fault.code == Code.LINK_LOST
        assert not cell.runner.job.running

    def test_means_nothing_between_jobs(self, cell):
        assert cell.rearrange(goal=GOAL).verified
        self.stop_briefly(cell)
        cell.on_tick = cell.control.hear_heartbeat
        plan = cell.plan(Problem(GOAL, shape=(2, 2)))
        assert cell.runner.run(Order(plan.problem, plan.operations, supervised=True)).verified


class TestPause:
    def test_one_that_comes_while_a_heartbeat_is_awaited_holds(self, cell):
        plan = cell.plan(Problem(TRAY, shape=(2, 2)))

        def pause_and_then_beat():
            cell.control.paused = True
            cell.control.hear_heartbeat()
            if cell.clock.now() > 5:
                cell.control.request_cancel()

        cell.rig.on_progress = lambda progress: setattr(cell, "on_tick", pause_and_then_beat)
        assert cell.runner.run(Order(plan.problem, plan.operations, supervised=True)).fault.code == Code.CANCELLED
        assert cell.world.working_seconds == 0

    def test_one_in_the_last_operation_holds_back_the_way_to_rest(self, cell):
        def pause_at_the_end():
            cell.control.paused = cell.world.labels == sorted(TRAY)
            if cell.clock.now() > 30:
                cell.control.request_cancel()

        heard, cell.on_tick = [], pause_at_the_end
        cell.rig.on_progress = heard.append
        assert cell.rearrange().fault.code == Code.CANCELLED
        assert any(cell.world.cell_under(head) is not None for head in range(3))
        assert [(progress.completed, progress.waiting) for progress in heard] == [
            (done, done == heard[0].total) for done in range(heard[0].total + 1)
        ]
