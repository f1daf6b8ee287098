"""The fakes of the network grippers are as hard to satisfy as the devices."""

import socket
import struct
from contextlib import contextmanager
from dataclasses import replace

import pytest
from support.motion import changed
from support.ros import PATIENCE

from mblr_ros import BadInput
from mblr_ros.bringup.loopback import free_tcp_ports
from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.registry import fake_drivers
from mblr_ros.devices.robotiq.settings import UrcapSettings
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.motion.robot import Robot
from mblr_ros.simulation.stepping import Simulation

READ_VACUUM = struct.pack(">HHHBBHH", 1, 0, 6, 66, 3, 258, 1)


def with_urcaps(**second):
    workcell, first = load_workcell("dual_robotiq"), UrcapSettings(type="robotiq_2f85_urcap", opening=0.04)
    grippers = first, replace(first, **second)
    heads = tuple(replace(head, gripper=gripper) for head, gripper in zip(workcell.tool.heads, grippers, strict=True))
    return changed(workcell, tool={"heads": heads}, camera={"position": None})


@contextmanager
def served(bench, workcell):
    simulation = Simulation(Robot(workcell.with_shape([1])), [None])
    (fake,) = fake_drivers(simulation.world.heads, FakeContext(bench.peer, bench.names, free_tcp_ports(), simulation))
    with fake.server, socket.create_connection(fake.server.server_address, PATIENCE) as connection:
        yield fake, connection, simulation
        fake.server.shutdown()


def test_the_compute_box_closes_a_second_connection(bench):
    with served(bench, load_workcell("dual_onrobot_vacuum")) as (fake, first, _):
        first.sendall(READ_VACUUM)
        assert len(first.recv(64)) == 11
        with socket.create_connection(fake.server.server_address, PATIENCE) as second:
            assert second.recv(64) == b""


def test_the_urcap_shows_a_command_late_and_only_for_the_chosen_unit(bench):
    def ask(*lines):
        return [(connection.sendall(f"{line}\n".encode()), connection.recv(64).decode())[1] for line in lines]

    with served(bench, with_urcaps(unit=10)) as (fake, connection, simulation):
        assert ask("SET SID 10", "SET POS 255 GTO 1", "GET PRE") == ["ack", "ack", "PRE 131\n"]
        simulation.advance(5)
        fake.publish()
        assert ask("GET PRE", "GET OBJ", "GET POS") == ["PRE 255\n", "OBJ 3\n", "POS 230\n"]
        assert ask("SET SID 9", "GET POS", "SET SID 11", "GET POS") == ["ack", "POS 131\n", "ack", "POS ?\n"]


def test_two_urcaps_with_one_unit_are_refused(bench):
    with pytest.raises(BadInput, match="both use unit 9"):
        with_urcaps()
    with pytest.raises(BadInput, match="different units"), served(bench, with_urcaps(host="other")):
        pass
