"""A job owns its goal from its acceptance until it succeeds or the user gives it up."""

from dataclasses import replace

import pytest
from support.direct import DirectCell, Killed, kill, request_for, robot_of

from mblr_ros import Problem
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.orders import Order
from mblr_ros.execution.perception import View
from mblr_ros.execution.wish import Wish

TRAY = ["3", "1", "4", "2"]
GOAL, OTHER, TYPO = tuple("4321"), tuple("2143"), tuple("432x")
PICKS = "source,destination\nA1,B2\nB2,A1"


@pytest.fixture
def cell(tmp_path):
    return DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def code(report):
    return report.fault.code if report.fault else Code.SUCCESS


def kept(cell):
    return [goal.wish.goal for goal in cell.account.goals.stack]


def stop_before_the_first_move(cell, **wish):
    cell.world.protective_stop = True
    assert code(cell.rearrange(**wish)) == Code.ARM_STOPPED
    cell.world.protective_stop = False


def assert_resumes_to(cell, goal, note=""):
    report = cell.rearrange(resume=True)
    assert (report.fault, tuple(cell.world.labels), report.note) == (None, tuple(goal), note)
    assert kept(cell) == []
    cell.assert_nothing_lost()


def drop_one(cell, goal=GOAL):
    cell.faults.inject("drop", after=1)
    assert code(cell.rearrange(goal=goal)) == Code.OBJECT_DROPPED
    return cell.world.dropped[-1]


def without(goal, *lost):
    return [None if label in lost else label for label in goal]


def put_back(cell):
    cell.world.labels[cell.world.labels.index(None)] = cell.world.dropped.pop()


def plan_for(cell, goal, **settings):
    return cell.plan(Problem(cell.world.labels, goal, (2, 2), **settings))


class TestBeforeTheFirstMove:
    @pytest.mark.parametrize("fault", ["protective_stop", "program_stop", "camera_silent", "camera_frozen"])
    def test_the_goal_outlasts_a_fault_and_a_restart(self, cell, fault):
        cell.wait(1)
        cell.faults.inject(fault, seconds=100)
        cell.wait(0.5)
        assert cell.rearrange(goal=GOAL).fault
        assert cell.world.working_seconds == 0
        cell.faults.inject("clear")
        cell.restart()
        assert cell.inventory(False).unfinished == Wish(GOAL)
        assert_resumes_to(cell, GOAL)

    def test_it_outlasts_a_cancel_and_a_planner_that_fails(self, cell):
        cell.on_plan = cell.control.request_cancel
        report = cell.rearrange(goal=GOAL)
        assert (code(report), report.plans) == (Code.CANCELLED, 0)
        cell.on_plan = lambda: 1 / 0
        assert code(cell.rearrange(resume=True)) == Code.INTERNAL_ERROR
        cell.on_plan = lambda: None
        assert_resumes_to(cell, GOAL)

    def test_it_outlasts_a_camera_that_sends_nonsense(self, cell):
        cell.simulation.camera.silent = True
        cell.perception.refuse("it has 7 labels")
        assert code(cell.rearrange(goal=GOAL)) == Code.BAD_INPUT
        assert kept(cell) == [GOAL]

    def test_a_plan_that_is_sent_directly_keeps_its_goal_too(self, cell):
        cell.world.protective_stop = True
        assert code(cell.execute(plan_for(cell, GOAL))) == Code.ARM_STOPPED
        cell.world.protective_stop = False
        assert_resumes_to(cell, GOAL)

    def test_a_goal_file_is_read_when_the_job_is_resumed(self, cell):
        stop_before_the_first_move(cell, request=request_for(PICKS), fresh=False)
        cell.restart()
        assert_resumes_to(cell, "2143")

    def test_a_goal_file_is_read_only_once(self, cell):
        cell.on_plan = cell.control.request_cancel
        cell.rearrange(request=request_for(PICKS))
        cell.on_plan, cell.world.labels = lambda: None, list("1234")
        cell.restart()
        assert_resumes_to(cell, "2143")

    def test_the_same_command_may_be_given_again(self, cell):
        stop_before_the_first_move(cell, request=request_for(PICKS), fresh=False)
        assert cell.rearrange(request=request_for(PICKS), fresh=False).verified
        assert cell.world.labels == list("2143")

    def test_keeping_unread_cells_does_not_replace_a_goal_by_natural_order(self, cell):
        natural = {"request": request_for(None, unread="keep"), "fresh": False}
        stop_before_the_first_move(cell)
        stop_before_the_first_move(cell, **natural)
        stop_before_the_first_move(cell, goal=GOAL)
        assert "unfinished" in str(cell.rearrange(**natural).fault)
        stop_before_the_first_move(cell, request=request_for(PICKS))
        assert "unfinished" in str(cell.rearrange(**natural).fault)

    def test_a_goal_alone_does_not_make_an_old_account_young(self, tmp_path):
        cell = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports="once"))
        stop_before_the_first_move(cell, goal=GOAL)
        cell.restart()
        assert cell.account.recovered_seconds_ago == float("inf")
        assert_resumes_to(cell, GOAL)


