"""Any gripper that a valve on a digital output of the UR switches."""

from mblr_ros.devices.common.gripper_type import GripperType
from mblr_ros.devices.valve.fake_gripper import FakeValve
from mblr_ros.devices.valve.settings import ValveSettings

GRIPPER = GripperType(
    settings=ValveSettings,
    fake=FakeValve,
    driver="mblr_ros.devices.valve.driver:ValveDriver",
    fake_driver="mblr_ros.devices.valve.fake_driver:FakeValveDriver",
)
