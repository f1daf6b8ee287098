"""The gripper types by name, ours and those of plugins, and the driver and fake that each gives to a head."""

import pkgutil
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from mblr_ros.devices.common.fake_driver import FakeDriver
from mblr_ros.devices.common.fake_grippers import FakeGripper, Surroundings
from mblr_ros.devices.common.gripper_driver import GripperDriver
from mblr_ros.devices.common.gripper_type import GripperType
from mblr_ros.model.errors import quoted
from mblr_ros.plugin_registry import Registry
from mblr_ros.workcell.end_effector import Head
from mblr_ros.workcell.gripper import GripperSettings

if TYPE_CHECKING:
    from mblr_ros.devices.common.driver_context import DriverContext
    from mblr_ros.devices.common.fake_context import FakeContext


def _as_gripper_type(loaded: Any) -> GripperType:
    if not isinstance(loaded, GripperType):
        raise TypeError(f"its entry point must name a GripperType, not {quoted(loaded)}")
    return loaded


GRIPPER_REGISTRY = Registry(
    "gripper type",
    "mblr_ros.grippers",
    {
        "robotiq_2f85": "mblr_ros.devices.robotiq:GRIPPER",
        "robotiq_2f140": "mblr_ros.devices.robotiq:GRIPPER",
        "robotiq_hande": "mblr_ros.devices.robotiq:GRIPPER",
        "robotiq_2f85_urcap": "mblr_ros.devices.robotiq:URCAP_GRIPPER",
        "robotiq_2f140_urcap": "mblr_ros.devices.robotiq:URCAP_GRIPPER",
        "robotiq_hande_urcap": "mblr_ros.devices.robotiq:URCAP_GRIPPER",
        "onrobot_vg10": "mblr_ros.devices.onrobot:GRIPPER",
        "onrobot_vgc10": "mblr_ros.devices.onrobot:GRIPPER",
        "digital_output": "mblr_ros.devices.valve:GRIPPER",
    },
    _as_gripper_type,
)


def gripper_drivers(heads: Iterable[Head], context: "DriverContext") -> list[GripperDriver[Any]]:
    """The driver of each head."""
    drivers = []
    for head in heads:
        driver = _driver_class(head.gripper.type)
        with GRIPPER_REGISTRY.blaming(head.gripper.type, "failed to start its driver"):
            drivers.append(driver(head.name, head.gripper, context))
    return drivers


def fake_gripper(settings: GripperSettings, object_width: float, surroundings: Surroundings) -> FakeGripper[Any]:
    """The simulated mechanism of one head."""
    with GRIPPER_REGISTRY.blaming(settings.type, "failed to start its fake"):
        return GRIPPER_REGISTRY.load(settings.type).fake(settings, object_width, surroundings)


def fake_drivers(grippers: Iterable[FakeGripper[Any]], context: "FakeContext") -> list[FakeDriver[Any]]:
    """One fake driver of each class that these grippers need."""
    served: dict[type[FakeDriver[Any]], list[FakeGripper[Any]]] = {}
    for gripper in grippers:
        served.setdefault(_fake_driver_class(gripper.settings.type), []).append(gripper)
    drivers = []
    for driver, group in served.items():
        with GRIPPER_REGISTRY.blaming(group[0].settings.type, "failed to start its fake driver"):
            drivers.append(driver(group, context))
    return drivers


def load_drivers(type_name: str) -> None:
    """Import the type's driver and fake driver, and with them ROS. Raise BadInput if either fails to load."""
    _driver_class(type_name)
    _fake_driver_class(type_name)


def _driver_class(type_name: str) -> type[GripperDriver[Any]]:
    return _subclass(type_name, GRIPPER_REGISTRY.load(type_name).driver, GripperDriver)


def _fake_driver_class(type_name: str) -> type[FakeDriver[Any]]:
    return _subclass(type_name, GRIPPER_REGISTRY.load(type_name).fake_driver, FakeDriver)


def _subclass(type_name: str, target: str, base: type) -> type[Any]:
    with GRIPPER_REGISTRY.blaming(type_name, f"failed to load {target}"):
        found: type[Any] = pkgutil.resolve_name(target)
        if not issubclass(found, base):
            raise TypeError(f"it is not a subclass of {base.__name__}")
        return found
