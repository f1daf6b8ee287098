"""A camera's frames, one at a time, on a clock that the test steps."""

from mblr_ros.model.layout import Layout
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock
from mblr_ros.workcell.camera import CameraSettings

ABC, CBA = View(("a", "b", "c")), View(("c", "b", "a"))


class SteppedClock(Clock):
    time = 0.0

    def now(self):
        return self.time

    def nap(self):
        self.time += 0.1


class Eye(Perception):
    def __init__(self, cells=None, **camera):
        self.clock = SteppedClock()
        super().__init__(CameraSettings(**camera), cells or Layout.lattice((3,)), self.clock)

    def show(self, *views):
        for view in views:
            self.clock.time += 0.1
            self.hear(view)
        return self.settled()


def without(cell):
    return View(tuple(None if index == cell else label for index, label in enumerate(ABC.labels)), frozenset({cell}))
