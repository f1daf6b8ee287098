"""What the launch tests on the UR driver need: whether it is installed, a lagging arm, and a record of its commands.

The driver's mock hardware follows at once and has no slider. Both are added here with stock controllers. A proportional
controller between the trajectory controller and the mock's velocity makes a first-order lag, and the mock mirrors a
command for the slider into its state.
"""

import subprocess
import time
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import yaml
from action_msgs.msg import GoalStatusArray
from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from controller_manager_msgs.srv import ListControllers, SwitchController
from mblr_ros.action import Rearrange
from rclpy.serialization import deserialize_message
from support.ros import PATIENCE, until

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.ros.polled import PolledSubscription
from mblr_ros.runtime.clock import Clock

LAG = 0.03
WORKCELL = load_workcell("dual_robotiq")
CONTROLLER = DriverNames.of(WORKCELL.driver).controller
TRAY = ["3", "1", "4", "2"]
SPAWNER_ARGUMENTS = ["servo", "slider", "--controller-manager-timeout", "60"]
FAST, STANDING = 2.0, 0.1  # rad/s at full speed; only a change of head is this fast
# Without a ramp that fits, the command steps back by the lag times the speed, which is 60 mrad or more.
STEP_BACK, BRAKING = 0.01, 1.5 * WORKCELL.limits.braking_factor * max(WORKCELL.limits.joint_acceleration)


def absent(*packages):
    """The reason to skip a test, or nothing."""
    missing = [name for name in ("ur_robot_driver", *packages) if name not in get_packages_with_prefixes()]
    return f"this needs {' and '.join(missing)}" if missing else ""


def lagging_arm(folder, **controller_parameters):
    """Arguments for ur.launch.py. `servo`, `slider` and the arm's controller are then left to activate."""
    share, joints = Path(get_package_share_directory("ur_robot_driver")), list(WORKCELL.arm.joint_names)
    xacro = [
        "xacro",
        share / "urdf" / "ur.urdf.xacro",
        "name:=ur5e",
        "ur_type:=ur5e",
        "use_mock_hardware:=true",
        "robot_ip:=127.0.0.1",
    ]
    robot = ElementTree.fromstring(subprocess.run(xacro, capture_output=True, text=True, check=True).stdout)
    slider = robot.find("ros2_control/gpio[@name='speed_scaling']")
    ElementTree.SubElement(slider, "command_interface", name="speed_scaling_factor")
    (folder / "arm.urdf").write_text(ElementTree.tostring(robot, "unicode"))

    controllers = yaml.safe_load((share / "config" / "ur_controllers.yaml").read_text().replace("$(var tf_prefix)", ""))
    controllers[CONTROLLER]["ros__parameters"] |= {"command_joints": [f"servo/{joint}" for joint in joints]}
    controllers[CONTROLLER]["ros__parameters"] |= controller_parameters
    added = {
        "servo": {
            "type": "pid_controller/PidController",
            "dof_names": joints,
            "command_interface": "velocity",
            "reference_and_state_interfaces": ["position"],
            "gains": {joint: {"p": 1 / LAG} for joint in joints},
        },
        "slider": {
            "type": "forward_command_controller/ForwardCommandController",
            "joints": ["speed_scaling"],
            "interface_name": "speed_scaling_factor",
        },
    }
    for name, parameters in added.items():
        controllers["controller_manager"]["ros__parameters"][name] = {"type": parameters.pop("type")}
        controllers[name] = {"ros__parameters": parameters}
    (folder / "controllers.yaml").write_text(yaml.safe_dump(controllers))
    return {
        "description_file": str(folder / "arm.urdf"),
        "controllers_file": str(folder / "controllers.yaml"),
        "activate_joint_controller": "false",
        "start_driver": "true",
        "use_mock_hardware": "true",
        "shape": "2x2",
        "speed_scale": "1",
        "time_limit": "0.2",
    }


def await_the_controllers(workcell):
    def states():
        listed = workcell.call("/controller_manager/list_controllers", ListControllers, ListControllers.Request())
        return {controller.name: controller.state for controller in listed.controller}

    wanted = {"servo": "active", "slider": "active", "joint_state_broadcaster": "active", CONTROLLER: "inactive"}
    until(lambda: wanted.items() <= states().items(), "the controllers")


def activate_the_arm(workcell):
    request = SwitchController.Request(activate_controllers=[CONTROLLER], strictness=SwitchController.Request.STRICT)
    assert workcell.call("/controller_manager/switch_controller", SwitchController, request).ok


