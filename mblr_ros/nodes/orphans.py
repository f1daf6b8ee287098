"""The trajectory that a killed executor has left with the controller."""

from action_msgs.srv import CancelGoal

from mblr_ros.nodes.drivers.link import Link
from mblr_ros.nodes.drivers.ur_status import UrStatus
from mblr_ros.nodes.plumbing.calls import Asked


class OrphanedTrajectory:
    """If the arm is moving, it runs to its end. If a stop holds it, it would start the arm when that is cleared."""

    def __init__(self, link: Link, status: UrStatus) -> None:
        self._link, self._status = link, status
        self._client = link.node.create_client(CancelGoal, f"{link.names.trajectory}/_action/cancel_goal")
        self._cancelled = False

    def cancel_if_held(self) -> None:
        if not self._cancelled and self._status.present_stop and self._client.service_is_ready():
            self._cancelled = True
            Asked(self._link.node, self._link.clock, self._client, CancelGoal.Request())  # no id: every goal
