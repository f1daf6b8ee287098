from dataclasses import replace

import pytest
from support.peers import ScriptedIo, raises_fault, unwatched
from support.ros import PATIENCE, InBackground, until

from mblr_ros.devices.common.digital_io import DigitalIo
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.valve.driver import ValveDriver
from mblr_ros.devices.valve.settings import ValveSettings
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import Code

OUT, IN = 1, 2
# A grip is given one second, and the pins count as silent after 1.2.
SETTINGS = ValveSettings(type="digital_output", output=OUT, input=IN, grip_seconds=0.2, timeout=2.4)


def connected(bench, gripping=False, present=False, **settings):
    pins = bench.context.shared(DigitalIo)
    valve, io = ValveDriver("left", replace(SETTINGS, **settings), bench.context), ScriptedIo(bench)
    io.outputs[OUT], io.inputs[IN] = gripping, present
    bench.run()
    until(pins.client.service_is_ready, "set_io")
    return valve, io


def sense_after(bench, seconds, io, level):
    bench.after(seconds, lambda: io.inputs.update({IN: level}))


def fails(naming):
    return raises_fault(Code.GRIPPER_FAULT, naming)


def test_an_absent_service_is_named(bench):
    with fails("set_io is not there"):
        ValveDriver("left", replace(SETTINGS, timeout=0.1), bench.context).connect(unwatched)


def test_pins_that_the_driver_lacks_are_named(bench):
    valve, _ = connected(bench, output=16, input=17, timeout=0.2)
    with fails("lacks output 16 and input 17"):
        valve.connect(unwatched)


@pytest.mark.parametrize("level", [True, False])
def test_a_grip_and_a_release_each_wait_for_the_sensor(bench, level):
    valve, io = connected(bench, not level, not level, grip_level=level, present_level=level)
    assert valve.missing() == ""
    sense_after(bench, 0.3, io, level)
    assert valve.grip() is True
    assert io.outputs[OUT] == io.inputs[IN] == level
    sense_after(bench, 0.4, io, not level)
    valve.release()
    assert io.outputs[OUT] == io.inputs[IN] == (not level)
    assert valve.holding() is False


def test_a_grip_that_the_sensor_never_confirms_is_a_miss(bench):
    valve, _ = connected(bench, timeout=0.2)
    assert valve.grip() is False


@pytest.mark.parametrize("question", [ValveDriver.grip, ValveDriver.examine])
def test_a_gap_in_the_pins_is_not_taken_for_an_empty_head(bench, question):
    valve, io = connected(bench, gripping=True)
    bench.set_after(0.8, io, silent=True)
    sense_after(bench, 0.9, io, True)
    bench.set_after(1.3, io, silent=False)
    assert question(valve) is True


def test_a_hold_cannot_be_judged_in_silence(bench):
    valve, io = connected(bench, gripping=True, present=True, timeout=0.2)
    io.silent = True
    bench.run(0.2)
    with fails("io_states is silent"):
        valve.holding()


def test_a_sensor_that_flickers_has_not_lost_the_part(bench):
    valve, io = connected(bench, gripping=True)
    sense_after(bench, 0.2, io, True)
    assert (valve.holding(), valve.examine()) == (False, True)


def test_a_valve_that_is_off_is_empty_without_a_wait(bench):
    valve, _ = connected(bench)
    began = bench.ticks
    assert (valve.examine(), bench.ticks) == (False, began)


def test_a_part_that_sticks_is_a_fault(bench):
    valve, _ = connected(bench, gripping=True, present=True, timeout=0.2)
    with fails("input 2 still reports a part"):
        valve.release()


def test_a_release_gives_the_cup_time_to_let_go_unless_it_was_off(bench):
    valve, _ = connected(bench, gripping=True, release_seconds=0.4)
    let_go = []
    bench.after(0.4, lambda: let_go.append("first"))
    valve.release()
    bench.after(0.4, lambda: let_go.append("second"))
    valve.release()
    assert let_go == ["first"]


def test_without_a_sensor_a_grip_is_given_its_time_and_stays_unproven(bench):
    valve, _ = connected(bench, input=None)
    assert (valve.holding(), valve.examine()) == (False, False)
    sucked = []
    bench.after(SETTINGS.grip_seconds, lambda: sucked.append(True))
    assert valve.grip() is True
    assert sucked
    assert (valve.holding(), valve.examine()) == (None, None)
    valve.release()
    assert valve.holding() is False


@pytest.mark.parametrize(
    ("fault", "naming"),
    [("deaf", "set_io does not answer"), ("stuck", "output 1 did not switch"), ("silent", "io_states is silent")],
)
def test_an_output_must_be_seen_to_switch(bench, fault, naming):
    valve, io = connected(bench, input=None, timeout=0.2)
    setattr(io, fault, True)
    with fails(naming):
        valve.grip()


def test_a_change_of_a_pin_ends_a_nap_and_a_repeat_does_not(bench):
    clock, io = Clock(longest_nap=10 * PATIENCE), ScriptedIo(bench)
    states = DigitalIo(DriverContext(bench.node, clock, bench.names, [0.025])).states
    until(lambda: bench.run() or states.message, "the pins")
    bench.run()
    assert not states.has_changed()
    io.inputs[0] = True
    bench.run()
    InBackground(clock.nap).result()


def test_a_grip_that_has_begun_is_not_commanded_again_and_its_time_runs_meanwhile(bench):
    valve, io = connected(bench, input=None)
    valve.begin(True)
    bench.each_tick.append(bench.context.shared(DigitalIo).advance)
    bench.run(0.3)
    ticks = bench.ticks
    assert (valve.grip(), len(io.requests), bench.ticks - ticks < 3) == (True, 1, True)


@pytest.mark.parametrize("failed_job", [False, True])
def test_what_has_begun_does_not_stand_in_for_another_command(bench, failed_job):
    valve, io = connected(bench, input=None)
    valve.begin(not failed_job)
    if failed_job:
        valve.connect(unwatched)
        io.outputs[OUT] = True
        bench.run(0.1)
    valve.release()
    assert not io.outputs[OUT]


def test_a_command_that_a_failed_job_has_left_is_never_sent(bench):
    valve, io = connected(bench, gripping=True)
    valve.begin(False)
    valve.connect(unwatched)
    bench.each_tick.append(bench.context.shared(DigitalIo).advance)
    bench.run(0.2)
    assert io.requests == []


def test_nor_is_one_for_another_device(bench):
    valve, io = connected(bench)
    left = bench.context.shared(DigitalIo).queue(3, True, 1.0)
    valve.connect(unwatched)
    valve.release()
    assert [request.pin for request in io.requests] == [OUT]
    assert bench.context.shared(DigitalIo).await_end(left) == "the command for output 3 was withdrawn"


@pytest.mark.parametrize("grips", [True, False])
def test_while_one_valve_is_waited_for_the_others_of_its_stop_are_switched(bench, grips):
    first, io = connected(bench, not grips, release_seconds=0.5)
    io.outputs |= {0: not grips, 3: not grips}
    others = [ValveDriver("other", replace(SETTINGS, output=pin, input=None), bench.context) for pin in (0, 3)]
    sense_after(bench, 0.5, io, grips)
    for valve in (first, *others):
        valve.begin(grips)
    first.grip() if grips else first.release()
    assert io.outputs[0] == io.outputs[3] == grips
