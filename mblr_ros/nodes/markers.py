"""The markers node: draws the lattice, the objects, the arm with its heads, and the route for RViz."""

import sys
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Point
from scipy.spatial.transform import Rotation
from visualization_msgs.msg import Marker, MarkerArray

from mblr_ros.msg import Status
from mblr_ros.nodes.state_observer import Observer
from mblr_ros.nodes.workcell_parameters import workcell_of
from mblr_ros.ros.node import WorkcellNode, run_node
from mblr_ros.ros.parameters import Parameters, Setting, text
from mblr_ros.ros.qos import LATCHED
from mblr_ros.view import scene

_KINDS = {"box": Marker.CUBE, "cylinder": Marker.CYLINDER, "text": Marker.TEXT_VIEW_FACING, "line": Marker.LINE_STRIP}
_PERIOD = 0.1


class MarkersNode(WorkcellNode):
    """Each group has a latched topic of its own, so that the moving arm does not redraw a large lattice."""

    def __init__(self) -> None:
        super().__init__("markers")
        self._workcell = workcell_of(self)
        where = Setting("driver_namespace", "", "Where the drivers are, if not at driver.namespace.", text, fixed=True)
        self._observer = Observer(self, self._workcell, Parameters(self, [where])[where.name])
        groups = ("lattice", "objects", "robot", "route")
        self._topics = {group: self.create_publisher(MarkerArray, f"markers/{group}", LATCHED) for group in groups}
        self._drawn: dict[str, tuple[Any, int]] = {}
        self._origins: scene.Origins = {}
        self.every(_PERIOD, self._draw)

    def _draw(self) -> None:
        workcell, observer = self._workcell, self._observer
        lattice, held, route = observer.lattice, observer.held, observer.route
        if len(workcell.deck.sizes) > 1 and observer.status.state == Status.IDLE:
            self._origins = scene.racks_of(workcell, lattice.labels)

        def looks() -> scene.Looks:
            return scene.Looks.of([*lattice.labels, *held])

        self._publish("lattice", True, lambda: scene.lattice_primitives(workcell))
        self._publish(
            "objects", lattice, lambda: scene.object_primitives(workcell, lattice.labels, lattice.unread, looks())
        )
        self._publish("route", route, lambda: scene.route_primitives(workcell, route))
        if self._topics["robot"].get_subscription_count() and (joints := observer.joints) is not None:
            state = joints.tolist(), held
            self._publish(
                "robot", state, lambda: scene.robot_primitives(workcell, joints, held, looks(), self._origins)
            )

    def _publish(self, group: str, state: Any, primitives: Callable[[], list[scene.Primitive]]) -> None:
        last_state, last_count = self._drawn.get(group, (None, 0))
        if state != last_state and self._topics[group].get_subscription_count():
            markers = [self._marker(primitive) for primitive in primitives()]
            self._drawn[group] = state, len(markers)
            markers += [Marker(action=Marker.DELETE) for _ in range(len(markers), last_count)]
            for index, marker in enumerate(markers):
                marker.ns, marker.id, marker.header.frame_id = group, index, f"{self._workcell.arm.tf_prefix}base"
            self._topics[group].publish(MarkerArray(markers=markers))

    @staticmethod
    def _marker(primitive: scene.Primitive) -> Any:
        marker = Marker(type=_KINDS[primitive.kind], text=primitive.text)
        position, turn, scale, colour = marker.pose.position, marker.pose.orientation, marker.scale, marker.color
        position.x, position.y, position.z = primitive.pose[:3, 3].tolist()
        turn.x, turn.y, turn.z, turn.w = Rotation.from_matrix(primitive.pose[:3, :3].copy()).as_quat().tolist()
        scale.x, scale.y, scale.z = map(float, primitive.size)
        colour.r, colour.g, colour.b, colour.a = map(float, primitive.colour)
        marker.points = [Point(x=x, y=y, z=z) for x, y, z in primitive.points]
        return marker


def main() -> int:
    return run_node(MarkersNode)


if __name__ == "__main__":
    sys.exit(main())
