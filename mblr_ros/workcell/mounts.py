"""Imagines a workcell's first head several times over, on a wrist or on slides, to see what more heads would save."""

import math
from collections.abc import Iterator
from dataclasses import replace

from mblr_ros.geometry.poses import ZERO
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.end_effector import EndEffector, Head
from mblr_ros.workcell.slide import Slide

WRIST, SLIDES = MOUNTS = ("wrist", "slides")

_CONE_DEGREES = 45.0
_SPACINGS_DEGREES = (50.0, 70.0, 90.0, 120.0, 180.0)
# The slide of the shipped tube_picker. A longer stroke takes longer in proportion.
_STROKE, _STROKE_SECONDS, _SPARE_STROKE = 0.055, 0.15, 0.008


def mount_of(tool: EndEffector) -> str:
    return SLIDES if tool.has_slides else WRIST


def tools_with(workcell: Workcell, mount: str, heads: int) -> Iterator[EndEffector]:
    """Tools with this many heads, the quickest first. It is the workcell's own, or a part of it, if that will do."""
    tool = workcell.tool
    if mount == mount_of(tool) and heads <= len(tool.heads):
        yield replace(tool, heads=tool.heads[:heads], buffers=min(heads, tool.buffers))
        return
    for fitted in [_on_slides(workcell, heads)] if mount == SLIDES else _on_a_wrist(tool, heads):
        named = tuple(replace(head, name=str(number)) for number, head in enumerate(fitted, 1))
        yield replace(tool, heads=named, buffers=heads, imagined=True)


def _on_a_wrist(tool: EndEffector, heads: int) -> Iterator[list[Head]]:
    """On a cone about the flange's axis. The closer they stand the shorter is the turn, and the lower hang the idle."""
    head = replace(tool.heads[0], slide=None)
    if heads == 1:
        yield [replace(head, position=(0.0, 0.0, tool.bracket_length + head.length), rpy_degrees=ZERO)]
        return
    out = tool.bracket_radius + head.length * math.sin(math.radians(_CONE_DEGREES))
    down = tool.bracket_length + head.length * math.cos(math.radians(_CONE_DEGREES))
    for spacing in dict.fromkeys(min(spacing, 360 / heads) for spacing in _SPACINGS_DEGREES):
        turns = [spacing * ((number + 1) // 2) * (1 if number % 2 else -1) for number in range(heads)]
        yield [
            replace(
                head,
                position=(out * math.cos(math.radians(turn)), out * math.sin(math.radians(turn)), down),
                rpy_degrees=(0.0, _CONE_DEGREES, (turn + 180) % 360 - 180),
            )
            for turn in turns
        ]


def _on_slides(workcell: Workcell, heads: int) -> list[Head]:
    """In a row, a whole number of pitches apart, with a stroke that lifts an object clear of the others."""
    tool, racks = workcell.tool, workcell.deck.racks
    head, pitch = tool.heads[0], racks[-1].lattice.pitch[1]
    width = 2 * max(head.radius, head.tip_width / 2, *(rack.objects.radius for rack in racks))
    spacing = pitch * math.ceil((width + workcell.limits.clearance) / pitch)
    stroke = workcell.deck.lift + _SPARE_STROKE
    seconds = _STROKE_SECONDS * max(1.0, stroke / _STROKE)
    free_pin = next(pin for pin in range(16) if f"output {pin}" not in head.gripper.connections())
    slide = head.slide or Slide(stroke=stroke, down_seconds=seconds, up_seconds=seconds, output=free_pin)
    places = [((number - (heads - 1) / 2) * spacing, 0.0, tool.bracket_length + head.length) for number in range(heads)]
    return [replace(head, position=place, rpy_degrees=ZERO, slide=slide) for place in places]
