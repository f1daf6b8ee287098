"""Scripted drivers for the adapters' tests, on real DDS and real Modbus TCP, and on a clock that the test owns.

Nothing spins in the background. Each nap of an adapter is one tick: time moves on, the peers act, and every message
is delivered, which DDS does at once within a process. So a test takes the same course however busy the machine is.
"""

import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from control_msgs.action import FollowJointTrajectory
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.clock import ClockType
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.time import Time
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, Float64
from support.ros import fresh_namespace, until
from ur_dashboard_msgs.msg import SafetyMode
from ur_msgs.msg import Digital, IOStates
from ur_msgs.srv import SetIO, SetPayload

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.ros.node import destroy_with_actions
from mblr_ros.ros.qos import LATCHED
from mblr_ros.ros.servers import GoalServer
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import Fault
from mblr_ros.workcell.driver import DriverSettings

OBJECT_WIDTH = 0.025
TICK = 0.02
_MOST_TICKS = 400


@contextmanager
def raises_fault(code, naming):
    with pytest.raises(Fault, match=naming) as raised:
        yield
    assert raised.value.code == code


def unwatched():
    """A watch that finds nothing wrong."""


class ScriptedClock(Clock):
    def __init__(self):
        super().__init__()
        self.ticks = self.wakes = 0
        self.each_tick, self._script = [], []

    def now(self):
        return 100 + self.ticks * TICK

    def wake(self):
        self.wakes += 1

    def nap(self):
        self.ticks += 1
        assert self.ticks < _MOST_TICKS, "the wait never ends"
        for entry in [entry for entry in self._script if entry[0]()]:
            self._script.remove(entry)
            entry[1]()
        for action in self.each_tick:
            action()

    def when(self, condition, action):
        self._script.append((condition, action))

    def after(self, seconds, action):
        due = self.ticks + round(seconds / TICK)
        self.when(lambda: self.ticks >= due, action)

    def set_after(self, seconds, peer, **attributes):
        self.after(seconds, lambda: vars(peer).update(attributes))

    def run(self, seconds=TICK):
        for _ in range(round(seconds / TICK)):
            self.nap()


class Bench(ScriptedClock):
    """One node for the adapters and one for their peers. ROS time follows the ticks, unless it is `paused`."""

    def __init__(self, context):
        super().__init__()
        namespace = fresh_namespace()
        plain = {"context": context, "namespace": namespace, "start_parameter_services": False, "enable_rosout": False}
        simulated = [Parameter("use_sim_time", value=True)]
        self.node, self.peer = Node("adapters", parameter_overrides=simulated, **plain), Node("peers", **plain)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self._executor.add_node(self.peer)
        self.names = DriverNames.of(DriverSettings(controller="arm_controller"), namespace)
        self.context = DriverContext(self.node, self, self.names, [OBJECT_WIDTH])
        self.paused, self.ros_time = False, 1000.0
        self.joint_topic = self.publisher(JointState, self.names["joint_states"])

    def publisher(self, kind, topic, qos=10):
        publisher = self.peer.create_publisher(kind, topic, qos)
        if self.node.count_subscribers(topic):
            until(publisher.get_subscription_count, f"a match on {topic}")
        return publisher

    def publish_joints(self, positions, age=0.0):
        message = JointState(name=list(positions), position=[float(value) for value in positions.values()])
        message.header.stamp = Time(seconds=self.ros_time - age).to_msg()
        self.joint_topic.publish(message)

    def nap(self):
        self.ros_time += 0 if self.paused else TICK
        self.node.get_clock().set_ros_time_override(Time(seconds=self.ros_time, clock_type=ClockType.ROS_TIME))
        super().nap()
        self.deliver()

    def deliver(self):
        busy = True
        while busy:
            busy = False
            with suppress(TimeoutException):
                while True:
                    task = self._executor.wait_for_ready_callbacks(timeout_sec=0)[0]
                    busy = True
                    task()
                    task.result()  # raises what the callback has raised
        self.context.poll()

    def await_line_each_tick(self, gripper):
        """A network gripper's requests run on real time, so each tick waits for those that are under way."""
        self.each_tick.append(lambda: gripper._line.submit(lambda: None).result())
        return gripper

    def close(self):
        self._executor.shutdown()
        for node in (self.node, self.peer):
            destroy_with_actions(node)