class TestWhileTheExecutorIsAway:
    def send(self, cell, fault=Code.LINK_LOST, **wish):
        def away(*_):
            raise Fault(fault, "not now")

        cell.runner.job.keep = away
        assert code(cell.rearrange(**wish)) == fault
        del cell.runner.job.keep

    def test_the_planner_holds_the_goal(self, cell):
        self.send(cell, goal=GOAL)
        assert_resumes_to(cell, GOAL)
        cell.assert_sorted(cell.rearrange(resume=True))

    def test_but_not_one_that_was_turned_away_or_that_nobody_asked_for(self, cell):
        self.send(cell, Code.BUSY, goal=GOAL)
        self.send(cell, goal=OTHER, automatic=True)
        cell.assert_sorted(cell.rearrange(resume=True))

    def test_nor_one_that_a_half_done_job_would_have_refused(self, cell):
        cell.cancel_after(1, goal=GOAL)
        self.send(cell, request=request_for(PICKS), fresh=False)
        assert_resumes_to(cell, GOAL)


class TestRefusals:
    @pytest.mark.parametrize("wish", [{"goal": TYPO}, {"request": request_for("source,destination\nA1,Z9")}])
    def test_a_goal_that_is_bad_input_is_not_kept(self, cell, wish):
        assert code(cell.rearrange(**wish)) == Code.BAD_INPUT
        cell.restart()
        assert (kept(cell), cell.world.working_seconds) == ([], 0)

    def test_nor_one_that_the_tool_cannot_reach(self, cell):
        tool = cell.robot.cell.tool
        cell.rearranger.cell = replace(cell.robot.cell, tool=replace(tool, heads=tool.heads[:1], buffers=1))
        assert "needs an empty cell" in str(cell.rearrange(goal=GOAL).fault)
        assert kept(cell) == []

    def test_nor_one_that_proves_bad_only_on_resuming_however_often_it_was_sent(self, cell):
        stop_before_the_first_move(cell, goal=GOAL)
        for _ in range(2):
            stop_before_the_first_move(cell, goal=TYPO)
        assert "lacks 'x'" in str(cell.rearrange(resume=True).fault)
        assert kept(cell) == [GOAL]

    def test_it_does_not_displace_a_half_done_job(self, cell):
        cell.cancel_after(1, goal=GOAL)
        assert code(cell.rearrange(goal=TYPO)) == Code.BAD_INPUT
        assert code(cell.rearrange(goal=TYPO, dry_run=True)) == Code.BAD_INPUT
        cell.restart()
        assert_resumes_to(cell, GOAL)

    def test_a_half_done_job_outlasts_a_refusal_of_its_own_goal_sent_anew(self, cell):
        lost = drop_one(cell)
        assert "lacks" in str(cell.rearrange(goal=GOAL).fault)
        assert cell.rearrange(resume=True).verified
        assert cell.world.labels == without(GOAL, lost)

    def test_a_refused_plan_displaces_nothing(self, cell):
        stop_before_the_first_move(cell, goal=GOAL)
        for goal in (OTHER, GOAL):
            for dry_run in (False, True):
                elsewhere = cell.plan(Problem(list("1234"), goal, (2, 2)))
                assert code(cell.execute(elsewhere, dry_run)) == Code.START_MISMATCH
                assert kept(cell) == [GOAL]

    def test_a_goal_that_has_fitted_is_kept_though_a_stray_object_is_in_its_way(self, cell):
        cell.on_plan = cell.control.request_cancel
        cell.rearrange(goal=GOAL)
        cell.on_plan, cell.world.labels[0] = lambda: None, "x"
        assert "no place for 'x'" in str(cell.rearrange(resume=True).fault)
        assert kept(cell) == [GOAL]

    def test_a_goal_file_does_not_displace_a_half_done_job_unless_told_to(self, cell):
        cell.cancel_after(1, goal=GOAL)
        stop_before_the_first_move(cell, goal=OTHER)
        assert "--fresh" in str(cell.rearrange(request=request_for(PICKS), fresh=False).fault)
        assert cell.rearrange(request=request_for(",1,2\nA,1,2\nB,4,3")).verified
        assert cell.world.labels == list("1243")

    def test_the_goal_of_a_half_done_job_is_never_withdrawn(self, cell):
        assert cell.keep(Step.WITHDRAWN).stack == ()
        assert cell.records() == []
        cell.cancel_after(1, goal=GOAL)
        assert cell.keep(Step.WITHDRAWN).unfinished.wish.goal == GOAL

    def test_an_unread_cell_is_no_fault_of_a_goal_file(self, cell):
        cell.simulation.camera.under_hand = [1]
        report = cell.rearrange(request=request_for(PICKS))
        assert (code(report), "--unread keep" in str(report.fault), len(kept(cell))) == (Code.BAD_INPUT, True, 1)
        assert cell.rearrange(request=request_for(None, unread="keep")).verified
        assert cell.world.labels == list("2134")

    def test_a_passing_hand_does_not_make_a_cell_one_to_leave_alone(self, cell):
        cell.faults.inject("passing_hand")
        cell.assert_sorted(cell.rearrange(request=request_for(None, unread="keep")))


