from dataclasses import replace

import pytest
from support.peers import ScriptedIo, raises_fault, unwatched
from support.ros import until

from mblr_ros.devices.common.digital_io import DigitalIo
from mblr_ros.devices.slide.driver import SlideDriver, slide_drivers
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.slide import Slide

OUT, UP, DOWN = 1, 2, 3
SETTINGS = Slide(stroke=0.05, down_seconds=0.3, up_seconds=0.5, output=OUT, up_input=UP, down_input=DOWN, timeout=1.0)


def connected(bench, **settings):
    pins = bench.context.shared(DigitalIo)
    slide, io = SlideDriver("left", replace(SETTINGS, **settings), bench.context), ScriptedIo(bench)
    io.inputs[UP] = True
    bench.run()
    until(pins.client.service_is_ready, "set_io")
    return slide, io


def switches(bench, seconds, io, up, down):
    bench.after(seconds, lambda: io.inputs.update({UP: up, DOWN: down}))


def stroke(bench, slide, down):
    began = bench.now()
    slide.start(down)
    slide.finish()
    return bench.now() - began


def fails(naming):
    return raises_fault(Code.SLIDE_FAULT, naming)


def test_only_a_head_with_a_slide_gets_a_driver(bench):
    first, second = load_workcell("tube_picker").tool.heads[:2]
    assert list(slide_drivers([replace(first, slide=None), second], bench.context)) == [1]


def test_what_is_absent_is_named(bench):
    slide = SlideDriver("left", replace(SETTINGS, timeout=0.1), bench.context)
    with fails("head 'left' has failed: .*set_io is not there"):
        slide.connect(unwatched)
    assert "set_io is not there" in slide.diagnose()
    with fails("lacks input 9"):
        connected(bench, down_input=9)[0].connect(unwatched)


def test_connecting_waits_for_the_pins_and_can_be_cancelled(bench):
    slide, io = connected(bench)
    io.silent = True
    bench.run(1.0)

    def cancelled():
        raise Fault(Code.CANCELLED, "cancelled")

    with raises_fault(Code.CANCELLED, "cancelled"):
        slide.connect(cancelled)
    bench.set_after(0.3, io, silent=False)
    slide.connect(unwatched)
    assert io.requests == []


def test_pins_that_answer_only_now_and_then_are_named(bench):
    slide, _ = connected(bench)
    bench.until = lambda *_: False
    with fails("only now and then"):
        slide.connect(unwatched)


def test_a_stroke_ends_when_its_switch_says_so(bench):
    slide, io = connected(bench)
    assert (slide.doubt(), slide.diagnose()) == ("", "")
    switches(bench, 0.15, io, up=False, down=True)
    assert 0.15 <= stroke(bench, slide, down=True) < 0.3
    assert (io.outputs[OUT], slide.doubt()) == (True, "output 1 sends it down")
    switches(bench, 1.2, io, up=True, down=False)
    assert stroke(bench, slide, down=False) > 1.1
    assert slide.doubt() == ""


@pytest.mark.parametrize(
    ("up", "down", "cause"),
    [
        (True, False, "input 2 reports it up"),
        (False, False, "input 3 does not report it down"),
        (True, True, "input 2"),
    ],
)
def test_a_slide_that_sticks_on_its_way_down_is_named(bench, up, down, cause):
    slide, io = connected(bench)
    switches(bench, 0.1, io, up, down)
    with fails(f"sticks on its way down: {cause}"):
        stroke(bench, slide, down=True)


def test_a_slide_that_arrives_just_too_late_is_named(bench):
    slide, _ = connected(bench)
    stroke(bench, slide, down=False)
    bench.until = lambda *_: False
    with fails("on its way up: it arrived too late"):
        slide.finish()


def test_a_slide_that_has_sunk_is_not_up(bench):
    slide, io = connected(bench)
    io.inputs[UP] = False
    bench.run(0.1)
    assert slide.doubt() == "input 2 does not report it up"
    assert slide.diagnose() == "it is not up: input 2 does not report it up"


def test_without_switches_a_slide_is_up_only_after_a_whole_stroke_of_this_drivers(bench):
    slide, io = connected(bench, up_input=None, down_input=None)
    assert slide.doubt() == "it has not been raised yet"
    assert stroke(bench, slide, down=True) >= 0.3
    slide.start(False)
    assert slide.doubt()
    assert stroke(bench, slide, down=False) >= 0.5
    assert slide.doubt() == ""
    for level in (True, False):  # somebody else has switched the output for a moment
        io.outputs[OUT] = level
        bench.run(0.1)
        assert slide.doubt()


def test_inverted_levels(bench):
    slide, io = connected(bench, down_level=False, switch_level=False)
    io.outputs[OUT] = True
    assert stroke(bench, slide, down=True) > 0
    assert not io.outputs[OUT]


def test_an_output_that_does_not_switch_and_pins_that_fall_silent_are_faults(bench):
    slide, io = connected(bench)
    io.stuck = True
    with fails("output 1 did not switch"):
        stroke(bench, slide, down=True)
    io.silent = True
    bench.run(1.0)
    with fails("io_states is silent"):
        slide.doubt()


def test_a_command_that_a_failed_job_has_left_is_never_sent(bench):
    slide, io = connected(bench)
    slide.start(True)
    slide.connect(unwatched)
    slide.advance()
    bench.run(0.1)
    assert io.requests == []
