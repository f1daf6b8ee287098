"""The checked motion of a whole plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mblr_ros.geometry.poses import Array, Flags
from mblr_ros.motion.clearance import Loads
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.first_move import Departure
from mblr_ros.motion.handling_times import STEP_OVERHEAD, stop_seconds
from mblr_ros.motion.head_choice import Handling
from mblr_ros.motion.overlap import Flight, fingers_astride_from, slides_free_from
from mblr_ros.motion.stops import Stop, Stops, Trip
from mblr_ros.motion.strokes import Stroke, blocked_strokes
from mblr_ros.motion.tilt import spilled
from mblr_ros.motion.trajectory import Trajectory

_AT_REST = 1e-3


@dataclass(frozen=True)
class Step:
    """Make `move`, which ends at rest at the cell, then grip or release `label`. `operation` counts from 0.

    There is no move if the head stands over its cell already. If the step is `joined`, it is done at the same time as
    the one before. The last three fields are for the whole stop, and only its first step has them.

    Attributes:
        lowers_from, narrows_from: From which time of the move the slides may go down, or the fingers close a little.
        trails: Whether the arm may begin its next move before the slides are up.
    """

    operation: int
    cell: int
    head: int
    grips: bool
    label: str
    move: Trajectory | None
    joined: bool = False
    lowers_from: float | None = None
    narrows_from: float | None = None
    trails: bool = False


@dataclass(frozen=True)
class Program:
    """The steps of a plan, and the predicted `seconds` of it all. `finish` leads back to rest, if that is needed."""

    steps: tuple[Step, ...]
    finish: Trajectory | None
    seconds: float

    @property
    def stops(self) -> list[Sequence[Step]]:
        """The steps, with those that are done at the same time together."""
        firsts = [index for index, step in enumerate(self.steps) if not step.joined]
        return [self.steps[first:end] for first, end in pairwise([*firsts, len(self.steps)])]


@dataclass(frozen=True)
class Outset:
    """How a program begins: the arm's `joints`, the cells that are `occupied` or `unknown`, and the heads' loads."""

    joints: Array
    occupied: Flags
    unknown: Flags
    loaded: Loads


def make_program(
    stops: Stops, work: Sequence[Handling], heads: Sequence[int], outset: Outset, speed: float, dry_run: bool
) -> Program:
    """The program in which each of these heads does its entry of `work`."""
    fitted = stops.workcell.tool.heads
    wanted = [Stop(handling.cell, head, dry_run) for handling, head in zip(work, heads, strict=True)]
    route: list[Stop] = []  # where the arm stands for each handling
    for index, stop in enumerate(wanted):
        route.append(route[-1] if index and stops.serves(route[-1], stop) else stop)
    moving = [index for index, stop in enumerate(route) if not index or stop is not route[index - 1]]
    if np.abs((stops.joints(route[-1]) if route else outset.joints) - stops.joints(stops.rest)).max() > _AT_REST:
        moving.append(len(route))
        route.append(stops.rest)
    if not route:
        return Program((), None, 0.0)

    scenes = _scenes(stops, work, heads, outset, dry_run)
    departure = Departure(stops, outset.joints, outset.occupied, outset.unknown, outset.loaded).to(route[0])
    firsts = [index for index in range(len(work)) if index in moving or work[index].grips != work[index - 1].grips]
    spans = [range(*ends) for ends in pairwise([*firsts, len(work)])]
    loose = [] if dry_run else [span for span in spans if all(fitted[heads[i]].slides_in_flight for i in span)]
    # By the number of the handling before which a move comes, the empty heads whose slides are to move during it.
    leading = {span.start: heads[span.start : span.stop] for span in loose if work[span.start].grips}
    trailing = {span.stop: heads[span.start : span.stop] for span in loose if not work[span.start].grips}
    hops = {index: (index in trailing, index in trailing or index in leading) for index in moving}
    trips = [Trip(route[index - 1], route[index], *scenes[index], hops[index]) for index in moving[1:]]
    moves = {}
    made = [departure] if isinstance(departure, str) else [departure, *stops.moves(trips)]
    for index, move in zip(moving, made, strict=False):
        if not isinstance(move, str):
            move = spilled(stops.segment_planner, move, scenes[index][1]) or move
        if isinstance(move, str):
            when = f"operation {work[index].operation + 1}" if index < len(work) else "the way back to rest"
            origin = f"from {stops.workcell.deck.cell_name(work[index - 1].cell)} " if index else ""
            raise MotionRefused(f"{when}: going {origin}to {stops.name(route[index])}, {move}")
        moves[index] = move.slowed(speed)

    steps = [
        Step(operation, cell, heads[index], grips, label, moves.get(index), index not in firsts)
        for index, (operation, cell, grips, label) in enumerate(work)
    ]
    finish, seconds = moves.get(len(work)), sum(move.duration for move in moves.values())
    if dry_run:
        return Program(tuple(steps), finish, seconds + STEP_OVERHEAD * len(spans))
    _check_strokes(stops, Program(tuple(steps), finish, 0.0), route, scenes)
    lowering, rising = (_free_times(stops, moves, own, scenes) for own in (leading, trailing))
    for span in spans:
        first = replace(steps[span.start], lowers_from=lowering.get(span.start), trails=rising.get(span.stop) == 0)
        steps[span.start] = first = replace(first, narrows_from=_narrowing_time(stops, first))
        begun = first.narrows_from if first.lowers_from is None else first.lowers_from
        head_start = first.move.duration - begun if first.move and begun is not None else 0.0
        working = [fitted[heads[index]] for index in span]
        seconds += stop_seconds(stops.workcell, working, first.grips, head_start, first.trails)
    return Program(tuple(steps), finish, seconds)


def _free_times(
    stops: Stops, moves: Mapping[int, Trajectory], heads: Mapping[int, Sequence[int]], scenes: list[tuple[Flags, Loads]]
) -> dict[int, float]:
    """For each move in which slides are to move, the time from which they may, if there is one."""
    flights = {index: Flight(moves[index], own, *scenes[index]) for index, own in heads.items() if index in moves}
    times = slides_free_from(stops, list(flights.values()))
    return {index: time for index, time in zip(flights, times, strict=True) if math.isfinite(time)}


def _narrowing_time(stops: Stops, step: Step) -> float | None:
    head = stops.workcell.tool.heads[step.head]
    if not (step.grips and step.move and head.gripper._near_opening(max(stops.workcell.deck.widths))) or head.slide:
        return None
    time = fingers_astride_from(stops, step.move, Stop(step.cell, step.head))
    return time if math.isfinite(time) else None


def _scenes(
    stops: Stops, work: Sequence[Handling], heads: Sequence[int], outset: Outset, dry_run: bool
) -> list[tuple[Flags, Loads]]:
    """The occupied cells and the heads' loads before each handling, and after the last."""
    scenes, sizes = [(outset.occupied, outset.loaded)], stops.workcell.deck.cell_sizes
    for (operation, cell, grips, _), head in zip(work, heads, strict=True):
        occupied, loaded = (values.copy() for values in scenes[-1])
        if not dry_run:
            if not grips and loaded[head] != sizes[cell]:
                name = stops.workcell.deck.cell_name(cell)
                raise MotionRefused(f"operation {operation + 1}: {name} takes objects of another size")
            occupied[cell], loaded[head] = not grips, grips * sizes[cell]
        scenes.append((occupied, loaded))
    return scenes


def _check_strokes(stops: Stops, program: Program, route: Sequence[Stop], scenes: list[tuple[Flags, Loads]]) -> None:
    """Check the slides' way down, and their way up again once they have gripped or released."""
    strokes, steps, done = [], [], 0
    for stop in program.stops:
        for scene in (scenes[done], scenes[done + len(stop)]):
            strokes.append(Stroke(route[done], [step.head for step in stop], *scene))
            steps.append(stop[0])
        done += len(stop)
    for step, fault in zip(steps, blocked_strokes(stops, strokes), strict=True):
        if fault:
            raise MotionRefused(f"operation {step.operation + 1}: at {stops.name(Stop(step.cell, step.head))}, {fault}")
