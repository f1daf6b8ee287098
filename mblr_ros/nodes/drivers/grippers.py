"""The adapter for each head of a cell."""

from dataclasses import replace

from mblr_ros.motion.cell import Cell
from mblr_ros.motion.equipment import FingerGripper, ValveGripper
from mblr_ros.nodes.drivers.fingers import Fingers
from mblr_ros.nodes.drivers.gripper import GripperAdapter
from mblr_ros.nodes.drivers.link import Link
from mblr_ros.nodes.drivers.valve import DigitalIo, Valve


def grippers_of(cell: Cell, link: Link, loopback_modbus_port: int = 0) -> list[GripperAdapter]:
    """With `loopback_modbus_port`, Modbus grippers are sought there, and never at the cell file's addresses."""
    adapters: list[GripperAdapter] = []
    io = None
    for head in cell.tool.heads:
        settings = head.gripper
        if isinstance(settings, FingerGripper):
            adapters.append(Fingers(head.name, settings, cell.objects.width, link))
        elif isinstance(settings, ValveGripper):
            io = io or DigitalIo(link)
            adapters.append(Valve(head.name, settings, io))
        else:
            from mblr_ros.nodes.drivers.vacuum import Vacuum  # other cells need no pymodbus

            if loopback_modbus_port:
                settings = replace(settings, host="127.0.0.1", port=loopback_modbus_port)
            adapters.append(Vacuum(head.name, settings, link.clock))
    return adapters
