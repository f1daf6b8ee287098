"""What is done while the arm stands at a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

from mblr_ros.execution.hardware import ArmInterface
from mblr_ros.execution.heads import Heads
from mblr_ros.execution.inventory import GraspEvent, InventoryTracker
from mblr_ros.execution.slides import Slides
from mblr_ros.motion.program import Step
from mblr_ros.motion.robot import Robot
from mblr_ros.perception.scene_monitor import SceneMonitor
from mblr_ros.perception.stale_frames import StaleFrameFilter
from mblr_ros.runtime.faults import Code, Fault


@dataclass
class StopWork:
    _robot: Robot
    _arm: ArmInterface
    _tracker: InventoryTracker
    _heads: Heads
    _slides: Slides
    _stale_frames: StaleFrameFilter

    def update_payload(self) -> None:
        loaded = [self._robot.workcell.deck.size_of(held) for held in self._tracker.on_heads]
        self._arm.set_payload(self._robot.payload(loaded))

    def do(self, stop: Sequence[Step], monitor: SceneMonitor) -> None:
        """Lower the slides, grip or release, and raise them. A cancel waits for the end, but a safety stop does not.

        After a fault that leaves a head's content in doubt its slide stays down, where the object cannot fall.
        """
        heads = [step.head for step in stop]
        self._slides.lower(heads)
        self._arm.check()
        try:
            self._actuate([GraspEvent(step.head, step.cell, step.label, step.grips) for step in stop], monitor)
        except Fault as fault:
            if fault.code == Code.GRASP_FAILED:
                self._lift(heads, trail=False)
            raise
        try:
            self._lift(heads, stop[0].trails)
        finally:
            self.update_payload()  # only now, since the driver switches no output meanwhile

    def _lift(self, heads: Sequence[int], trail: bool) -> None:
        self._arm.check()
        if trail:
            self._slides.send(heads, down=False)
        else:
            self._slides.lift(heads)

    def _actuate(self, grasp_events: Sequence[GraspEvent], monitor: SceneMonitor) -> None:
        cells = [grasp_event.cell for grasp_event in grasp_events]
        try:
            self._stale_frames.touch(cells)
            self._heads.actuate(grasp_events)
        except Fault:
            for cell in cells:
                monitor.doubt(cell)
            raise
        finally:
            self._stale_frames.touch(cells)
        for _, cell, label, grips in grasp_events:
            monitor.expect(cell, None if grips else label)
