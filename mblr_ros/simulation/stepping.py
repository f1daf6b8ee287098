"""Advances the simulated world as real time passes."""

from collections.abc import Callable, Sequence

from mblr_ros.geometry.poses import Array
from mblr_ros.model.labels import Label
from mblr_ros.motion.robot import Robot
from mblr_ros.simulation.camera import FakeCamera
from mblr_ros.simulation.faults import Faults
from mblr_ros.simulation.world import World

_FAULT_STEP = 0.05
_NEXT_COMMAND = 0.015  # seconds in which a driver that has its answer sends the next command


class Simulation:
    """Runs the world `speed` times faster than real time while something moves, and in real time otherwise.

    So the robot's seconds include the software's delays at their true size, at any speed. A speed below 1 slows the arm
    alone. It must be reported as the speed slider is, or the executor would take the slow arm for a broken one.
    A stop has to be timed to milliseconds, so its smoothness is judged in real time only.
    """

    def __init__(
        self,
        robot: Robot,
        labels: Sequence[Label],
        seed: int = 0,
        speed: float = 1.0,
        joints: Array | None = None,
        world: Callable[..., World] = World,
    ) -> None:
        self.world = world(robot, labels, seed, joints)
        self.world.judges_stops = speed == 1
        self.camera = FakeCamera(self.world)
        self.faults = Faults(self.world, self.camera)
        self._speed, self.slowdown = speed, min(speed, 1.0)
        self.wall_seconds = self.moved_at = self._real_time_until = 0.0

    @property
    def seconds(self) -> float:
        return self.world.seconds

    @property
    def program_running(self) -> bool:
        return self.world.controller.active

    def keep_real_time(self, seconds: float) -> None:
        self._real_time_until = self.world.seconds + seconds + _NEXT_COMMAND

    def advance(self, wall_seconds: float) -> None:
        world = self.world
        self.wall_seconds += wall_seconds
        self.faults.update(self.wall_seconds)
        while wall_seconds > 1e-12 and (left := world.seconds_left):
            speed = self._speed if world.controller.run else max(self._speed, 1.0)
            speed = min(speed, world.top_speed)
            if world.timed_by_driver or world.seconds < self._real_time_until:
                speed = min(speed, 1.0)
            step = min(left, wall_seconds * speed, _FAULT_STEP if self.faults.awaits_flight else left)
            world.advance(step)
            self.moved_at = self.wall_seconds
            wall_seconds -= step / speed
            self.faults.update(self.wall_seconds)
        world.advance(wall_seconds)
