"""Robotiq 2F-85, 2F-140 and Hand-E finger grippers, driven through ros2_control or through their URCap's socket."""

from mblr_ros.devices.common.fake_grippers import FakeFingers
from mblr_ros.devices.common.gripper_type import GripperType
from mblr_ros.devices.robotiq.settings import RobotiqSettings, UrcapSettings

GRIPPER = GripperType(
    settings=RobotiqSettings,
    fake=FakeFingers,
    driver="mblr_ros.devices.robotiq.driver:RobotiqDriver",
    fake_driver="mblr_ros.devices.robotiq.fake_driver:FakeRobotiqDriver",
)
URCAP_GRIPPER = GripperType(
    settings=UrcapSettings,
    fake=FakeFingers,
    driver="mblr_ros.devices.robotiq.urcap_driver:UrcapDriver",
    fake_driver="mblr_ros.devices.robotiq.urcap_fake_driver:FakeUrcap",
)
