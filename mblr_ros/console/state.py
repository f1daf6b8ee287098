"""The state of the workcell, as the API gives it and the page shows it."""

from dataclasses import dataclass
from typing import Literal

import mblr_ros as mblr

Phase = Literal["lost", "ready", "working", "paused", "exchange", "stopped", "blocked"]


@dataclass(frozen=True)
class Rack:
    """A site and what stands on it. `marks` has a character for each position, row by row.

    `.` is empty, `o` a tube that stays, `g` one that is still to go, `d` one that is done, and `?` is unread.
    A tube will be brought to a `+`, and the arm holds it for an `h`.
    """

    site: str
    barcode: str
    is_vacant: bool
    marks: str


@dataclass(frozen=True)
class Gripper:
    """If it `is_unknown` what the gripper holds, `barcode` is that of the tube that it may hold."""

    name: str
    barcode: str | None
    is_unknown: bool


@dataclass(frozen=True)
class Order:
    """Its state is `queued`, `running`, `waiting` for a person, `paused`, `cancelled` or `done`. Times are in UTC."""

    id: int
    name: str
    operator: str
    state: str
    added: str
    ended: str | None
    tubes: int
    tubes_done: int
    stages: int
    stages_done: int
    seconds_left: int
    findings: int

    @classmethod
    def of(cls, own: mblr.OrderStatus) -> "Order":
        named = own.id, own.name, own.operator, own.state, own.added, own.ended
        counts = own.tubes, own.tubes_done, own.stages, own.stages_done
        return cls(*named, *counts, 0 if own.ended else round(own.seconds_left), len(own.findings))


@dataclass(frozen=True)
class Progress:
    """Of the order in hand, or of a job that belongs to none. Times are estimates, by the arm's measured pace."""

    order: int | None
    done: int
    total: int
    seconds_left: int | None
    seconds_to_call: int | None
    next_racks: tuple[str, ...]
    findings: tuple[str, ...]


@dataclass(frozen=True)
class Task:
    """One thing to do with a rack. An empty `rack` is whichever stands there.

    `scan` says whether it is to be scanned, and `doubt` why its last scan was not believed. It `is_checked` once its
    barcode has been read during this call.
    """

    kind: Literal["take_off", "put_on", "stay"]
    site: str
    rack: str
    scan: Literal["none", "wanted", "done"]
    doubt: str
    is_checked: bool


@dataclass(frozen=True)
class Call:
    """What the robot needs from a person. It waits for the word, which holds only for this `id`."""

    id: str
    tasks: tuple[Task, ...]
    cooling_seconds: int


@dataclass(frozen=True)
class Trouble:
    """Why the robot does not go on. `positions` are such as `S2:B7`.

    If it has stopped in a job that belongs to no order, `finish` and `abandon` serve in place of a call's answer.
    """

    code: str | None
    advice: str
    causes: tuple[str, ...]
    positions: tuple[str, ...]


@dataclass(frozen=True)
class Notice:
    """What has come of the last barcode or scan in this call, and the site that it is about."""

    text: str
    is_wrong: bool
    site: str = ""


@dataclass(frozen=True)
class State:
    """While the phase is `lost`, nothing is known of the robot, and the lists are empty.

    `headline` is one sentence on what the robot does or needs. `wrong_racks` have been scanned, and were not asked for.
    `orders` are those in the queue, after the last that has ended. `deck` changes when the robot's sites do.
    """

    phase: Phase
    headline: str
    detail: str = ""
    deck: str = ""
    is_pause_requested: bool = False
    racks: tuple[Rack, ...] = ()
    grippers: tuple[Gripper, ...] = ()
    progress: Progress | None = None
    call: Call | None = None
    trouble: Trouble | None = None
    notice: Notice | None = None
    wrong_racks: tuple[str, ...] = ()
    orders: tuple[Order, ...] = ()
