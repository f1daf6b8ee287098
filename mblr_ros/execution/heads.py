"""The tool's heads: every grip and release goes through here, and through the account."""

from collections.abc import Sequence

from mblr_ros.execution.account import Account, Handover
from mblr_ros.execution.clock import Watch
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.hardware import Gripper
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.model.lattice import cell_name
from mblr_ros.motion.cell import Cell

GRIP_ATTEMPTS = 3


class Heads:
    def __init__(self, cell: Cell, grippers: Sequence[Gripper], account: Account) -> None:
        self._cell, self._grippers, self._account = cell, grippers, account
        self._names = [head.name for head in cell.tool.heads]

    def reconcile(self, watch: Watch) -> None:
        """Check the account against the grippers and settle what they can settle. Raise unless all is known."""
        for gripper in self._grippers:
            gripper.connect(watch)
        self._settle_pending()
        for head, gripper in enumerate(self._grippers):
            if (
                head not in self._account.unknown
                and self._account.held[head] is None
                and gripper.holding() is not False
            ):
                self._account.doubt(head)
        if (head_lost := self.find_dropped()) is not None:
            raise self.dropped(head_lost, "while the arm stood still")
        self.require_known()

    def require_known(self) -> None:
        if unknown := self._account.unknown:
            name, pending = self._names[unknown[0]], self._account.pending
            hint = ""
            if pending and pending.head == unknown[0]:
                doing = "gripping" if pending.grips else "releasing"
                hint = f" (it was {doing} {quoted(pending.label)} at {self._place(pending.cell)})"
            raise Fault(
                Code.HEAD_UNKNOWN,
                f"what head {quoted(name)} holds is unknown{hint}: look, then say so with `mblr declare`",
            )

    def open_empty(self) -> None:
        """Trajectories were checked with the empty heads open."""
        for gripper, label in zip(self._grippers, self._account.held, strict=True):
            if label is None:
                gripper.release()

    def hand_over(self, handover: Handover, report: str) -> None:
        """Grip or release. If the gripper fails, the handover stays pending and the head's content unknown."""
        gripper = self._grippers[handover.head]
        if not handover.grips:
            self._account.begin(handover, report)
            gripper.release()
            return self._account.finish(True)
        for _ in range(GRIP_ATTEMPTS):
            self._account.begin(handover, report)
            if gripper.grip():
                return self._account.finish(True)
            gripper.release()
            self._account.finish(False)
        raise Fault(
            Code.GRASP_FAILED,
            f"head {quoted(self._names[handover.head])} missed {quoted(handover.label)} at "
            f"{self._place(handover.cell)} {GRIP_ATTEMPTS} times",
        )

    def find_dropped(self) -> int | None:
        """A head that should hold an object and does not."""
        for head, label in enumerate(self._account.held):
            if label is not None and head not in self._account.unknown and self._grippers[head].holding() is False:
                return head
        return None

    def dropped(self, head: int, where: str) -> Fault:
        message = f"{quoted(self._account.held[head])} was lost from head {quoted(self._names[head])} {where}"
        self._account.lose(head, where)
        return Fault(Code.OBJECT_DROPPED, message)

    def doubt_sensorless(self) -> None:
        """The camera disagrees with a grip, and these heads have only our word that they hold something."""
        for head, label in enumerate(self._account.held):
            if label is not None and self._grippers[head].holding() is None:
                self._account.doubt(head)

    def declare(self, name: str, label: Label, watch: Watch) -> None:
        """Take the operator's word for what a head holds, unless its sensor says otherwise."""
        if name not in self._names:
            raise BadInput(f"there is no head {quoted(name)}; the heads are {', '.join(self._names)}")
        head = self._names.index(name)
        gripper = self._grippers[head]
        gripper.connect(watch)
        holding = self._sense(gripper)
        if holding and label is None:
            raise BadInput(f"head {quoted(name)} senses an object: take it out first, or declare its label")
        if holding is False and label is not None:
            raise BadInput(f"head {quoted(name)} senses no object, so it cannot hold {quoted(label)}")
        self._account.declare(head, label)
        if holding is None and label is None:
            gripper.release()

    def _settle_pending(self) -> None:
        if pending := self._account.pending:
            gripper = self._grippers[pending.head]
            holding = self._sense(gripper)
            if holding is False:
                gripper.release()  # or a grip that was only slow could still take hold
            if holding is not None:
                self._account.finish(holding == pending.grips)

    @staticmethod
    def _sense(gripper: Gripper) -> bool | None:
        """Fingers that stand half open look like a grasp. Closing them tells, and harms nothing that is held."""
        return gripper.holding() and gripper.grip()

    def _place(self, cell: int) -> str:
        return cell_name(self._cell.lattice.shape, cell)
