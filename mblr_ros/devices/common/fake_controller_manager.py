"""ros2_control's list of controllers and their parameters, for the simulation."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from controller_manager_msgs.msg import ControllerState
from controller_manager_msgs.srv import ListControllers
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter

# The UR driver's controller_stopper deactivates every other controller when the arm's program stops.
_SPARED = ("joint_state_broadcaster", "io_and_status_controller", "speed_scaling_state_broadcaster")


class FakeControllerManager:
    """Controllers are known by their full names. Those whose last name is in `switched_off` are inactive."""

    def __init__(self, node: Node, program_running: Callable[[], bool]) -> None:
        self._node, self._program_running = node, program_running
        self._types: dict[str, dict[str, str]] = {}
        self.switched_off: Collection[str] = ()

    def load(self, controller: str, kind: str, parameters: Mapping[str, bool | str] | None = None) -> None:
        namespace, _, name = controller.rpartition("/")
        if namespace not in self._types:
            service = f"{namespace}/controller_manager/list_controllers"
            self._node.create_service(ListControllers, service, partial(self._list, namespace))
        self._types.setdefault(namespace, {})[name] = kind
        if parameters:
            self._node.create_service(GetParameters, f"{controller}/get_parameters", partial(_get, parameters))

    def is_active(self, controller: str) -> bool:
        name = controller.rpartition("/")[2]
        return name not in self.switched_off and (name in _SPARED or self._program_running())

    def _list(self, namespace: str, request: Any, response: Any) -> Any:
        for name, kind in self._types[namespace].items():
            state = "active" if self.is_active(name) else "inactive"
            response.controller.append(ControllerState(name=name, type=kind, state=state))
        return response


def _get(parameters: Mapping[str, bool | str], request: Any, response: Any) -> Any:
    """As in rclcpp, one unknown name leaves the whole answer empty."""
    if set(request.names) <= parameters.keys():
        response.values = [Parameter(name, value=parameters[name]).get_parameter_value() for name in request.names]
    return response
