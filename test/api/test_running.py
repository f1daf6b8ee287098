"""A program runs jobs. The first class asks the same of a simulation in this process and of the real nodes."""

import csv
import json
import subprocess
import sys
import threading
from argparse import Namespace

import pytest
from mblr_ros.srv import Ask
from support.files import EXAMPLES, shown, written
from support.ros import cell_file, fake_workcell, until
from support.workcells import TWIN_RACKS, deck_file, tray_workcell

import mblr_ros as mblr
from mblr_ros import Arrangement, BadInput, Cancelled, Code, Fault, GoalOptions, JobState, MblrError, Pull, Sort
from mblr_ros.cli._reporting import reporting
from mblr_ros.execution.job import JobRequest
from mblr_ros.nodes.questions import JOB_RECORDS

START = ["b", "a", "c", None, None, None]
PULL, RACKS = Pull(["c", "a"], into="M9"), {"S": "RK1", "D": "M9"}
QUICK = {"iterations": 10, "workers": 1}


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return deck_file(tmp_path_factory.mktemp("deck"), TWIN_RACKS)


@pytest.fixture(scope="module")
def workcell(config):
    return mblr.load_workcell(config)


@pytest.fixture
def simulated(workcell):
    with mblr.simulate(workcell, Arrangement(workcell.layout, START), **QUICK) as robot:
        yield robot


@pytest.fixture(scope="module")
def nodes(tmp_path_factory, config):
    folder = tmp_path_factory.mktemp("nodes")
    with (
        fake_workcell(folder, str(config), start=START, shape=(6,)) as witness,
        mblr.connect(witness.namespace, 90) as own,
    ):
        yield witness, own


@pytest.fixture(params=["simulate", "connect"])
def robot(request):
    if request.param == "simulate":
        return request.getfixturevalue("simulated")
    witness, connected = request.getfixturevalue("nodes")
    witness.stock(START)
    return connected


def places(report):
    return {line.barcode: (line.status, line.from_rack, line.to_rack, line.to_position) for line in report.lines}


def paused_job(robot, goal=PULL):
    robot.pause()
    job = robot.submit(goal, racks=RACKS)
    until(lambda: robot.status().state == "paused" and job.state == JobState.EXECUTING and job.progress.total)
    return job


class TestEitherWay:
    def test_a_job_is_followed_to_its_end_and_reported_by_barcode(self, robot):
        job = robot.submit(PULL, racks=RACKS)
        news = list(job.follow())
        assert list(dict.fromkeys(one.state for one in news)) == list(JobState)[:3]
        assert news[-1].job == job.id
        assert job.wait().state == JobState.DONE
        assert job.result.verified
        assert places(job.report) == {
            "b": ("stayed", "RK1", "RK1", "A1"),
            "a": ("moved", "RK1", "M9", "A2"),
            "c": ("moved", "RK1", "M9", "A1"),
        }
        assert robot.report().job == job.id
        assert shown(robot.last_seen().labels) == "b - - c a -"
        assert robot.status().state == "idle"

    def test_a_cancelled_job_keeps_its_id_and_its_racks_until_it_is_finished(self, robot):
        job = paused_job(robot)
        with pytest.raises(Fault, match="busy") as refusal:
            robot.submit(Sort(), fresh=True)
        assert refusal.value.code == Code.BUSY
        job.cancel()
        with pytest.raises(Cancelled):
            job.wait()
        assert job.state == JobState.STOPPED
        assert job.report.code == "CANCELLED"
        assert robot.status().fault.code == Code.CANCELLED
        with pytest.raises(BadInput, match="unfinished"):
            robot.submit(Sort())
        assert robot.finish().wait().id == job.id
        assert places(job.report)["c"] == ("moved", "RK1", "M9", "A1")
        with pytest.raises(BadInput, match="no job is unfinished"):
            robot.finish()

    def test_a_goal_that_does_not_fit_is_refused_and_has_no_report(self, robot):
        job = robot.submit(Pull(["nobody"], into="D"))
        with pytest.raises(BadInput, match="has no 'nobody'"):
            job.wait()
        with pytest.raises(MblrError, match="no plan of job"):
            _ = job.report
        with pytest.raises(BadInput, match="no site 'X'"):
            robot.submit(PULL, racks={"X": "M9"})
        assert robot.status().state == "idle"

    def test_a_file_is_read_beside_what_was_last_seen_and_the_job_tells_how(self, robot, tmp_path):
        path, options = written(tmp_path, "Lot,Probe\nx,c\ny,gone"), mblr.ReadOptions(places="M9=D")
        job = robot.submit_file(path, GoalOptions(into="M9", skip_missing=True), options)
        reading, note = (news.remark for news in job.follow() if news.remark)
        assert "label in 'Probe'" in reading
        assert "going on without 1 object" in note
        assert places(job.wait().report)["c"] == ("moved", "S", "M9", "A1")
        assert job.report.counts["skipped"] == 1

    def test_a_stop_leaves_an_object_on_a_head_until_the_job_is_finished(self, robot):
        robot.inject_fault("trajectory_abort", after=1)
        job = robot.submit(Pull(["c"], into="D")).wait(check=False)
        assert job.result.fault.code == Code.ARM_FAULT
        status = robot.status()
        head = status.heads[status.held.index("c")]
        assert mblr.Held("c") in robot.last_seen().held
        with pytest.raises(BadInput, match="senses an object"):
            robot.declare(head, None)
        robot.check_heads()
        robot.park()
        assert robot.finish().wait().report.counts == {"stayed": 2, "moved": 1}


