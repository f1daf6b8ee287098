"""A simulated world in which MuJoCo decides what happens to the objects, and what collides."""

import math
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import Label
from mblr_ros.motion.robot import Robot
from mblr_ros.simulation.physics.contacts import Contacts
from mblr_ros.simulation.physics.engine import Engine, Targets
from mblr_ros.simulation.physics.scene import TIME_STEP, Scene
from mblr_ros.simulation.world import AroundHead, World

_CHUNK = 0.01  # seconds between two looks at the controller and at the objects
_CALM_AFTER = 0.4  # seconds after the last movement, from which nothing is computed
# The seconds of computing for one of the robot's, until that is measured, and the share of the time that it may take.
_USUAL_COST, _SHARE_OF_TIME = 0.2, 0.4
_COST_SECONDS = 0.5  # over which that cost is averaged
_SLIPPED_AFTER = 0.15  # seconds for which a pad may fail to touch the object that it holds


class PhysicsWorld(World):
    """The arm's controller and the grippers' timing are those of `World`. They only give targets to MuJoCo's servos.

    `labels` follows from where the bodies are, and our own collision check has no say.

    Attributes:
        stock: The labels as they were last stocked, from which the model was built.
        known_labels: If any are given, no other label can be stocked, as no marker stands for it.
        on_motion: It is called after each stretch of time that was computed.
    """

    # These rewrite what is true or what is seen, and physics leaves neither to be rewritten.
    impossible_faults = ("missed_grasp", "misread", "drop")

    def __init__(self, robot: Robot, labels: Sequence[Label], seed: int = 0, joints: Array | None = None) -> None:
        self.known_labels: Collection[str] = ()
        self.on_motion: Callable[[], None] = lambda: None
        self._cost = _USUAL_COST
        super().__init__(robot, labels, seed, joints)

    @property
    def top_speed(self) -> float:
        return max(1.0, _SHARE_OF_TIME / self._cost)

    def restock(self, labels: Sequence[Label]) -> None:
        if any(self.held):
            raise BadInput("in physics, the heads must be empty before the racks are stocked anew")
        for label in labels if self.known_labels else ():
            if label is not None and label not in self.known_labels:
                raise BadInput(f"in physics, no marker stands for the label {quoted(label)}; start with such an object")
        super().restock(labels)
        self.stock = tuple(labels)
        self.engine = Engine(self.workcell, Scene(self.workcell, labels, {}), self._targets())
        self._contacts = Contacts(self.engine)
        self._cells: list[int | None] = list(self.engine.scene.homes)
        self._pinched_at: dict[int, float] = {}
        self._moved_at = self.seconds

    def advance(self, seconds: float) -> None:
        while seconds > 0:
            if self.seconds_left or self.controller.velocities.any():
                self._moved_at = self.seconds
            elif self.seconds - self._moved_at > _CALM_AFTER:
                super().advance(seconds)
                return self.engine.skip_to(self._targets())
            began, step = time.monotonic(), min(seconds, _CHUNK)
            super().advance(step)
            seconds -= step
            if self.seconds - self.engine.time >= 2 * TIME_STEP:
                self._catch_up()
            self._cost += (time.monotonic() - began - self._cost * step) / _COST_SECONDS

    def exchange(self, one: int, other: int) -> None:
        first, second = self._cells.index(one), self._cells.index(other)
        self.nudge(one, self.positions[other] - self.positions[one])
        self.engine.shift(second, self.positions[one] - self.positions[other])
        self._cells[first], self._cells[second] = other, one
        super().exchange(one, other)

    def nudge(self, cell: int, offset: Array) -> None:
        """Shift the object in this cell by so many metres."""
        self.engine.shift(self._cells.index(cell), offset)
        self._moved_at = self.seconds

    def violate(self, what: str) -> None:
        """Only the first counts, as all that follows is its consequence."""
        if not self.violations:
            super().violate(what)

    def _around(self, head: int) -> AroundHead:
        return _AroundHead(self, head)

    def _collision(self, joints: Array, occupied: list[bool], loaded: list[int], strokes: Sequence[float] = ()) -> None:
        return None

    def _targets(self) -> Targets:
        # A real slide is cushioned at both ends.
        strokes = [
            head.stroke * (3 - 2 * slide.share) * slide.share**2 if (slide := self.slides.get(index)) else 0.0
            for index, head in enumerate(self.workcell.tool.heads)
        ]
        openings = [getattr(head, "opening", 0.0) for head in self.heads]
        return Targets(self.seconds, self.controller.joints, self.controller.velocities, strokes, openings)

    def _catch_up(self) -> None:
        engine, contacts = self.engine, self._contacts
        contacts.forget()
        for controls in engine.controls_until(self._targets()):
            engine.step(controls)
            if engine.has_diverged:
                self.violate("the simulation has become unstable, as it does if bodies overlap or are extremely light")
            if not self.violations and (stray := contacts.stray()):
                self.violate(stray)
            for head, item in list(engine.holding.items()):
                if head in engine.seals:
                    holds = engine.seals[head].holds()
                else:
                    if self.violations or {(head, 0, item), (head, 1, item)} <= contacts.pinching:
                        self._pinched_at[head] = engine.time
                    holds = engine.time - self._pinched_at[head] < _SLIPPED_AFTER
                if not holds:
                    self._lose(head)
        for item in engine.awake():
            if item not in engine.holding.values():
                self._locate(item)
        self.on_motion()

    def _lose(self, head: int) -> None:
        label, self.heads[head].held = self.heads[head].held, None
        self.violate(f"{quoted(label)} came off head {quoted(self.workcell.tool.heads[head].name)}")
        self.release(head)

    def _locate(self, item: int) -> None:
        engine, label, before = self.engine, self.engine.scene.labels[item], self._cells[item]
        self._moved_at = self.seconds
        if (cell := engine.cell_of(item)) == before:
            return
        if before is not None:
            self.labels[before] = None
            self.violate(f"{quoted(label)} fell over or slid out of {self.workcell.deck.cell_name(before)}")
        self._stand(item, cell)

    def _stand(self, item: int, cell: int | None) -> None:
        label = self.engine.scene.labels[item]
        self._cells[item] = None if cell in self._cells else cell
        if (cell := self._cells[item]) is not None:
            self.labels[cell] = label
        elif label not in self.dropped:
            self.dropped.append(label)

    def grasp(self, head: int) -> Label:
        """Take the object that the head has closed on, if one really is there."""
        engine, fitted = self.engine, self.workcell.tool.heads[head]
        if (item := engine.nearest_object(head)) is None or (cell := self._cells[item]) is None:
            return None
        top, objects = engine.in_head(head, item), engine.sizes[item]
        if head in engine.seals:
            if not engine.seals[head].can_seal(top, objects):
                return None
            engine.seals[head].close(engine.scene.objects[item], top)
        elif top[2, 3] > 0 or abs(top[0, 3]) > fitted.tip_width / 2 or math.hypot(*top[:2, 3]) > objects.width:
            return None
        else:
            engine.pinch(head, item)
        engine.holding[head], self._pinched_at[head] = item, engine.time
        self._cells[item] = self.labels[cell] = None
        self.picked_sizes[head] = int(self.workcell.deck.cell_sizes[cell])
        self.grasp_events += 1
        return engine.scene.labels[item]

    def release(self, head: int) -> None:
        engine = self.engine
        item = engine.holding.pop(head)
        if head in engine.seals:
            engine.seals[head].open()
        self._stand(item, engine.cell_of(item))
        if self._cells[item] is None:
            self.violate(f"{quoted(engine.scene.labels[item])} was released where it cannot stand")
        else:
            self.grasp_events += 1


@dataclass
class _AroundHead(AroundHead):
    world: PhysicsWorld

    def pick(self) -> Label:
        return self.world.grasp(self.head)

    def let_go(self, label: str) -> None:
        self.world.release(self.head)
