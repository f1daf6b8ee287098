"""Commands the heads' slides, and keeps the arm from travelling with one that should be up and is not."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from mblr_ros.execution.hardware import SlideInterface
from mblr_ros.model.errors import quoted
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault


def slide_fault(head: str, what: str) -> Fault:
    return Fault(Code.SLIDE_FAULT, f"the slide of head {quoted(head)} has failed: {what}")


class Slides:
    """The slides by their heads' numbers. A head without one is passed over.

    Nothing about a slide is journalled, since its pins tell where it is, and it can always be sent up again.
    """

    def __init__(self, slides: Mapping[int, SlideInterface]) -> None:
        self._slides = slides
        self._in_flight: dict[int, bool] = {}  # those that may move while the arm does, and whether they go down

    def forget(self) -> None:
        """Before a plan. One that a safety stop has ended may have left slides in flight."""
        self._in_flight = {}

    def prepare(self, watch: Watch) -> None:
        """Raise each slide that is not known to be up, as after a crash. What its head holds must be known."""
        for slide in self._slides.values():
            slide.connect(watch)
        self.lift(head for head, slide in self._slides.items() if slide.doubt())

    def send(self, heads: Iterable[int], down: bool) -> None:
        """Start these slides and do not wait. The rest of the arm's move must be clear wherever they are."""
        for head in filter(self._slides.__contains__, heads):
            self._in_flight[head] = down
            self._slides[head].start(down)
        self.advance()

    def advance(self) -> None:
        for slide in self._of(self._in_flight):
            slide.advance()

    def check_up(self) -> None:
        for head, slide in self._slides.items():
            if head not in self._in_flight and (doubt := slide.doubt()):
                raise slide_fault(slide.head, f"it is not up while the arm is to travel: {doubt}")

    def land(self) -> None:
        """At the end of a move, wait for the slides that have been coming up."""
        for slide in self._of(head for head, down in self._in_flight.items() if not down):
            slide.finish()

    def lower(self, heads: Sequence[int]) -> None:
        """After a fault, `retract` sends them back."""
        self.send([head for head in heads if not self._in_flight.get(head)], down=True)
        for slide in self._of(heads):
            slide.finish()
        self._in_flight = {}

    def lift(self, heads: Iterable[int]) -> None:
        slides = self._of(heads)
        for slide in slides:
            slide.start(down=False)
        for slide in slides:
            slide.finish()

    def retract(self) -> None:
        """Send back all that are on their way, so that none comes down later by itself."""
        slides, self._in_flight = self._of(self._in_flight), {}
        for slide in slides:
            slide.start(down=False)
        for slide in slides:
            with suppress(Fault):  # the first fault is the one to report
                slide.finish()

    def _of(self, heads: Iterable[int]) -> list[SlideInterface]:
        return [self._slides[head] for head in heads if head in self._slides]
