"""A job owns its goal from its acceptance until it succeeds or the user gives it up."""

import json
from dataclasses import replace

import pytest
from support.direct import DirectWorkcell, Killed, deck_robot, goal_file, kill, robot_of
from support.workcells import TWIN_RACKS, deck_workcell

from mblr_ros import Arrange, Arrangement, Held, Layout, Problem, Rack, Site, Sort
from mblr_ros.execution.events import Closed, RawGoalFile, Withdrawn
from mblr_ros.execution.job import Job, JobResult
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.plan_request import PlanRequest
from mblr_ros.goals.settled import goal_of, missing
from mblr_ros.model.json_form import from_plain, to_plain
from mblr_ros.runtime.faults import Code, Fault

TRAY = ["3", "1", "4", "2"]
GOAL, OTHER, TYPO = tuple("4321"), tuple("2143"), tuple("432x")
PICKS = "source,destination\nA1,B2\nB2,A1"


@pytest.fixture
def workcell(tmp_path):
    return DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2)))


def code(report):
    return report.fault.code if report.fault else Code.SUCCESS


def row(*labels, **more):
    return Arrangement(Layout.lattice((len(labels),)), labels, **more)


def kept(workcell):
    return [getattr(job.goal, "labels", None) for job in workcell.tracker.jobs.stack]


def stop_before_the_first_move(workcell, **request):
    workcell.world.protective_stop = True
    assert code(workcell.rearrange(**request)) == Code.ARM_STOPPED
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
        assert workcell.runner.job.unfinished.goal == Arrange(GOAL)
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
        stop_before_the_first_move(workcell, file=goal_file(PICKS), fresh=False)
        workcell.restart()
        assert_resumes_to(workcell, "2143")

    def test_a_goal_file_is_read_only_once(self, workcell):
        workcell.on_plan = workcell.control.request_cancel
        workcell.rearrange(file=goal_file(PICKS))
        workcell.on_plan, workcell.world.labels = lambda: None, list("1234")
        workcell.restart()
        assert_resumes_to(workcell, "2143")

    def test_the_same_command_may_be_given_again(self, workcell):
        stop_before_the_first_move(workcell, file=goal_file(PICKS), fresh=False)
        assert workcell.rearrange(file=goal_file(PICKS), fresh=False).verified
        assert workcell.world.labels == list("2143")

    def test_keeping_unread_cells_does_not_replace_a_goal_by_natural_order(self, workcell):
        natural = {"file": goal_file(None, unread="keep"), "fresh": False}
        stop_before_the_first_move(workcell)
        stop_before_the_first_move(workcell, **natural)
        stop_before_the_first_move(workcell, goal=GOAL)
        assert "unfinished" in str(workcell.rearrange(**natural).fault)
        stop_before_the_first_move(workcell, file=goal_file(PICKS))
        assert "unfinished" in str(workcell.rearrange(**natural).fault)

    def test_a_goal_alone_does_not_make_an_old_account_young(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (2, 2), reports="once"))
        stop_before_the_first_move(workcell, goal=GOAL)
        workcell.restart()
        assert workcell.tracker.recovered_seconds_ago == float("inf")
        assert_resumes_to(workcell, GOAL)


class TestWhileTheExecutorIsAway:
    def send(self, workcell, fault=Code.LINK_LOST, **request):
        def away(*_):
            raise Fault(fault, "not now")

        workcell.runner.job.keep = away
        assert code(workcell.rearrange(**request)) == fault
        del workcell.runner.job.keep

    def test_the_planner_holds_the_goal(self, workcell):
        self.send(workcell, goal=GOAL)
        assert_resumes_to(workcell, GOAL)
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_but_not_one_that_was_turned_away_or_that_nobody_asked_for(self, workcell):
        self.send(workcell, Code.BUSY, goal=GOAL)
        self.send(workcell, Code.BAD_INPUT, goal=GOAL)
        self.send(workcell, goal=OTHER, automatic=True)
        workcell.assert_sorted(workcell.rearrange(resume=True))

    def test_nor_one_that_a_half_done_job_would_have_refused(self, workcell):
        workcell.cancel_after(1, goal=GOAL)
        self.send(workcell, file=goal_file(PICKS), fresh=False)
        assert_resumes_to(workcell, GOAL)


