"""A goal file with the flags for reading it, as JSON, so that a job can keep it until the lattice is in view."""

import base64
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mblr_ros.files import goals
from mblr_ros.files.scan import Hints
from mblr_ros.files.source import read_bytes
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import naming
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool

Request = dict[str, Any]


def goal_request(path: Path | None, hints: Hints) -> Request:
    """With no file, the flags give the goal. A file that is unreadable whatever the lattice is refused here."""
    with naming(path):
        content = read_bytes(path) if path else b""
    goals.open_goal(path, hints, content)
    flags = {name: value for name, value in asdict(hints).items() if value}
    return {"file": path and str(path), "content": base64.b64encode(content).decode(), "flags": flags}


def request_hints(request: Request) -> Hints:
    return Hints.of(request["flags"])


def requested_goal(start: Problem, cells: CellMap, tool: Tool, request: Request) -> goals.Goal:
    hints = request_hints(request).on(cells)
    file = goals.open_goal(request["file"] and Path(request["file"]), hints, base64.b64decode(request["content"]))
    return goals.with_goal_on_layers(start, file, hints, tool)
