"""The board and the work on the orders, step by step and with no thread."""

import asyncio
import threading
from dataclasses import replace
from unittest.mock import Mock, PropertyMock, patch

import pytest
from support.console import RECORDS, Bench

from mblr_ros import BadInput, Call, Pull
from mblr_ros.console import board as module
from mblr_ros.console.board import Board
from mblr_ros.console.errors import Refusal
from mblr_ros.console.robot_routes import _events
from mblr_ros.console.working import OrderWork


@pytest.fixture
def board():
    with Bench(RECORDS) as bench:
        board = Board(bench)
        board._look()
        yield board


def add(board, label="a"):
    order = board.orders.add(board.robot.order(RECORDS, Pull([label], into="OUT")))
    board.refresh()
    return order


def with_job(board, job):
    own = board.robot.snapshot()
    board.robot.snapshot = lambda: replace(own, status=replace(own.status, job=job))
    board._look()
    board.refresh()


def test_before_the_robot_is_first_heard_all_is_lost_and_a_stop_is_still_sent():
    board = Board(robot := Mock())
    board.refresh()
    board.stop()
    assert (board.state.phase, robot.cancel.call_count) == ("lost", 2)
    with pytest.raises(Refusal, match="LINK_LOST"):
        board.require_link()


def test_the_cell_file_is_read_once_and_again_if_the_nodes_may_be_others(board, monkeypatch):
    link = board.require_link()
    board._look()
    assert board.require_link() is link
    own = board.robot.snapshot()
    board.robot.snapshot = lambda: replace(own, status=replace(own.status, journal="other"))
    board._look()
    assert board.require_link() is not link
    link = board.require_link()
    monkeypatch.setattr(module, "LOST_AFTER", 0.0)
    board._look()
    assert board.require_link() is not link


def test_a_call_is_dated_by_when_it_was_first_seen(board):
    times = []
    for name in "aab":
        with patch("mblr_ros.OrderQueue.call", Call(name, 0, "")):
            board.refresh()
        times.append(board.queue.called_at)
    assert times[0] == times[1] < times[2]


def test_an_order_on_hold_is_in_hand_for_as_long_as_its_job_runs(board):
    first, second = add(board), add(board, "b")
    board.orders.pause(first)
    board.refresh()
    assert board.state.progress.order == second
    with_job(board, f"order-{first}-ab")
    assert board.state.progress.order == first


@pytest.mark.parametrize(("listeners", "period", "expected"), [(0, None, 0.5), (1, None, 0.06), (1, 7, 7)])
def test_the_robot_is_asked_often_only_while_someone_listens(board, monkeypatch, listeners, period, expected):
    monkeypatch.setattr(module, "_WATCHED", 0.06)
    monkeypatch.setattr(module, "_UNWATCHED", 0.5)
    monkeypatch.setattr(module, "threading", Mock(Thread=lambda target, daemon: Mock(start=target)))
    board.listeners, board.closing = {Mock() for _ in range(listeners)}, Mock(**{"wait.side_effect": [False, True]})
    board.repeat(step := Mock(), period)
    assert (step.call_count, board.closing.wait.call_args.args) == (2, (expected,))


def test_closing_ends_each_stream_and_logs_no_fault(board, caplog):
    async def read():
        events = _events(board, is_endless=True)
        await anext(events)
        board.close()
        return await anext(events, None)

    assert asyncio.run(read()) is None
    with patch.object(board.robot, "snapshot", side_effect=KeyError):
        board.refresh()
    assert caplog.text == ""


def runs(board, work):
    with patch.object(board.robot, "run_orders") as run_orders:
        work.run()
    return run_orders.called


def test_the_orders_are_run_once_at_first_and_then_whenever_one_is_due(board):
    work = OrderWork(board)
    with patch.object(board.robot, "run_orders", side_effect=BadInput("auto_execute")) as run_orders:
        work.run()
    assert (run_orders.called, runs(board, work)) == (True, False)
    order = add(board)
    assert runs(board, work)
    with patch("mblr_ros.OrderQueue.is_run", PropertyMock(return_value=True)):
        assert not runs(board, work)
    board.orders.pause(order)
    board.refresh()
    assert not runs(board, work)
    board.orders.cancel(order)
    board.robot.run_orders(board.robot.careful)
    board.refresh()
    assert not runs(board, work)
    with_job(board, f"order-{order}-ab")
    assert runs(board, work)


def test_no_order_is_run_beside_another_job_or_on_a_tray(board):
    add(board)
    link = board.require_link()
    with patch.object(board, "require_link", lambda: link._replace(deck=replace(link.deck, takes_orders=False))):
        assert not runs(board, OrderWork(board))
    with_job(board, "other")
    assert not runs(board, OrderWork(board))


def test_a_slow_start_does_not_pass_for_a_lost_robot(monkeypatch):
    with Bench(RECORDS) as bench:
        board, clock = Board(bench), Mock(**{"monotonic.return_value": 0.0})
        monkeypatch.setattr(module, "time", clock)

        def slow_status(_):
            clock.monotonic.return_value += 10
            return []

        with patch("mblr_ros.OrderQueue.status", slow_status):
            board._look()
        assert board.state.phase == "ready"


def test_it_does_not_wait_for_a_step_that_hangs_on_nodes_that_have_ended():
    board, answered = Board(Mock()), threading.Event()
    board.repeat(lambda: answered.wait(60))
    board.close(lambda: False)
    assert board._threads[0].is_alive()
    answered.set()