class TestRefusals:
    @pytest.mark.parametrize("asked", [{"goal": TYPO}, {"file": goal_file("source,destination\nA1,Z9")}])
    def test_a_goal_that_is_bad_input_is_not_kept(self, workcell, asked):
        assert code(workcell.rearrange(**asked)) == Code.BAD_INPUT
        workcell.restart()
        assert (kept(workcell), workcell.world.working_seconds) == ([], 0)

    def test_nor_one_that_the_tool_cannot_reach(self, workcell):
        tool = workcell.robot.workcell.tool
        workcell.jobs.workcell = replace(workcell.robot.workcell, tool=replace(tool, heads=tool.heads[:1], buffers=1))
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
        assert "--fresh" in str(workcell.rearrange(file=goal_file(PICKS), fresh=False).fault)
        assert workcell.rearrange(file=goal_file(",1,2\nA,1,2\nB,4,3")).verified
        assert workcell.world.labels == list("1243")

    def test_the_goal_of_a_half_done_job_is_never_withdrawn(self, workcell):
        assert workcell.keep(Withdrawn()).stack == ()
        assert workcell.records() == []
        workcell.cancel_after(1, goal=GOAL)
        assert workcell.keep(Withdrawn()).unfinished.goal.labels == GOAL

    def test_an_unread_cell_is_no_fault_of_a_goal_file(self, workcell):
        workcell.simulation.camera.under_hand = [1]
        report = workcell.rearrange(file=goal_file(PICKS))
        assert (code(report), "--unread keep" in str(report.fault), len(kept(workcell))) == (Code.BAD_INPUT, True, 1)
        assert workcell.rearrange(file=goal_file(None, unread="keep")).verified
        assert workcell.world.labels == list("2134")

    def test_a_passing_hand_does_not_make_a_cell_one_to_leave_alone(self, workcell):
        workcell.faults.inject("passing_hand")
        workcell.assert_sorted(workcell.rearrange(file=goal_file(None, unread="keep")))


