"""The whole workcell as one MuJoCo model."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mujoco

from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import Label
from mblr_ros.simulation.physics import arm_model, tool_model
from mblr_ros.simulation.physics.deck_model import build_fixtures, build_objects
from mblr_ros.simulation.physics.shapes import Kind
from mblr_ros.workcell.description import Workcell

TIME_STEP = 0.002


class Scene:
    """The compiled `model`, and what its parts are.

    `markers` gives the number of the marker on the objects of each label. A `fine` scene also has the meshes that are
    only for show. `stage` may add cameras and lights.

    Attributes:
        owners: What each colliding geom belongs to.
        labels: Each object's label. `homes` has the cell in which it begins, and `objects` its body.
        heads: Each head's body, whose frame is the head's.
    """

    def __init__(
        self,
        workcell: Workcell,
        labels: Sequence[Label],
        markers: Mapping[str, int],
        fine: bool = False,
        stage: Callable[[Any], None] = lambda spec: None,
    ) -> None:
        shapes, flange = arm_model.build_arm(workcell.arm, fine)
        option = shapes.spec.option
        # An implicit integrator damps the servos after the contacts are solved, which shakes a held object.
        option.timestep, option.integrator = TIME_STEP, mujoco.mjtIntegrator.mjINT_EULER
        # With softer friction than this, a held object creeps out of the fingers.
        option.cone, option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 200
        option.enableflags |= int(mujoco.mjtEnableBit.mjENBL_SLEEP)  # an object that stands still then costs nothing
        option.sleep_tolerance = 0.001
        self.fingers = tool_model.build_tool(shapes, flange, workcell, fine)
        for body in shapes.spec.bodies[1:]:
            body.gravcomp = 1  # as the arm's controller does, once it knows the payload
        build_fixtures(shapes, workcell)
        build_objects(shapes, workcell, labels, markers)
        stage(shapes.spec)
        self.model = shapes.spec.compile()
        self.owners = shapes.owners()
        self.homes = [cell for cell, label in enumerate(labels) if label is not None]
        self.labels = [label for label in labels if label is not None]
        self.objects = [self.model.body(f"object {index}").id for index in range(len(self.homes))]
        self.heads = [self.model.body(tool_model.names_of(head)[0]).id for head in range(len(workcell.tool.heads))]

    def geoms_of(self, kind: Kind, index: int) -> list[int]:
        return [geom for geom, owner in self.owners.items() if (owner.kind, owner.index) == (kind, index)]


def own_geometry(workcell: Workcell) -> list[str]:
    """The parts for which there is no third-party model, so that physics has only our own word for their shape."""
    arm = [] if arm_model.has_third_party_model(workcell.arm) else [f"the {workcell.arm.model}"]
    heads = (head for head in workcell.tool.heads if not tool_model.has_third_party_model(head))
    return [*arm, *(f"head {quoted(head.name)}" for head in heads)]
