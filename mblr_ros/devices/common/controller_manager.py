"""Asks ros2_control which controllers are loaded and active, and how they are set up. It commands nothing."""

from collections.abc import Collection
from typing import Any, NamedTuple

from controller_manager_msgs.srv import ListControllers
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from mblr_ros.ros.calls import PendingRequest, call
from mblr_ros.runtime.clock import Clock

_SERVICE_TYPE = "controller_manager_msgs/srv/ListControllers"
_PATIENCE = 2.0


class Listing(NamedTuple):
    """The ControllerState of each controller of one namespace, by name. `answered` is False if no manager did."""

    controllers: dict[str, Any]
    answered: bool

    def has(self, controller: str) -> bool:
        return self._state(controller) is not None

    def inactive(self, controller: str) -> str:
        """Say so if the controller of this full name is loaded and not active."""
        state = self._state(controller)
        return f"the controller {controller} is {state.state}" if state and state.state != "active" else ""

    def trouble(self, controller: str, types: Collection[str]) -> str:
        """Say what is wrong with the controller, which should be active and have one of these types."""
        if (state := self._state(controller)) is None:
            return f"the controller {controller} is not loaded"
        if state.type not in types:
            return f"the controller {controller} has the type {state.type}, not {' or '.join(types)}"
        return self.inactive(controller)

    def _state(self, controller: str) -> Any:
        return self.controllers.get(controller.rpartition("/")[2])


class ControllerManagers:
    """A namespace may have several managers, such as one for the arm and one for each gripper."""

    def __init__(self, node: Node, clock: Clock) -> None:
        self._node, self._clock = node, clock
        self._clients: dict[str, Any] = {}

    def beside(self, controller: str) -> Listing:
        """Ask every manager in the namespace of the controller with this full name."""
        namespace, controllers, answered = controller.rpartition("/")[0], dict[str, Any](), False
        for service, types in self._node.get_service_names_and_types():
            if _SERVICE_TYPE in types and service.rsplit("/", 2)[0] == namespace and (response := self._ask(service)):
                controllers |= {state.name: state for state in response.controller}
                answered = True
        return Listing(controllers, answered)

    def _ask(self, service: str) -> Any:
        if service not in self._clients:
            self._clients[service] = self._node.create_client(ListControllers, service)
        client = self._clients[service]
        ready = self._clock.until(client.service_is_ready, _PATIENCE)
        return call(self._node, self._clock, client, ListControllers.Request(), _PATIENCE) if ready else None


class ControllerParameters:
    """Some parameters of a controller. Each is asked for alone, for one unknown name would leave all unanswered."""

    def __init__(self, node: Node, clock: Clock, controller: str, names: Collection[str]) -> None:
        self._node, self._clock, self._names = node, clock, names
        self._client = node.create_client(GetParameters, f"{controller}/get_parameters")
        self._asked: dict[str, PendingRequest] = {}

    def ask(self) -> None:
        """Forget the old values, and ask again without waiting."""
        for request in self._asked.values():
            request.abandon()
        self._asked = {
            name: PendingRequest(self._node, self._clock, self._client, GetParameters.Request(names=[name]))
            for name in (self._names if self._client.service_is_ready() else ())
        }

    def fetch(self) -> bool:
        """Ask, and say whether the controller has answered."""
        self._clock.until(self._client.service_is_ready, _PATIENCE)
        self.ask()
        asked = self._asked.values()
        return bool(asked) and self._clock.until(lambda: all(request.response for request in asked), _PATIENCE)

    def __getitem__(self, name: str) -> bool | str:
        """A flag or a text. It is false or empty if the controller lacks the parameter or has not answered."""
        response = self._asked[name].response if name in self._asked else None
        return next((value.bool_value or value.string_value for value in response.values), "") if response else ""
