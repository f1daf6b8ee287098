"""Checks a workcell before it moves."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from mblr_ros.model.errors import counted, quoted
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.extras import require_ros

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.wiring import wiring_warnings


@dataclass(frozen=True)
class CheckSection:
    """One subject of a check, with a sentence for each fault. `summary` counts them, or says what holds instead."""

    title: str
    faults: tuple[str, ...]
    summary: str


@dataclass(frozen=True)
class WorkcellCheck:
    """What a check found. `warnings` tell of a danger and `notes` are worth knowing, but neither makes it fail."""

    sections: tuple[CheckSection, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(fault for section in self.sections for fault in section.faults)

    @property
    def passed(self) -> bool:
        return not self.faults


def check_workcell(
    workcell: "Workcell",
    *,
    live: bool = False,
    namespace: str = DEFAULT_NAMESPACE,
    on_section: Callable[[CheckSection], object] | None = None,
    on_progress: Callable[[int, int], object] = lambda done, total: None,
) -> WorkcellCheck:
    """Try reach and clearance for every cell and head, the hold on the objects, and the camera's view. Move nothing.

    Args:
        live: Also ask the running drivers what is missing. This needs ROS.
        namespace: The namespace of the nodes, for a live check.
        on_section: Called with each section as soon as it is done, since a check can take many seconds.
        on_progress: Called now and then with how many of the arm's moves have been tried, and how many there are.
    """
    sections, notes = [], list(_notes(workcell))

    def finish(section: CheckSection) -> None:
        sections.append(section)
        if on_section:
            on_section(section)

    for section in _sections(workcell, on_progress):
        finish(section)
    if live:
        require_ros()
        from mblr_ros.nodes.driver_probe import Probe

        with Probe(workcell, namespace) as probe:
            found = probe.examine()
        finish(_section("Drivers", found.faults, "the arm, the grippers and the camera all answer"))
        notes += found.notes
    return WorkcellCheck(tuple(sections), tuple(notes), warnings=tuple(wiring_warnings(workcell.tool)))


def _sections(workcell: "Workcell", on_progress: Callable[[int, int], object]) -> Iterator[CheckSection]:
    from mblr_ros.motion.errors import MotionRefused
    from mblr_ros.motion.robot import Robot
    from mblr_ros.motion.statics import static_faults
    from mblr_ros.motion.tilt import exceeds

    robot = Robot(workcell)
    obstructions = [*workcell.deck.overlaps(), *robot.check_cells(on_progress)]
    yield _section("Reach and clearance", obstructions, "every head reaches every cell")

    tilt = f"a carried object tilts by up to {robot.greatest_tilt:.1f} degrees"
    faults = list(static_faults(workcell, robot.greatest_tilt))
    for limit in dict.fromkeys(objects.max_tilt_degrees for objects in workcell.deck.sizes):
        if exceeds(robot.greatest_tilt, limit):
            faults.append(f"{tilt}, and objects.max_tilt_degrees is {limit:g}")
    yield _section("Objects", faults, tilt)

    if workcell.camera.position:
        with suppress(MotionRefused):  # the rest cell is out of reach, which the first section says
            pose = ", ".join(f"{math.degrees(angle):.1f}" for angle in robot.rest_joints)
            yield _section("Camera", robot.check_sight(), f"it sees every cell with the arm at [{pose}] degrees")


def _section(title: str, faults: list[str], otherwise: str) -> CheckSection:
    return CheckSection(title, tuple(faults), counted(len(faults), "fault") if faults else otherwise)


def _notes(workcell: "Workcell") -> Iterator[str]:
    if not workcell.tool.measured:
        yield "tool.measured is false, so a real arm will refuse to move with this file"
    if workcell.camera.position is None and workcell.camera.reports != "once":
        yield "no camera.position is given, so the waiting arm may hide cells from an overhead camera"
    if workcell.driver.script_outputs:
        yield "driver.script_outputs is true, so the arm must be in Remote Control"
    if workcell.arm.calibration is None:
        yield "no arm.calibration is given, and a real arm can be millimetres off without it"
    for head in workcell.tool.heads:
        if not (head.gripper.newtons_per_finger or head.gripper.vacuum_share):
            yield f"the force or vacuum of head {quoted(head.name)} is not given, so its hold is not checked"
    yield from workcell.arm.notes()
    yield from dict.fromkeys(note for head in workcell.tool.heads for note in head.gripper.notes())
    yield from dict.fromkeys(note for head in workcell.tool.heads if head.slide for note in head.slide.notes())
    strokes = [head.stroke for head in workcell.tool.heads if head.slide]
    if strokes and min(strokes) < (lift := workcell.deck.lift + workcell.limits.clearance):
        yield (
            f"a slide's stroke of {min(strokes) * 1000:g} mm does not lift an object over the others, which takes "
            f"{lift * 1000:.1f} mm; the arm must rise too, and a loaded head may be in its neighbour's way"
        )
    for labware, assumed in dict.fromkeys((rack.labware, rack.assumed) for rack in workcell.racks if rack.assumed):
        yield f"the preset {labware} has assumed values for {', '.join(assumed)}; measure them, and set these keys"
