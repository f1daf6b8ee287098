"""Judges the contacts of the last step: which are meant, and which fail the run."""

from dataclasses import dataclass, field

import numpy as np

from mblr_ros.simulation.physics.engine import Engine
from mblr_ros.simulation.physics.seal import BELLOWS
from mblr_ros.simulation.physics.shapes import Kind, Owner

_ON_AXIS = 0.002  # a head this near to a cell's axis is at work there
_END_ON = 0.7  # the cosine from which a finger counts as coming down on an object, and not as closing on it
_CRUSHING, _CRUSHING_STEPS = 100.0, 5  # newtons in one contact, for longer than a knock on the lead-in of a hole


@dataclass
class _Verdict:
    """What follows from a list of geoms in contact. `pads` has a row of that list and a head for each open pad."""

    stray: str = ""
    pinching: set[tuple[int, int, int]] = field(default_factory=set)
    pads: dict[tuple[int, ...], tuple[int, int]] = field(default_factory=dict)
    other_rows: list[int] = field(default_factory=list)


class Contacts:
    """Only these contacts are meant:

    - A standing object touches its rack, and may lean on its neighbour if they stand in holes.
    - A held object may do the same while its head is on the axis of a cell.
    - A cup, or the inner face of a pad, touches the object that its head holds or stands at.

    None of them may crush the object. `pinching` has the head, the side and the object of each pad that touches one.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._owners = engine, engine.scene.owners
        self._cells: dict[int, int | None] = {}
        self._verdicts: dict[bytes, _Verdict] = {}
        self._crushed_steps = 0
        self.pinching: set[tuple[int, int, int]] = set()

    def forget(self) -> None:
        """Call this whenever the heads may have moved on, or changed what they hold."""
        self._cells.clear()
        self._verdicts.clear()

    def stray(self) -> str:
        """The first contact that is not meant, in words."""
        data, contact = self._engine.data, self._engine.data.contact
        pairs = contact.geom
        if (key := pairs.tobytes()) not in self._verdicts:
            self._verdicts[key] = self._judge(pairs.tolist())
        verdict = self._verdicts[key]
        self.pinching = verdict.pinching
        for row, head in verdict.pads.values():
            if abs(contact.frame[row, :3] @ data.xmat[self._engine.scene.heads[head], 2::3]) > _END_ON:
                item, pad = self._object_first(pairs[row])
                return f"{pad.name} came down on {self._name(item)}"
        rows = verdict.other_rows
        crushed = rows and (contact.dist[rows] < -BELLOWS) | (data.efc_force[contact.efc_address[rows]] > _CRUSHING)
        self._crushed_steps = self._crushed_steps + 1 if np.any(crushed) else 0
        if self._crushed_steps >= _CRUSHING_STEPS:
            item, other = self._object_first(pairs[rows[int(np.argmax(crushed))]])
            return f"{self._name(item)} was crushed against {self._name(other)}"
        return verdict.stray

    def _object_first(self, pair: list[int]) -> list[Owner]:
        return sorted((self._owners[geom] for geom in pair), key=lambda owner: owner.kind is not Kind.OBJECT)

    def _judge(self, pairs: list[list[int]]) -> _Verdict:
        verdict = _Verdict()
        for row, pair in enumerate(pairs):
            one, other = self._object_first(pair)
            if one.kind is not Kind.OBJECT or not self._meant(one.index, other):
                mover, struck = sorted((one, other), key=self._stands_still)
                return _Verdict(f"{self._name(mover)} hit {self._name(struck)}")
            if other.kind is Kind.PAD:
                verdict.pinching.add((other.index, other.side, one.index))
                if other.index not in self._engine.holding:
                    verdict.pads[tuple(pair)] = row, other.index
            else:
                verdict.other_rows.append(row)
        return verdict

    def _meant(self, item: int, other: Owner) -> bool:
        engine, deck = self._engine, self._engine.workcell.deck
        if other.kind in (Kind.CUP, Kind.PAD):
            if other.index in engine.holding:
                return engine.holding[other.index] == item
            return self._holder(item) is None and self._cell_at(other.index) == self._place(item)
        if other.kind is Kind.OBJECT:
            cells = self._place(item), self._place(other.index)
            return cells[0] != cells[1] and all(cell is not None and deck.rack_at(cell).lattice.rim for cell in cells)
        return other.kind is Kind.RACK and self._place(item) is not None

    def _place(self, item: int) -> int | None:
        """The cell that a free object is nearest to, or on whose axis a held one is."""
        engine, head = self._engine, self._holder(item)
        return (
            engine.beside_axis(engine.data.xpos[engine.scene.objects[item]])[0] if head is None else self._cell_at(head)
        )

    def _holder(self, item: int) -> int | None:
        return next((head for head, held in self._engine.holding.items() if held == item), None)

    def _cell_at(self, head: int) -> int | None:
        if head not in self._cells:
            engine = self._engine
            cell, aside, _ = engine.beside_axis(engine.data.xpos[engine.scene.heads[head]])
            self._cells[head] = cell if aside <= _ON_AXIS else None
        return self._cells[head]

    def _stands_still(self, owner: Owner) -> bool:
        standing = owner.kind is Kind.OBJECT and self._holder(owner.index) is None
        return standing or owner.kind in (Kind.FIXTURE, Kind.RACK, Kind.BASE)

    def _name(self, owner: Owner) -> str:
        if owner.kind is not Kind.OBJECT:
            return owner.name
        if self._holder(owner.index) is not None:
            return f"the held object {owner.name}"
        return f"{owner.name} in {self._engine.workcell.deck.cell_name(self._place(owner.index) or 0)}"
