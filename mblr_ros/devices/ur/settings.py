"""The `arm` section of a cell file, for an arm by Universal Robots."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mblr_ros.devices.ur.geometry import link_bodies
from mblr_ros.devices.ur.models import UR_MODELS
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.workcell.arm import Arm, Six
from mblr_ros.workcell.body import Body


@dataclass(frozen=True, kw_only=True)
class UrArm(Arm):
    def __post_init__(self) -> None:
        if self.model not in UR_MODELS:
            raise BadInput(f"there is no model {quoted(self.model)}; choose from {', '.join(UR_MODELS)}")
        super().__post_init__()

    @property
    def dh(self) -> Six:
        return UR_MODELS[self.model].dh

    @property
    def nominal_origins(self) -> tuple[Six, ...]:
        return UR_MODELS[self.model].origins

    @property
    def position_limits(self) -> tuple[tuple[float, float], ...]:
        last = math.inf if UR_MODELS[self.model].endless_wrist else math.tau
        return tuple((-limit, limit) for limit in (math.tau, math.tau, math.pi, math.tau, math.tau, last))

    @property
    def velocity_limits(self) -> tuple[float, ...]:
        shoulder, elbow, wrist = map(math.radians, UR_MODELS[self.model].degrees_per_second)
        return (shoulder, shoulder, elbow, wrist, wrist, wrist)

    @property
    def payload(self) -> float:
        return UR_MODELS[self.model].payload

    @property
    def control_period(self) -> float:
        return 1 / UR_MODELS[self.model].control_rate

    def notes(self) -> Iterator[str]:
        if unconfirmed := UR_MODELS[self.model].unconfirmed:
            yield f"some figures of the {self.model} are unconfirmed, so check them against its manual: {unconfirmed}"

    def bodies(self) -> Iterable[Body]:
        return link_bodies(UR_MODELS[self.model])
