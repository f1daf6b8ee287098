"""Compares what the camera sees during a job with what the job expects."""

from collections.abc import Sequence
from dataclasses import dataclass

from mblr_ros.model.labels import Label, label_text
from mblr_ros.perception.arm_shadow import ShadowLog
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault


class UnseenWork(Fault):
    """The camera still shows a cell as it was before the arm changed it, so either it or the gripper is wrong."""

    def __init__(self, message: str) -> None:
        super().__init__(Code.CAMERA_FAULT, message)


@dataclass
class _Change:
    """A change by the arm that the camera has not shown yet. Until it does, frames may show a `former` label."""

    former: set[Label]
    frame: int
    time: float


class SceneMonitor:
    """Keeps the arrangement that a running plan expects, and raises a Fault when the camera contradicts it."""

    def __init__(self, perception: Perception, start: View, clock: Clock) -> None:
        self._perception, self._camera, self._clock = perception, perception.camera, clock
        self._expected = list(start.labels)
        self._cells = [cell for cell in range(len(start.labels)) if cell not in start.unread]
        self._unconfirmed: dict[int, _Change] = {}
        self._streaming = perception.streaming
        self._first_report = self._agreed = perception.latest
        self._changed_at: dict[int, float] = {}
        self._approach_began = clock.now()

    @property
    def unconfirmed(self) -> frozenset[int]:
        return frozenset(self._unconfirmed)

    def not_shown(self) -> list[int] | None:
        """The cells that the stream does not show as they are expected, or None if there is no stream."""
        if not self._streaming:
            return None
        readings = self._perception.readings
        return [
            cell for cell in self._cells if cell in self._unconfirmed or readings[cell].label != self._expected[cell]
        ]

    @property
    def report_in_mid_job(self) -> tuple[View, bool] | None:
        """The single report that came after the job began, if any, and whether it agrees with the job's record."""
        report, first = self._perception.latest, self._first_report
        if self._streaming or report is first:
            return None
        assert report and first
        return report, report is self._agreed or report.labels == first.labels or not self._differences(report)

    def expect(self, cell: int, label: Label) -> None:
        """Note that the arm has just left `label` in this cell."""
        former = self._unconfirmed[cell].former if cell in self._unconfirmed else set()
        self._unconfirmed[cell] = _Change(former | {self._expected[cell]}, self._perception.frames, self._clock.now())
        self._expected[cell], self._changed_at[cell] = label, self._clock.now()

    def doubt(self, cell: int) -> None:
        """Note that the arm may have changed this cell."""
        self.expect(cell, self._expected[cell])

    def approach(self, cells: Sequence[int], releases: bool, shadows: ShadowLog, watch: Watch) -> None:
        """Raise a Fault if a cell that the arm will serve next has long been hidden by something else.

        Without a camera position, nobody knows what the arm hides. Then only a cell that is to receive an object is
        checked.
        """
        previous_began, self._approach_began = self._approach_began, self._clock.now()
        for cell in cells if self._streaming else ():
            self._check_seen(cell, releases, previous_began, shadows, watch)

    def _check_seen(self, cell: int, releases: bool, previous_began: float, shadows: ShadowLog, watch: Watch) -> None:
        known_at, timeout = self._known_at(cell), self._camera.timeout
        if self._camera.position is None:
            doubtful = releases and known_at < min(previous_began, self._clock.now() - timeout)
        elif self._covered(cell, shadows):
            doubtful = not self._clock.until(lambda: self._known_at(cell) > known_at, timeout, watch)
        else:
            doubtful = shadows.longest_wait(known_at) > timeout  # that is when people reach in
        if doubtful:
            self.check()
            name, seconds = self._perception.names([cell]), self._clock.now() - known_at
            raise Fault(Code.CELL_HIDDEN, f"the camera has not read {name} for {seconds:.0f} s")

    def _known_at(self, cell: int) -> float:
        return max(self._perception.readings[cell].time, self._changed_at.get(cell, 0.0))

    def _covered(self, cell: int, shadows: ShadowLog) -> bool:
        """Whether frames have failed to read the cell though the arm was out of the way: a hand, or a stray object."""
        since, until, patience = self._known_at(cell), self._perception.taken_at, self._perception.memory_seconds
        return until - since > patience and shadows.exposed_seconds(cell, since, until) > patience

    def check(self, target: int | None = None) -> None:
        """Raise a Fault if the camera is silent, or shows a lasting difference in `target` (default: any cell)."""
        if not self._streaming:
            return self._check_report()
        if self._perception.failed:
            raise Fault(Code.CAMERA_FAULT, self._perception.trouble())
        for cell in list(self._unconfirmed):
            self._follow_up(cell)
        for cell in self._cells if target is None else [target]:
            if self._differing_frames(cell) >= self._camera.settle_frames:
                raise self._changed(cell)

    def clear_to_touch(self, cell: int, since_frame: int, watch: Watch) -> None:
        """Wait until a frame after `since_frame` has come, and the cell shows nothing unexpected."""
        perception = self._perception

        def clear() -> bool:
            self.check()
            if self._streaming and self._differing_frames(cell):
                # With the arm in the way, no later frame will settle it.
                if not perception.in_sight(perception.readings[cell]):
                    raise self._changed(cell)
                return False
            return not self._streaming or perception.frames > since_frame

        if not self._clock.until(clear, 2 * self._camera.timeout, watch):
            raise self._changed(cell)

    def verify(self, watch: Watch) -> bool:
        """Wait until the stream confirms every cell, and return True. Return False if the camera sends no stream."""
        if not self._streaming:
            return False
        perception, began = self._perception, self._perception.frames

        unproven: list[int] = []

        def proven() -> bool:
            self.check()
            readings = perception.readings
            unproven[:] = [
                cell
                for cell in self._cells
                if readings[cell].frame <= began
                or readings[cell].label != self._expected[cell]
                or readings[cell].streak < self._camera.settle_frames
            ]
            return not unproven

        if not self._clock.until(proven, 2 * self._camera.timeout, watch):
            raise Fault(
                Code.CAMERA_FAULT, f"the plan is done, but the camera cannot confirm {perception.names(unproven)}"
            )
        return True

    def _follow_up(self, cell: int) -> None:
        change, reading = self._unconfirmed[cell], self._perception.readings[cell]
        if reading.frame <= change.frame or reading.streak < self._camera.settle_frames:
            return
        overdue = reading.time - change.time > self._camera.timeout
        # A cell that is back to what it was proves nothing until late frames have had their time.
        if reading.label not in change.former or (overdue and reading.label == self._expected[cell]):
            del self._unconfirmed[cell]
        elif overdue:
            name = self._perception.names([cell])
            raise UnseenWork(f"the camera still sees {label_text(reading.label)} in {name} after the arm changed it")

    def _differing_frames(self, cell: int) -> int:
        reading, change = self._perception.readings[cell], self._unconfirmed.get(cell)
        outdated = change is not None and (reading.frame <= change.frame or reading.label in change.former)
        return 0 if outdated or reading.label == self._expected[cell] else reading.streak

    def _changed(self, cell: int) -> Fault:
        seen, expected = label_text(self._perception.readings[cell].label), label_text(self._expected[cell])
        name = self._perception.names([cell])
        return Fault(Code.SCENE_CHANGED, f"the camera sees {seen} in {name}, where {expected} was expected")

    def _check_report(self) -> None:
        """Fail on a differing report in mid-job. It cannot start a new plan: nobody knows which moves it has seen."""
        if (late := self.report_in_mid_job) and not late[1]:
            names = self._perception.names(self._differences(late[0]))
            raise Fault(Code.CAMERA_FAULT, f"a new report came in mid-job, and it differs from the plan in {names}")
        if late:
            self._agreed = late[0]

    def _differences(self, report: View) -> list[int]:
        return [
            cell for cell in self._cells if cell not in report.unread and report.labels[cell] != self._expected[cell]
        ]