class TestReplacing:
    def test_a_dry_run_neither_keeps_a_goal_nor_ends_one(self, workcell):
        assert workcell.rearrange(goal=OTHER, dry_run=True).completed
        assert workcell.records() == []
        stop_before_the_first_move(workcell, file=goal_file(PICKS))
        assert workcell.rearrange(goal=GOAL, dry_run=True).end.labels == GOAL
        assert workcell.rearrange(resume=True, dry_run=True).end.labels == OTHER
        assert code(workcell.rearrange(goal=TYPO, dry_run=True)) == Code.BAD_INPUT
        assert [record["event"] for record in workcell.records()] == ["accepted", "stopped"]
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
        stop_before_the_first_move(workcell, file=goal_file(PICKS))
        workcell.world.protective_stop = True
        workcell.execute(plan_for(workcell, None))
        assert workcell.tracker.jobs.unfinished.goal == Sort()
        workcell.execute(plan_for(workcell, GOAL))
        workcell.world.restock(list("abcd"))
        workcell.execute(workcell.plan(Problem(list("abcd"), list("dcba"), (2, 2))))
        assert kept(workcell)[-1] == tuple("dcba")

    def test_a_job_for_another_shape_is_not_resumed_and_not_forgotten(self, workcell, tmp_path):
        stop_before_the_first_move(workcell, goal=GOAL)
        workcell.journal.close()
        line = DirectWorkcell(tmp_path, TRAY, robot_of("triple_vacuum", (4,)))
        assert "lattice of 2x2" in str(line.rearrange(resume=True).fault)
        assert (line.runner.job.unfinished, kept(line), line.world.working_seconds) == (None, [GOAL], 0)
        line.world.protective_stop = True
        line.execute(line.plan(Problem(TRAY, GOAL)))
        assert line.tracker.jobs.unfinished.layout == Layout.lattice((4,))

    def test_a_planner_with_other_sites_than_the_executor_moves_nothing_and_leaves_no_job(self, tmp_path):
        workcell = DirectWorkcell(tmp_path, ["2", "1", *[None] * 4], deck_robot("twins"))
        swapped = deck_workcell(tmp_path, TWIN_RACKS[::-1])
        workcell.jobs = replace(workcell.jobs, workcell=swapped)
        fault = workcell.rearrange().fault
        assert workcell.world.working_seconds == 0
        assert fault.code == Code.BAD_INPUT
        assert "give both nodes the same" in str(fault)
        assert workcell.records() == []

    def test_a_success_that_the_planner_cannot_hear_of_leaves_the_goal_unfinished(self, workcell):
        done = lambda: workcell.world.labels == list(GOAL) and workcell.world.controller.run  # noqa: E731
        workcell.on_tick = lambda: (
            setattr(workcell, "on_tick", lambda: None) if done() else workcell.control.hear_heartbeat()
        )
        plan = plan_for(workcell, GOAL)
        assert code(workcell.runner.run(PlanRequest(plan.problem, plan.operations, supervised=True))) == Code.LINK_LOST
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

    def test_it_is_not_excused_on_a_lattice_of_another_shape(self, workcell, tmp_path):
        drop_one(workcell)
        assert workcell.rearrange(resume=True).note
        workcell.journal.close()
        line = DirectWorkcell(tmp_path, workcell.world.labels, robot_of("triple_vacuum", (4,)))
        assert "lacks" in str(line.rearrange(goal=GOAL).fault)

    def test_among_equal_labels_one_that_stands_right_stays(self):
        goal = Arrange(("a", "a", "b", "k"), keep={3})
        assert missing(goal, row(None, "a", None, "a", held=(Held("b"),))) == {0: "a"}
        assert missing(goal, row("a", "b", None, None)) == {1: "a"}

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


def test_the_kept_jobs_survive_their_json_form():
    deck = Layout.deck([Site("S", 2, 2)]).with_racks({"S": Rack("RK1", (1, 2))})
    book = JobBook.begun(Job("a", Arrange(GOAL, keep={1}, free={2}), Layout.lattice((2, 2))))
    book = book.accepted(Job("b", RawGoalFile('{"a": 1}'), deck))
    book = replace(book, result=row(None, "a", unread={0}), short=Arrange(OTHER))
    for own in (book, JobBook()):
        assert from_plain(JobBook, json.loads(json.dumps(to_plain(own)))) == own


def test_the_executor_is_told_why_a_job_stopped_only_if_that_job_has_a_goal_to_keep(workcell):
    steps, keep = [], workcell.keep
    workcell.keep = lambda step: (steps.append(step), keep(step))[1]
    stop_before_the_first_move(workcell, goal=GOAL)
    stop_before_the_first_move(workcell, resume=True, dry_run=True)
    workcell.rearrange(goal=TYPO)
    assert [step.code for step in steps if isinstance(step, Closed)] == [Code.ARM_STOPPED, Code.SUCCESS, Code.SUCCESS]


def test_a_job_that_has_moved_something_was_stopped_and_not_refused():
    fault = Fault(Code.PLANNING_FAILED, "no second plan")
    assert JobResult(fault).refused
    assert not JobResult(fault, completed=1).refused


def test_a_goal_says_nothing_of_kept_cells_and_lacks_no_empty_ones():
    assert Arrange(("x", "1", "2", "4"), keep={0}).resolve(row(*TRAY)).goal == tuple("3124")
    assert missing(Arrange((None, "a")), row("b", "a")) == {}


def test_free_cells_make_a_goal_of_its_own_though_it_reads_as_natural_order():
    assert goal_of(Problem(["b", None, "a"], ["a", "b", None], free=[2])) == Arrange(("a", "b", None), free={2})
