"""Commands the heads' slides, and keeps the arm from travelling unless all are up."""

from collections.abc import Iterable, Mapping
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

    def prepare(self, watch: Watch) -> None:
        """Raise each slide that is not known to be up, as after a crash. What its head holds must be known."""
        for slide in self._slides.values():
            slide.connect(watch)
        self.lift(head for head, slide in self._slides.items() if slide.doubt())

    def check_up(self) -> None:
        for slide in self._slides.values():
            if doubt := slide.doubt():
                raise slide_fault(slide.head, f"it is not up while the arm is to travel: {doubt}")

    def lower(self, heads: Iterable[int]) -> None:
        """If one sticks, all are sent back, so that none comes down later by itself."""
        slides = self._of(heads)
        try:
            _move(slides, down=True)
        except Fault:
            for slide in slides:
                with suppress(Fault):  # the first fault is the one to report
                    slide.start(down=False)
            raise

    def lift(self, heads: Iterable[int]) -> None:
        _move(self._of(heads), down=False)

    def _of(self, heads: Iterable[int]) -> list[SlideInterface]:
        return [self._slides[head] for head in heads if head in self._slides]


def _move(slides: list[SlideInterface], down: bool) -> None:
    for slide in slides:
        slide.start(down)
    for slide in slides:
        slide.finish()
