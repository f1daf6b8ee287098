"""A job owns its goal from its acceptance until it succeeds or the user gives it up."""

from dataclasses import replace

import pytest
from support.direct import DirectWorkcell, Killed, kill, request_for, robot_of

from mblr_ros import Problem
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.orders import Order
from mblr_ros.model.cell_map import CellMap, RackShape
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, Fault

TRAY = ["3", "1", "4", "2"]
GOAL, OTHER, TYPO = tuple("4321"), tuple("2143"), tuple("432x")
PICKS = "source,destination\nA1,B2\nB2,A1"


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def code(report):
    return report.fault.code if report.fault else Code.SUCCESS


def kept(workcell):
    return [goal.job_goal.goal for goal in workcell.tracker.goals.stack]


def stop_before_the_first_move(workcell, **job_goal):
    workcell.world.protective_stop = True
    assert code(workcell.rearrange(**job_goal)) == Code.ARM_STOPPED
    workcell.world.protective_stop = False


def assert_resumes_to(workcell, goal, note=""):
    report = workcell.rearrange(resume=True)
    assert (report.fault, tuple(workcell.world.labels), report.note) == (None, tuple(goal), note)
    assert kept(workcell) == []
    workcell.assert_nothing_lost()


def drop_one(workcell, goal=GOAL):
    workcell.faults.inject("drop", after=1)
    assert code(workcell.rearrange(goal=goal)) == Code.OBJECT_DROPPED
    return workcell.world.dropped[-1]


def without(goal, *lost):
    return [None if label in lost else label for label in goal]


def put_back(workcell):
    workcell.world.labels[workcell.world.labels.index(None)] = workcell.world.dropped.pop()


def plan_for(workcell, goal, **settings):
    return workcell.plan(Problem(workcell.world.labels, goal, (2, 2), **settings))


