"""A job keeps its goal, and the arm moves neither unasked nor blind: through the command and the client."""

import os
import pty
import signal
import subprocess
import threading

import pytest
from mblr_ros.msg import FakeState, LatticeArrangement, Status
from support.ros import MBLR, PATIENCE, fake_workcell, mblr, until

from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.runtime.faults import Code

pytestmark = pytest.mark.slow

TRAY = list("78654321")  # one exchange from the goal of most jobs here
NATURAL, REVERSED = sorted(TRAY), sorted(TRAY, reverse=True)


class OwnCamera:
    """A user's camera node, which can misbehave. It sees what the fake hardware knows to be true."""

    def __init__(self, workcell):
        self.unread, self.frozen, self.frames, self._frame = [], False, 0, None
        self._clock = workcell.node.get_clock()
        self._publisher = workcell.node.create_publisher(LatticeArrangement, "arrangement", RELIABLE)
        workcell.node.create_subscription(FakeState, "fake/state", self._publish, LATCHED)

    def _publish(self, truth):
        if not self.frozen:
            self._frame = LatticeArrangement(labels=truth.labels, unread=self.unread)
            self._frame.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(self._frame)
        self.frames += 1

    def let_pass(self, frames):
        last = self.frames + frames
        until(lambda: self.frames >= last, "the frames")


def running(folder, edit):
    (folder / "goal.csv").write_text(",1,2,3,4\nA,8,7,6,5\nB,4,3,2,1\n")
    (folder / "picks.csv").write_text("source,destination\nA1,B4\nB4,A1\n")
    (folder / "typo.csv").write_text(",1,2,3,4\nA,8,7,6,5\nB,4,3,2,x\n")
    return fake_workcell(folder, "triple_vacuum", start=TRAY, shape=(2, 4), edit=edit)


def run(workcell, *flags):
    return mblr("run", *flags, "--namespace", workcell.namespace, cwd=workcell.folder)


@pytest.fixture(scope="class")
def system(request, tmp_path_factory):
    def choose_camera(processes):
        processes["fake_hardware"].parameters["camera"] = not request.cls.own_camera

    with running(tmp_path_factory.mktemp("workcell"), choose_camera) as workcell:
        workcell.camera = request.cls.own_camera and OwnCamera(workcell)
        yield workcell


class OnOneCell:
    own_camera = False

    @pytest.fixture
    def workcell(self, system):
        system.set("fake_hardware", slider=100)
        system.stock(TRAY)
        return system


class TestAJobKeepsItsGoal(OnOneCell):
    def test_through_a_stop_before_its_first_move_and_a_restart(self, workcell):
        workcell.inject_fault("protective_stop", seconds=-1)
        workcell.await_truth(lambda truth: "protective_stop" in truth.faults)
        assert "[ARM_STOPPED]" in run(workcell, "--goal", "goal.csv").stderr
        stopped = workcell.status()
        workcell.inject_fault("clear")
        workcell.restart("executor")
        assert "The camera sees the goal" in run(workcell).stdout
        assert list(workcell.assert_true_account().labels) == REVERSED
        assert (stopped.state, Code(stopped.error_code)) == (Status.STOPPED, Code.ARM_STOPPED)

    def test_a_pick_list_waits_in_the_journal_until_the_camera_sees(self, workcell):
        workcell.inject_fault("camera_silent", seconds=-1)
        assert "[CAMERA_FAULT]" in run(workcell, "--goal", "picks.csv").stderr
        (workcell.folder / "picks.csv").unlink()
        workcell.inject_fault("clear")
        workcell.assert_sorted(workcell.rearrange(resume=True), list("18654327"))

    def test_but_not_one_that_is_refused_and_that_displaces_none(self, workcell):
        workcell.inject_fault("trajectory_abort", after=1)
        workcell.assert_stopped(workcell.rearrange(REVERSED), Code.ARM_FAULT)
        refused = run(workcell, "--goal", "typo.csv", "--fresh")
        assert (refused.returncode, "typo.csv: line 3" in refused.stderr) == (2, True), refused.stderr
        workcell.assert_sorted(workcell.rearrange(resume=True), REVERSED)
        assert Code(workcell.rearrange([*REVERSED[:7], "x"]).error_code) == Code.BAD_INPUT
        assert (workcell.status().state, workcell.check_heads().unfinished) == (Status.IDLE, False)

    def test_and_goes_on_without_a_dropped_object_until_that_is_put_back(self, workcell):
        workcell.inject_fault("drop", after=1)
        (lost,) = workcell.assert_stopped(workcell.rearrange(REVERSED), Code.OBJECT_DROPPED).dropped
        done, short = run(workcell), ["" if label == lost else label for label in REVERSED]
        assert (done.returncode, done.stderr, repr(lost) in done.stdout) == (0, "", True)
        assert list(workcell.assert_true_account().labels) == short
        workcell.stock(REVERSED)
        workcell.assert_sorted(workcell.rearrange(resume=True), REVERSED)


