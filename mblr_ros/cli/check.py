"""Try reach and clearance for every cell and head, the hold on the objects, and the camera's view. Moves nothing."""

import argparse
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from mblr_ros.cli._running import add_namespace_option, require_ros
from mblr_ros.model.errors import MblrError, counted, quoted
from mblr_ros.model.lattice import shape_text
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.workcell.description import Workcell

_MOST_SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CELL", help="a cell file, or a shipped workcell")
    parser.add_argument("--shape", metavar="8x12", help="try this shape in place of the file's")
    parser.add_argument("--live", action="store_true", help="also ask the running drivers what is missing")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.files.cell_file import load_workcell
    from mblr_ros.motion.errors import MotionRefused
    from mblr_ros.motion.robot import Robot
    from mblr_ros.motion.statics import static_faults
    from mblr_ros.motion.tilt import exceeds
    from mblr_ros.workcell.wiring import wiring_warnings

    workcell = load_workcell(options.config)
    workcell = workcell.with_shape_text(options.shape)
    heads = counted(len(workcell.tool.heads), "head")
    racks = f" in {counted(len(workcell.racks), 'rack')}" if workcell.racks else ""
    cells = f"{shape_text(workcell.deck.cells.shape)} cells{racks}"
    print(f"{harmless(workcell.name)}: {workcell.arm.model}, {heads}, {cells}")
    robot = Robot(workcell)
    obstructions = [*workcell.deck.overlaps(), *robot.check_cells()]
    faults = _section("Reach and clearance", obstructions, "every head reaches every cell")
    tilt = f"a carried object tilts by up to {robot.greatest_tilt:.1f} degrees"
    limits = dict.fromkeys(objects.max_tilt_degrees for objects in workcell.deck.sizes)
    spills = [
        f"{tilt}, and objects.max_tilt_degrees is {limit:g}" for limit in limits if exceeds(robot.greatest_tilt, limit)
    ]
    faults += _section("Objects", [*static_faults(workcell, robot.greatest_tilt), *spills], tilt)
    if workcell.camera.position:
        with suppress(MotionRefused):  # the rest cell is out of reach, which has just been said
            pose = ", ".join(f"{math.degrees(angle):.1f}" for angle in robot.rest_joints)
            faults += _section("Camera", robot.check_sight(), f"it sees every cell with the arm at [{pose}] degrees")
    notes = list(_notes(workcell))
    if options.live:
        require_ros()
        from mblr_ros.nodes.driver_probe import Probe

        with Probe(workcell, options.namespace) as probe:
            found = probe.examine()
        faults += _section("Drivers", found.faults, "the arm, the grippers and the camera all answer")
        notes += found.notes
    for warning in wiring_warnings(workcell.tool):
        print(f"Warning: {harmless(warning)}.")
    for note in notes:
        print(f"Note: {harmless(note)}.")
    if faults:
        raise MblrError(f"the check found {counted(faults, 'fault')}")
    return 0


def _notes(workcell: "Workcell") -> Iterator[str]:
    if not workcell.tool.measured:
        yield "tool.measured is false, so a real arm will refuse to move with this file"
    if workcell.camera.position is None and workcell.camera.reports != "once":
        yield "no camera.position is given, so the waiting arm may hide cells from an overhead camera"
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


def _section(title: str, faults: list[str], otherwise: str) -> int:
    print(f"{title}: {counted(len(faults), 'fault') if faults else otherwise}")
    for fault in faults[:_MOST_SHOWN]:
        print(f"  {harmless(fault)}")
    if faults[_MOST_SHOWN:]:
        print(f"  and {len(faults) - _MOST_SHOWN} more")
    return len(faults)
