"""A UR arm behind its ROS 2 driver."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.ur.payload import PayloadSender
from mblr_ros.devices.ur.running_move import RunningMove, Stopping
from mblr_ros.devices.ur.status import UrStatus
from mblr_ros.devices.ur.trajectory_controller import GOAL_TIME, TrajectoryController
from mblr_ros.execution.hardware import NO_CUES, ArmStop, Cues
from mblr_ros.geometry.poses import Array
from mblr_ros.motion.braking import Brakes
from mblr_ros.motion.payload import Payload
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.ros.calls import PendingGoal
from mblr_ros.ros.node import ros_time
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.description import Workcell

_STILL_SECONDS = 0.05
_NEWS_SECONDS = 0.5
_RETRY_PAUSE = 0.2
_SMALLEST_STEP = 0.0005  # radians
_FAR = 3  # goal tolerances
_DURATION_LIMIT = 2**31  # a Duration's seconds are an int32, which would wrap around unnoticed


class UrArmDriver:
    """The `ArmInterface` of `execution/hardware.py`, over the UR driver's action, services and topics."""

    def __init__(self, context: DriverContext, workcell: Workcell) -> None:
        self._context, self._clock, self._driver = context, context.clock, workcell.driver
        self._joint_names = list(workcell.arm.joint_names)
        for name in self._joint_names:
            context.joint_states.follow(name)
        self.status, self.controller = UrStatus(context), TrajectoryController(context, workcell)
        self.payload = PayloadSender(context, workcell.driver.timeout)
        self._stopping = Stopping(context, self.controller, self.status, Brakes(workcell), workcell.arm.control_period)
        self._setpoint: Array | None = None  # where the last move ended, while nothing else can have moved the arm

    def missing(self) -> list[str]:
        """Name each interface that the driver should offer and does not."""
        joint_states, faults = self._context.joint_states, []
        if not self.controller.client.server_is_ready():
            faults.append(f"the controller {self._context.names.trajectory} is not there")
        if silent := self._silent_joints():
            faults.append(f"{joint_states.topic} is silent on {', '.join(silent[:2])}{' ...' if silent[2:] else ''}")
        return faults

    def standing_joints(self, watch: Watch) -> Array:
        if not self._clock.until(lambda: not self.missing(), self._driver.timeout, watch):
            raise Fault(Code.ARM_FAULT, "; ".join(self.missing()))
        self._clock.until(lambda: not self.status.present_stop, _NEWS_SECONDS, watch)  # it may just have been cleared
        self.status.forget()
        self.payload.begin_job()
        self.controller.parameters.ask()
        self._setpoint = None
        self.check()
        asked_at, joint_states = self._clock.now(), self._context.joint_states

        def still() -> bool:
            joints = joint_states.latest(self._joint_names)
            return all(joint.heard_at > asked_at and joint.still_seconds >= _STILL_SECONDS for joint in joints)

        if not self._clock.until(still, self._driver.timeout, watch):
            self.check()
            raise Fault(Code.ARM_FAULT, "the arm is moving, and not at this executor's command")
        return self.last_joints()

    def last_joints(self) -> Array:
        return np.array([joint.position for joint in self._context.joint_states.latest(self._joint_names)])

    def last_stop(self) -> ArmStop:
        return self.status.last_stop

    def check(self) -> None:
        if stop := self.status.stop:
            raise Fault(Code.ARM_STOPPED, stop)
        if self._silent_joints():
            names = self._context.names
            raise Fault(
                Code.ARM_FAULT, f"the driver of {names.trajectory} has fallen silent on {names['joint_states']}"
            )
        self.payload.advance()

    def follow(self, trajectory: Trajectory, watch: Watch, cues: Cues = NO_CUES) -> None:
        if not abs(trajectory.duration) < _DURATION_LIMIT:
            raise Fault(
                Code.MOTION_REFUSED, f"the move would take {trajectory.duration:g} s, which no trajectory message holds"
            )
        start, setpoint, self._setpoint = trajectory.positions[0], self._setpoint, None
        self._await_arm_at(start, "has been moved since its trajectory was made", watch)
        # A point at time 0 is commanded at once. Without it, the controller blends in from where the arm is.
        on_start = np.abs((self.last_joints() if setpoint is None else setpoint) - start).max() < _SMALLEST_STEP
        move = self._send(trajectory, self.controller.goal(trajectory, 0 if on_start else 1), watch)
        sent, end, on_arrival = move.goal, trajectory.positions[-1], cues.on_arrival
        # Only a move that begins well away from its end can be seen to have arrived.
        can_tell = on_arrival and np.abs(end - start).max() > _FAR * self._driver.goal_tolerance

        def has_arrived() -> bool:
            cues.under_way(joints := self.last_joints())
            return bool(can_tell and np.abs(joints - end).max() <= self._driver.goal_tolerance)

        try:
            self._await_end(sent, trajectory.duration, watch, has_arrived)
            if on_arrival and not sent.over:  # the result comes on a timer of 20 Hz
                on_arrival()
                on_arrival, watch = None, self.check
                self._await_end(sent, 0.0, watch)
        except BaseException:
            move.stop()
            raise
        if not sent.succeeded:
            self._clock.until(lambda: self.status.stop, _NEWS_SECONDS)  # the cause comes on another topic
            self.check()
            why = f"error {sent.result.error_code}, {sent.result.error_string or 'no reason given'}"
            raise Fault(Code.ARM_FAULT, f"the controller {self.controller.name} aborted the move ({why})")
        self._await_arm_at(end, "is not where its trajectory ends", watch)
        self._setpoint = end
        if on_arrival:
            on_arrival()

    def set_payload(self, payload: Payload) -> None:
        self.payload.set(payload)

    def _silent_joints(self) -> list[str]:
        return self._context.joint_states.silent(self._joint_names, self._driver.timeout)

    def _await_arm_at(self, joints: Array, otherwise: str, watch: Watch) -> None:
        def error() -> float:
            return float(np.abs(self.last_joints() - joints).max())

        if not self._clock.until(lambda: error() <= 2 * self._driver.goal_tolerance, self._driver.timeout, watch):
            raise Fault(Code.ARM_FAULT, f"the arm {otherwise}: a joint is {error():.3f} rad away")

    def _send(self, trajectory: Trajectory, goal: Any, watch: Watch) -> RunningMove:
        """Send the goal. An early rejection is tried again, as the controller activates after the program starts."""
        name, deadline = self.controller.name, self._clock.now() + self._driver.timeout / 2
        while True:
            move = RunningMove(self._stopping, trajectory, goal)
            try:
                if not self._clock.until(move.answered, self._driver.timeout, watch):
                    raise Fault(Code.ARM_FAULT, f"the controller {name} does not answer")
            except BaseException:
                move.stop()
                raise
            if move.goal.accepted:
                return move
            if self._clock.now() >= deadline:
                hint = "it is inactive, or the External Control program is not playing"
                raise Fault(Code.ARM_FAULT, f"the controller {name} rejected the trajectory: {hint}")
            self._clock.until(lambda: False, _RETRY_PAUSE, watch)

    def _await_end(
        self, sent: PendingGoal, duration: float, watch: Watch, will_do: Callable[[], object] = lambda: False
    ) -> None:
        """Wait for the goal's end. The time allowed runs on the controller's clock, which the slider slows."""
        node = self._context.node
        allowance, last = duration + GOAL_TIME + self._driver.timeout, ros_time(node, self._clock).nanoseconds
        while not self._clock.until(lambda: sent.over or will_do(), 0.1, watch):
            now = ros_time(node, self._clock).nanoseconds
            allowance, last = allowance - max(0, now - last) / 1e9 * self.status.slider, now
            if allowance < 0 or not self.controller.client.server_is_ready():
                raise Fault(Code.ARM_FAULT, f"the controller {self._context.names.trajectory} did not finish the move")
