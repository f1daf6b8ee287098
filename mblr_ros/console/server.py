"""Serves the console, on 127.0.0.1 unless it is told otherwise."""

import ipaddress
import socket
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import uvicorn

import mblr_ros as mblr
from mblr_ros.console.access import Gate, Tokens
from mblr_ros.console.app import console_app
from mblr_ros.console.board import Board
from mblr_ros.console.demo_routes import Demo
from mblr_ros.console.folder import OrderFolder
from mblr_ros.console.intake import Intake
from mblr_ros.console.logbook import Logbook
from mblr_ros.console.working import OrderWork

_WORK_PERIOD, _FOLDER_PERIOD = 0.3, 1.0
_PATIENCE = 3.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Each is the flag of `mblr serve` of that name."""

    state: Path
    host: str = "127.0.0.1"
    port: int = 0
    allow_host: Sequence[str] = ()
    tls_cert: Path | None = None
    tls_key: Path | None = None
    without_tls: bool = False
    orders: Path | None = None

    def __post_init__(self) -> None:
        try:
            address = ipaddress.ip_address(self.host)
        except ValueError:
            raise mblr.BadInput("--host takes an IP address, and --allow-host its names") from None
        if not 0 <= self.port <= 65535:
            raise mblr.BadInput("--port takes a number from 0 to 65535")
        if bool(self.tls_cert) != bool(self.tls_key):
            raise mblr.BadInput("--tls-cert and --tls-key go together")
        if not (address.is_loopback or self.tls_cert or self.without_tls):
            raise mblr.BadInput(
                f"on {self.host}, others could read the token that moves the arm; "
                "give --tls-cert and --tls-key, or accept that with --without-tls"
            )
        if address.is_unspecified and not self.allow_host:
            raise mblr.BadInput(f"on {self.host}, say with --allow-host by which name or address the console is opened")


class Served(NamedTuple):
    url: str
    tokens: Tokens


@contextmanager
def serving(
    robot: mblr.RunningWorkcell,
    settings: Settings,
    demo: Demo | None = None,
    wind_down: Callable[[], bool] = lambda: True,
) -> Iterator[Served]:
    """Serve for the length of a `with` block. At its end `wind_down` stops the arm, as for `Board.close`."""
    tokens, logbook, board = Tokens.kept_in(settings.state), Logbook(settings.state / "actions.jsonl"), Board(robot)
    with ExitStack() as stack:
        stack.callback((intake := Intake(board, settings.state / "formats")).close)
        folder = settings.orders and OrderFolder(settings.orders, board, intake, logbook)
        hosts = ("localhost", "127.0.0.1", "::1", settings.host, *settings.allow_host)
        server = uvicorn.Server(_config(Gate(console_app(board, intake, logbook, demo), tokens, hosts), settings))
        listener = stack.enter_context(_listener(settings))
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        stack.callback(thread.join, _PATIENCE)
        stack.callback(setattr, server, "should_exit", True)
        stack.callback(board.close, wind_down)
        board.start()
        board.repeat(OrderWork(board).run, _WORK_PERIOD)
        if folder:
            board.repeat(folder.poll, _FOLDER_PERIOD)
        name = settings.allow_host[0] if settings.allow_host else settings.host
        authority = f"{f'[{name}]' if ':' in name else name}:{listener.getsockname()[1]}"
        yield Served(f"{'https' if settings.tls_cert else 'http'}://{authority}", tokens)


def _config(app: Gate, settings: Settings) -> uvicorn.Config:
    """There is no log of requests, since their addresses have barcodes."""
    cert, key = settings.tls_cert, settings.tls_key
    config = uvicorn.Config(
        app, ws="none", lifespan="off", log_config=None, access_log=False, ssl_certfile=cert, ssl_keyfile=key
    )
    try:
        config.load()
    except OSError as error:
        raise mblr.BadInput(f"the certificate {cert} and the key {key} cannot be used: {error.strerror}") from None
    return config


def _listener(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise mblr.BadInput(f"{error.strerror}; choose another --port or --host") from None
    with suppress(OSError):  # its connections inherit this, without which an answer may wait for 40 ms
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
