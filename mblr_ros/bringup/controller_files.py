"""The parameter files of the controller managers that `ur.launch.py` starts."""

from pathlib import Path
from typing import Any

import yaml

from mblr_ros.devices.common.driver_names import broadcaster_of
from mblr_ros.model.errors import BadInput
from mblr_ros.workcell.gripper import ControlledJoint

_YAML = "tag:yaml.org,2002:"
_GRIPPER_RATE = 100  # a Robotiq's driver reads its serial line no more often


def arm_controllers(source: Path, controller: str, distro: str) -> str:
    """The driver's controller file, set to start the arm's goals from the last command unless it says otherwise.

    It is edited as a tree of nodes, which keeps its quotes: without them, an empty "$(var tf_prefix)" is no value.
    """
    try:
        document = yaml.compose(source.read_text(), yaml.SafeLoader)
    except (OSError, UnicodeError, yaml.YAMLError) as error:
        raise BadInput(f"cannot read the controller file {source}: {error}") from None
    sections = [each for section in _under(document, controller) for each in _under(section, "ros__parameters")]
    if document is None or not sections:
        raise BadInput(f"the controller file {source} needs a section for {controller}, with ros__parameters")
    name = "open_loop_control" if distro == "humble" else "interpolate_from_desired_state"
    if not any(key.value == name for section in sections for key, _ in section.value):
        sections[0].value.append((yaml.ScalarNode(f"{_YAML}str", name), yaml.ScalarNode(f"{_YAML}bool", "true")))
    return str(yaml.serialize(document))


def _under(node: yaml.Node | None, name: str) -> list[yaml.MappingNode]:
    """The mappings under this key, which may follow a namespace or a wildcard, as in /**/name."""
    entries = node.value if isinstance(node, yaml.MappingNode) else []
    named = (value for key, value in entries if str(key.value).rpartition("/")[2] == name)
    return [value for value in named if isinstance(value, yaml.MappingNode)]


def manager_of(controller: str) -> str:
    return f"{controller}_manager"


def gripper_controllers(joint: ControlledJoint, controller: str, mock: bool) -> str:
    """The file for one gripper's manager. `controller` is the full name of its controller.

    A mock joint is only what was commanded, so it is published apart, for the simulation to make a reading of.
    """
    name, broadcaster = controller.rpartition("/")[2], broadcaster_of(controller)
    sections: dict[str, dict[str, Any]] = {
        manager_of(controller): {
            "update_rate": _GRIPPER_RATE,
            "enforce_command_limits": False,
            name: {"type": joint.controller_type},
            broadcaster_of(name): {"type": "joint_state_broadcaster/JointStateBroadcaster"},
        },
        controller: {"joint": joint.name, "allow_stalling": True},
        broadcaster: {"use_local_topics": mock},
    }
    return yaml.safe_dump({node: {"ros__parameters": parameters} for node, parameters in sections.items()})
