"""Who may use the console: its two tokens, and the gate that every request passes."""

import os
import re
import secrets
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

import mblr_ros as mblr
from mblr_ros.console.errors import Refusal

API = "/api/v1"
LONGEST_BODY = 96 * 2**20  # two files at the readers' limit, in base64

_TOO_LARGE = f"A request may have {LONGEST_BODY // 2**20} MiB at the most."
_SHORTEST_TOKEN = 32
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


class Tokens(NamedTuple):
    operator: str
    watcher: str

    @classmethod
    def kept_in(cls, folder: Path) -> "Tokens":
        """Make those that are not there yet."""
        tokens = cls(*(_token(folder / f"{role}.token") for role in cls._fields))
        if tokens.operator == tokens.watcher:
            raise mblr.BadInput(f"the two tokens in {folder} are the same; delete one, and a new one is made")
        return tokens

    def role_of(self, authorization: str) -> str:
        scheme, _, given = authorization.partition(" ")
        fitting = (role for role, own in self._asdict().items() if secrets.compare_digest(own.encode(), given.encode()))
        return next(fitting, "") if scheme.lower() == "bearer" else ""


def _token(path: Path) -> str:
    try:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        if not path.exists():
            with open(path, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
                print(secrets.token_urlsafe(32), file=file)
        if os.name == "posix" and path.stat().st_mode & 0o077:
            raise mblr.BadInput(f"other users may read the token in {path}; delete the file, and a new one is made")
        token = path.read_text("utf-8-sig", "replace").strip()
    except OSError as error:
        raise mblr.BadInput(f"{path} cannot be used: {error.strerror}") from None
    if not re.fullmatch(f"[!-~]{{{_SHORTEST_TOKEN},}}", token):
        raise mblr.BadInput(f"{path} holds no token of {_SHORTEST_TOKEN} characters; delete it, and a new one is made")
    return token


class Gate:
    """It decides before any of a request's body is read. `hosts` are the names by which the server may be called."""

    def __init__(self, app: ASGIApp, tokens: Tokens, hosts: Collection[str]) -> None:
        self._app, self._tokens, self._hosts = app, tokens, {host.lower() for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app, length = self._app, 0

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        async def receive_within_limit() -> Message:
            nonlocal length
            length += len((message := await receive()).get("body", b""))
            if length > LONGEST_BODY:  # a body in chunks gives no length beforehand
                raise HTTPException(413, _TOO_LARGE)
            return message

        try:
            self._check(scope, Headers(scope=scope))
        except Refusal as refusal:
            app = refusal.response()
        await app(scope, receive_within_limit, send_with_headers)

    def _check(self, scope: Scope, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        if re.sub(r":[0-9]+$", "", host).strip("[]") not in self._hosts:
            raise Refusal("FOREIGN_HOST", "The console is not served under that name.", 403)
        if headers.get("origin", f"http://{host}").lower() not in (f"http://{host}", f"https://{host}"):
            raise Refusal("FOREIGN_ORIGIN", "Pages of other sites may not use the console.", 403)
        if not scope["path"].startswith(API):
            return
        scope["role"] = self._tokens.role_of(headers.get("authorization", ""))
        if not scope["role"]:
            raise Refusal("NO_TOKEN", "This needs one of the console's tokens.", 401)
        if scope["method"] != "GET" and scope["role"] != "operator":
            raise Refusal("WATCHING_ONLY", "This token only watches.", 403)
        if int(headers.get("content-length", 0)) > LONGEST_BODY:
            raise Refusal("TOO_LARGE", _TOO_LARGE, 413)
