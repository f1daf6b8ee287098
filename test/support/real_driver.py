"""What the launch tests on the UR driver need: whether it is installed, a lagging arm, and a record of its commands.

The driver's mock hardware follows at once and has no slider. Both are added here with stock controllers. A proportional
controller between the trajectory controller and the mock's velocity makes a first-order lag, and the mock mirrors a
command for the slider into its state.
"""

import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import yaml
from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.files.cell_file import load_workcell

LAG = 0.03
WORKCELL = load_workcell("dual_robotiq")
CONTROLLER = DriverNames.of(WORKCELL.driver).controller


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
    }


class Commands:
    """What the trajectory controller commands in each cycle, and where the arm is."""

    def __init__(self, workcell):
        from control_msgs.msg import JointTrajectoryControllerState

        self._kind, self._heard = JointTrajectoryControllerState, []
        deep = QoSProfile(depth=5000, reliability=ReliabilityPolicy.BEST_EFFORT)
        workcell.node.create_subscription(
            self._kind, f"/{CONTROLLER}/controller_state", self._heard.append, deep, raw=True
        )

    def speed(self):
        """That of the arm's fastest joint."""
        return np.abs(deserialize_message(self._heard[-1], self._kind).feedback.velocities).max() if self._heard else 0

    def forget(self, but=50):
        del self._heard[:-but]

    def figures(self):
        """Since `forget`: the command's worst step back and worst step, the arm's hardest braking, and its lag."""
        states = [deserialize_message(content, self._kind) for content in list(self._heard)]
        times = np.array([state.header.stamp.sec + state.header.stamp.nanosec / 1e9 for state in states])
        commands, nominal, actual = (
            np.array([getattr(getattr(state, part), field) for state in states])
            for part, field in (("output", "positions"), ("reference", "velocities"), ("feedback", "positions"))
        )
        scales, moves, spans = (
            np.array([[state.speed_scaling_factor] for state in states]),
            np.diff(commands, axis=0),
            np.diff(times)[:, None],
        )
        # Over a late cycle or a lost message, the speed before it says too little.
        prompt = spans[:, 0] < 0.005
        steps = (moves - (nominal * scales)[:-1] * spans)[prompt]
        grid = np.arange(times[0], times[-1], 0.04)
        evenly = np.array([np.interp(grid, times, joint) for joint in actual.T]).T
        return {
            "step back": float((-moves * np.sign(nominal[:-1]))[prompt].max()),
            "step": float(np.abs(steps).max()),
            "braking": float(np.abs(np.diff(evenly, 2, axis=0)).max() / 0.04**2),
            "behind": float(np.abs(commands - actual).max()),
            "last speed": float(self.speed()),
        }
