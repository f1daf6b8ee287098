"""How the live check finds the executor, which tells it where simulated grippers are."""

import pytest
import rclpy
from rclpy.parameter import Parameter
from support.ros import PATIENCE, SHAPE, cell_file, fake_workcell, until

from mblr_ros.files.cell_file import load_workcell
from mblr_ros.nodes import driver_probe

pytestmark = pytest.mark.slow


def hardware_alone(processes):
    for name in set(processes) - {"fake_hardware"}:
        del processes[name]


@pytest.fixture
def probe(tmp_path, monkeypatch):
    """A live check that has already discovered the arm, with no executor running."""
    monkeypatch.setattr(driver_probe, "_DISCOVERY_SECONDS", PATIENCE)
    with fake_workcell(tmp_path, speed=1.0, edit=hardware_alone) as workcell:
        driver = {"namespace": f"{workcell.namespace}/fake"}

        def change(file):
            file["driver"], file["lattice"]["shape"] = driver, list(SHAPE)

        with driver_probe.Probe(load_workcell(cell_file(tmp_path, change=change)), workcell.namespace) as probe:
            until(lambda: not probe._arm.missing() and probe._arm.status.safety_mode, "the arm")
            yield probe


def test_an_executor_that_is_discovered_after_the_arm_is_still_asked(probe):
    nap, grippers = probe._clock.nap, Parameter("gripper_namespace", value=f"{probe.namespace}/fake")

    def start_the_executor():
        probe._clock.nap = nap
        node = rclpy.create_node(
            "executor",
            namespace=probe.namespace,
            context=probe._context,
            parameter_overrides=[grippers, Parameter("loopback_modbus_port", value=0)],
            automatically_declare_parameters_from_overrides=True,
        )
        probe._executor.add_node(node)

    probe._clock.nap = start_the_executor  # so it is never there for a check that does not wait
    assert "the grippers are simulated" in probe.examine().notes


def test_an_absent_executor_is_not_asked(probe, monkeypatch):
    asked = []
    monkeypatch.setattr(driver_probe, "_DISCOVERY_SECONDS", 0.0)
    monkeypatch.setattr(probe._drivers, "call", lambda client, *_: asked.append(client.srv_name))
    notes = probe.examine().notes
    assert "the grippers are simulated" not in notes
    assert not [name for name in asked if "executor" in name]
