"""Commands the tool's heads. Every grip and release goes through here, and is recorded by the InventoryTracker."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from mblr_ros.execution.hardware import GripperInterface
from mblr_ros.execution.inventory import GraspEvent, InventoryTracker
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.description import Workcell

GRIP_ATTEMPTS = 3
_ASK_OPERATOR = "look, then say what it holds with `mblr declare`"


class GripLost(Fault):
    """A head's hold is no longer sound. This stops the arm, and what became of the object is found out afterwards."""

    def __init__(self, head: int, where: str, message: str) -> None:
        super().__init__(Code.GRIPPER_FAULT, message)
        self.head, self.where = head, where


class Heads:
    """The grippers of all heads, together with the record of what each one holds."""

    def __init__(self, workcell: Workcell, grippers: Sequence[GripperInterface], tracker: InventoryTracker) -> None:
        self._workcell, self._grippers, self._tracker = workcell, grippers, tracker
        self._names = [head.name for head in workcell.tool.heads]

    def reconcile(self, watch: Watch) -> None:
        """Check the record against the grippers' sensors, and settle each doubt that they can settle."""
        for gripper in self._grippers:
            gripper.connect(watch)
        self._settle_pending()
        for head, gripper in enumerate(self._grippers):
            if self._tracker.held[head] is None and gripper.examine() is not False:
                self._tracker.doubt(head)
        for head in self._heads_losing_grip():
            if fault := self.investigate(head, "while the arm stood still"):
                raise fault

    def require_known(self) -> None:
        """Raise a Fault if it is unknown what some head holds."""
        if unknown := self._tracker.unknown:
            name, pending = self._names[unknown[0]], self._tracker.pending.get(unknown[0])
            hint = ""
            if pending:
                doing = "gripping" if pending.grips else "releasing"
                hint = f" (it was {doing} {quoted(pending.label)} at {self._workcell.deck.cell_name(pending.cell)})"
            raise Fault(
                Code.HEAD_UNKNOWN,
                f"what head {quoted(name)} holds is unknown{hint}: {_ASK_OPERATOR}",
            )

    def prepare(self) -> None:
        """Open the empty heads, because the trajectories were checked for collisions with them open.

        Examining the others closes their fingers anew: a controller that was restarted holds a position, not a force.
        """
        for gripper, label in zip(self._grippers, self._tracker.held, strict=True):
            if label is None:
                gripper.release()
            else:
                gripper.examine()

    def refresh(self, head: int, watch: Watch) -> None:
        """Wait for news from a loaded head. A slow gripper may have yet to tell that its object was lost on the way."""
        if self._tracker.held[head] is not None:
            self._grippers[head].connect(watch)

    def narrow(self, head: int) -> None:
        """Let an empty head's fingers close part of the way. They grip nothing, so the journal need not know."""
        self._grippers[head]._narrow()

    def actuate(self, grasp_events: Sequence[GraspEvent]) -> None:
        """Grip with all these heads, or release. If a gripper fails, what the unfinished ones hold is unknown."""
        for _ in range(GRIP_ATTEMPTS):
            for grasp_event in grasp_events:
                self._tracker.begin(grasp_event)
                if self._workcell.tool.heads[grasp_event.head].gripper.works_in_parallel:
                    self._grippers[grasp_event.head].begin(grasp_event.grips)
            grasp_events = [grasp_event for grasp_event in grasp_events if not self._finish(grasp_event)]
            if not grasp_events:
                return
        head, cell, label, _ = grasp_events[0]
        where = self._workcell.deck.cell_name(cell)
        raise Fault(
            Code.GRASP_FAILED, f"head {self._name(head)} missed {quoted(label)} at {where} {GRIP_ATTEMPTS} times"
        )

    def _finish(self, grasp_event: GraspEvent) -> bool:
        gripper = self._grippers[grasp_event.head]
        gripped = grasp_event.grips and gripper.grip()
        if not gripped:
            gripper.release()
        self._tracker.finish(grasp_event.head, succeeded := gripped == grasp_event.grips)
        return succeeded

    def check(self, whereabouts: Callable[[int], str]) -> None:
        """Raise if a loaded head's hold is not sound."""
        for head in self._heads_losing_grip():
            where = whereabouts(head)
            raise GripLost(
                head, where, f"head {self._name(head)} lost its hold on {self._label(head)} for a moment {where}"
            )

    def last_look(self, fault: Fault, whereabouts: Callable[[int], str]) -> Fault:
        """Check the heads once the arm has stopped, since an object may have fallen. Return the fault to report."""
        if isinstance(grip_lost := fault, GripLost):
            try:
                fault = self.investigate(grip_lost.head, grip_lost.where) or grip_lost
            except Fault as silent:
                self._tracker.doubt(grip_lost.head)
                return silent
        with suppress(Fault):  # a silent gripper adds nothing
            for head in self._heads_losing_grip():
                if lost := self.investigate(head, whereabouts(head)):
                    fault = Fault(lost.code, f"{fault}; and {lost}")
        return fault

    def investigate(self, head: int, where: str) -> Fault | None:
        """With the arm still, find out whether a head has lost its object. Return the Fault, or None if it has not."""
        label, name, holding = self._label(head), self._name(head), self._grippers[head].examine()
        if holding:
            return None
        if holding is None:
            self._tracker.doubt(head)
            return Fault(Code.HEAD_UNKNOWN, f"head {name} may have lost {label} {where}: {_ASK_OPERATOR}")
        self._tracker.lose(head, where)
        return Fault(Code.OBJECT_DROPPED, f"{label} was lost from head {name} {where}")

    def doubt_sensorless(self) -> None:
        """Mark each loaded head that has no sensor as unknown. This is called when the camera contradicts a grip."""
        for head, label in enumerate(self._tracker.held):
            with suppress(Fault):  # a silent gripper adds nothing
                if label is not None and self._grippers[head].holding() is None:
                    self._tracker.doubt(head)

    def declare(self, name: str, label: Label, watch: Watch) -> None:
        """Take the operator's word for what a head holds, unless its sensor says otherwise."""
        if name not in self._names:
            raise BadInput(f"there is no head {quoted(name)}; the heads are {', '.join(self._names)}")
        head = self._names.index(name)
        gripper = self._grippers[head]
        gripper.connect(watch)
        holding = gripper.examine()
        if holding and label is None:
            raise BadInput(f"head {quoted(name)} senses an object: take it out first, or declare its label")
        if holding is False and label is not None:
            raise BadInput(f"head {quoted(name)} senses no object, so it cannot hold {quoted(label)}")
        self._tracker.declare(head, label)
        if holding is None and label is None:
            gripper.release()

    def _settle_pending(self) -> None:
        for pending in list(self._tracker.pending.values()):
            gripper = self._grippers[pending.head]
            holding = gripper.examine()
            if holding is False:
                gripper.release()  # or a grip that was only slow could still take hold
            if holding is not None:
                self._tracker.finish(pending.head, holding == pending.grips)

    def _heads_losing_grip(self) -> Iterator[int]:
        for head, label in enumerate(self._tracker.held):
            if label is not None and head not in self._tracker.unknown and self._grippers[head].holding() is False:
                yield head

    def _name(self, head: int) -> str:
        return quoted(self._names[head])

    def _label(self, head: int) -> str:
        return quoted(self._tracker.held[head])