class TestBeforeTheFirstMove:
    @pytest.mark.parametrize("fault", ["protective_stop", "program_stop", "camera_silent", "camera_frozen"])
    def test_the_goal_outlasts_a_fault_and_a_restart(self, workcell, fault):
        workcell.wait(1)
        workcell.faults.inject(fault, seconds=100)
        workcell.wait(0.5)
        assert workcell.rearrange(goal=GOAL).fault
        assert workcell.world.working_seconds == 0
        workcell.faults.inject("clear")
        workcell.restart()
        assert workcell.inventory(False).unfinished == JobGoal(GOAL)
        assert_resumes_to(workcell, GOAL)

    def test_it_outlasts_a_cancel_and_a_planner_that_fails(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        report = workcell.rearrange(goal=GOAL)
        assert (code(report), report.plans) == (Code.CANCELLED, 0)
        workcell.on_plan = lambda: 1 / 0
        assert code(workcell.rearrange(resume=True)) == Code.INTERNAL_ERROR
        workcell.on_plan = lambda: None
        assert_resumes_to(workcell, GOAL)

    def test_it_outlasts_a_camera_that_sends_nonsense(self, workcell):
        workcell.simulation.camera.silent = True
        workcell.perception.refuse("it has 7 labels")
        assert code(workcell.rearrange(goal=GOAL)) == Code.BAD_INPUT
        assert kept(workcell) == [GOAL]

    def test_a_plan_that_is_sent_directly_keeps_its_goal_too(self, workcell):
        workcell.world.protective_stop = True
        assert code(workcell.execute(plan_for(workcell, GOAL))) == Code.ARM_STOPPED
        workcell.world.protective_stop = False
        assert_resumes_to(workcell, GOAL)

    def test_a_goal_file_is_read_when_the_job_is_resumed(self, workcell):
        stop_before_the_first_move(workcell, request=request_for(PICKS), fresh=False)
        workcell.restart()
        assert_resumes_to(workcell, "2143")

    def test_a_goal_file_is_read_only_once(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        workcell.rearrange(request=request_for(PICKS))
        workcell.on_plan, workcell.world.labels = lambda: None, list("1234")
        workcell.restart()
        assert_resumes_to(workcell, "2143")

    def test_the_same_command_may_be_given_again(self, workcell):
        stop_before_the_first_move(workcell, request=request_for(PICKS), fresh=False)
        assert workcell.rearrange(request=request_for(PICKS), fresh=False).verified
        assert workcell.world.labels == list("2143")

    def test_keeping_unread_cells_does_not_replace_a_goal_by_natural_order(self, workcell):
        natural = {"request": request_for(None, unread="keep"), "fresh": False}
        stop_before_the_first_move(workcell)
        stop_before_the_first_move(workcell, **natural)
        stop_before_the_first_move(workcell, goal=GOAL)
        assert "unfinished" in str(workcell.rearrange(**natural).fault)
        stop_before_the_first_move(workcell, request=request_for(PICKS))
        assert "unfinished" in str(workcell.rearrange(**natural).fault)

    def test_a_goal_alone_does_not_make_an_old_account_young(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports="once"))
        stop_before_the_first_move(workcell, goal=GOAL)
        workcell.restart()
        assert workcell.tracker.recovered_seconds_ago == float("inf")
        assert_resumes_to(workcell, GOAL)


class TestWhileTheExecutorIsAway:
    def send(self, workcell, fault=Code.LINK_LOST, **job_goal):
        def away(*_):
            raise Fault(fault, "not now")

        workcell.runner.job.keep = away
        assert code(workcell.rearrange(**job_goal)) == fault
        del workcell.runner.job.keep

    def test_the_planner_holds_the_goal(self, workcell):
        self.send(workcell, goal=GOAL)
        assert_resumes_to(workcell, GOAL)
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_but_not_one_that_was_turned_away_or_that_nobody_asked_for(self, workcell):
        self.send(workcell, Code.BUSY, goal=GOAL)
        self.send(workcell, goal=OTHER, automatic=True)
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_nor_one_that_a_half_done_job_would_have_refused(self, workcell):
        workcell.cancel_after(1, goal=GOAL)
        self.send(workcell, request=request_for(PICKS), fresh=False)
        assert_resumes_to(workcell, GOAL)


class TestRefusals:
    @pytest.mark.parametrize("job_goal", [{"goal": TYPO}, {"request": request_for("source,destination\nA1,Z9")}])
    def test_a_goal_that_is_bad_input_is_not_kept(self, workcell, job_goal):
        assert code(workcell.rearrange(**job_goal)) == Code.BAD_INPUT
        workcell.restart()
        assert (kept(workcell), workcell.world.working_seconds) == ([], 0)

    def test_nor_one_that_the_tool_cannot_reach(self, workcell):
        tool = workcell.robot.workcell.tool
        workcell.rearranger.workcell = replace(
            workcell.robot.workcell, tool=replace(tool, heads=tool.heads[:1], buffers=1)
        )
        assert "needs an empty cell" in str(workcell.rearrange(goal=GOAL).fault)
        assert kept(workcell) == []

    def test_nor_one_that_proves_bad_only_on_resuming_however_often_it_was_sent(self, workcell):
        stop_before_the_first_move(workcell, goal=GOAL)
        for _ in range(2):
            stop_before_the_first_move(workcell, goal=TYPO)
        assert "lacks 'x'" in str(workcell.rearrange(resume=True).fault)
        assert kept(workcell) == [GOAL]

    def test_it_does_not_displace_a_half_done_job(self, workcell):
        workcell.cancel_after(1, goal=GOAL)
        assert code(workcell.rearrange(goal=TYPO)) == Code.BAD_INPUT
        assert code(workcell.rearrange(goal=TYPO, dry_run=True)) == Code.BAD_INPUT
        workcell.restart()
        assert_resumes_to(workcell, GOAL)

    def test_a_half_done_job_outlasts_a_refusal_of_its_own_goal_sent_anew(self, workcell):
        lost = drop_one(workcell)
        assert "lacks" in str(workcell.rearrange(goal=GOAL).fault)
        assert workcell.rearrange(resume=True).verified
        assert workcell.world.labels == without(GOAL, lost)

    def test_a_refused_plan_displaces_nothing(self, workcell):
        stop_before_the_first_move(workcell, goal=GOAL)
        for goal in (OTHER, GOAL):
            for dry_run in (False, True):
                elsewhere = workcell.plan(Problem(list("1234"), goal, (2, 2)))
                assert code(workcell.execute(elsewhere, dry_run)) == Code.START_MISMATCH
                assert kept(workcell) == [GOAL]

    def test_a_goal_that_has_fitted_is_kept_though_a_stray_object_is_in_its_way(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        workcell.rearrange(goal=GOAL)
        workcell.on_plan, workcell.world.labels[0] = lambda: None, "x"
        assert "no place for 'x'" in str(workcell.rearrange(resume=True).fault)
        assert kept(workcell) == [GOAL]

    def test_a_goal_file_does_not_displace_a_half_done_job_unless_told_to(self, workcell):
        workcell.cancel_after(1, goal=GOAL)
        stop_before_the_first_move(workcell, goal=OTHER)
        assert "--fresh" in str(workcell.rearrange(request=request_for(PICKS), fresh=False).fault)
        assert workcell.rearrange(request=request_for(",1,2\nA,1,2\nB,4,3")).verified
        assert workcell.world.labels == list("1243")

    def test_the_goal_of_a_half_done_job_is_never_withdrawn(self, workcell):
        assert workcell.keep(Step.WITHDRAWN).stack == ()
        assert workcell.records() == []
        workcell.cancel_after(1, goal=GOAL)
        assert workcell.keep(Step.WITHDRAWN).unfinished.job_goal.goal == GOAL

    def test_an_unread_cell_is_no_fault_of_a_goal_file(self, workcell):
        workcell.simulation.camera.under_hand = [1]
        report = workcell.rearrange(request=request_for(PICKS))
        assert (code(report), "--unread keep" in str(report.fault), len(kept(workcell))) == (Code.BAD_INPUT, True, 1)
        assert workcell.rearrange(request=request_for(None, unread="keep")).verified
        assert workcell.world.labels == list("2134")

    def test_a_passing_hand_does_not_make_a_cell_one_to_leave_alone(self, workcell):
        workcell.faults.inject("passing_hand")
        workcell.assert_sorted(workcell.rearrange(request=request_for(None, unread="keep")))


class TestReplacing:
    def test_a_dry_run_neither_keeps_a_goal_nor_ends_one(self, workcell):
        assert workcell.rearrange(goal=OTHER, dry_run=True).completed
        assert workcell.records() == []
        stop_before_the_first_move(workcell, request=request_for(PICKS))
        assert workcell.rearrange(goal=GOAL, dry_run=True).end.labels == GOAL
        assert workcell.rearrange(resume=True, dry_run=True).end.labels == OTHER
        assert code(workcell.rearrange(goal=TYPO, dry_run=True)) == Code.BAD_INPUT
        assert [record["event"] for record in workcell.records()] == ["accepted"]
        stop_before_the_first_move(workcell, goal=TYPO)
        assert code(workcell.rearrange(resume=True, dry_run=True)) == Code.BAD_INPUT
        assert kept(workcell)[-1] == TYPO

    def test_a_new_goal_gives_up_the_old(self, workcell):
        workcell.cancel_after(1, goal=GOAL)
        stop_before_the_first_move(workcell, goal=OTHER)
        assert_resumes_to(workcell, OTHER)

    @pytest.mark.parametrize(
        "problem",
        [{"goal": OTHER}, {"goal": GOAL}, {"goal": [None, *"321"], "free": [0]}],
        ids=["another", "the same", "a looser one"],
    )
    def test_a_plan_that_is_sent_directly_serves_the_goal_or_replaces_it(self, workcell, problem):
        stop_before_the_first_move(workcell, goal=GOAL)
        workcell.world.protective_stop = True
        workcell.execute(plan_for(workcell, **problem))
        assert kept(workcell) == list(dict.fromkeys([GOAL, tuple(problem["goal"])]))

    def test_a_plan_for_other_objects_or_beside_an_unread_file_brings_its_own_goal(self, workcell):
        stop_before_the_first_move(workcell, request=request_for(PICKS))
        workcell.world.protective_stop = True
        workcell.execute(plan_for(workcell, None))
        assert workcell.tracker.goals.unfinished.job_goal == JobGoal()
        workcell.execute(plan_for(workcell, GOAL))
        workcell.world.restock(list("abcd"))
        workcell.execute(workcell.plan(Problem(list("abcd"), list("dcba"), (2, 2))))
        assert kept(workcell)[-1] == tuple("dcba")

    def test_a_job_for_another_shape_is_not_resumed_and_not_forgotten(self, workcell, tmp_path):
        stop_before_the_first_move(workcell, goal=GOAL)
        workcell.journal.close()
        row = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (4,)))
        assert "lattice of 2x2" in str(row.rearrange(resume=True).fault)
        assert (row.inventory(False).unfinished, kept(row), row.world.working_seconds) == (None, [GOAL], 0)
        row.world.protective_stop = True
        row.execute(row.plan(Problem(TRAY, GOAL)))
        assert row.tracker.goals.unfinished.cells == CellMap((4,))

    def test_a_success_that_the_planner_cannot_hear_of_leaves_the_goal_unfinished(self, workcell):
        done = lambda: workcell.world.labels == list(GOAL) and workcell.world.controller.run  # noqa: E731
        workcell.on_tick = lambda: (
            setattr(workcell, "on_tick", lambda: None) if done() else workcell.control.hear_heartbeat()
        )
        plan = plan_for(workcell, GOAL)
        assert code(workcell.runner.run(Order(plan.problem, plan.operations, supervised=True))) == Code.LINK_LOST
        assert workcell.inventory(False).parked
        assert_resumes_to(workcell, GOAL)


