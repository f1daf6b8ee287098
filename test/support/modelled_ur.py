"""The simulation's arm as a peer on the bench, so that it judges every stop on a clock that the test owns."""

from rclpy.time import Time
from support.peers import TICK, ScriptedUr

from mblr_ros.devices.common.fake_controller_manager import FakeControllerManager
from mblr_ros.devices.ur.fake_controller import Goal, Point
from mblr_ros.simulation.world import World


class ModelledUr(ScriptedUr):
    """A goal reaches the controller `latency` seconds after it is sent. Its clock is `ahead` of the bench's."""

    def __init__(self, bench, robot, joints, **parameters):
        super().__init__(bench, robot.workcell.arm.joint_names, joints)
        self.world = World(robot, [None] * robot.workcell.lattice.size, joints=joints)
        self.controller = self.world.controller
        self.controller.from_desired_state = any(parameters.values())
        FakeControllerManager(bench.peer, lambda: True).load(bench.names.arm_controller, "any", parameters)
        self.latency, self.ahead, self.speed, self.obeys_slider, self.gives_feedback = 0.003, 0.0, 1.0, True, True
        self.runs, self.setpoints, self._time, self._fed_at = [], [], bench.ros_time, 0
        self.feedback_delay = 0.0

    def _advance_to(self, time):
        self.world.slider = self.slider if self.obeys_slider else 1.0
        self.world.advance(self.speed * (time - self._time))
        self._time = max(time, self._time)

    def _goal(self, request):
        stamp = Time.from_msg(request.trajectory.header.stamp).nanoseconds / 1e9
        points = [
            Point(point.time_from_start.sec + point.time_from_start.nanosec / 1e9, point.positions, point.velocities)
            for point in request.trajectory.points
        ]
        tight = {limit.name: limit.position for limit in request.goal_tolerance}
        return Goal(self._names, points, stamp and stamp - self.ahead - self._time, goal_tolerance=tight)

    def _ask(self, request):
        self._advance_to(self.bench.ros_time + self.latency)
        return super()._ask(request) and not self.controller.rejection(self._goal(request))

    def begin(self, number, request):
        self.runs.append(self.controller.start(self._goal(request)))
        self._fed_at = self.bench.ticks

    def _cancel(self, handle):
        if self.active.get(len(self.runs) - 1) is handle and self.controller.run:
            self.controller.cancel()
        super()._cancel(handle)

    def _tick(self):
        self._advance_to(self.bench.ros_time)
        self.joints, self.elapsed = self.controller.joints, self.runs[0].time if self.runs else 0.0
        self.setpoints.append(self.controller.setpoint)
        for number, run in enumerate(self.runs):
            if run.ending and run.ending.status != "canceled":
                self.end(number, "succeeded" if run.ending.status == "succeeded" else "replaced")
            elif not run.ending and self.gives_feedback and (self.bench.ticks - self._fed_at) * TICK >= 0.05:
                self._feed(self.active[number])
        self.bench.publish_joints(dict(sorted(zip(self._names, self.joints, strict=True))))

    def _feed(self, handle):
        self._fed_at, feedback = self.bench.ticks, self._action.Feedback(joint_names=self._names[::-1])
        feedback.header.stamp = Time(seconds=self._time + self.ahead).to_msg()
        feedback.desired.positions = self.controller.setpoint[::-1].tolist()
        feedback.desired.velocities = self.controller.setpoint_velocities[::-1].tolist()
        if self.feedback_delay:
            self.bench.after(self.feedback_delay, lambda: handle.is_active and handle.publish_feedback(feedback))
        else:
            handle.publish_feedback(feedback)
