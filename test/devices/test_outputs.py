"""The queue of commands for the UR's outputs, and the fake's side of it."""

from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import pytest
from std_msgs.msg import String
from support.peers import ScriptedIo
from support.ros import until

from mblr_ros.devices.common.digital_io import DigitalIo
from mblr_ros.devices.common.fake_digital_io import outputs_set_by
from mblr_ros.devices.common.fake_gpio_calls import FakeGpioCalls


def connected(bench, script_outputs=False, listens=True):
    bench.context.names = replace(bench.names, script_outputs=script_outputs)
    pins, io = bench.context.shared(DigitalIo), ScriptedIo(bench, pins=18)
    io.scripts = []

    def run(message):
        io.scripts.append(message.data)
        if not io.stuck:
            bench.after(io.lag, lambda: io.outputs.update(outputs_set_by(message.data)))

    if listens:
        bench.peer.create_subscription(String, bench.names["urscript_interface/script_command"], run, 1)
    bench.run()
    until(pins.client.service_is_ready)
    if script_outputs and listens:
        until(pins.scripts.get_subscription_count)
    return pins, io


def switched(pins, *commands):
    queued = [pins.queue(pin, level, 1.0) for pin, level in commands]
    return [pins.await_end(one) for one in queued]


def test_outputs_that_are_due_together_are_set_by_one_secondary_program(bench):
    pins, io = connected(bench, script_outputs=True)
    io.outputs[17] = True
    bench.run()
    assert switched(pins, (7, True), (8, True), (17, False)) == [""] * 3
    assert io.requests == []
    assert io.scripts == [
        "sec mblr_outputs():\n  set_standard_digital_out(7, True)\n  set_configurable_digital_out(0, True)\n"
        "  set_tool_digital_out(1, False)\nend\n"
    ]


@pytest.mark.parametrize(
    ("script_outputs", "listens", "levels"),
    [(False, True, (True, True)), (True, False, (True, True)), (True, True, (True, False))],
    ids=["not asked for", "mock hardware", "only one changes"],
)
def test_otherwise_they_are_set_in_turn(bench, script_outputs, listens, levels):
    pins, io = connected(bench, script_outputs, listens)
    assert switched(pins, *enumerate(levels)) == ["", ""]
    assert [request.pin for request in io.requests] == [0, 1]
    assert io.scripts == []


def test_a_script_that_the_arm_ignores_is_named_with_its_likely_cause(bench):
    pins, io = connected(bench, script_outputs=True)
    io.stuck = True
    assert "output 0 did not switch; driver.script_outputs needs" in switched(pins, (0, True), (1, True))[1]


def test_a_later_command_for_an_output_neither_overtakes_nor_keeps_an_earlier_one(bench):
    pins, io = connected(bench, script_outputs=True)
    pins.queue(0, True, 1.0), pins.queue(1, True, 1.0), pins.advance()
    pins.queue(2, True, 1.0)
    assert switched(pins, (0, False), (2, False)) == ["", ""]
    bench.run(0.2)
    assert [io.outputs[pin] for pin in range(3)] == [False, True, False]
    assert [request.state for request in io.requests] == [0, 0]


def test_nothing_is_sent_behind_a_command_that_has_failed(bench):
    pins, io = connected(bench)
    io.stuck = True
    assert switched(pins, (0, True), (1, True)) == ["output 0 did not switch"] * 2
    pins.advance()
    bench.run(0.1)
    assert len(io.requests) == 1


def test_an_output_that_has_switched_need_not_be_answered_until_the_next_is_to_be_set(bench):
    pins, io = connected(bench)
    io.deaf = True
    bench.after(0.05, lambda: io.outputs.update({1: True}))
    assert switched(pins, (1, True)) == [""]
    assert "does not answer" in switched(pins, (1, False))[0]
    io.deaf = False
    bench.run(0.1)
    assert len(io.requests) == 1


def test_an_output_that_was_so_already_needs_its_answer(bench):
    pins, io = connected(bench)
    io.deaf = True
    assert "does not answer" in switched(pins, (1, False))[0]


@pytest.mark.parametrize(
    "script",
    [
        "def p():\n  set_standard_digital_out(0, True)\nend\n",
        "sec p():\n  set_standard_digital_out(0, true)\nend\n",
        "sec p():\n  set_standard_digital_out(0, True)\n  set_tool_digital_out(2, True)\nend\n",
        "sec p():\n  set_standard_digital_out(0, True)\n",
    ],
)
def test_the_fake_runs_only_a_sound_secondary_program(script):
    assert outputs_set_by(script) == {}


def test_the_fake_serves_one_call_at_a_time_and_each_takes_effect_at_a_poll():
    context = SimpleNamespace(seconds=0.005, now=lambda: nullcontext(), keep_real_time=lambda seconds: None)
    calls, heard = FakeGpioCalls(context), {}
    for name in ("payload", "output"):
        note = (lambda step=f"{name} {step}": heard.setdefault(step, context.seconds) for step in ("set", "answered"))
        calls.queue(*note, is_awaited=True)
    for tick in range(6, 200):
        context.seconds = tick / 1000
        calls.publish()
    due = {"payload set": 0.02, "payload answered": 0.055, "output set": 0.06, "output answered": 0.105}
    assert heard == pytest.approx(due, abs=0.0025)
