"""The simulated arm, grippers and slides as a job commands them, with no drivers in between."""

from typing import Any

from mblr_ros.devices.common.fake_grippers import FakeGripper
from mblr_ros.devices.slide.fake_slide import FakeSlide
from mblr_ros.devices.ur.fake_controller import Ending, Goal, Point
from mblr_ros.execution.hardware import NO_CUES, NO_STOP, ArmStop, Cues
from mblr_ros.execution.slides import slide_fault
from mblr_ros.geometry.poses import Array
from mblr_ros.motion.payload import Payload
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.simulation.world import World
from mblr_ros.workcell.description import Workcell

_GOAL_TOLERANCE = 0.002  # radians
_LONGEST_MOVE, _GRIPPER_SECONDS, _SLIDE_SECONDS = 600.0, 3.0, 2.0


def controller_goal(trajectory: Trajectory, workcell: Workcell, **settings: Any) -> Goal:
    points = zip(trajectory.times, trajectory.positions, trajectory.velocities, strict=True)
    return Goal(workcell.arm.joint_names, [Point(*point) for point in points], **settings)


class DirectArm:
    def __init__(self, world: World, clock: Clock) -> None:
        self._world, self._controller, self._clock = world, world.controller, clock
        self._last_stop = NO_STOP

    @property
    def is_stopped(self) -> bool:
        return self._world.protective_stop or not self._controller.active

    def note_stop(self) -> None:
        self._last_stop = ArmStop(self._last_stop.number + 1, "a stop")

    def standing_joints(self, watch: Watch) -> Array:
        self.check()
        self._await(lambda: self._controller.run is None, watch)
        return self._controller.setpoint.copy()  # where it settles, so that the same moves come again

    def last_joints(self) -> Array:
        return self._controller.joints.copy()

    def last_stop(self) -> ArmStop:
        return self._last_stop

    def check(self) -> None:
        if self.is_stopped:
            raise Fault(Code.ARM_STOPPED, ": ".join(["the arm has been stopped", *self._world.violations[:1]]))

    def follow(self, trajectory: Trajectory, watch: Watch, cues: Cues = NO_CUES) -> None:
        workcell = self._world.workcell
        tolerances = dict.fromkeys(workcell.arm.joint_names, _GOAL_TOLERANCE)
        goal = controller_goal(trajectory, workcell, goal_tolerance=tolerances, goal_time=1.0)
        if rejection := self._controller.rejection(goal):
            raise RuntimeError(f"the controller rejected the move: {rejection}")
        run = self._controller.start(goal)
        try:
            self._await(lambda: run.ending or cues.under_way(self.last_joints()), watch)
        except Exception:
            self._controller.end(Ending("canceled"))
            raise
        if run.ending and run.ending.status != "succeeded":
            raise Fault(Code.ARM_FAULT, f"the controller aborted the move: {run.ending.error_string}")
        if cues.on_arrival:
            cues.on_arrival()

    def set_payload(self, payload: Payload) -> None:
        self._world.payload = payload.mass

    def _await(self, condition: Any, watch: Watch) -> None:
        if not self._clock.until(condition, _LONGEST_MOVE, watch):
            raise RuntimeError("the simulated move does not end")


class DirectGripper:
    """Without a `sensor`, it knows only what it was last told."""

    def __init__(self, head: FakeGripper[Any], clock: Clock) -> None:
        self.head, self._clock = head, clock
        self.sensor = head.has_sensor

    def connect(self, watch: Watch | None) -> None:
        if not self._clock.until(lambda: not self.head.silent, _GRIPPER_SECONDS, watch):
            raise Fault(Code.GRIPPER_FAULT, "the gripper does not answer")

    def begin(self, grips: bool) -> None:
        assert self.head.settings.works_in_parallel
        self.head.work(grips)

    def _narrow(self) -> None:
        self.head._narrow()

    def grip(self) -> bool:
        self._work(True)
        return self.holding() is not False

    def release(self) -> None:
        self._work(False)

    def holding(self) -> bool | None:
        self.connect(None)
        if self.sensor:
            return self.head.held is not None
        return None if self.head.is_told_to_grip else False

    def examine(self) -> bool | None:
        return self.holding()

    def _work(self, grips: bool) -> None:
        had_object = self.head.held is not None
        self.head.work(grips)
        self._clock.until(lambda: not self.head.seconds_left or (had_object and self.head._is_free), _GRIPPER_SECONDS)
        self.connect(None)


class DirectSlide:
    def __init__(self, head: str, slide: FakeSlide, clock: Clock) -> None:
        self.head, self.slide, self._clock = head, slide, clock

    def connect(self, watch: Watch) -> None:
        """It is always there."""

    def start(self, down: bool) -> None:
        self.slide.command(down)

    def advance(self) -> None:
        """Its commands never wait."""

    def finish(self) -> None:
        if not self._clock.until(lambda: self.slide.is_at(self.slide.down), _SLIDE_SECONDS):
            raise slide_fault(self.head, "it sticks")

    def doubt(self) -> str:
        return "" if self.slide.is_at(False) and not self.slide.down else "it is not up"
