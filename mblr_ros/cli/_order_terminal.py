"""The terminal of `mblr order run`, at which a person is asked and answers."""

import os
import select
import shlex
import sys

from mblr_ros.api.order_queue import OrderQueue
from mblr_ros.cli._order_queue import pairs
from mblr_ros.cli._terminal import tell
from mblr_ros.model.errors import BadInput, MblrError
from mblr_ros.orders.calls import Call
from mblr_ros.view.order_text import call_text

_ON_A_TERMINAL = (
    "Then keep clear of the deck, and press Enter. Or type `missing RACK`, or `RACK=SITE` if one stands otherwise."
)
_ELSEWHERE = "Then keep clear of the deck, and say `mblr order go`."


class Terminal:
    """Shows each call, and takes the answer from the keyboard if there is one."""

    def __init__(self, queue: OrderQueue) -> None:
        self._queue, self._shown, self._is_wary = queue, "", False
        self._has_keys = bool(sys.stdin and sys.stdin.isatty())

    def __call__(self, call: Call) -> None:
        if call.id != self._shown:
            while self._typed() is not None:  # a key that was pressed before the call is no answer to it
                pass
            self._shown = call.id
            print(f"{call_text(call)}\n{_ON_A_TERMINAL if self._has_keys else _ELSEWHERE}", flush=True)
        elif (line := self._typed()) is None:
            self._is_wary = False
        elif not self._is_wary:
            try:
                self._answer(call, shlex.split(line))
            except (MblrError, ValueError) as error:
                self._is_wary = True  # until the keys rest, since a scanner may end its code with two Enters
                tell(str(error))

    def _answer(self, call: Call, words: list[str]) -> None:
        """A hand-held scanner types a code and Enter, and must not start the arm."""
        if words[:1] == ["missing"] and words[1:]:
            self._queue.go(call, not_found=pairs(words[1:], "missing", needs_both=False))
        elif all("=" in word for word in words):
            self._queue.go(call, places=pairs(words, "a rack's place", needs_both=True))
        else:
            raise BadInput("that is no answer. Press Enter alone to go on")

    def _typed(self) -> str | None:
        if not (self._has_keys and select.select([sys.stdin], [], [], 0)[0]):
            return None
        if not (line := os.read(sys.stdin.fileno(), 4096)).endswith(b"\n"):  # Ctrl-D, or a terminal that has closed
            self._has_keys = bool(line)
            return None
        return line.decode(errors="replace")
