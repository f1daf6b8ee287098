"""A planner and a magnet that were written for release 720d21e, and ran on it. They must run unchanged.

They also read the documented attributes of the objects that they are given, which a class alone does not show.
"""

from dataclasses import dataclass
from functools import partial

from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from mblr_ros import plan
from mblr_ros.plugin import FakeDriver, FakeSuction, GripperDriver, GripperSettings, GripperType, Outcome


def solve(request):
    assert not request.should_stop() or request.seconds_left == 0
    search = {name: getattr(request, name) for name in ("seed", "iterations", "workers", "cancel")}
    found = plan(request.problem, request.tool, request.costs, planner="cycle-following", **search)
    return Outcome(found.operations, lower_bound=0, optimal=False, notes=("a note",))


@dataclass(frozen=True, kw_only=True)
class Settings(GripperSettings):
    controller: str

    def __post_init__(self):
        super().__post_init__()

    def connections(self):
        yield f"controller {self.controller}"


class Driver(GripperDriver[Settings]):
    def __init__(self, head, settings, context):
        super().__init__(head, settings, context)
        assert settings.controller.startswith(self.head)
        assert context.object_width == context.widest_object == 0.035
        assert context.address("127.0.0.1", 1)[1] != 1
        assert context.shared(lambda given: given) is context
        self._present = None
        self._switch = context.node.create_client(SetBool, context.names[f"{settings.controller}/switch"])
        context.node.create_subscription(Bool, context.names[f"{settings.controller}/present"], self._hear, 1)

    def missing(self):
        return "" if self._switch.service_is_ready() and self._present is not None else "it is silent"

    def grip(self):
        return self._command(True, self.patience)

    def release(self):
        if not self._command(False, self.settings.timeout):
            raise self.fault("the part still hangs on it")

    def holding(self):
        return self._present

    def examine(self):
        return self._present

    def _command(self, on, seconds):
        self.context.call(self._switch, SetBool.Request(data=on), self.settings.timeout)
        return self.clock.until(lambda: self._present == on, seconds)

    def _hear(self, message):
        self._present, self._heard_at = message.data, self.clock.now()
        self.clock.wake()


class Fake(FakeDriver[FakeSuction[Settings]]):
    def __init__(self, grippers, context):
        super().__init__(grippers, context)
        assert context.loopback_port > 0
        self._sensors = []
        for magnet in grippers:
            name = context.names[magnet.settings.controller]
            context.node.create_service(SetBool, f"{name}/switch", partial(self._switch, magnet))
            self._sensors.append(context.node.create_publisher(Bool, f"{name}/present", 1))

    def publish(self):
        for magnet, sensor in zip(self.grippers, self._sensors, strict=True):
            if not magnet.silent:
                sensor.publish(Bool(data=magnet.held is not None))

    def _switch(self, magnet, request, response):
        with self.context.now():
            magnet.command(request.data)
            response.success = magnet.on == request.data
        return response


GRIPPER = GripperType(
    settings=Settings, fake=FakeSuction, driver="released_plugin:Driver", fake_driver="released_plugin:Fake"
)