class TestReplacing:
    def test_a_dry_run_neither_keeps_a_goal_nor_ends_one(self, cell):
        assert cell.rearrange(goal=OTHER, dry_run=True).completed
        assert cell.records() == []
        stop_before_the_first_move(cell, request=request_for(PICKS))
        assert cell.rearrange(goal=GOAL, dry_run=True).end.labels == GOAL
        assert cell.rearrange(resume=True, dry_run=True).end.labels == OTHER
        assert code(cell.rearrange(goal=TYPO, dry_run=True)) == Code.BAD_INPUT
        assert [record["event"] for record in cell.records()] == ["accepted"]
        stop_before_the_first_move(cell, goal=TYPO)
        assert code(cell.rearrange(resume=True, dry_run=True)) == Code.BAD_INPUT
        assert kept(cell)[-1] == TYPO

    def test_a_new_goal_gives_up_the_old(self, cell):
        cell.cancel_after(1, goal=GOAL)
        stop_before_the_first_move(cell, goal=OTHER)
        assert_resumes_to(cell, OTHER)

    @pytest.mark.parametrize(
        "problem",
        [{"goal": OTHER}, {"goal": GOAL}, {"goal": [None, *"321"], "free": [0]}],
        ids=["another", "the same", "a looser one"],
    )
    def test_a_plan_that_is_sent_directly_serves_the_goal_or_replaces_it(self, cell, problem):
        stop_before_the_first_move(cell, goal=GOAL)
        cell.world.protective_stop = True
        cell.execute(plan_for(cell, **problem))
        assert kept(cell) == list(dict.fromkeys([GOAL, tuple(problem["goal"])]))

    def test_a_plan_for_other_objects_or_beside_an_unread_file_brings_its_own_goal(self, cell):
        stop_before_the_first_move(cell, request=request_for(PICKS))
        cell.world.protective_stop = True
        cell.execute(plan_for(cell, None))
        assert cell.account.goals.unfinished.wish == Wish()
        cell.execute(plan_for(cell, GOAL))
        cell.world.restock(list("abcd"))
        cell.execute(cell.plan(Problem(list("abcd"), list("dcba"), (2, 2))))
        assert kept(cell)[-1] == tuple("dcba")

    def test_a_job_for_another_shape_is_not_resumed_and_not_forgotten(self, cell, tmp_path):
        stop_before_the_first_move(cell, goal=GOAL)
        cell.journal.close()
        row = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (4,)))
        assert "lattice of 2x2" in str(row.rearrange(resume=True).fault)
        assert (row.inventory(False).unfinished, kept(row), row.world.working_seconds) == (None, [GOAL], 0)
        row.world.protective_stop = True
        row.execute(row.plan(Problem(TRAY, GOAL)))
        assert row.account.goals.unfinished.shape == (4,)

    def test_a_success_that_the_planner_cannot_hear_of_leaves_the_goal_unfinished(self, cell):
        done = lambda: cell.world.labels == list(GOAL) and cell.world.controller.run  # noqa: E731
        cell.on_tick = lambda: setattr(cell, "on_tick", lambda: None) if done() else cell.control.hear_heartbeat()
        plan = plan_for(cell, GOAL)
        assert code(cell.runner.run(Order(plan.problem, plan.operations, supervised=True))) == Code.LINK_LOST
        assert cell.inventory(False).parked
        assert_resumes_to(cell, GOAL)


