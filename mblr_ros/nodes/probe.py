"""Looks at the running drivers without commanding them."""

from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.perception import Perception
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.motion.cell import Cell
from mblr_ros.motion.geometry import Array
from mblr_ros.nodes import camera_feed
from mblr_ros.nodes.connection import Connection
from mblr_ros.nodes.driver_names import DriverNames
from mblr_ros.nodes.drivers.grippers import grippers_of
from mblr_ros.nodes.drivers.link import Link
from mblr_ros.nodes.drivers.ur_arm import UrArm
from mblr_ros.nodes.processes import DEFAULT_NAMESPACE

_DISCOVERY_SECONDS = 5.0


class Probe(Connection):
    def __init__(self, cell: Cell, namespace: str = DEFAULT_NAMESPACE) -> None:
        super().__init__(namespace)
        self._cell = cell
        self._link = Link.open(self._node, self._clock, DriverNames.of(cell.driver))
        self._arm = UrArm(self._link, cell)

    def joints(self) -> Array:
        """Needs no controller, since touching cells is done in freedrive."""
        states, names = self._link.joint_states, self._cell.arm.joint_names

        def silent() -> list[str]:
            return [name for name in names if states.silence(name) > 0.5]

        if not self._clock.until(lambda: not silent(), _DISCOVERY_SECONDS):
            raise Fault(Code.ARM_FAULT, f"{states.topic} is silent on {', '.join(silent())}; is the driver running?")
        return self._arm.last_joints()

    def missing(self) -> list[str]:
        """Each controller, topic or gripper that a job would need and not find."""
        perception = Perception(self._cell.camera, self._cell.lattice.shape, self._clock)
        camera_feed.feed(self._node, perception)
        try:
            grippers, unusable = grippers_of(self._cell, self._link), ""
        except BadInput as error:
            grippers, unusable = [], str(error)

        def faults() -> list[str]:
            heads = [f"head {quoted(gripper.head)}: {fault}" for gripper in grippers if (fault := gripper.missing())]
            return [
                fault
                for fault in (
                    *self._arm.missing(),
                    self._arm.status.stop or self._arm.status.never_played,
                    *heads,
                    perception.trouble(),
                )
                if fault
            ]

        # Until a safety mode is heard, its absence may only mean that discovery is still under way.
        self._clock.until(lambda: not faults() and self._arm.status.safety_mode, _DISCOVERY_SECONDS)
        return faults() + [unusable] * bool(unusable)


def read_joints(cell: Cell) -> Array:
    with Probe(cell) as probe:
        return probe.joints()
