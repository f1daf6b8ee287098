"""The commands that run a cell or talk to one."""

import json

import pytest
from mblr_ros.action import ExecutePlan
from std_msgs.msg import Float64
from support.files import complaints
from support.ros import SORTED, Command, cell_file, fake_workcell, mblr, until
from visualization_msgs.msg import Marker, MarkerArray

from mblr_ros.ros.qos import RELIABLE
from mblr_ros.runtime.faults import Code


def test_the_demo_reports_a_sorted_tray(tmp_path):
    (tmp_path / "row.yaml").write_text("start: [y, no, on, 007, 1e3, 0363132553]")
    done = mblr("demo", "--start", "row.yaml", "--speed", 50, "--fault", "missed_grasp", cwd=tmp_path, ROS_DOMAIN_ID="")
    assert (done.returncode, complaints(done.stderr)) == (0, "")
    before, after = (part.splitlines()[2].split() for part in done.stdout.split("Before")[1].split("After"))
    assert before == ["A", "y", "no", "on", "007", "1e3", "0363132553"]
    assert after == ["A", "1e3", "007", "0363132553", "no", "on", "y"]
    assert all(word in done.stdout for word in ("operations", "travel", "robot seconds", "missed_grasp"))


@pytest.mark.slow
def test_the_demo_fails_if_the_camera_does_not_see_the_goal():
    done = mblr("demo", "--shape", "2x2", "--speed", 50, "--fault", "drop", ROS_DOMAIN_ID="")
    assert done.returncode == 1
    assert "was lost from head" in done.stderr
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["demo", "--buffers", 3], "above heads"),
        (["demo", "--config", "nowhere.yaml"], "nowhere.yaml"),
        (["demo", "--speed", 0], "speed"),
        (["demo", "--speed", 1e-9], "the speed must be from 0.01 to 1000"),
        (["demo", "--time-limit", 1e9], "time_limit is in seconds and must be from 0.0001 to 1e+08"),
        (["demo", "--time-limit", -1, "--shape", "2"], "time_limit"),
        (["up", "--namespace", "a b"], "namespace"),
        (["up", "--config", "typo.yaml"], "bufers"),
        (["publish", "missing.csv"], "missing.csv"),
    ],
)
def test_bad_input_gets_one_line(tmp_path, arguments, cause):
    config = cell_file(tmp_path, change=lambda workcell: workcell["tool"].update(bufers=2))
    (tmp_path / config).rename(tmp_path / "typo.yaml")
    done = mblr(*arguments, cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, cause in line) == (2, True), line


@pytest.mark.slow
def test_check_names_the_cells_out_of_reach(tmp_path):
    assert mblr("check", "triple_vacuum").returncode == 0
    done = mblr("check", cell_file(tmp_path, change=lambda workcell: workcell["lattice"].update(pitch=[0.05, 0.4])))
    assert done.returncode == 1
    assert "A4" in done.stdout


def test_check_names_what_hides_a_cell_from_the_camera(tmp_path):
    lamp = {"name": "lamp", "center": [-0.4, 0.15, 0.8], "size": [0.3, 0.3, 0.02]}
    assert "Camera: it sees every cell" in mblr("check", "dual_robotiq", "--shape", "2").stdout
    done = mblr("check", cell_file(tmp_path, change=lambda workcell: workcell.update(obstacles=[lamp])), "--shape", "2")
    assert (done.returncode, "obstacle 'lamp' hides A1, A2" in done.stdout) == (1, True)


@pytest.mark.slow
def test_a_slow_fake_is_not_taken_for_a_broken_one(tmp_path):
    """A move that takes over 4 s longer than planned would be a fault, were the fake not to say how slow it is."""
    with fake_workcell(tmp_path, start=["1", "2"], shape=(2,), speed=0.01, mock=True) as workcell:
        sent = workcell.send(workcell._execute_plan, ExecutePlan.Goal(park=True))
        slider = workcell.listen(Float64, "fake/speed_scaling_state_broadcaster/speed_scaling", RELIABLE)
        workcell.await_truth(lambda truth: truth.moving)
        until(lambda: slider)
        assert slider[-1].data == pytest.approx(1.0)
        assert workcell.plan().error_message == "", "the camera keeps its pace"
        sent.cancel()


