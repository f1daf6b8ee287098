"""What is unsafe about the pins that a tool is wired to."""

from collections.abc import Iterator

from mblr_ros.model.errors import quoted
from mblr_ros.workcell.end_effector import EndEffector

# A UR leaves the factory with this safety function on its first two configurable inputs.
_SAFEGUARD_RESET_TERMINALS = {"input 8": "CI0", "input 9": "CI1"}


def wiring_warnings(tool: EndEffector) -> Iterator[str]:
    """These are no faults, since the arm's safety configuration may have freed the pins."""
    for head in tool.heads:
        for connection in head.connections():
            if terminal := _SAFEGUARD_RESET_TERMINALS.get(connection):
                yield (
                    f"head {quoted(head.name)} has a sensor on {connection} (terminal {terminal}), which is the arm's "
                    "Safeguard Reset by default, so the sensor could help to end a safeguard stop; use another input"
                )