@pytest.mark.slow
def test_the_report_outlasts_the_executor_if_its_journal_is_on_this_machine(tmp_path):
    with fake_workcell(tmp_path) as witness, mblr.connect(witness.namespace, 90) as robot:
        job = robot.submit(Sort()).wait()
        records = robot._link._service(JOB_RECORDS, Ask)
        until(records.service_is_ready)
        witness.nodes.children["executor"].terminate()
        witness.nodes.children["executor"].wait()
        until(lambda: not records.service_is_ready())
        robot._link._timeout = 0.1
        assert job.report.code == "SUCCESS"
        (tmp_path / "journal.jsonl").unlink()
        with pytest.raises(MblrError, match="the executor node does not answer"):
            _ = job.report


def test_the_example_runs_where_there_is_no_ros(tmp_path):
    program = (
        f"import runpy, sys; sys.modules['rclpy'] = None; runpy.run_path({str(EXAMPLES / 'pull_in_simulation.py')!r})"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    lines = csv.DictReader((tmp_path / "report.csv").read_text().splitlines())
    pulled = {line["to_position"]: line["barcode"] for line in lines if line["to_rack"] == "M9"}
    wanted = [line.split(",")[0] for line in (EXAMPLES / "pull_list.csv").read_text().splitlines()[1:]]
    assert pulled == {f"A{column}": barcode for column, barcode in enumerate(wanted, 1)}


def test_the_planner_node_loads_no_reader_of_tables():
    program = "import sys, mblr_ros.nodes.planner; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "mblr_ros.files.tables" not in loaded


def test_a_simulation_waits_for_the_program_that_follows_it(simulated):
    job = paused_job(simulated)
    for news in job.follow():
        if not news.job:
            job.resume()
        if news.completed == 1:
            job.cancel()
    assert job.result.completed == 1


@pytest.mark.parametrize("how", ["close", "cancel", "Ctrl-C"])
def test_a_job_ends_with_its_workcell_by_anybodys_cancel_and_on_ctrl_c(simulated, how):
    job = paused_job(simulated)
    if how == "Ctrl-C":
        wait_for = job._changed.wait_for

        def interrupted(*given):
            if threading.current_thread() is threading.main_thread() and not job._cancel.is_set():
                raise KeyboardInterrupt
            return wait_for(*given)

        job._changed.wait_for = interrupted
        with pytest.raises(KeyboardInterrupt):
            job.wait()
    else:
        getattr(simulated, how)()
    until(lambda: job.result)
    assert job.result.fault.code == Code.CANCELLED
    assert not simulated.cancel()


def test_a_cancel_that_is_not_confirmed_does_not_pass_for_a_stop(simulated, monkeypatch):
    thawed = threading.Event()

    def frozen(request, hear, cancel):
        hear(mblr.JobProgress(job="frozen"))
        thawed.wait()
        return mblr.JobResult()

    monkeypatch.setattr("mblr_ros.api.job._CANCEL_SECONDS", 0.01)
    job = mblr.Job(JobRequest(PULL), frozen, simulated)
    with pytest.raises(Fault, match="has not confirmed the cancel"):
        job.cancel()
    thawed.set()


def test_a_job_that_has_ended_pauses_no_later_one(simulated):
    simulated.submit(Sort(), dry_run=True).wait().pause()
    assert not simulated.status().pause_requested


def test_a_dry_run_has_no_report_even_of_the_job_that_it_rehearses(simulated):
    paused_job(simulated).cancel()
    with pytest.raises(MblrError, match="a dry run"):
        _ = simulated.finish(dry_run=True).wait().report


def test_a_job_is_finished_from_the_journal_by_a_later_simulation(workcell, tmp_path):
    start, journal = Arrangement(workcell.layout, START), tmp_path / "journal.jsonl"
    with mblr.simulate(workcell, start, journal=journal, **QUICK) as robot:
        robot.inject_fault("camera_silent", seconds=-1)
        first = robot.submit(PULL, racks=RACKS).wait(check=False)
    assert json.loads(journal.read_text().splitlines()[1])["asked"] == json.loads(PULL.to_json())
    with mblr.simulate(workcell, start, journal=journal, **QUICK) as robot:
        robot.finish().wait()
    (report,) = mblr.read_reports(journal)
    assert report.job == first.id
    assert places(report)["a"] == ("moved", "RK1", "M9", "A2")


def test_a_scan_is_published_in_a_cameras_place(workcell, simulated, tmp_path):
    path = written(tmp_path, "Rack,Well,Code\nS,A1,b\nS,A2,a\nS,A3,c")
    with pytest.raises(BadInput, match="camera=False"):
        simulated.publish(mblr.read_scans(path, simulated.layout))
    with mblr.simulate(workcell, Arrangement(workcell.layout, START), camera=False, **QUICK) as robot:
        with pytest.raises(BadInput, match="with the workcell's layout"):
            robot.publish(mblr.read_scans(path))
        robot.publish(mblr.read_scans(path, robot.layout))
        assert robot.last_seen().unread == {3, 4, 5}
        assert robot.scan_feed(written(tmp_path, "Rack: D\nA1,-", "d.csv")).publish_once() == ["d.csv: D, 0 objects"]
        job = robot.submit(PULL, racks=RACKS).wait()
        assert job.result.completed
        assert not job.result.verified


def test_a_simulation_leaves_alone_what_its_scan_could_not_read(tmp_path):
    scan = mblr.read_scans(written(tmp_path, "b,No Read,a"))
    with mblr.simulate(tray_workcell("triple_vacuum"), scan, **QUICK) as robot:
        with pytest.raises(MblrError, match="cannot read A2"):
            robot.submit(Sort()).wait()
        left = robot.submit(Sort(leave_unread=True)).wait().report.arrangement
    assert shown(left.labels) == "a - b"
    assert left.unread == {1}


@pytest.mark.parametrize(
    ("start", "settings", "cause"),
    [
        ({"held": (mblr.Held("h"),)}, {}, "empty heads"),
        ({}, {"planner": "nobody"}, "nobody"),
        ({}, {"seed": -1}, "seed"),
    ],
)
def test_a_simulation_refuses_what_it_cannot_begin_with(workcell, start, settings, cause):
    with pytest.raises(BadInput, match=cause):
        mblr.simulate(workcell, Arrangement(workcell.layout, START, **start), **settings)


def test_labels_alone_are_no_goal_and_no_rack_stands_on_two_sites(simulated):
    with pytest.raises(BadInput, match="a goal such as"):
        simulated.submit(START)
    with pytest.raises(BadInput, match="'M9' cannot stand on two"):
        simulated.submit(PULL, racks={"S": "M9", "D": "M9"})


def test_a_job_on_layers_tells_its_true_travel_and_names_each_rack(tmp_path):
    scan = mblr.read_scans([written(tmp_path, "x,y", "RK1.csv"), written(tmp_path, "-", "RK2.csv")])
    with mblr.simulate(tray_workcell("triple_vacuum"), scan, **QUICK) as robot:
        job = robot.submit(Pull(["y"], into="RK2")).wait()
        assert job.result.travel == pytest.approx(6)  # the second layer begins three pitches from the rest cell
        mblr.write_scan(job.report.arrangement, tmp_path / "end.csv")
    assert "RK2,A1,y,OK" in (tmp_path / "end.csv").read_text()


def test_a_simulated_gripper_without_a_sensor_does_not_notice_a_miss(tmp_path):
    def no_sensors(document):
        for head in document["tool"]["heads"]:
            del head["gripper"]["input"]

    workcell = mblr.load_workcell(cell_file(tmp_path, "triple_vacuum", no_sensors))
    with mblr.simulate(workcell, mblr.read_scans(written(tmp_path, "x,-")), **QUICK) as robot:
        robot.inject_fault("missed_grasp")
        assert robot.submit(mblr.Arrange([None, "x"])).wait(check=False).result.fault.code == Code.CAMERA_FAULT


def test_the_command_reports_a_job_that_ctrl_c_has_ended(simulated, tmp_path):
    job, options = paused_job(simulated), Namespace(report=[tmp_path / "report.json"], final_scan=[])
    with pytest.raises(KeyboardInterrupt), reporting(job, options):
        raise KeyboardInterrupt
    assert json.loads(options.report[0].read_text())["code"] == "CANCELLED"


@pytest.mark.parametrize(("failure", "said"), [(None, "the job is done, but "), (MblrError("its own"), "its own")])
def test_a_report_that_cannot_be_written_fails_the_command_unless_the_job_has(simulated, tmp_path, failure, said):
    options = Namespace(report=[tmp_path / "gone" / "report.csv"], final_scan=[])
    with pytest.raises(MblrError, match=said), reporting(simulated.submit(Sort()).wait(), options):
        if failure:
            raise failure
