"""A job keeps its goal, and the arm moves neither unasked nor blind: through the command and the client."""

import os
import pty
import signal
import subprocess
import threading

import pytest
from mblr_ros.msg import FakeState, LatticeArrangement, Status
from support.ros import MBLR, PATIENCE, fake_cell, mblr, until

from mblr_ros.execution.codes import Code
from mblr_ros.nodes.plumbing.qos import LATCHED, RELIABLE

TRAY = list("53168247")
NATURAL, REVERSED = sorted(TRAY), sorted(TRAY, reverse=True)


class OwnCamera:
    """A user's camera node, which can misbehave. It sees what the fake hardware knows to be true."""

    def __init__(self, cell):
        self.unread, self.frozen, self.frames, self._frame = [], False, 0, None
        self._clock = cell.node.get_clock()
        self._publisher = cell.node.create_publisher(LatticeArrangement, "arrangement", RELIABLE)
        cell.node.create_subscription(FakeState, "fake/state", self._publish, LATCHED)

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
    return fake_cell(folder, "triple_vacuum", start=TRAY, shape=(2, 4), edit=edit)


def run(cell, *flags):
    return mblr("run", *flags, "--namespace", cell.namespace, cwd=cell.folder)


@pytest.fixture(scope="class")
def system(request, tmp_path_factory):
    def choose_camera(processes):
        processes["fake_hardware"].parameters["camera"] = not request.cls.own_camera

    with running(tmp_path_factory.mktemp("cell"), choose_camera) as cell:
        cell.camera = request.cls.own_camera and OwnCamera(cell)
        yield cell


class OnOneCell:
    own_camera = False

    @pytest.fixture
    def cell(self, system):
        system.set("fake_hardware", slider=100)
        system.stock(TRAY)
        return system


class TestAJobKeepsItsGoal(OnOneCell):
    def test_through_a_stop_before_its_first_move_and_a_restart(self, cell):
        cell.inject_fault("protective_stop", seconds=-1)
        cell.await_truth(lambda truth: "protective_stop" in truth.faults)
        assert "[ARM_STOPPED]" in run(cell, "--goal", "goal.csv").stderr
        stopped = cell.status()
        cell.inject_fault("clear")
        cell.restart("executor")
        assert "The camera sees the goal" in run(cell).stdout
        assert list(cell.assert_true_account().labels) == REVERSED
        assert (stopped.state, Code(stopped.error_code)) == (Status.STOPPED, Code.ARM_STOPPED)

    def test_a_pick_list_waits_in_the_journal_until_the_camera_sees(self, cell):
        cell.inject_fault("camera_silent", seconds=-1)
        assert "[CAMERA_FAULT]" in run(cell, "--goal", "picks.csv").stderr
        (cell.folder / "picks.csv").unlink()
        cell.inject_fault("clear")
        cell.assert_sorted(cell.rearrange(resume=True), list("73168245"))

    def test_but_not_one_that_is_refused_and_that_displaces_none(self, cell):
        cell.inject_fault("trajectory_abort", after=1)
        cell.assert_stopped(cell.rearrange(REVERSED), Code.ARM_FAULT)
        refused = run(cell, "--goal", "typo.csv", "--fresh")
        assert (refused.returncode, "typo.csv: line 3" in refused.stderr) == (2, True), refused.stderr
        cell.assert_sorted(cell.rearrange(resume=True), REVERSED)
        assert Code(cell.rearrange([*REVERSED[:7], "x"]).error_code) == Code.BAD_INPUT
        assert (cell.status().state, cell.check_heads().unfinished) == (Status.IDLE, False)

    def test_nor_a_request_that_is_no_goal_file(self, cell):
        for request in ([], {"flags": {"no_such_flag": 1}}, {"flags": {}}):
            refused = cell._rearrange_to_file(request, False, True, None)
            assert (Code(refused.error_code), cell.check_heads().unfinished) == (Code.BAD_INPUT, False)

    def test_and_goes_on_without_a_dropped_object_until_that_is_put_back(self, cell):
        cell.inject_fault("drop", after=1)
        (lost,) = cell.assert_stopped(cell.rearrange(REVERSED), Code.OBJECT_DROPPED).dropped
        done, short = run(cell), ["" if label == lost else label for label in REVERSED]
        assert (done.returncode, done.stderr, repr(lost) in done.stdout) == (0, "", True)
        assert list(cell.assert_true_account().labels) == short
        cell.stock(REVERSED)
        cell.assert_sorted(cell.rearrange(resume=True), REVERSED)


