"""Puts the routes, the page and the errors together."""

import time
from dataclasses import dataclass
from importlib.resources import files
from pathlib import PurePath
from typing import Any, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.security import HTTPBearer
from starlette.exceptions import HTTPException
from starlette.routing import compile_path

import mblr_ros as mblr
from mblr_ros.console.access import API
from mblr_ros.console.board import Board
from mblr_ros.console.demo_routes import Demo, demo_routes
from mblr_ros.console.errors import Error, Refusal, invalid, refusal_of
from mblr_ros.console.intake import Intake
from mblr_ros.console.logbook import Logbook
from mblr_ros.console.order_routes import order_routes
from mblr_ros.console.robot_routes import commanding_routes, halting_routes, watching_routes

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_MEANINGS = {
    400: "The body is not JSON.",
    401: "The token is absent or wrong.",
    403: "The token only watches, or the Host or the Origin is foreign.",
    404: "There is no such thing.",
    409: "The request is well formed, but cannot be carried out as things stand.",
    413: "The request is too large.",
    422: "The request does not fit this document.",
    503: "The console has lost the robot, or could not plan. Try again.",
    507: "The action could not be recorded, and so was not carried out.",
}
_CODES = {404: "NOT_FOUND", 405: "METHOD_NOT_ALLOWED", 413: "TOO_LARGE"}


@dataclass(frozen=True)
class Session:
    """What the token may do, and the server's `time` in milliseconds since 1970."""

    role: Literal["operator", "watcher"]
    is_demo: bool
    time: int


def console_app(board: Board, intake: Intake, logbook: Logbook, demo: Demo | None) -> FastAPI:
    """It must stand behind a `Gate`, which checks the tokens."""
    about = "Watch and command a robot that sorts tubes. docs/http-api.md in the package's repository is the guide."
    # FastAPI's own pages for the document would load their scripts from the internet.
    app = FastAPI(title="mblr console", description=about, version="1", docs_url=None, redoc_url=None)
    router = APIRouter(tags=["watching"])

    @router.get("/session", response_model=Session)
    def session(request: Request) -> Session:
        """What this token may do."""
        return Session(request.scope["role"], demo is not None, round(time.time() * 1000))

    routers = [router, watching_routes(board), halting_routes(board, logbook)]
    routers += [commanding_routes(board, logbook, intake.formats_folder)]
    routers += [order_routes(board, intake, logbook), *([demo_routes(board, logbook, demo)] if demo else [])]
    errors: dict[int | str, Any] = {code: {"description": own, "model": Error} for code, own in _MEANINGS.items()}
    for own in routers:
        app.include_router(own, prefix=API, dependencies=[Depends(HTTPBearer(auto_error=False))], responses=errors)
    for kind in (Refusal, mblr.MblrError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _error_response)
    for file in files(__package__).joinpath("page").iterdir():
        _serve_file(app, file.name, file.read_bytes())
    return app


def _serve_file(app: FastAPI, name: str, content: bytes) -> None:
    async def respond(request: Request) -> Response:
        return Response(content, media_type=_TYPES[PurePath(name).suffix])

    app.add_route("/" if name == "index.html" else f"/page/{name}", respond, include_in_schema=False)


async def _error_response(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return error.response()
    if isinstance(error, mblr.MblrError):
        return refusal_of(error).response()
    if isinstance(error, RequestValidationError):
        return Refusal("INVALID_REQUEST", invalid(error.errors()), 422).response()
    if isinstance(error, HTTPException):
        response = Refusal(_CODES.get(error.status_code, "INVALID_REQUEST"), error.detail, error.status_code).response()
        if error.status_code == 405:  # Starlette names the methods of only one of a path's routes
            paths = request.app.openapi()["paths"].items()
            methods = [name for path, own in paths if compile_path(path)[0].match(request.url.path) for name in own]
            response.headers["Allow"] = ", ".join(methods).upper() or "GET, HEAD"
        return response
    return Refusal("INTERNAL_ERROR", "The console has a fault. Its log has the details.", 500).response()
