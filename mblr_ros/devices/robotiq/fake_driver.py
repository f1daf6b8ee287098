"""A ros2_control gripper controller on a Robotiq driver, with their quirks."""

import math
from collections.abc import Sequence
from typing import Any

from mblr_ros.devices.common.driver_names import broadcaster_of
from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_driver import FakeDriver
from mblr_ros.devices.common.fake_grippers import FakeFingers
from mblr_ros.devices.common.joint_states import JointStates
from mblr_ros.devices.robotiq.driver import gripper_action
from mblr_ros.devices.robotiq.fake_encoder import CLOSED, OPEN, command_count, count_of
from mblr_ros.devices.robotiq.settings import RobotiqSettings
from mblr_ros.ros.servers import GoalServer
from mblr_ros.runtime.clock import Clock


class FakeRobotiqDriver(FakeDriver[FakeFingers[RobotiqSettings]]):
    """Beside real controllers it serves no action. Their mock joints then say what has been commanded."""

    def __init__(self, grippers: Sequence[FakeFingers[RobotiqSettings]], context: FakeContext) -> None:
        super().__init__(grippers, context)
        self._lines = [_SerialLine(fingers) for fingers in grippers]
        kind = _MockJoint if context.real_controllers else _GripperController
        self._controllers: list[_MockJoint | _GripperController] = [kind(line, context) for line in self._lines]

    def publish(self) -> None:
        for line, controller in zip(self._lines, self._controllers, strict=True):
            line.exchange()
            controller.update()

    def joint_positions(self) -> dict[str, float]:
        return {line.settings.joint: line.position for line in self._lines}


class _SerialLine:
    """While the line is dead, the driver reports the last position, and goes on trying to send the last command."""

    def __init__(self, fingers: FakeFingers[RobotiqSettings]) -> None:
        self.fingers, self.settings = fingers, fingers.settings
        self._count, self._unsent = count_of(fingers), math.nan

    @property
    def position(self) -> float:
        fully_open, closed = self.settings.joint_range
        return fully_open + (closed - fully_open) * (self._count - OPEN) / (CLOSED - OPEN)

    def command(self, position: float) -> None:
        if math.isfinite(position):
            fully_open, closed = self.settings.joint_range
            command_count(self.fingers, int(OPEN + (CLOSED - OPEN) * (position - fully_open) / (closed - fully_open)))
            self._unsent = position if self.fingers.silent else math.nan

    def exchange(self) -> None:
        if not self.fingers.silent:
            self.command(self._unsent)
            self._count = count_of(self.fingers)


class _MockJoint:
    def __init__(self, line: _SerialLine, context: FakeContext) -> None:
        topic = context.names[f"{broadcaster_of(line.settings.controller)}/joint_states"]
        self._line, self._mock, self._commanded = line, JointStates(context.node, Clock(), topic, depth=1), math.nan
        self._mock.follow(line.settings.joint)

    def update(self) -> None:
        if (position := self._mock[self._line.settings.joint].position) != self._commanded:
            self._commanded = position
            self._line.command(position)


class _GripperController:
    def __init__(self, line: _SerialLine, context: FakeContext) -> None:
        self._context, self._line, settings = context, line, line.settings
        self._action, self._name = gripper_action(settings), context.names[settings.controller]
        self._parallel = settings.action == "ParallelGripperCommand"
        # The controller settings that the makers ship for each action.
        self._tolerance, self._stall_seconds = (0.02, 0.05) if self._parallel else (0.01, 1.0)
        if self._parallel:
            kind = "parallel_gripper_action_controller/GripperActionController"
            context.manager.load(self._name, kind, {"max_effort_interface": ""})
        else:
            context.manager.load(self._name, "position_controllers/GripperActionController")
        self._handle: Any = None
        self._target = self._moved_at = 0.0
        self._server = GoalServer(
            context.node,
            self._action,
            context.names[settings.action_name],
            accepts=lambda goal: not self._parallel or len(goal.command.position) == 1,
            begin=self._begin,
            cancel=self._cancel,
            keep_results_seconds=2,
        )

    def update(self) -> None:
        line, now = self._line, self._context.seconds
        if self._handle is None or not self._context.manager.is_active(self._name):
            return
        # A 2F always reports zero velocity, so its controller finds it stalled while it moves.
        if line.fingers.seconds_left and line.settings.type == "robotiq_hande":
            self._moved_at = now
        if abs(line.position - self._target) < self._tolerance:
            self._finish(True, reached_goal=True)
        elif now - self._moved_at > self._stall_seconds:
            self._finish(self._parallel, stalled=True)

    def _begin(self, handle: Any) -> None:
        """An inactive controller accepts the goal too, and never carries it out."""
        position = handle.request.command.position
        with self._context.now():
            self._finish(False)
            self._handle, self._moved_at = handle, self._context.seconds
            self._target = position[0] if self._parallel else position
            self._command(self._target)

    def _cancel(self, handle: Any) -> None:
        if handle is self._handle:
            with self._context.now():
                self._command(self._line.position)
                self._finish(False)

    def _command(self, position: float) -> None:
        if self._context.manager.is_active(self._name):
            self._line.command(position)

    def _finish(self, succeeded: bool, **flags: bool) -> None:
        if self._handle is not None:
            result = self._action.Result(**flags)
            if self._parallel:
                result.state.name, result.state.position = [self._line.settings.joint], [self._line.position]
            else:
                result.position = self._line.position
            self._server.finish(self._handle, result, succeeded)
            self._handle = None
