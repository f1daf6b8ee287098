"""Robotiq 2F and Hand-E, behind either of ros2_control's gripper actions.

The action's result is ignored. The 2F reports "stalled" while its fingers still move, a stall on a part is an abort
unless configured otherwise, and the Hand-E's tolerance hides small parts. Where the fingers settle tells the truth.

When its serial line is dead, the driver goes on publishing the last position. So only a movement shows that it lives.
"""

from collections.abc import Callable
from typing import Any

import control_msgs.action
from rclpy.action import ActionClient

from mblr_ros.devices.common.controller_manager import ControllerParameters
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.gripper_driver import GripperDriver
from mblr_ros.devices.robotiq.settings import CONTROLLER_TYPES, MARGIN, RobotiqSettings
from mblr_ros.model.errors import BadInput
from mblr_ros.ros.calls import PendingGoal

_TWITCH, _MOVED = 0.0015, 0.0002
_SENDINGS = 3
_EFFORT_INTERFACE = "max_effort_interface"


def gripper_action(settings: RobotiqSettings) -> Any:
    if not hasattr(control_msgs.action, settings.action):
        raise BadInput(f"this ROS installation's control_msgs has no {settings.action}")
    return getattr(control_msgs.action, settings.action)


class RobotiqDriver(GripperDriver[RobotiqSettings]):
    def __init__(self, head: str, settings: RobotiqSettings, context: DriverContext) -> None:
        super().__init__(head, settings, context)
        self._name, self._controller = context.names[settings.action_name], context.names[settings.controller]
        self._client = ActionClient(context.node, gripper_action(settings), self._name)
        context.joint_states.follow(settings.joint)
        self._closed_below = settings.model.opening(1) + min(MARGIN, context.object_width / 2)
        self._open_margin = min(MARGIN, (settings.opening - context.widest_object) / 2)
        self._near = settings._near_opening(context.widest_object)
        self._free_from = settings.free_from(context.widest_object)
        self._narrowing: PendingGoal | None = None
        self._grasp = 0.0
        self._stuck_at: float | None = None

    def missing(self) -> str:
        return self._silence() or self._stuck() if self._client.server_is_ready() else f"{self._name} is not there"

    def diagnose(self) -> str:
        """A server that no controller manager knows may be a driver of another kind."""
        listing = self.context.managers.beside(self._controller)
        if self._client.server_is_ready() and not listing.has(self._controller):
            return ""
        return listing.trouble(self._controller, [CONTROLLER_TYPES[self.settings.action]])

    def live_note(self) -> str:
        if self.settings.action == "GripperCommand" or self.settings.serial_port:
            return ""
        parameters = ControllerParameters(self.context.node, self.clock, self._controller, [_EFFORT_INTERFACE])
        wanted = f"{self.settings.joint}/set_gripper_max_effort"
        ignored = parameters.fetch() and parameters[_EFFORT_INTERFACE] != wanted
        return f"max_effort has no effect, because the controller's {_EFFORT_INTERFACE} is not {wanted}" * ignored

    def _narrow(self) -> None:
        if self._near:
            self._narrowing = self._send(self._near)

    def grip(self) -> bool:
        began, start = self.clock.now(), self._opening()
        self._grasp = 0.0

        def settled() -> bool:
            # Fingers that are on a part already have nowhere to go.
            begun = self._opening() < start - MARGIN / 4 or self.clock.now() - began > self.patience / 2
            return begun and self._still(began) and self._opening() < self._free_from

        self._move(0.0, settled)
        self._grasp = self._opening()
        return self.holding()

    def release(self) -> None:
        def opened() -> bool:
            return abs(self._opening() - self.settings.opening) <= self._open_margin

        if opened():
            start = self._opening()
            self._move(start - _TWITCH, lambda: abs(self._opening() - start) > _MOVED)
        began = self.clock.now()
        if self._near and self.holding():
            self._move(self.settings.opening, lambda: self._opening() >= self._free_from)
        else:
            self._move(self.settings.opening, lambda: opened() and self._still(began))
        self._grasp = 0.0

    def holding(self) -> bool:
        if silence := self._silence():
            raise self.fault(silence)
        # Fingers that close further than they gripped have lost the part, well before they meet.
        narrowest = max(self._closed_below, self._grasp - MARGIN)
        return narrowest < self._opening() < self._free_from

    def examine(self) -> bool:
        """Fingers that stand half open look like a grasp. Closing them tells, and harms nothing that is held."""
        self._grasp = 0.0
        if not self.holding():
            return False
        if inactive := self._inactive():  # fingers that are on a part cannot show it
            raise self.fault(inactive)
        return self.grip()

    def _move(self, opening: float, done: Callable[[], bool]) -> None:
        """An inactive controller accepts a goal and forgets it, so a goal that has moved nothing is sent again."""
        start, forgotten = self._opening(), True
        for _ in range(_SENDINGS):
            if forgotten:
                self._command(opening)
            if self.clock.until(done, self.settings.timeout / _SENDINGS):
                return
            if cause := self._inactive():
                raise self.fault(cause)
            forgotten = abs(self._opening() - start) <= _MOVED
        self._stuck_at = None if self._silence() else start
        raise self.fault(
            self._silence() or self._stuck() or f"its fingers stopped {self._opening() * 1000:.0f} mm apart"
        )

    def _inactive(self) -> str:
        return self.context.managers.beside(self._controller).inactive(self._controller)

    def _stuck(self) -> str:
        """After a command that moved nothing, the position is not believed until it changes."""
        if self._stuck_at is not None and abs(self._opening() - self._stuck_at) <= _MOVED:
            apart = f"{self._stuck_at * 1000:.0f} mm apart"
            return (
                f"its fingers read {apart} and have not obeyed a command: they are blocked, or its serial line is dead"
            )
        self._stuck_at = None
        return ""

    def _opening(self) -> float:
        return self.settings.opening_at(self.context.joint_states[self.settings.joint].position)

    def _still(self, heard_after: float) -> bool:
        joint = self.context.joint_states[self.settings.joint]
        return joint.heard_at > heard_after and joint.still_seconds >= self.settings.settle_seconds

    def _silence(self) -> str:
        joint_states, joint = self.context.joint_states, self.settings.joint
        silent = joint_states.silence(joint) > self.settings.timeout / 2
        return f"{joint_states.topic} is silent on {joint}" if silent else ""

    def _command(self, opening: float) -> None:
        narrowing, self._narrowing = self._narrowing, None
        if narrowing and narrowing.accepted is None:  # it must not overtake this command
            self._await_acceptance(narrowing)
        self._await_acceptance(self._send(opening))

    def _send(self, opening: float) -> PendingGoal:
        settings = self.settings
        goal, position = gripper_action(settings).Goal(), float(settings.position_for(opening))
        if settings.action == "GripperCommand":
            goal.command.position, goal.command.max_effort = position, float(settings.max_effort)
        else:
            goal.command.name, goal.command.position = [settings.joint], [position]
            goal.command.effort = [float(settings.max_effort)]
        return self.context.send_goal(self._client, goal)

    def _await_acceptance(self, sent: PendingGoal) -> None:
        if not self.clock.until(lambda: sent.accepted is not None, self.settings.timeout):
            sent.cancel()
            raise self.fault(f"{self._name} does not answer")
        if not sent.accepted:
            raise self.fault(self._inactive() or f"{self._name} rejected the command")