class TestAStopThatIsAskedForComes(OnOneCell):
    def start_run(self, cell, output):
        """With the slider down, only a cancel can end the job."""
        cell.set("fake_hardware", slider=0)
        command = [*MBLR, "run", "--fresh", "--namespace", cell.namespace]
        return subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True, start_new_session=True)

    def assert_cancelled_on_exit(self, cell, process):
        try:
            errors = process.communicate(timeout=PATIENCE / 3)[1]
        finally:
            process.kill()
        assert (process.returncode in (1, 130), "Traceback" in errors) == (True, False), errors
        assert (cell.status().state, Code(cell.status().error_code)) == (Status.STOPPED, Code.CANCELLED)
        assert not cell.assert_true_account().moving

    def test_when_the_commands_reader_has_gone_and_ctrl_c_follows(self, cell):
        process = self.start_run(cell, subprocess.PIPE)
        assert process.stdout.readline()
        process.stdout.close()
        process.stdout = None
        until(lambda: process.poll() is not None or cell.truth().moving)
        process.send_signal(signal.SIGINT)
        self.assert_cancelled_on_exit(cell, process)

    def test_when_the_commands_reader_has_gone_and_nothing_follows(self, cell):
        reading, writing = os.pipe()
        os.close(reading)
        process = self.start_run(cell, writing)
        os.close(writing)
        self.assert_cancelled_on_exit(cell, process)

    @pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGQUIT], ids=lambda number: number.name)
    def test_when_the_commands_terminal_closes(self, cell, number):
        terminal, screen = pty.openpty()
        process = self.start_run(cell, screen)
        os.close(screen)
        cell.await_truth(lambda truth: truth.moving)
        os.close(terminal)
        process.send_signal(number)
        self.assert_cancelled_on_exit(cell, process)

    def test_when_on_feedback_raises(self, cell):
        threads = set()

        def on_feedback(feedback):
            threads.add(threading.current_thread())
            if feedback.total:
                cell.await_truth(lambda truth: truth.moving)
                raise KeyError("a slip of the user's")

        cell.set("fake_hardware", slider=0)
        job = cell.start_job(on_feedback=on_feedback)
        with pytest.raises(KeyError, match="a slip"):
            job.result()
        assert threads == {job}
        assert (Code(cell.status().error_code), cell.truth().moving) == (Code.CANCELLED, False)

    def test_when_ctrl_c_comes_twice(self, cell):
        def second_ctrl_c():
            del cell._clock.nap
            raise KeyboardInterrupt

        def first_ctrl_c():
            if cell.truth().moving:
                cell._clock.nap = second_ctrl_c
                raise KeyboardInterrupt

        cell.set("fake_hardware", slider=0)
        with pytest.raises(KeyboardInterrupt):
            cell.rearrange(watch=first_ctrl_c)
        assert '"CANCELLED"' in (cell.folder / "journal.jsonl").read_text().splitlines()[-1]

    def test_when_a_callback_of_the_clients_own_raises(self, cell):
        cell.set("fake_hardware", slider=0)
        job = cell.start_job()
        cell.await_truth(lambda truth: truth.moving)
        cell.node.executor.create_task(lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            job.result()
        assert (Code(cell.status().error_code), cell.truth().moving) == (Code.CANCELLED, False)

    def test_when_a_stop_holds_the_trajectory_of_a_killed_executor(self, cell):
        cell.set("fake_hardware", slider=0)
        job = cell.start_job(REVERSED)
        cell.await_truth(lambda truth: truth.moving)
        cell.nodes.children["executor"].kill()
        cell.inject_fault("protective_stop", seconds=-1)
        cell.restart("executor")
        assert Code(job.result().error_code) == Code.LINK_LOST
        cell.await_truth(lambda truth: not truth.moving)

    def test_when_the_executor_is_down_and_the_goal_outlasts_that_too(self, cell):
        cell.nodes.children["executor"].terminate()
        cell.nodes.children["executor"].wait()
        states = []
        job = cell.start_job(REVERSED, on_feedback=states.append)
        until(lambda: states, "the job")
        cell.cancel()
        assert Code(job.result().error_code) in (Code.CANCELLED, Code.LINK_LOST)
        cell.restart("executor")
        assert cell.truth().working_seconds == 0
        cell.assert_sorted(cell.rearrange(resume=True), REVERSED)


class TestUnderAUsersCamera(OnOneCell):
    own_camera = True

    def test_a_frozen_camera_stops_the_job(self, cell):
        cell.set("fake_hardware", slider=0)
        job = cell.start_job(REVERSED)
        cell.await_truth(lambda truth: truth.moving)
        cell.camera.frozen = True
        cell.camera.let_pass(2)
        cell.set("fake_hardware", slider=100)
        result = job.result()
        cell.camera.frozen = False
        assert result.completed <= 1
        cell.assert_stopped(result, Code.CAMERA_FAULT, "frozen")
        cell.assert_sorted(cell.rearrange(resume=True), REVERSED)

    def test_neither_a_passing_hand_nor_a_restart_makes_auto_execute_undo_a_goal(self, cell):
        reached = cell.assert_sorted(cell.rearrange(REVERSED), REVERSED)
        assert cell.set("planner", auto_execute=True) == ""
        for unread in ([2, 3], []):
            cell.camera.unread = unread
            cell.camera.let_pass(30)
        assert cell.truth().working_seconds == reached.working_seconds
        cell.restart("planner")
        assert cell.set("planner", auto_execute=True) == ""
        until(lambda: "as the last job left it" in cell.nodes.log("planner").read_text(), "the planner's look")
        assert cell.truth().working_seconds == reached.working_seconds
        cell.restock(TRAY)
        cell.await_truth(lambda truth: list(truth.labels) == NATURAL)
        assert cell.set("planner", auto_execute=False) == ""
        until(lambda: cell.set("planner", seed=0) == "", "the end of the job")