class Stop(NamedTuple):
    """What the arm did from a little before it was told to stop. In radians and seconds.

    Attributes:
        ramp_after: How long after being told the controller took a new goal while it moved, or NaN if it took none.
        ramp_speed: The commanded speed at that time, or 0.
        step: How far one cycle's command is from where the speed before it would lead.
        behind: How far the arm trailed the command.
    """

    ramp_after: float
    ramp_speed: float
    step_back: float
    step: float
    braking: float
    behind: float
    last_speed: float

    def __str__(self):
        return " ".join(f"{name}={value:.4f}" for name, value in self._asdict().items())

    def had_a_ramp(self, slider):
        """If the stop comes when the move is braking anyway, it rightly has none, but then it proves nothing."""
        return self.ramp_speed > FAST * slider / 2

    def assert_smooth(self, slider):
        assert self.behind > 0.8 * LAG * FAST * slider, "the arm does not lag"
        assert self.step_back < STEP_BACK
        assert self.braking < BRAKING
        assert self.last_speed < STANDING


def seconds(stamp):
    return stamp.sec + stamp.nanosec / 1e9


class Commands:
    """What the trajectory controller commands in each cycle, where the arm is, and when each goal was taken.

    Each look takes all that DDS has kept since the last, so the record is never behind as a callback would be.
    """

    def __init__(self, workcell):
        from control_msgs.msg import JointTrajectoryControllerState

        self._workcell, self._kind, self._heard = workcell, JointTrajectoryControllerState, []
        self._states = PolledSubscription(workcell.node, Clock(), self._kind, f"/{CONTROLLER}/controller_state", 5000)
        self._goals = workcell.listen(GoalStatusArray, f"/{CONTROLLER}/follow_joint_trajectory/_action/status")
        until(self._latest, "the controller's state")

    def _latest(self):
        self._heard += [taken.content for taken in reversed(self._states.take())]
        return deserialize_message(self._heard[-1], self._kind) if self._heard else None

    def speed(self):
        """That of the arm's fastest joint."""
        return np.abs(self._latest().feedback.velocities).max()

    def start_a_job(self):
        sent = self._workcell.send_rearrange(Rearrange.Goal(dry_run=True))
        self.await_speed(STANDING / 2, sent)
        return sent

    def await_speed(self, speed, sent):
        """The record begins anew shortly before that speed is reached. Stop the arm right after this."""
        assert Clock(0.01).until(lambda: self.speed() > speed or sent.over, PATIENCE), "the arm is never that fast"
        assert not sent.over, sent.result
        del self._heard[:-100]
        self._told_at = time.time()

    def record_until(self, condition, what):
        until(lambda: self._latest() and condition(), what)

    def await_rest(self):
        now = time.time()
        self.record_until(lambda: seconds(self._latest().header.stamp) > now and self.speed() < STANDING, "rest")

    def stop(self, slider=1.0):
        last_speed = float(self.speed())
        states = [deserialize_message(content, self._kind) for content in self._heard]
        times = np.array([seconds(state.header.stamp) for state in states])
        commands = np.array([state.output.positions for state in states])
        actual = np.array([state.feedback.positions for state in states])
        velocities = slider * np.array([state.reference.velocities for state in states])
        moves, spans = np.diff(commands, axis=0), np.diff(times)
        steps = moves - velocities[:-1] * spans[:, None]
        # The braking is read off cycles that were heard, as a line across lost ones would have corners.
        picked = np.unique(np.searchsorted(times, np.arange(times[0], times[-1], 0.04)))
        speeds = np.diff(actual[picked], axis=0) / np.diff(times[picked])[:, None]
        braking = np.diff(speeds, axis=0) / ((times[picked][2:] - times[picked][:-2]) / 2)[:, None]
        return Stop(
            *self._ramp(times, np.abs(velocities).max(axis=1)),
            step_back=float((-moves * np.sign(velocities[:-1])).max()),
            step=float(np.abs(steps[spans < 0.005]).max()),  # over a longer time, the speed before says too little
            braking=float(np.abs(braking).max()),
            behind=float(np.abs(commands - actual).max()),
            last_speed=last_speed,
        )

    def _ramp(self, times, speeds):
        """Any other goal is taken at rest."""
        for taken_at in sorted(seconds(goal.goal_info.stamp) for goal in self._goals[-1].status_list):
            if taken_at > self._told_at and (speed := float(np.interp(taken_at, times, speeds))) > STANDING:
                return taken_at - self._told_at, speed
        return float("nan"), 0.0
