"""What is done, and what is waited for, as the arm arrives at a stop. Both go by its measured joints."""

from collections.abc import Sequence

import numpy as np

from mblr_ros.execution.hardware import ArmInterface
from mblr_ros.execution.heads import Heads
from mblr_ros.execution.slides import Slides
from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import quoted
from mblr_ros.motion.program import Step
from mblr_ros.motion.robot import Robot
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault

_SAMPLES = 256


class HeadStart:
    """Lowers the stop's slides, or narrows its fingers, once the arm is as far along its move as the steps say."""

    def __init__(self, stop: Sequence[Step], heads: Heads, slides: Slides) -> None:
        self._heads, self._slides, move = heads, slides, stop[0].move
        assert move
        self._lowering, self._narrowing = stop[0].lowers_from, stop[0].narrows_from
        self._working = [step.head for step in stop]
        self._times = np.linspace(0, move.duration, _SAMPLES)
        self._path = move.sample(self._times)[0]

    def hear(self, joints: Array) -> None:
        if self._lowering is None and self._narrowing is None:
            return
        reached = self._times[np.square(self._path - joints).sum(axis=1).argmin()]
        if self._lowering is not None and reached >= self._lowering:
            self._lowering = None
            self._slides.send(self._working, down=True)
        if self._narrowing is not None and reached >= self._narrowing:
            self._narrowing = None
            self._heads.narrow(self._working[0])


def await_centring(robot: Robot, arm: ArmInterface, clock: Clock, stop: Sequence[Step], watch: Watch) -> None:
    """Wait until each object that a slide is to lower hangs over its hole, within the hole's play."""
    for step in stop:
        if not step.grips and robot.workcell.tool.heads[step.head].slide:
            _await_head_over_hole(robot, arm, clock, step, watch)


def _await_head_over_hole(robot: Robot, arm: ArmInterface, clock: Clock, step: Step, watch: Watch) -> None:
    workcell, play = robot.workcell, robot.workcell.deck.rack_at(step.cell).play

    def aside() -> float:
        return robot.off_axis(arm.last_joints(), step.head, step.cell)

    if not clock.until(lambda: aside() <= play, workcell.driver.timeout, watch):
        head, cell = quoted(workcell.tool.heads[step.head].name), workcell.deck.cell_name(step.cell)
        raise Fault(
            Code.ARM_FAULT,
            f"head {head} stays {aside() * 1000:.2f} mm beside {cell}, and the hole allows {play * 1000:.2f} mm",
        )
