"""The generated messages, services and actions.

ROS matches types by their fields, so a released type may not gain one. It may gain a constant.
"""

import importlib

from released.facts import each_entry


def generated(name):
    """`msg/Status`, or a part such as `action/Rearrange.Goal`."""
    kind, _, rest = name.partition("/")
    found = importlib.import_module(f"mblr_ros.{kind}")
    for part in rest.split("."):
        found = getattr(found, part)
    return found


def fields(message):
    """`type name = default`. A nested message has the defaults of its own type."""
    blank, lines = message(), []
    for name, kind in message.get_fields_and_field_types().items():
        value = getattr(blank, name)
        if hasattr(value, "get_fields_and_field_types"):
            lines.append(f"{kind} {name}")
        else:
            lines.append(f"{kind} {name} = {value if isinstance(value, str | int | float) else list(value)!r}")
    return lines


@each_entry("interface_types.yaml")
def test_a_type_has_exactly_its_released_fields_and_keeps_its_constants(name, then, folder):
    message, constants = generated(name), then.get("constants", {})
    assert fields(message) == then["fields"]
    assert {constant: getattr(message, constant, None) for constant in constants} == constants