@pytest.mark.slow
def test_an_operator_pauses_cancels_declares_and_finishes(tmp_path):
    (tmp_path / "goal.csv").write_text(",1,2,3\nA,6,5,4\nB,3,2,1\n")
    with fake_workcell(tmp_path, "triple_vacuum") as workcell:
        workcell.stock()

        def operator(*arguments):
            return mblr(*arguments, "--namespace", workcell.namespace, cwd=tmp_path)

        workcell.set("fake_hardware", slider=0)
        with Command(tmp_path, "run", "--goal", "goal.csv", "--namespace", workcell.namespace) as run:
            workcell.await_truth(lambda truth: truth.moving)
            assert operator("pause").returncode == 0
            workcell.set("fake_hardware", slider=100)
            workcell.await_state("paused")
            ((head, label),) = [
                (name, held) for name, held in zip(workcell.status().heads, workcell.truth().held, strict=True) if held
            ]
            assert f"holds {label}" in operator("status").stdout
            assert "Cancelled" in operator("cancel").stdout
            run.await_output("[CANCELLED]")
            assert run.process.wait() == 1
        assert "senses an object" in operator("declare", head, "--empty").stderr
        assert operator("declare", head, "--holds", label).returncode == 0
        assert operator("resume").returncode == operator("park").returncode == 0
        assert (workcell.status().state, workcell.status().error_code) == ("stopped", Code.CANCELLED)
        assert "unfinished" in operator("run", "--goal", "goal.csv").stderr
        assert "camera sees the goal" in operator("run").stdout
        assert list(workcell.assert_true_account().labels) == SORTED[::-1]


@pytest.mark.slow
def test_a_scanners_file_is_published_and_sorted(tmp_path):
    def no_camera(processes):
        processes["fake_hardware"].parameters["camera"] = False

    scan = tmp_path / "scan.json"
    with fake_workcell(tmp_path, "triple_vacuum", start=["2", "1"], shape=(2,), edit=no_camera) as workcell:
        workcell.objects = {"1": 1, "2": 1}
        scan.write_text(json.dumps({"start": ["2", "1"]}))
        assert "2 objects" in mblr("publish", scan, "--namespace", workcell.namespace).stdout
        (tmp_path / "goal.json").write_text(json.dumps({"goal": ["1", "2"]}))
        assert "Unverified" in mblr("run", "--goal", tmp_path / "goal.json", "--namespace", workcell.namespace).stdout
        assert list(workcell.assert_true_account().labels) == ["1", "2"]
        with Command(tmp_path, "publish", scan, "--watch", "--namespace", workcell.namespace) as watching:
            watching.await_output("scan.json: no news")
            scan.write_text('{"start": ["2", ')
            watching.await_output("not valid JSON")
            until(lambda: Code(workcell.plan().error_code) == Code.BAD_INPUT, "the old scan to be withdrawn")
            scan.write_text(json.dumps({"start": ["b", "a"]}))
            until(lambda: list(workcell.plan().plan.start.labels) == ["b", "a"])


@pytest.mark.slow
def test_markers_show_the_lattice_the_objects_the_arm_and_the_route(tmp_path):
    with fake_workcell(tmp_path, markers=True) as workcell:
        groups = {
            name: workcell.listen(MarkerArray, f"markers/{name}") for name in ("lattice", "objects", "robot", "route")
        }
        cells = len(workcell.plan().plan.operations)

        def drawn(name, kind):
            return [marker for array in groups[name][-1:] for marker in array.markers if marker.type == kind]

        until(lambda: sorted(marker.text for marker in drawn("objects", Marker.TEXT_VIEW_FACING)) == SORTED)
        until(lambda: [len(line.points) for line in drawn("route", Marker.LINE_STRIP)] == [cells])
        until(lambda: len(drawn("lattice", Marker.CYLINDER)) == 6 and drawn("robot", Marker.CYLINDER))
        assert {marker.header.frame_id for marker in groups["robot"][-1].markers} == {"base"}
