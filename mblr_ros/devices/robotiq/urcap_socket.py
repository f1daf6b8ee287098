"""One connection to the socket of Robotiq's URCap, which takes lines such as `SET POS 255` and `GET OBJ`."""

import re
import socket
from collections.abc import Sequence

from mblr_ros.devices.common.network_line import Line

_LONGEST_ANSWER = 64


class UrcapSocket:
    """The connection is to one gripper, its `unit`. Call `get` and `set` only on the thread of its `line`."""

    def __init__(self, address: tuple[str, int], unit: int, timeout: float) -> None:
        self._address, self._unit, self._timeout = address, unit, timeout
        self._socket: socket.socket | None = None
        self.line = Line(self._hang_up)

    def get(self, names: Sequence[str]) -> list[int] | None:
        values = []
        for name in names:
            if not (found := self._ask(f"GET {name}", rf"{name} (\d+)")):
                return None
            values.append(int(found[1]))
        return values

    def set(self, **values: int) -> bool:
        return bool(self._ask("SET " + " ".join(f"{name} {value}" for name, value in values.items()), "ack"))

    def _ask(self, request: str, expected: str) -> re.Match[str] | None:
        try:
            chosen = self._socket is not None or self._exchange(f"SET SID {self._unit}") == "ack"
            found = re.fullmatch(expected, self._exchange(request)) if chosen else None
        except (OSError, UnicodeError):  # the second is for a host name that cannot be one
            found = None
        if not found:
            self._hang_up()  # or a late answer would be taken for the next one
        return found

    def _exchange(self, request: str) -> str:
        if self._socket is None:
            self._socket = socket.create_connection(self._address, self._timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._socket.sendall(f"{request}\n".encode())
        answer = b""
        # Only `ack` comes without a newline.
        while not (answer.endswith(b"ack") or b"\n" in answer.lstrip() or len(answer) > _LONGEST_ANSWER):
            if not (part := self._socket.recv(_LONGEST_ANSWER)):
                raise ConnectionResetError
            answer += part
        return answer.decode("ascii", "replace").strip()

    def _hang_up(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None
