"""When `auto_execute` starts a job by itself."""

from mblr_ros.execution.codes import Code
from mblr_ros.execution.perception import Perception, View
from mblr_ros.execution.rearranging import Report

# These refuse an arrangement. After any other ending the arm was stopped for a reason, and stays so until a new goal.
_REFUSALS = (Code.BAD_INPUT, Code.PLANNING_FAILED, Code.MOTION_REFUSED, Code.BUSY)


class Restocking:
    """Each arrangement is tried once, so one that cannot be sorted causes no loop."""

    def __init__(self, perception: Perception) -> None:
        self._perception = perception
        self.armed = True
        self._tried: list[tuple[View, int]] = []

    def news(self) -> View | None:
        """A settled arrangement that has not been tried."""
        view = self._perception.settled()
        if view is None or not self.armed or self._identity(view) in self._tried:
            return None
        self._tried = [self._identity(view)]
        return view

    def job_ended(self, report: Report) -> None:
        if report.fault is None:
            self.armed = True
            # What a goal asked for is not to be sorted back into natural order.
            self._tried = [self._identity(view) for view in (self._perception.settled(), report.end) if view]
        elif report.completed or report.fault.code not in _REFUSALS:
            self.armed = False

    def _identity(self, view: View) -> tuple[View, int]:
        """A single report is news each time it is sent; a stream only when it changes."""
        return view, 0 if self._perception.streaming else self._perception.frames
