"""The arm starts only for a cause, and a stop ends the job whenever it comes."""

import pytest
from support.direct import DirectWorkcell, robot_of

from mblr_ros import PlanningFailed, Problem
from mblr_ros.execution.events import Opened
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.runtime.faults import Code

TRAY, GOAL = ["3", "1", "4", "2"], tuple("4321")


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def assert_auto_execute_moves_nothing(workcell, seconds=3):
    worked, unfinished = workcell.world.working_seconds, workcell.tracker.jobs.unfinished
    reports = workcell.auto_execute(seconds)
    assert (workcell.world.working_seconds, workcell.tracker.jobs.unfinished) == (worked, unfinished)
    return reports


def assert_auto_execute_sorts(workcell):
    (report,) = workcell.auto_execute(3)
    workcell.assert_sorted(report)


class TestAutoExecute:
    def test_a_passing_hand_is_no_news_and_a_new_tray_is(self, workcell):
        assert workcell.rearrange(goal=GOAL).verified
        workcell.faults.inject("passing_hand")
        assert assert_auto_execute_moves_nothing(workcell) == []
        workcell.world.restock(TRAY)
        assert_auto_execute_sorts(workcell)

    def test_a_tray_that_was_changed_under_a_hand_is_sorted_once_the_hand_has_gone(self, workcell):
        workcell.simulation.camera.under_hand = [0]
        assert assert_auto_execute_moves_nothing(workcell) == []
        assert workcell.auto_starter.obstacle() == "the camera cannot read A1"
        workcell.simulation.camera.under_hand = []
        assert_auto_execute_sorts(workcell)
        assert workcell.auto_starter.obstacle() == ""

    def test_a_hand_that_comes_as_the_job_begins_only_puts_it_off(self, workcell):
        workcell.wait(1)
        assert workcell.auto_starter.news()
        workcell.simulation.camera.under_hand = [0]
        workcell.wait(1)
        assert workcell.rearrange(automatic=True).declined
        assert workcell.tracker.jobs.unfinished is None
        workcell.simulation.camera.under_hand = []
        assert_auto_execute_sorts(workcell)

    @pytest.mark.parametrize("reports", ["auto", "once"])
    def test_a_goals_result_is_left_alone_after_a_restart_or_a_new_scan(self, tmp_path, reports):
        workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports=reports))
        assert workcell.rearrange(goal=GOAL).fault is None
        for event in (workcell.restart, workcell.report if reports == "once" else workcell.restart):
            event()
            assert [report.declined for report in assert_auto_execute_moves_nothing(workcell)] == [True]
        workcell.world.restock(TRAY)
        if reports == "once":
            workcell.report()
        assert_auto_execute_sorts(workcell)

    def test_so_is_the_result_of_a_plan_that_was_sent_directly(self, workcell):
        assert workcell.execute(workcell.plan(Problem(TRAY, GOAL, (2, 2)))).verified
        assert assert_auto_execute_moves_nothing(workcell)[0].declined

    def test_a_cell_that_the_job_left_alone_unread_is_no_news_when_it_is_read(self, workcell):
        workcell.simulation.camera.under_hand = [0]
        assert workcell.rearrange(keep=frozenset({0})).verified
        workcell.simulation.camera.under_hand = []
        assert assert_auto_execute_moves_nothing(workcell) == []

    def test_an_unfinished_goal_is_not_replaced_even_after_a_restart(self, workcell):
        workcell.world.protective_stop = True
        workcell.rearrange(goal=GOAL)
        workcell.world.protective_stop = False
        assert assert_auto_execute_moves_nothing(workcell) == []
        assert "after a stop" in workcell.auto_starter.obstacle()
        workcell.restart()
        assert "unfinished" in str(assert_auto_execute_moves_nothing(workcell)[0].fault)

    def test_a_dry_run_does_not_arm_it_again(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        assert workcell.rearrange(dry_run=True).fault.code == Code.CANCELLED
        workcell.on_plan = lambda: None
        assert workcell.rearrange(dry_run=True).fault is None
        workcell.world.labels.reverse()
        assert assert_auto_execute_moves_nothing(workcell) == []

    def test_a_job_of_its_own_that_was_stopped_keeps_its_goal(self, workcell):
        workcell.world.protective_stop = True
        assert workcell.rearrange(goal=GOAL, automatic=True).fault.code == Code.ARM_STOPPED
        assert workcell.tracker.jobs.unfinished.goal.labels == GOAL

    def test_so_does_one_that_is_cancelled_as_it_looks(self, workcell):
        workcell.on_tick = workcell.control.request_cancel
        assert workcell.rearrange(goal=GOAL, automatic=True).fault.code == Code.CANCELLED
        assert (workcell.tracker.jobs.unfinished.goal.labels, workcell.auto_starter.armed) == (GOAL, False)

    @pytest.mark.parametrize("automatic", [True, False])
    def test_an_arrangement_that_is_refused_does_not_hold_up_the_next_unless_a_user_asked(self, workcell, automatic):
        def fail():
            raise PlanningFailed("no solver")

        workcell.on_plan = fail
        assert workcell.rearrange(automatic=automatic).fault.code == Code.PLANNING_FAILED
        assert (workcell.auto_starter.armed, workcell.tracker.jobs.unfinished is None) == (True, automatic)

    def test_it_does_not_move_the_arm_to_see_better(self, workcell):
        workcell.cancel_after(1)
        workcell.tracker._ledger.jobs = JobBook()
        joints = workcell.world.controller.joints.copy()
        assert workcell.rearrange(automatic=True).declined
        assert (workcell.world.controller.joints == joints).all()


class TestAStopThatIsClearedAtOnce:
    def stop_briefly(self, workcell):
        workcell.faults.inject("protective_stop", seconds=0.2)
        workcell.wait(0.5)

    def test_ends_a_job_that_is_planning(self, workcell):
        workcell.on_plan = lambda: self.stop_briefly(workcell)
        assert workcell.rearrange().fault.code == Code.ARM_STOPPED
        assert workcell.world.working_seconds == 0
        workcell.on_plan = lambda: None
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_ends_a_job_that_is_about_to_park(self, workcell):
        workcell.cancel_after(1)
        worked = workcell.world.working_seconds
        workcell.keep(Opened())
        self.stop_briefly(workcell)
        assert workcell.park(False).fault.code == Code.ARM_STOPPED
        assert workcell.world.working_seconds == worked

    def test_means_nothing_to_another_client_that_asks_afterwards(self, workcell):
        workcell.keep(Opened())
        self.stop_briefly(workcell)
        assert workcell.runner.run(PlanRequest()).fault is None

    @pytest.mark.parametrize("supervised", [True, False])
    def test_is_not_forgotten_over_a_plan_that_leaves_the_job_running(self, workcell, supervised):
        workcell.keep(Opened())
        elsewhere = workcell.plan(Problem(GOAL, shape=(2, 2)))
        steps = elsewhere.operations if supervised else elsewhere.operations[:-1]
        assert workcell.runner.run(PlanRequest(elsewhere.problem, steps, supervised=supervised)).fault
        assert workcell.runner.job.running

    def test_is_forgotten_with_a_job_whose_planner_has_died(self, workcell):
        workcell.keep(Opened())
        plan = workcell.plan(Problem(TRAY, shape=(2, 2)))
        assert (
            workcell.runner.run(PlanRequest(plan.problem, plan.operations, supervised=True)).fault.code
            == Code.LINK_LOST
        )
        assert not workcell.runner.job.running

    def test_means_nothing_between_jobs(self, workcell):
        assert workcell.rearrange(goal=GOAL).verified
        self.stop_briefly(workcell)
        workcell.on_tick = workcell.control.hear_heartbeat
        plan = workcell.plan(Problem(GOAL, shape=(2, 2)))
        assert workcell.runner.run(PlanRequest(plan.problem, plan.operations, supervised=True)).verified


class TestPause:
    def test_one_that_comes_while_a_heartbeat_is_awaited_holds(self, workcell):
        plan = workcell.plan(Problem(TRAY, shape=(2, 2)))

        def pause_and_then_beat():
            workcell.control.paused = True
            workcell.control.hear_heartbeat()
            if workcell.clock.now() > 5:
                workcell.control.request_cancel()

        workcell.rig.on_progress = lambda progress: setattr(workcell, "on_tick", pause_and_then_beat)
        assert (
            workcell.runner.run(PlanRequest(plan.problem, plan.operations, supervised=True)).fault.code
            == Code.CANCELLED
        )
        assert workcell.world.working_seconds == 0

    def test_one_in_the_last_operation_holds_back_the_way_to_rest(self, workcell):
        def pause_at_the_end():
            workcell.control.paused = workcell.world.labels == sorted(TRAY)
            if workcell.clock.now() > 30:
                workcell.control.request_cancel()

        heard, workcell.on_tick = [], pause_at_the_end
        workcell.rig.on_progress = heard.append
        assert workcell.rearrange().fault.code == Code.CANCELLED
        assert any(workcell.world.cell_under(head) is not None for head in range(3))
        assert [(progress.completed, progress.waiting) for progress in heard] == [
            (done, done == heard[0].total) for done in range(heard[0].total + 1)
        ]