class TestAStopThatIsAskedForComes(OnOneCell):
    def start_run(self, workcell, output):
        """With the slider down, only a cancel can end the job."""
        workcell.set("fake_hardware", slider=0)
        command = [*MBLR, "run", "--fresh", "--namespace", workcell.namespace]
        return subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True, start_new_session=True)

    def await_exit(self, process):
        try:
            errors = process.communicate(timeout=PATIENCE / 3)[1]
        finally:
            process.kill()
        assert (process.returncode in (1, 130), "Traceback" in errors) == (True, False), errors

    def assert_cancelled_on_exit(self, workcell, process):
        self.await_exit(process)
        assert (workcell.status().state, Code(workcell.status().error_code)) == (Status.STOPPED, Code.CANCELLED)
        assert not workcell.assert_true_account().moving

    def test_when_the_commands_reader_has_gone_and_ctrl_c_follows(self, workcell):
        process = self.start_run(workcell, subprocess.PIPE)
        assert process.stdout.readline()
        workcell.await_truth(lambda truth: truth.moving)
        process.stdout.close()
        process.stdout = None
        process.send_signal(signal.SIGINT)
        self.assert_cancelled_on_exit(workcell, process)

    def test_when_the_commands_reader_has_gone_and_nothing_follows(self, workcell):
        def cancels():  # the planner's, since the job may end before the executor has a plan
            return workcell.nodes.log("planner").read_text().count("the job was cancelled")

        before = cancels()
        reading, writing = os.pipe()
        os.close(reading)
        process = self.start_run(workcell, writing)
        os.close(writing)
        self.await_exit(process)
        until(lambda: cancels() > before, "the cancel")
        status = workcell.status()
        assert (status.state, status.error_code) in ((Status.STOPPED, Code.CANCELLED), (Status.IDLE, Code.SUCCESS))
        assert not workcell.assert_true_account().moving

    @pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT], ids=lambda number: number.name)
    def test_when_the_commands_terminal_closes(self, workcell, number):
        terminal, screen = pty.openpty()
        process = self.start_run(workcell, screen)
        os.close(screen)
        workcell.await_truth(lambda truth: truth.moving)
        os.close(terminal)
        process.send_signal(number)
        self.assert_cancelled_on_exit(workcell, process)

    def test_when_on_feedback_raises(self, workcell):
        threads = set()

        def on_feedback(feedback):
            threads.add(threading.current_thread())
            if feedback.total:
                workcell.await_truth(lambda truth: truth.moving)
                raise KeyError("a slip of the user's")

        workcell.set("fake_hardware", slider=0)
        job = workcell.start_job(on_feedback=on_feedback)
        with pytest.raises(KeyError, match="a slip"):
            job.result()
        assert threads == {job}
        assert (Code(workcell.status().error_code), workcell.truth().moving) == (Code.CANCELLED, False)

    def test_when_ctrl_c_comes_twice(self, workcell):
        def second_ctrl_c():
            del workcell._clock.nap
            raise KeyboardInterrupt

        def first_ctrl_c():
            if workcell.truth().moving:
                workcell._clock.nap = second_ctrl_c
                raise KeyboardInterrupt

        workcell.set("fake_hardware", slider=0)
        with pytest.raises(KeyboardInterrupt):
            workcell.rearrange(watch=first_ctrl_c)
        assert '"CANCELLED"' in (workcell.folder / "journal.jsonl").read_text().splitlines()[-1]

    def test_when_a_callback_of_the_clients_own_raises(self, workcell):
        workcell.set("fake_hardware", slider=0)
        job = workcell.start_job()
        workcell.await_truth(lambda truth: truth.moving)
        workcell.node.executor.create_task(lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            job.result()
        assert (Code(workcell.status().error_code), workcell.truth().moving) == (Code.CANCELLED, False)

    def test_when_a_stop_holds_the_trajectory_of_a_killed_executor(self, workcell):
        workcell.set("fake_hardware", slider=0)
        job = workcell.start_job(REVERSED)
        workcell.await_truth(lambda truth: truth.moving)
        workcell.nodes.children["executor"].kill()
        workcell.inject_fault("protective_stop", seconds=-1)
        workcell.restart("executor")
        assert Code(job.result().error_code) == Code.LINK_LOST
        workcell.await_truth(lambda truth: not truth.moving)

    def test_when_the_executor_is_down_and_the_goal_outlasts_that_too(self, workcell):
        workcell.nodes.children["executor"].terminate()
        workcell.nodes.children["executor"].wait()
        states = []
        job = workcell.start_job(REVERSED, on_feedback=states.append)
        until(lambda: states, "the job")
        workcell.cancel()
        assert Code(job.result().error_code) in (Code.CANCELLED, Code.LINK_LOST)
        workcell.restart("executor")
        assert workcell.truth().working_seconds == 0
        workcell.assert_sorted(workcell.rearrange(resume=True), REVERSED)


class TestUnderAUsersCamera(OnOneCell):
    own_camera = True

    def test_a_frozen_camera_stops_the_job(self, workcell):
        workcell.set("fake_hardware", slider=0)
        job = workcell.start_job(REVERSED)
        workcell.await_truth(lambda truth: truth.moving)
        workcell.camera.frozen = True
        workcell.camera.let_pass(2)
        workcell.set("fake_hardware", slider=100)
        result = job.result()
        workcell.camera.frozen = False
        assert result.completed <= 1
        workcell.assert_stopped(result, Code.CAMERA_FAULT, "frozen")
        workcell.assert_sorted(workcell.rearrange(resume=True), REVERSED)

    def test_neither_a_passing_hand_nor_a_restart_makes_auto_execute_undo_a_goal(self, workcell):
        reached = workcell.assert_sorted(workcell.rearrange(REVERSED), REVERSED)
        assert workcell.set("planner", auto_execute=True) == ""
        for unread in ([2, 3], []):
            workcell.camera.unread = unread
            workcell.camera.let_pass(30)
        assert workcell.truth().working_seconds == reached.working_seconds
        workcell.restart("planner")
        assert workcell.set("planner", auto_execute=True) == ""
        until(lambda: "as the last job left it" in workcell.nodes.log("planner").read_text(), "the planner's look")
        assert workcell.truth().working_seconds == reached.working_seconds
        workcell.restock(list("21345678"))
        workcell.await_truth(lambda truth: list(truth.labels) == NATURAL)
        assert workcell.set("planner", auto_execute=False) == ""
        until(lambda: workcell.set("planner", seed=0) == "", "the end of the job")
