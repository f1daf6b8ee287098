"""Serves the UR driver's trajectory, safety and payload interfaces in the simulation."""

from collections.abc import Callable
from typing import Any, Protocol

from control_msgs.action import FollowJointTrajectory
from std_msgs.msg import Bool, Float64
from ur_dashboard_msgs.msg import SafetyMode
from ur_msgs.srv import SetPayload

from mblr_ros.devices.common.fake_context import FakeContext
from mblr_ros.devices.common.fake_gpio_calls import FakeGpioCalls
from mblr_ros.devices.ur.fake_controller import DEACTIVATED, Controller, Goal, Point, Run
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.ros.servers import GoalServer, serve_later
from mblr_ros.workcell.description import Workcell

_FEEDBACK_PERIOD = 0.05
_SLIDER_TICKS = 10


class ArmWorld(Protocol):
    """The part of the simulated world that the arm's driver sees."""

    workcell: Workcell
    controller: Controller
    protective_stop: bool
    violations: list[str]
    payload: float | None


class FakeUrDriver:
    """With `mock`, it publishes no safety mode and no program state, like the real driver's mock hardware."""

    def __init__(self, context: FakeContext, world: ArmWorld, speed: float, mock: bool) -> None:
        node, names = context.node, context.names
        self._node, self._context, self._world, self._speed = node, context, world, speed
        self._runs: list[tuple[Any, Run]] = []
        self._server = GoalServer(
            node,
            FollowJointTrajectory,
            names.trajectory,
            accepts=self._accepts,
            begin=self._begin,
            cancel=self._cancel,
            keep_results_seconds=2,
        )
        parameters = {"interpolate_from_desired_state": world.controller.from_desired_state, "open_loop_control": False}
        context.manager.load(names.arm_controller, "ur_controllers/ScaledJointTrajectoryController", parameters)
        context.manager.load(names["joint_state_broadcaster"], "joint_state_broadcaster/JointStateBroadcaster")
        context.manager.load(names["io_and_status_controller"], "ur_controllers/GPIOController")
        context.manager.load(names["speed_scaling_state_broadcaster"], "ur_controllers/SpeedScalingStateBroadcaster")
        self._slider = node.create_publisher(Float64, names.speed_scaling, RELIABLE)
        self._safety_mode = node.create_publisher(SafetyMode, names.io("safety_mode"), LATCHED)
        self._program = node.create_publisher(Bool, names.io("robot_program_running"), LATCHED)
        self._gpio_calls = context.shared(FakeGpioCalls)
        serve_later(node, SetPayload, names.io("set_payload"), self._set_payload)
        self._mock = mock
        self._published: dict[Any, Any] = {}
        self._ticks, self._feedback_due = 0, 0.0

    def publish(self) -> None:
        world = self._world
        self._ticks += 1
        if self._ticks % _SLIDER_TICKS == 0:
            self._published.pop(self._slider, None)  # it is not latched
        self._publish_change(self._slider, Float64(data=100.0 * world.controller.scale * min(self._speed, 1.0)))
        if world.controller.run and not self._active():
            world.controller.end(DEACTIVATED)
        if not self._mock:
            mode = SafetyMode.PROTECTIVE_STOP if world.protective_stop or world.violations else SafetyMode.NORMAL
            self._publish_change(self._safety_mode, SafetyMode(mode=mode))
            self._publish_change(self._program, Bool(data=world.controller.active))
        for handle, run in self._runs:
            if ending := run.ending:
                result = FollowJointTrajectory.Result(error_code=ending.error_code, error_string=ending.error_string)
                self._server.finish(handle, result, ending.status == "succeeded")
            elif self._context.stamp.nanoseconds / 1e9 >= self._feedback_due:
                self._publish_feedback(handle)
        self._runs = [(handle, run) for handle, run in self._runs if not run.ending]

    def _publish_change(self, publisher: Any, message: Any) -> None:
        if self._published.get(publisher) != message:
            self._published[publisher] = message
            publisher.publish(message)

    def _publish_feedback(self, handle: Any) -> None:
        controller, feedback = self._world.controller, FollowJointTrajectory.Feedback()
        feedback.header.stamp = self._context.stamp.to_msg()
        feedback.joint_names = list(self._world.workcell.arm.joint_names)
        feedback.desired.positions = controller.setpoint.tolist()
        feedback.desired.velocities = controller.setpoint_velocities.tolist()
        feedback.actual.positions, feedback.actual.velocities = (
            controller.joints.tolist(),
            controller.velocities.tolist(),
        )
        feedback.error.positions = (controller.setpoint - controller.joints).tolist()
        handle.publish_feedback(feedback)
        self._feedback_due = self._context.stamp.nanoseconds / 1e9 + _FEEDBACK_PERIOD

    def _active(self) -> bool:
        return self._context.manager.is_active(self._context.names.arm_controller)

    def _accepts(self, request: Any) -> bool:
        with self._context.now():
            rejection = self._world.controller.rejection(self._goal(request)) if self._active() else "it is inactive"
        if rejection:
            self._node.get_logger().error(f"rejected a trajectory: {rejection}")
        return not rejection

    def _begin(self, handle: Any) -> None:
        with self._context.now():
            controller = self._world.controller
            self._runs.append((handle, controller.start(self._goal(handle.request))))
            self._feedback_due = self._context.stamp.nanoseconds / 1e9 + _FEEDBACK_PERIOD / max(self._speed, 1.0)
            if not controller.active:
                controller.deactivate()

    def _cancel(self, handle: Any) -> None:
        with self._context.now():
            if any(known is handle and run is self._world.controller.run for known, run in self._runs):
                self._world.controller.cancel()

    def _goal(self, request: Any) -> Goal:
        trajectory = request.trajectory
        stamp = _seconds(trajectory.header.stamp)
        return Goal(
            trajectory.joint_names,
            [
                Point(_seconds(p.time_from_start), p.positions, p.velocities, p.accelerations, p.effort)
                for p in trajectory.points
            ],
            stamp and stamp - self._context.stamp.nanoseconds / 1e9,
            {tolerance.name: tolerance.position for tolerance in request.path_tolerance},
            {tolerance.name: tolerance.position for tolerance in request.goal_tolerance},
            _seconds(request.goal_time_tolerance),
        )

    def _set_payload(self, request: Any, reply: Callable[[Any], None]) -> None:
        def take_effect() -> None:
            self._world.payload = request.payload.m if hasattr(request, "payload") else request.mass

        self._gpio_calls.queue(take_effect, lambda: reply(SetPayload.Response(success=True)), False)


def _seconds(time: Any) -> float:
    return float(time.sec + time.nanosec / 1e9)
