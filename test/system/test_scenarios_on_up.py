"""The scenarios against `mblr up`."""

import pytest
from support.ros import Command, cell_file, fresh_namespace
from support.scenarios import ScenariosForOneTool
from support.witness import Witness

from mblr_ros.testing.scenarios import Scenarios

pytestmark = pytest.mark.slow


@pytest.fixture(scope="class", autouse=True)
def system(request, tmp_path_factory):
    def change(workcell):
        for head, gripper in zip(workcell["tool"]["heads"], request.cls.grippers, strict=True):
            head["gripper"] = gripper

    namespace, folder, config = fresh_namespace(), tmp_path_factory.mktemp("up"), request.cls.config
    config = cell_file(folder, config, change) if hasattr(request.cls, "grippers") else config
    flags = ["--config", config, "--shape", "2x3", "--speed", 20, "--time-limit", 0.2, "--no-auto-execute"]
    with Command(folder, "up", *flags, "--namespace", namespace) as up:
        up.await_output("is up")
        with Witness(namespace) as request.cls.workcell:
            yield
    assert up.process.returncode == 0


class TestDualRobotiq(Scenarios):
    config = "dual_robotiq"


class TestDualOnRobotVacuum(Scenarios, ScenariosForOneTool):
    config = "dual_onrobot_vacuum"


class TestTripleVacuum(Scenarios):
    config = "triple_vacuum"


class TestDualUrcap(Scenarios):
    config = "dual_robotiq"
    grippers = tuple({"type": "robotiq_2f85_urcap", "unit": unit, "opening": 0.04} for unit in (9, 10))