class TestAnObjectThatIsGone:
    def test_its_goal_cell_stays_empty_and_the_result_says_so(self, workcell):
        lost = drop_one(workcell)
        workcell.restart()
        place = workcell.robot.workcell.lattice.cell_name(GOAL.index(lost))
        assert_resumes_to(workcell, without(GOAL, lost), f"missing, so its goal cell stays empty: {lost!r} ({place})")

    def test_it_is_sorted_too_if_it_is_put_back_between_two_stops(self, workcell):
        drop_one(workcell)
        workcell.cancel_after(workcell.world.grasp_events + 1, resume=True)
        assert workcell.park(False).fault is None
        put_back(workcell)
        assert_resumes_to(workcell, GOAL)

    @pytest.mark.parametrize("automatic", [False, True])
    def test_or_if_it_is_put_back_after_the_job_has_succeeded(self, workcell, automatic):
        drop_one(workcell)
        assert workcell.rearrange(resume=True).note
        workcell.restart()
        stop_before_the_first_move(workcell, resume=not automatic, automatic=automatic)
        put_back(workcell)
        assert workcell.rearrange(resume=not automatic, automatic=automatic).verified
        assert tuple(workcell.world.labels) == GOAL

    def test_one_of_two_may_be_put_back(self, workcell):
        drop_one(workcell)
        workcell.faults.inject("drop")
        assert code(workcell.rearrange(resume=True)) == Code.OBJECT_DROPPED
        workcell.rearrange(resume=True)
        workcell.world.labels[GOAL.index(workcell.world.dropped[-1])] = workcell.world.dropped[-1]
        assert workcell.rearrange(resume=True).note
        assert workcell.world.labels == without(GOAL, workcell.world.dropped[0])

    @pytest.mark.parametrize("then", ["nothing", "a new tray", "a fresh job", "a goal"])
    def test_otherwise_the_goal_is_over(self, workcell, then):
        drop_one(workcell)
        workcell.rearrange(resume=True)
        if then != "nothing":
            put_back(workcell)
        if then == "a new tray":
            workcell.world.labels[:] = TRAY
        if then == "a goal":
            stop_before_the_first_move(workcell, resume=True, goal=tuple("1234"))
        workcell.assert_sorted(workcell.rearrange(resume=then != "a fresh job"))

    def test_among_equal_labels_one_that_stands_right_stays(self):
        job_goal = JobGoal(("a", "a", "b", "k"), keep=frozenset({3}))
        assert job_goal.missing((None, "a", None, "a"), held=("b",)) == {0: "a"}
        assert job_goal.missing(("a", "b", None, None)) == {1: "a"}

    def test_one_that_falls_before_the_goal_was_checked_is_no_mistake_in_the_goal(self, workcell):
        workcell.cancel_after(1)
        workcell.faults._drop_one()
        assert code(workcell.rearrange(goal=GOAL)) == Code.OBJECT_DROPPED
        assert workcell.rearrange(resume=True).note
        assert workcell.world.labels == without(GOAL, *workcell.world.dropped)

    def test_a_goal_that_was_reached_whole_is_a_new_one_when_it_is_sent_again(self, workcell):
        assert workcell.rearrange(goal=GOAL).verified
        workcell.world.labels[0] = None
        assert "lacks '4'" in str(workcell.rearrange(goal=GOAL).fault)

    @pytest.mark.parametrize("resumed", [False, True])
    def test_one_that_is_taken_away_in_mid_job_stops_it_until_the_user_goes_on(self, workcell, resumed):
        def take_one():
            workcell.on_plan = lambda: None
            workcell.world.dropped.append(workcell.world.labels[1])
            workcell.world.labels[1] = None

        if resumed:
            workcell.on_plan = workcell.control.request_cancel
            workcell.rearrange(goal=GOAL)
        workcell.on_plan = take_one
        report = workcell.rearrange(goal=GOAL, resume=resumed)
        assert (code(report), "no longer sees '1'" in str(report.fault)) == (Code.SCENE_CHANGED, True)
        assert workcell.rearrange(resume=True).note
        assert workcell.world.labels == without(GOAL, "1")