class Ears(ReentrantCallbackGroup):
    """While a server is `deaf`, its requests stay in the queue."""

    deaf = False

    def can_execute(self, entity):
        return not self.deaf


class ScriptedAction(Ears):
    """`events` lists what has happened to the accepted goals, by their numbers."""

    def __init__(self, bench, action, name):
        super().__init__()
        self.bench, self._action = bench, action
        self.accepts, self.cancel_seconds = True, 0.0
        self.asked, self.goals, self.events, self.active = 0, [], [], {}
        self.server = GoalServer(bench.peer, action, name, accepts=self._ask, begin=self._begin, cancel=self._cancel)
        self.server.callback_group = self
        self.add_entity(self.server)

    def begin(self, number, goal):
        """A goal has been accepted."""

    def end(self, number, how, **result):
        if handle := self.active.pop(number, None):
            self.events.append(f"{how} {number}")
            self.ended_at = self.bench.ticks
            self.server.finish(handle, self._action.Result(**result), how == "succeeded")

    def _ask(self, goal):
        self.asked += 1
        return self.accepts

    def _begin(self, handle):
        self.active[len(self.goals)] = handle
        self.goals.append(handle.request)
        self.begin(len(self.goals) - 1, handle.request)

    def _cancel(self, handle):
        for number in [number for number, active in self.active.items() if active is handle]:
            self.events.append(f"asked to cancel {number}")
            self.bench.after(self.cancel_seconds, lambda number=number: self.end(number, "cancelled"))


class ScriptedService(Ears):
    def __init__(self, bench, service, name, act=lambda request: None):
        super().__init__()
        self.requests, self.success = [], True

        def answer(request, response):
            self.requests.append(request)
            act(request)
            response.success = self.success
            return response

        self.server = bench.peer.create_service(service, name, answer, callback_group=self)


class ScriptedUr(ScriptedAction):
    """The trajectory controller, the joints in alphabetical order, and the status topics."""

    def __init__(self, bench, joint_names, joints):
        super().__init__(bench, FollowJointTrajectory, bench.names.trajectory)
        self._names, self.joints = joint_names, np.array(joints)
        self.silent, self.age, self.drift, self.slider = False, 0.0, 0.0, 1.0
        self.finishes = self.replaces = True
        self.miss, self.elapsed, self._path, self._velocities = 0.0, 0.0, None, np.zeros(6)
        self.payload = ScriptedService(bench, SetPayload, bench.names.io("set_payload"))
        self._mode = bench.publisher(SafetyMode, bench.names.io("safety_mode"), LATCHED)
        self._program = bench.publisher(Bool, bench.names.io("robot_program_running"), LATCHED)
        self._slider = bench.publisher(Float64, bench.names.speed_scaling)
        bench.each_tick.append(self._tick)

    def set_mode(self, mode):
        self._mode.publish(SafetyMode(mode=mode))

    def set_program(self, running):
        self._program.publish(Bool(data=running))

    def set_slider(self, percent):
        self.slider = percent / 100
        self._slider.publish(Float64(data=float(percent)))

    def begin(self, number, goal):
        if self.replaces:
            self.end(number - 1, "replaced", error_code=-1)
        points = goal.trajectory.points
        times = [point.time_from_start.sec + point.time_from_start.nanosec / 1e9 for point in points]
        rows = [(time, point.positions, point.velocities) for time, point in zip(times, points, strict=True)]
        rows = [(0.0, self.joints, self._velocities)] * (times[0] > 0) + rows
        self.elapsed, self._path = 0.0, Trajectory(*map(np.array, zip(*rows, strict=True)))

    def _tick(self):
        if (number := len(self.goals) - 1) in self.active:
            self.elapsed += 0 if self.bench.paused else TICK * self.slider
            (self.joints,), (self._velocities,), _ = self._path.sample(self.elapsed)
            if self.finishes and self.elapsed >= self._path.duration:
                self.joints = self.joints + self.miss
                self.end(number, "succeeded")
        self.joints = self.joints + self.drift * TICK
        if not self.silent:
            self.bench.publish_joints(dict(sorted(zip(self._names, self.joints, strict=True))), self.age)


