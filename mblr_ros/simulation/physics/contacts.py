"""Judges the contacts of the last step: which are meant, and which fail the run."""

import numpy as np

from mblr_ros.simulation.physics.engine import Engine
from mblr_ros.simulation.physics.seal import BELLOWS
from mblr_ros.simulation.physics.shapes import Kind, Owner

_ON_AXIS = 0.002  # a head this near to a cell's axis is at work there
_END_ON = 0.7  # the cosine from which a finger counts as coming down on an object, and not as closing on it


class Contacts:
    """Only these contacts are meant:

    - A standing object touches its rack, and may lean on its neighbour if they stand in holes.
    - A held object may do the same while its head is on the axis of a cell.
    - A cup, or the inner face of a pad, touches the object that its head holds or stands at.
    - An object is never pressed deeper into a cup or a rack than a cup's bellows give.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine, self._owners = engine, engine.scene.owners
        self._cells: dict[int, int | None] = {}
        self._verdicts: dict[bytes, tuple[str, set[tuple[int, int, int]], list[tuple[int, int]], list[int]]] = {}
        self.pinching: set[tuple[int, int, int]] = set()

    def forget(self) -> None:
        """Call this whenever the heads may have moved on, or changed what they hold."""
        self._cells.clear()
        self._verdicts.clear()

    def stray(self) -> str:
        """The first contact that is not meant, in words. `pinching` then has each (head, side, object) of a pad."""
        engine, contact = self._engine, self._engine.data.contact
        pairs = contact.geom
        if (key := pairs.tobytes()) not in self._verdicts:
            self._verdicts[key] = self._judge(pairs.tolist())
        stray, self.pinching, pads, pressed = self._verdicts[key]
        if stray:
            return stray
        for row, head in pads:
            if abs(contact.frame[row, :3] @ engine.data.xmat[engine.scene.heads[head], 2::3]) > _END_ON:
                return "{1.name} came down on {0.name}".format(*self._sorted(pairs[row]))
        if pressed and (depths := -contact.dist[pressed]).max() > BELLOWS:
            return "{0.name} was pressed into {1.name}".format(*self._sorted(pairs[pressed[int(np.argmax(depths))]]))
        return ""

    def _sorted(self, pair: list[int]) -> list[Owner]:
        """The owners of the two geoms, with an object first."""
        return sorted((self._owners[geom] for geom in pair), key=lambda owner: owner.kind is not Kind.OBJECT)

    def _judge(self, pairs: list[list[int]]) -> tuple[str, set[tuple[int, int, int]], list[tuple[int, int]], list[int]]:
        pinching, pads, pressed = set(), {}, []
        for row, pair in enumerate(pairs):
            one, other = self._sorted(pair)
            if one.kind is not Kind.OBJECT or not self._meant(one.index, other):
                mover, struck = sorted((one, other), key=self._stands_still)
                return f"{self._name(mover)} hit {self._name(struck)}", set(), [], []
            if other.kind is Kind.PAD:
                pinching.add((other.index, other.side, one.index))
                pads[tuple(pair)] = row, other.index
            else:
                pressed.append(row)
        return "", pinching, list(pads.values()), pressed

    def _meant(self, item: int, other: Owner) -> bool:
        engine, deck = self._engine, self._engine.workcell.deck
        if other.kind in (Kind.CUP, Kind.PAD):
            if other.index in engine.holding:
                return engine.holding[other.index] == item
            return (cell := self._cell_at(other.index)) is not None and cell == engine.cell_of(item)
        if other.kind is Kind.OBJECT:
            cells = self._place(item), self._place(other.index)
            return cells[0] != cells[1] and all(cell is not None and deck.rack_at(cell).lattice.rim for cell in cells)
        # Where a rack stands on the table or on a box, that is level with the objects' feet.
        return other.kind in (Kind.RACK, Kind.FIXTURE) and self._place(item) is not None

    def _place(self, item: int) -> int | None:
        """The cell in which the object stands, or on whose axis it is held."""
        head = self._holder(item)
        return self._engine.beside_axis(self._top(item))[0] if head is None else self._cell_at(head)

    def _top(self, item: int) -> np.ndarray:
        top: np.ndarray = self._engine.data.xpos[self._engine.scene.objects[item]]
        return top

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
        return f"{owner.name} in {self._engine.workcell.deck.cell_name(self._engine.beside_axis(self._top(owner.index))[0])}"
