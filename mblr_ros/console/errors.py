"""The API's errors, which are JSON with a code and the choices."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from fastapi.responses import JSONResponse

import mblr_ros as mblr
from mblr_ros.console.wording import choice_text, plain


@dataclass(frozen=True)
class Choice:
    """One way to settle a doubt. To take it, add it to the request's `answers`, and send that again."""

    option: str
    value: str
    meaning: str


@dataclass(frozen=True)
class Error:
    """Why a request was not carried out. A program goes by the `code`, and shows the `message`."""

    code: str
    message: str
    choices: tuple[Choice, ...]


class Refusal(Exception):
    """With the status 409, the request is well formed, but cannot be carried out as things stand."""

    def __init__(self, code: str, message: str, status: int = 409, choices: Iterable[Choice] = ()) -> None:
        self.status, self.error = status, Error(code, message, tuple(choices))
        super().__init__(code, message, status, self.error.choices)  # so that it can cross between processes

    def response(self) -> JSONResponse:
        headers = {"WWW-Authenticate": "Bearer"} if self.status == 401 else None
        return JSONResponse(asdict(self.error), self.status, headers)


def refusal_of(error: mblr.MblrError, folder: Path | None = None, names: Iterable[str] = ()) -> Refusal:
    """The files with these `names` lie in the `folder`, of which the user knows nothing."""
    message = error.question if isinstance(error, mblr.Doubt) else str(error)
    if folder:
        message = message.replace(f"{folder}{os.sep}", "").replace(str(folder), "the upload")
    message = plain(message, names).encode(errors="backslashreplace").decode()
    if isinstance(error, mblr.Doubt):
        return Refusal("DOUBT", message, 409, (Choice(*choice[:2], choice_text(*choice)) for choice in error.choices))
    if isinstance(error, mblr.Fault):
        return Refusal(error.code.name, message, 503 if error.code == mblr.Code.LINK_LOST else 409)
    return Refusal("BAD_INPUT" if isinstance(error, mblr.BadInput) else "REFUSED", message)


def invalid(errors: Sequence[Any]) -> str:
    """The first of pydantic's errors, without the value, which may be a whole file."""
    where = ".".join(map(str, errors[0]["loc"])).encode(errors="backslashreplace").decode()
    return f"{where[:200]}: {errors[0]['msg']}"