class ScriptedFingers(ScriptedAction):
    """Like a 2F, it reports a stall at once, while the fingers have yet to move. Lengths are in metres."""

    def __init__(self, bench, action, settings):
        super().__init__(bench, action, bench.names[settings.action_name])
        self._settings, self.opening, self.target = settings, settings.opening, settings.opening
        self.part, self.speed, self.lag, self.silent = 0.0, 0.15, 0.0, False
        bench.each_tick.append(self._tick)

    def begin(self, number, goal):
        position = np.ravel(goal.command.position).item()
        self.bench.set_after(self.lag, self, target=self._settings.opening_at(position))
        self.bench.after(0.04, lambda: self.end(number, "aborted", stalled=True))

    def _tick(self):
        step = self.speed * TICK
        self.opening += np.clip(max(self.target, self.part) - self.opening, -step, step)
        if not self.silent:
            self.bench.publish_joints({self._settings.joint: self._settings.position_for(self.opening)})


class ScriptedIo(ScriptedService):
    """`set_io` answers at once, and the output follows after `lag`, unless it is `stuck`."""

    def __init__(self, bench, pins=4):
        super().__init__(bench, SetIO, bench.names.io("set_io"), self._queue)
        self._bench, self._topic = bench, bench.publisher(IOStates, bench.names.io("io_states"))
        self.inputs, self.outputs = dict.fromkeys(range(pins), False), dict.fromkeys(range(pins), False)
        self.lag, self.stuck, self.silent = 0.06, False, False
        bench.each_tick.append(self._tick)

    def _queue(self, request):
        if request.fun == SetIO.Request.FUN_SET_DIGITAL_OUT and not self.stuck:
            self._bench.after(self.lag, lambda: self.outputs.update({request.pin: bool(request.state)}))

    def _tick(self):
        if not self.silent:
            sides = (self.inputs, self.outputs)
            inputs, outputs = ([Digital(pin=pin, state=state) for pin, state in side.items()] for side in sides)
            self._topic.publish(IOStates(digital_in_states=inputs, digital_out_states=outputs))


class ScriptedComputeBox(socketserver.ThreadingTCPServer):
    """`reads` and `writes` say how requests fare: "answered", "refused", "cut off", "ignored", or "short" for reads."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _ModbusConnection)
        self.port, self.per_mille = self.server_address[1], (0, 0)
        self.reads = self.writes = "answered"
        self.written, self.read_count, self.connections, self.open = [], 0, 0, 0
        self.may_answer = threading.Event()
        self.may_answer.set()
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def __exit__(self, *_):
        self.may_answer.set()
        self.shutdown()
        self.server_close()

    def answer(self, unit, request):
        function, address, count = struct.unpack_from(">BHH", request)
        fate = self.reads if function == 3 else self.writes
        self.read_count += function == 3
        self.may_answer.wait()
        if fate == "cut off":
            raise ConnectionError
        if fate == "ignored":
            return None
        if fate == "refused":
            return bytes([function | 0x80, 4])
        if function == 3:
            values = self.per_mille[address - 258 :][: count - (fate == "short")]
            return struct.pack(f">BB{len(values)}H", function, 2 * len(values), *values)
        self.written.append((unit, address, *struct.unpack_from(f">{count}H", request, 6)))
        return request[:5]


class _ModbusConnection(socketserver.StreamRequestHandler):
    disable_nagle_algorithm = True

    def handle(self):
        header = struct.Struct(">HHHB")
        self.server.connections += 1
        self.server.open += 1
        with suppress(OSError, struct.error):
            while True:
                transaction, protocol, length, unit = header.unpack(self.rfile.read(header.size))
                if answer := self.server.answer(unit, self.rfile.read(length - 1)):
                    self.wfile.write(header.pack(transaction, protocol, len(answer) + 1, unit) + answer)
        self.server.open -= 1
