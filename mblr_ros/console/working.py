"""Works through the queue, unless another process does."""

from contextlib import suppress

import mblr_ros as mblr
from mblr_ros.console.board import Board
from mblr_ros.console.describing import is_of_an_order


class OrderWork:
    def __init__(self, board: Board) -> None:
        self._board, self._has_run = board, False

    def run(self) -> None:
        """Return once no order is left, or at once if there is nothing to do."""
        board = self._board
        job, link = board.require_snapshot().status.job, board.require_link()
        if not link.deck.takes_orders or link.orders.is_run or (job and not is_of_an_order(job)):
            return
        if job or any(not own.ended and own.state != "paused" for own in board.queue.statuses):
            board.robot.run_orders(self._attend)
        elif not self._has_run:  # an earlier console may have left the call to clear the deck unanswered
            self._has_run = True
            with suppress(mblr.BadInput):  # a workcell that starts by itself is fine while no order waits
                board.robot.run_orders(self._attend)

    def _attend(self, call: mblr.Call) -> None:
        self._board.obstacles[self.run] = ""
        if self._board.closing.is_set():
            raise mblr.Cancelled("the console is closing")
