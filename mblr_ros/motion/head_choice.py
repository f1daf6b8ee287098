"""Chooses the head that makes each grip and release."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import quoted, some
from mblr_ros.model.labels import Label
from mblr_ros.model.plan import Operation
from mblr_ros.motion.clearance import CLEAR
from mblr_ros.motion.errors import MotionRefused
from mblr_ros.motion.stops import Stop, Stops
from mblr_ros.planners.head_search import StopTimes

# Enough for every state of a tool with four heads.
_BEAM = 96
# A head that would be blocked in a full lattice is the last resort; the real check comes later.
BLOCKED_SECONDS = 1000.0


class Handling(NamedTuple):
    """One grip or release."""

    operation: int
    cell: int
    grips: bool
    label: str


class Choice(NamedTuple):
    """The head for each handling, and the estimated seconds with them."""

    heads: list[int]
    seconds: float


def handlings(
    stops: Stops, arrangement: Sequence[Label], unknown: Sequence[int], held: Sequence[Label], plan: Sequence[Operation]
) -> list[Handling]:
    """The operations as grips and releases, once it is certain that they can be played."""
    cells, doubtful, carried = list(arrangement), set(unknown), [label for label in held if label is not None]
    found = []
    for number, (cell, put, take) in enumerate(plan):
        if not isinstance(cell, int | np.integer) or not 0 <= cell < len(cells):
            raise MotionRefused(f"operation {number + 1}: there is no cell {quoted(cell)}")
        if put is None and take is None:
            fault = "it neither puts nor takes"
        elif take is not None and take != cells[cell]:
            fault = f"{quoted(take)} is not there"
        elif take is None and (cells[cell] is not None or cell in doubtful):
            fault = "the cell is not known to be empty"
        elif put is not None and put not in carried:
            fault = f"{quoted(put)} is not on the tool"
        elif take is not None and len(carried) == len(held):
            fault = f"no head is free to take {quoted(take)}"
        else:
            if take is not None:
                found.append(Handling(number, int(cell), True, take))
                carried.append(take)
            if put is not None:
                found.append(Handling(number, int(cell), False, put))
                carried.remove(put)
            cells[cell] = put
            doubtful.discard(cell)
            continue
        raise MotionRefused(f"operation {number + 1}, at {stops.workcell.deck.cell_name(cell)}: {fault}")
    return found


def choose_heads(
    stops: Stops, work: Sequence[Handling], held: Sequence[Label], joints: Array, times: StopTimes | None
) -> Choice:
    """Choose by dynamic programming over what each head holds and which is in front. A tool with slides has `times`."""
    tables = _slide_seconds(work, times) if times else _wrist_seconds(stops, work, joints)
    # (held, front head) -> (seconds, the choices so far as a linked list)
    states: dict[tuple[tuple[Label, ...], int], tuple[float, tuple[object, ...]]] = {(tuple(held), 0): (0.0, ())}
    for number, cell, gripping, label in work:
        seconds, reachable = next(tables).tolist(), stops.posture.reachable[cell].tolist()
        needs, leaves = (None, label) if gripping else (label, None)
        following: dict[tuple[tuple[Label, ...], int], tuple[float, tuple[object, ...]]] = {}
        for (holding, front), (so_far, choices) in states.items():
            for head, content in enumerate(holding):
                if content == needs and reachable[head]:
                    state, total = (
                        ((*holding[:head], leaves, *holding[head + 1 :]), head),
                        so_far + seconds[front][head],
                    )
                    if state not in following or total < following[state][0]:
                        following[state] = total, (head, choices)
        if not following:
            able = sorted({head for holding, _ in states for head, content in enumerate(holding) if content == needs})
            places = some(stops.name(Stop(cell, head)) for head in able)
            raise MotionRefused(f"operation {number + 1}: out of reach: {places}")
        states = dict(sorted(following.items(), key=lambda item: item[1][0])[:_BEAM])
    home = next(tables)
    last = min(states, key=lambda state: states[state][0] + home[state[1]])
    link: object = states[last][1]
    chosen = []
    while isinstance(link, tuple) and link:
        head, link = link
        chosen.append(head)
    return Choice(chosen[::-1], float(states[last][0] + home[last[1]]))


def _wrist_seconds(stops: Stops, work: Sequence[Handling], joints: Array) -> Iterator[Array]:
    """Yield each handling's seconds by the head before and its own, and last those of the way to rest by the head."""
    grippers, grips = [head.gripper for head in stops.workcell.tool.heads], stops.posture.grips
    speed, before = stops.segment_planner.parameterizer.joint_speed, joints[None]
    for _, cell, gripping, _ in work:
        travel = (np.abs(grips[cell] - before[:, None]) / speed).max(axis=2)
        travel += [gripper.grip_seconds if gripping else gripper.release_seconds for gripper in grippers]
        yield travel + BLOCKED_SECONDS * (stops.blocked[cell] != CLEAR)
        before = grips[cell]
    yield (np.abs(stops.joints(stops.rest) - before) / speed).max(axis=1)


def _slide_seconds(work: Sequence[Handling], times: StopTimes) -> Iterator[Array]:
    """The same for a tool with slides, from the rest pose on."""
    heads = len(times.alone)
    rest = np.full((1, heads), times.rest)
    places = np.vstack([rest, *(handling.cell * heads + np.arange(heads) for handling in work), rest])
    moves = times.moves(places[:-1, :, None], places[1:, None])
    for index, handling in enumerate(work):
        joins = (moves[index] == 0) & (index > 0 and work[index - 1].grips == handling.grips)
        standing = np.where(joins, times.joined[:, int(handling.grips)], times.alone[:, int(handling.grips)])
        yield moves[index] + standing + times.penalties[places[index + 1]]
    yield moves[-1, :, 0]
