"""The pace at which the UR driver serves `set_io` and `set_payload`, in the simulation."""

import math
from collections import deque
from collections.abc import Callable

from mblr_ros.devices.common.fake_context import FakeContext

# The hardware interface looks for a new command this often.
_POLL_SECONDS = 0.02
# The GPIO controller sleeps this long before it looks whether the command was taken, and serves no other call.
_ANSWER_SECONDS = 0.05

Act = Callable[[], None]


class FakeGpioCalls:
    """Serves one call at a time. It takes effect at the next poll, and is answered later."""

    def __init__(self, context: FakeContext) -> None:
        self._context = context
        self._calls: deque[tuple[Act, Act, bool]] = deque()
        self._effect_due = self._answer_due = math.inf

    def queue(self, take_effect: Act, answer: Act, is_awaited: bool) -> None:
        with self._context.now():
            self._calls.append((take_effect, answer, is_awaited))
            if len(self._calls) == 1:
                self._serve_next()

    def publish(self) -> None:
        if self._context.seconds >= self._effect_due:
            self._effect_due = math.inf
            self._calls[0][0]()
        if self._context.seconds >= self._answer_due:
            self._calls.popleft()[1]()
            self._serve_next()

    def _serve_next(self) -> None:
        self._answer_due, now = math.inf, self._context.seconds
        if self._calls:
            self._effect_due = (now // _POLL_SECONDS + 1) * _POLL_SECONDS
            self._answer_due = now + _ANSWER_SECONDS
            if self._calls[0][2]:
                self._context.keep_real_time(_ANSWER_SECONDS)