class TestAnObjectThatIsGone:
    def test_its_goal_cell_stays_empty_and_the_result_says_so(self, cell):
        lost = drop_one(cell)
        cell.restart()
        place = cell.robot.cell.lattice.cell_name(GOAL.index(lost))
        assert_resumes_to(cell, without(GOAL, lost), f"missing, so its goal cell stays empty: {lost!r} ({place})")

    def test_it_is_sorted_too_if_it_is_put_back_between_two_stops(self, cell):
        drop_one(cell)
        cell.cancel_after(cell.world.handovers + 1, resume=True)
        assert cell.park(False).fault is None
        put_back(cell)
        assert_resumes_to(cell, GOAL)

    @pytest.mark.parametrize("automatic", [False, True])
    def test_or_if_it_is_put_back_after_the_job_has_succeeded(self, cell, automatic):
        drop_one(cell)
        assert cell.rearrange(resume=True).note
        cell.restart()
        stop_before_the_first_move(cell, resume=not automatic, automatic=automatic)
        put_back(cell)
        assert cell.rearrange(resume=not automatic, automatic=automatic).verified
        assert tuple(cell.world.labels) == GOAL

    def test_one_of_two_may_be_put_back(self, cell):
        drop_one(cell)
        cell.faults.inject("drop")
        assert code(cell.rearrange(resume=True)) == Code.OBJECT_DROPPED
        cell.rearrange(resume=True)
        cell.world.labels[GOAL.index(cell.world.dropped[-1])] = cell.world.dropped[-1]
        assert cell.rearrange(resume=True).note
        assert cell.world.labels == without(GOAL, cell.world.dropped[0])

    @pytest.mark.parametrize("then", ["nothing", "a new tray", "a fresh job", "a goal"])
    def test_otherwise_the_goal_is_over(self, cell, then):
        drop_one(cell)
        cell.rearrange(resume=True)
        if then != "nothing":
            put_back(cell)
        if then == "a new tray":
            cell.world.labels[:] = TRAY
        if then == "a goal":
            stop_before_the_first_move(cell, resume=True, goal=tuple("1234"))
        cell.assert_sorted(cell.rearrange(resume=then != "a fresh job"))

    def test_among_equal_labels_one_that_stands_right_stays(self):
        wish = Wish(("a", "a", "b", "k"), keep=frozenset({3}))
        assert wish.missing((None, "a", None, "a"), held=("b",)) == {0: "a"}
        assert wish.missing(("a", "b", None, None)) == {1: "a"}

    def test_one_that_falls_before_the_goal_was_checked_is_no_mistake_in_the_goal(self, cell):
        cell.cancel_after(1)
        cell.faults._drop_one()
        assert code(cell.rearrange(goal=GOAL)) == Code.OBJECT_DROPPED
        assert cell.rearrange(resume=True).note
        assert cell.world.labels == without(GOAL, *cell.world.dropped)

    def test_a_goal_that_was_reached_whole_is_a_new_one_when_it_is_sent_again(self, cell):
        assert cell.rearrange(goal=GOAL).verified
        cell.world.labels[0] = None
        assert "lacks '4'" in str(cell.rearrange(goal=GOAL).fault)

    @pytest.mark.parametrize("resumed", [False, True])
    def test_one_that_is_taken_away_in_mid_job_stops_it_until_the_user_goes_on(self, cell, resumed):
        def take_one():
            cell.on_plan = lambda: None
            cell.world.dropped.append(cell.world.labels[1])
            cell.world.labels[1] = None

        if resumed:
            cell.on_plan = cell.control.request_cancel
            cell.rearrange(goal=GOAL)
        cell.on_plan = take_one
        report = cell.rearrange(goal=GOAL, resume=resumed)
        assert (code(report), "no longer sees '1'" in str(report.fault)) == (Code.SCENE_CHANGED, True)
        assert cell.rearrange(resume=True).note
        assert cell.world.labels == without(GOAL, "1")


