"""The URCap's driver against a scripted socket."""

import socket
from contextlib import closing
from dataclasses import replace

import pytest
from support.peers import raises_fault, unwatched
from support.ros import PATIENCE

from mblr_ros import BadInput
from mblr_ros.bringup.loopback import free_tcp_ports
from mblr_ros.devices.common.fake_server import serve_on_loopback
from mblr_ros.devices.robotiq.settings import UrcapSettings
from mblr_ros.devices.robotiq.urcap_driver import UrcapDriver
from mblr_ros.runtime.faults import Code

SETTINGS = UrcapSettings(
    type="robotiq_2f85_urcap", host="127.0.0.1", unit=10, opening=0.04, timeout=0.4, request_timeout=PATIENCE
)
RELEASED, ON_THE_PART = 131, 170  # counts at 40 mm and at 25 mm


class ScriptedUrcap:
    """Answers come a byte at a time. A command shows only when the test says so."""

    def __init__(self):
        self.registers = {"PRE": RELEASED, "OBJ": 3, "POS": RELEASED, "STA": 3, "FLT": "00"}
        self.commands, self.ack = [], b"ack"
        self.server = serve_on_loopback("URCap", 0, self._converse)

    def _converse(self, reader, writer):
        for line in reader:
            verb, name, *_ = line.decode().split()
            self.commands += [line.decode().strip()] * (verb == "SET")
            if name not in self.registers and verb == "GET":
                return
            for byte in self.ack if verb == "SET" else f"{name} {self.registers[name]}\n".encode():
                writer.write(bytes([byte]))

    def close(self):
        self.server.socket.shutdown(socket.SHUT_RDWR)
        self.server.shutdown()
        self.server.server_close()


@pytest.fixture
def urcap():
    with closing(ScriptedUrcap()) as urcap:
        yield urcap


@pytest.fixture
def fingers(bench, urcap):
    settings = replace(SETTINGS, port=urcap.server.server_address[1])
    return bench.await_line_each_tick(UrcapDriver("left", settings, bench.context))


def later(bench, urcap, seconds, **registers):
    bench.after(seconds, lambda: urcap.registers.update(registers))


def fails(naming):
    return raises_fault(Code.GRIPPER_FAULT, naming)


def test_a_gripper_needs_a_host(bench):
    with pytest.raises(BadInput, match="give the arm's address"):
        UrcapDriver("left", replace(SETTINGS, host=""), bench.context)


def test_connecting_chooses_the_unit_and_moves_nothing(urcap, fingers):
    fingers.connect(unwatched)
    assert (fingers.examine(), fingers.holding(), urcap.commands) == (False, False, ["SET SID 10"])


@pytest.mark.parametrize(("detection", "count", "held"), [(2, ON_THE_PART, True), (3, 228, False)])
def test_a_grip_is_judged_only_after_its_echo_and_the_fingers_rest(bench, urcap, fingers, detection, count, held):
    later(bench, urcap, 0.06, PRE=255, OBJ=0)
    later(bench, urcap, 0.12, OBJ=detection, POS=count)
    assert (fingers.grip(), fingers.holding()) == (held, held)
    assert urcap.commands[1:] == ["SET POS 255 SPE 255 FOR 43 GTO 1"]


def test_a_release_opens_no_further_than_the_cell_file_says(bench, urcap, fingers):
    urcap.registers.update(PRE=255, OBJ=2, POS=ON_THE_PART)
    later(bench, urcap, 0.06, PRE=RELEASED, OBJ=3, POS=RELEASED)
    fingers.release()
    assert urcap.commands[1].startswith(f"SET POS {RELEASED} ")


@pytest.mark.parametrize(
    ("command", "registers", "cause"),
    [
        (UrcapDriver.grip, {}, "ignores the command"),
        (UrcapDriver.grip, {"PRE": 255, "OBJ": 0}, "have not come to rest"),
        (UrcapDriver.grip, {"PRE": 255, "OBJ": 2}, "did not close"),
        (UrcapDriver.release, {"OBJ": 1, "POS": 160}, "met something, 29 mm apart"),
        (UrcapDriver.grip, {"FLT": "08"}, "fault 8: it is too hot"),
        (UrcapDriver.holding, {"FLT": 14, "OBJ": 2}, "fault 14: reset it"),
        (UrcapDriver.examine, {"STA": 0}, "not activated"),
        (UrcapDriver.examine, {"POS": "?"}, "unit 10 of the URCap at 127.0.0.1:.* does not answer"),
    ],
)
def test_a_failure_is_named(urcap, fingers, command, registers, cause):
    urcap.registers.update(registers)
    with fails(cause):
        command(fingers)


def test_a_gripper_that_is_not_activated_is_left_so(urcap, fingers):
    urcap.registers.update(STA=0, OBJ=0)
    with fails("activate it on the pendant"):
        fingers.connect(unwatched)
    assert urcap.commands == ["SET SID 10"]


def test_no_command_goes_to_a_unit_that_could_not_be_chosen(urcap, fingers):
    urcap.ack = b"no\n"
    with fails("does not answer"):
        fingers.release()
    assert set(urcap.commands) == {"SET SID 10"}


def test_a_connection_that_breaks_is_made_again(bench, urcap, fingers):
    del urcap.registers["POS"]
    later(bench, urcap, 0.1, POS=RELEASED)
    assert fingers.examine() is False
    assert urcap.commands.count("SET SID 10") > 1


def test_a_reported_contact_is_a_hold_and_half_open_fingers_are_closed_to_find_out(bench, urcap, fingers):
    urcap.registers.update(OBJ=2, POS=ON_THE_PART)
    assert (fingers.examine(), len(urcap.commands)) == (True, 1)
    urcap.registers.update(OBJ=3)
    later(bench, urcap, 0.06, PRE=255, OBJ=2)
    assert (fingers.examine(), len(urcap.commands)) == (True, 2)


def test_an_answer_that_never_ends_is_given_up(urcap, fingers):
    urcap.ack = b"x" * 200
    with fails("does not answer"):
        fingers.examine()


def test_a_refused_connection_is_a_silence(bench):
    with fails("does not answer"):
        UrcapDriver("left", replace(SETTINGS, port=free_tcp_ports()), bench.context).examine()