def test_a_kill_at_any_early_instant_leaves_the_goal_or_no_trace_of_it(tmp_path):
    outcomes = set()
    for instant in range(1, 14):
        workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)), seed=instant)
        workcell.at_instant[instant] = kill
        with pytest.raises(Killed):
            workcell.rearrange(goal=GOAL)
        workcell.restart()
        outcomes.add(tuple(kept(workcell)))
        assert instant == 1 or kept(workcell) == [GOAL]
    assert outcomes <= {(), (GOAL,)}


def test_the_kept_goals_survive_their_record():
    goals = KeptGoals.begun(JobGoal(GOAL, frozenset({1}), frozenset({2})), CellMap((2, 2))).accepted(
        JobGoal(request={"a": 1}), CellMap.of_racks([RackShape("S", 2, 2)])
    )
    goals = replace(goals, result=View((None, "a"), frozenset({0})), short=JobGoal(OTHER))
    assert KeptGoals.from_record(goals.record()) == goals
    assert KeptGoals.from_record(KeptGoals().record()) == KeptGoals()


def test_the_executor_is_told_why_a_job_stopped_only_if_that_job_has_a_goal_to_keep(workcell):
    told, keep = [], workcell.keep
    workcell.keep = lambda step, job_goal=None, fault=None: (
        step == Step.END and told.append(bool(fault)),
        keep(step, job_goal),
    )[1]
    stop_before_the_first_move(workcell, goal=GOAL)
    stop_before_the_first_move(workcell, resume=True, dry_run=True)
    workcell.rearrange(goal=TYPO)
    assert told == [True, False, False]


def test_a_goal_says_nothing_of_kept_cells_and_lacks_no_empty_ones(workcell):
    job_goal, view = JobGoal(("x", "1", "2", "4"), keep=frozenset({0})), View(tuple(TRAY))
    assert job_goal.problem(workcell.robot.workcell, view).goal == tuple("3124")
    assert JobGoal((None, "a")).missing(("b", "a")) == {}


def test_free_cells_make_a_goal_of_its_own_though_it_reads_as_natural_order():
    assert JobGoal.from_problem(Problem(["b", None, "a"], ["a", "b", None], free=[2])).goal == ("a", "b", None)