def test_a_kill_at_any_early_instant_leaves_the_goal_or_no_trace_of_it(tmp_path):
    outcomes = set()
    for instant in range(1, 14):
        cell = DirectCell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)), seed=instant)
        cell.at_instant[instant] = kill
        with pytest.raises(Killed):
            cell.rearrange(goal=GOAL)
        cell.restart()
        outcomes.add(tuple(kept(cell)))
        assert instant == 1 or kept(cell) == [GOAL]
    assert outcomes <= {(), (GOAL,)}


def test_the_kept_goals_survive_their_record():
    goals = KeptGoals.begun(Wish(GOAL, frozenset({1}), frozenset({2})), (2, 2)).accepted(Wish(request={"a": 1}), (4,))
    goals = replace(goals, result=View((None, "a"), frozenset({0})), short=Wish(OTHER))
    assert KeptGoals.from_record(goals.record()) == goals
    assert KeptGoals.from_record(KeptGoals().record()) == KeptGoals()


def test_the_executor_is_told_why_a_job_stopped_only_if_that_job_has_a_goal_to_keep(cell):
    told, keep = [], cell.keep
    cell.keep = lambda step, wish=None, fault=None: (step == Step.END and told.append(bool(fault)), keep(step, wish))[1]
    stop_before_the_first_move(cell, goal=GOAL)
    stop_before_the_first_move(cell, resume=True, dry_run=True)
    cell.rearrange(goal=TYPO)
    assert told == [True, False, False]


def test_a_goal_says_nothing_of_kept_cells_and_lacks_no_empty_ones(cell):
    wish, view = Wish(("x", "1", "2", "4"), keep=frozenset({0})), View(tuple(TRAY))
    assert wish.problem(cell.robot.cell, view).goal == tuple("3124")
    assert Wish((None, "a")).missing(("b", "a")) == {}


def test_free_cells_make_a_goal_of_its_own_though_it_reads_as_natural_order():
    assert Wish.behind(Problem(["b", None, "a"], ["a", "b", None], free=[2])).goal == ("a", "b", None)
