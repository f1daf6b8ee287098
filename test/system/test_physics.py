"""The real nodes on MuJoCo, seeing through the camera node."""

import re
from dataclasses import replace
from types import SimpleNamespace

import PIL.Image
import psutil
import pytest
from support.ros import InBackground, WarmSupervisor, cell_file, fresh_namespace, isolate, mblr, until
from support.witness import Witness

from mblr_ros import Arrangement, BadInput, JobResult, MblrError, Problem, Task
from mblr_ros.api.fake_nodes import FakeNodes, Truth
from mblr_ros.bringup.processes import Process, System, mock_processes, physics_processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.model.layout import Layout
from mblr_ros.runtime.shared_clock import SharedClock
from mblr_ros.simulation.physics.opengl import prepare_physics
from mblr_ros.workcell.camera import CameraSettings

pytestmark = pytest.mark.slow


def test_the_demo_sorts_in_physics_and_records_a_gif(tmp_path):
    (tmp_path / "row.csv").write_text("Position,Barcode\nA1,No Tube\nA2,tube a\n")
    done = mblr("demo", "--physics", "--start", "row.csv", "--record", "run.gif", cwd=tmp_path, ROS_DOMAIN_ID="")
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"After\n.*\nA +tube a +\S\n", done.stdout), done.stdout
    assert "nothing touched what it should not" in done.stdout
    assert PIL.Image.open(tmp_path / "run.gif").n_frames > 20


def test_a_machine_that_holds_up_the_images_or_the_simulation_only_makes_the_job_slower(tmp_path):
    def impatient(workcell):
        workcell["camera"] |= {"timeout": 1.0, "report_seconds": 1.0}
        workcell["driver"] = {"timeout": 1.0}

    isolate()
    system = System(config=str(cell_file(tmp_path, "triple_vacuum", impatient)), namespace=fresh_namespace())
    processes = physics_processes(system, Problem([None, "1"], shape=(1, 2)), tmp_path, speed=3.0)
    clock = SharedClock(tmp_path / "clock")
    with WarmSupervisor(processes, tmp_path, quiet=True) as nodes, Witness(system.namespace) as workcell:
        workcell.await_nodes(nodes.check)
        workcell.stock([None, "1"])
        job = InBackground(workcell.rearrange)
        workcell.await_truth(lambda truth: truth.moving)
        for name in ("camera", "fake_hardware"):
            node, enough = psutil.Process(nodes.children[name].pid), clock._lost_seconds() + 1.5
            node.suspend()
            try:
                until(lambda enough=enough: clock._lost_seconds() > enough, "the clock to stand still")
            finally:
                node.resume()
        workcell.assert_sorted(job.result())


@pytest.mark.parametrize("limit", ["report_seconds", "timeout"])
def test_after_a_slow_image_the_camera_goes_on_before_it_could_pass_for_a_scanner(limit):
    prepare_physics()
    from mblr_ros.nodes.physics_camera import pause_after

    camera = CameraSettings(**{"report_seconds": 60, "timeout": 60, limit: 1.5})
    assert pause_after(0.05, 10**6, camera) < pause_after(1.0, 10**6, camera) < 1.5


def test_a_workcell_that_only_physics_can_fault_fails_the_demo(tmp_path):
    def weak(workcell):
        for head in workcell["tool"]["heads"]:
            head["gripper"]["vacuum"] = 1

    done = mblr(
        "demo", "--physics", "--shape", "1x2", "--config", cell_file(tmp_path, "triple_vacuum", weak), ROS_DOMAIN_ID=""
    )
    assert (done.returncode, "came off head" in done.stderr) == (1, True), done.stderr


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--record", "a.gif"], "needs --physics"), (["--physics", "--record", "a.avi"], ".gif, .mp4")]
)
def test_a_film_that_cannot_be_made_is_refused_before_the_run(tmp_path, flags, cause):
    done = mblr("demo", *flags, cwd=tmp_path)
    assert (done.returncode, done.stdout, cause in done.stderr) == (2, "", True)


def test_physics_does_not_follow_another_drivers_arm_and_a_simulation_takes_no_real_camera(tmp_path):
    isolate()
    hardware = Process("fake_hardware", fresh_namespace(), {"physics": True, "arm_namespace": "/"})
    with (
        Supervisor([hardware], tmp_path, quiet=True) as nodes,
        pytest.raises(BadInput, match="needs the simulated arm"),
    ):
        until(nodes.check)
    with pytest.raises(BadInput, match="has its own camera"):
        mock_processes(System(image_topic="/image"), Problem(["2", "1"]), tmp_path, 1.0, 0)


def test_the_demo_fails_if_the_objects_are_not_where_the_camera_says():
    task = Task(Arrangement(Layout.lattice((2,)), ["2", "1"]))
    job = SimpleNamespace(wait=lambda: SimpleNamespace(result=JobResult(verified=True)))
    with pytest.raises(MblrError, match="hold something else"):
        FakeNodes.judge(
            SimpleNamespace(task=task), job, replace(task.start, labels=("1", "2")), Truth(("2", "1"), 0, (), ())
        )
