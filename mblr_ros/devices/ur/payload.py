"""Tells the UR driver what the flange carries, in whichever form its `set_payload` service takes."""

from typing import Any

from ur_msgs.srv import SetPayload

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.motion.payload import Payload
from mblr_ros.ros.calls import PendingRequest

_MOMENTS = ("ixx", "iyy", "izz", "ixy", "ixz", "iyz")


def filled(request: Any, payload: Payload) -> Any:
    """The request of any ur_msgs: the oldest has no inertia, 2.6 adds its moments, and 3.0 has an Inertia message."""
    if hasattr(request, "payload"):
        holder, center, request.payload.m = request.payload, request.payload.com, float(payload.mass)
    else:
        holder, center, request.mass = request, request.center_of_gravity, float(payload.mass)
    center.x, center.y, center.z = map(float, payload.center_of_gravity)
    for name, moment in zip(_MOMENTS, payload.inertia, strict=True):
        if hasattr(holder, name):
            setattr(holder, name, float(moment))
    return request


class PayloadSender:
    """Sends one request at a time, and never waits. A failure is a warning, which `trouble` keeps until the next job.

    The arm works with a payload that is an object off. But a driver that checks the result spends half a second on each
    failure, during which it switches no valve, so a job stops sending once it has failed.
    """

    def __init__(self, context: DriverContext, timeout: float) -> None:
        self._context, self._timeout, self._name = context, timeout, context.names.io("set_payload")
        self.client = context.node.create_client(SetPayload, self._name)
        self._wanted: Payload | None = None
        self._asked: tuple[PendingRequest, Payload] | None = None
        self._takes_inertia = True
        self.trouble = ""

    def begin_job(self) -> None:
        if self._asked:
            self._asked[0].abandon()
        self._wanted, self._asked, self.trouble = None, None, ""

    def set(self, payload: Payload) -> None:
        self._wanted = payload
        self.advance()

    def advance(self) -> None:
        """Take the answer if it has come, and then send the latest payload that has not been sent."""
        if self._asked:
            request, payload = self._asked
            if not request.response and self._context.clock.now() - request.time < self._timeout:
                return
            self._asked = None
            self._judge(request, payload)
        if self._wanted and not self.trouble and self.client.service_is_ready():
            payload, self._wanted = self._wanted, None
            message = filled(
                SetPayload.Request(), payload if self._takes_inertia else payload._replace(inertia=(0.0,) * 6)
            )
            self._asked = PendingRequest(self._context.node, self._context.clock, self.client, message), payload

    def _judge(self, request: PendingRequest, payload: Payload) -> None:
        if not request.response:
            request.abandon()
            self._give_up("does not answer, as happens when the driver's ur_msgs differs from this machine's")
        elif not request.response.success and self._takes_inertia:
            # An arm with old software ignores the inertia, and the driver then finds that the result differs.
            self._takes_inertia, self._wanted = False, self._wanted or payload
        elif not request.response.success:
            self._takes_inertia = True
            self._give_up("refused the payload or could not confirm it")

    def _give_up(self, why: str) -> None:
        self.trouble = f"{self._name} {why}; make sure that the pendant shows the tool's payload"
        self._context.node.get_logger().warning(self.trouble)
