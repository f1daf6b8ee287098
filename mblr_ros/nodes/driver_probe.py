"""Looks at the running drivers without commanding them."""

from typing import NamedTuple

from rcl_interfaces.srv import GetParameters
from rclpy.client import Client

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.registry import gripper_drivers
from mblr_ros.devices.slide.driver import slide_drivers
from mblr_ros.devices.ur.driver import UrArmDriver
from mblr_ros.devices.ur.live_check import controller_faults, controller_notes
from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.nodes import camera_feed
from mblr_ros.nodes.connection import Connection
from mblr_ros.perception.frames import Perception
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.workcell.description import Workcell

_DISCOVERY_SECONDS = 5.0


class Findings(NamedTuple):
    faults: list[str]
    notes: list[str]


class Probe(Connection):
    def __init__(self, workcell: Workcell, namespace: str = DEFAULT_NAMESPACE) -> None:
        super().__init__(namespace)
        self._workcell = workcell
        self._drivers = DriverContext(self._node, self._clock, DriverNames.of(workcell.driver), workcell.deck.widths)
        self._arm = UrArmDriver(self._drivers, workcell)

    def joints(self) -> Array:
        """Read the arm's joint angles. This needs no controller, because cells are touched in freedrive."""
        states, names = self._drivers.joint_states, self._workcell.arm.joint_names

        def silent() -> list[str]:
            return states.silent(names, 0.5)

        if not self._clock.until(lambda: not silent(), _DISCOVERY_SECONDS):
            raise Fault(Code.ARM_FAULT, f"{states.topic} is silent on {', '.join(silent())}; is the driver running?")
        return self._arm.last_joints()

    def examine(self) -> Findings:
        """Each controller, topic or gripper that a job would need and not find, and what else the user should know."""
        perception = Perception(self._workcell.camera, self._workcell.layout, self._clock)
        camera_feed.feed(self._node, perception)
        executor = self._node.create_client(GetParameters, "executor/get_parameters")
        # The absence of a safety mode or of the executor may only mean that discovery is still under way.
        self._clock.until(
            lambda: not self._arm.missing() and self._arm.status.safety_mode and executor.service_is_ready(),
            _DISCOVERY_SECONDS,
        )
        context = self._simulated_grippers(executor) or self._drivers
        try:
            grippers, unusable = gripper_drivers(self._workcell.tool.heads, context), ""
        except BadInput as error:
            grippers, unusable = [], str(error)
        slides = slide_drivers(self._workcell.tool.heads, context).values()
        troubles = [perception.trouble, *(each.missing for each in grippers), *(each.missing for each in slides)]
        self._clock.until(lambda: not any(trouble() for trouble in troubles), _DISCOVERY_SECONDS)
        status = self._arm.status
        faults = [*self._arm.missing(), status.stop or status.never_played, *controller_faults(self._drivers)]
        notes = [*controller_notes(self._arm.controller), "the grippers are simulated" * (context is not self._drivers)]
        for gripper in grippers:
            who = f"head {quoted(gripper.head)}"
            faults += [f"{who}: {fault}" for fault in (gripper.missing(), gripper.diagnose()) if fault]
            notes += [f"{who}: {note}" for note in [gripper.live_note()] if note]
        faults += [
            f"the slide of head {quoted(slide.head)}: {fault}" for slide in slides if (fault := slide.diagnose())
        ]
        return Findings(list(filter(None, [*faults, perception.trouble(), unusable])), list(filter(None, notes)))

    def _simulated_grippers(self, executor: Client) -> DriverContext | None:
        """Where the running executor has its grippers, if they are simulated beside the driver's mock hardware."""
        request = GetParameters.Request(names=["gripper_namespace", "loopback_modbus_port"])
        response = self._drivers.call(executor, request, _DISCOVERY_SECONDS) if executor.service_is_ready() else None
        if not (response and response.values and (namespace := response.values[0].string_value)):
            return None
        names, port = DriverNames.of(self._workcell.driver, namespace), response.values[1].integer_value
        return DriverContext(self._node, self._clock, names, self._workcell.deck.widths, port)


def read_joints(workcell: Workcell) -> Array:
    with Probe(workcell) as probe:
        return probe.joints()
