import threading

import pytest
from support.peers import ScriptedClock
from support.ros import PATIENCE

from mblr_ros.devices.common.network_line import Line, Poller


class Device:
    def __init__(self):
        self.line, self.clock, self.may_answer = Line(lambda: None), ScriptedClock(), threading.Event()
        self.poller, self.reads = Poller(self.line, self.clock, self._read), 0

    def _read(self):
        self.reads += 1
        self.may_answer.wait(PATIENCE)
        return self.reads

    def answer_all(self):
        self.may_answer.set()
        self.line.submit(lambda: None).result(PATIENCE)


@pytest.fixture
def device():
    return Device()


def test_a_slow_device_is_asked_once_and_its_answer_wakes_the_job(device):
    for _ in range(3):
        device.poller.poll()
        device.clock.run()
    device.answer_all()
    assert (device.reads, device.clock.wakes) == (1, 1)


def test_a_request_that_is_forgotten_before_its_turn_is_never_made(device):
    device.line.submit(lambda: device.may_answer.wait(PATIENCE))
    device.poller.poll()
    device.poller.forget()
    device.answer_all()
    assert device.reads == 0


def test_a_time_in_which_nobody_asked_is_no_silence(device):
    device.answer_all()
    device.poller.fresh()
    device.clock.run(5)
    device.poller.poll()
    assert device.poller.silence == 0
