"""The TCP server of a simulated network device, on loopback."""

import socketserver
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from mblr_ros.model.errors import BadInput


def serve_on_loopback(device: str, port: int, converse: Callable[[Any, Any], None]) -> socketserver.TCPServer:
    """Call `converse(reader, writer)` on a thread of its own for each connection, which ends when it returns."""

    class Connection(socketserver.StreamRequestHandler):
        disable_nagle_algorithm = True

        def handle(self) -> None:
            with suppress(OSError):  # the client has gone
                converse(self.rfile, self.wfile)

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_address = daemon_threads = True

    try:
        server = Server(("127.0.0.1", port), Connection)
    except (OSError, OverflowError) as error:
        raise BadInput(f"the fake {device} cannot listen on port {port}: {error}") from None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server
