"""The full names of the drivers' topics, services and actions. The executor and the fake hardware share them."""

import os
from dataclasses import dataclass

from mblr_ros.workcell.driver import DriverSettings

_SCALED_CONTROLLER_DISTROS = ("humble", "iron", "jazzy", "kilted")


def default_controller(distro: str) -> str:
    """The UR driver's own default, which obeys the speed slider."""
    return f"{'scaled_' if distro in _SCALED_CONTROLLER_DISTROS else ''}joint_trajectory_controller"


def broadcaster_of(controller: str) -> str:
    """The name of the joint state broadcaster that `ur.launch.py` starts beside a gripper's controller."""
    return f"{controller}_broadcaster"


@dataclass(frozen=True)
class DriverNames:
    namespace: str
    controller: str
    confined: bool = False
    script_outputs: bool = False

    @classmethod
    def of(cls, driver: DriverSettings, namespace: str = "") -> "DriverNames":
        """The names for a cell file's drivers, or those of a simulation if `namespace` is given.

        Then even the file's absolute names are moved into `namespace`, because they belong to real hardware.
        """
        # ROS 2 from PyPI sets no ROS_DISTRO, and is Jazzy.
        controller = driver.controller or default_controller(os.environ.get("ROS_DISTRO", "jazzy"))
        return cls(namespace or driver.namespace, controller, bool(namespace), driver.script_outputs)

    def __getitem__(self, name: str) -> str:
        path = name if name.startswith("/") and not self.confined else f"{self.namespace}/{name}"
        return "/" + "/".join(filter(None, path.split("/")))

    def io(self, name: str) -> str:
        return self[f"io_and_status_controller/{name}"]

    @property
    def arm_controller(self) -> str:
        return self[self.controller]

    @property
    def trajectory(self) -> str:
        return f"{self.arm_controller}/follow_joint_trajectory"

    @property
    def speed_scaling(self) -> str:
        return self["speed_scaling_state_broadcaster/speed_scaling"]

    @property
    def script_command(self) -> str:
        return self["urscript_interface/script_command"]
