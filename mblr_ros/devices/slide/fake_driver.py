"""Wires a simulated slide and its end switches to the simulated pins."""

from functools import partial

from mblr_ros.devices.common.fake_digital_io import FakeDigitalIo
from mblr_ros.devices.slide.fake_slide import FakeSlide


def wire_slide(slide: FakeSlide, pins: FakeDigitalIo) -> None:
    settings = slide.settings
    pins.show_output(settings.output, not settings.down_level)
    pins.switches[settings.output] = lambda level: slide.command(level == settings.down_level)
    for down in (False, True):
        if (pin := settings.input(down)) is not None:
            pins.sensors[pin] = partial(lambda end: slide.is_at(end) == settings.switch_level, down)
