"""From a start file and a goal file to a Problem."""

from pathlib import Path
from typing import Any

from mblr_ros.files.documents import parse_json, parse_yaml
from mblr_ros.files.problem_file import scan_document
from mblr_ros.files.scan import Hints, Scan
from mblr_ros.files.source import decode, naming, read_bytes
from mblr_ros.model.errors import BadInput, some
from mblr_ros.model.problem import Problem


def _document(path: Path, hints: Hints) -> Any:
    text = decode(read_bytes(path), hints.encoding)
    return parse_json(text) if path.suffix.lower() == ".json" else parse_yaml(text)


def read_scan(path: Path, hints: Hints) -> Scan:
    with naming(path):
        return scan_document(_document(path, hints), hints)


def start_problem(scan: Scan, hints: Hints) -> Problem:
    details = dict(scan.details)
    if scan.unread and hints.unread is None:
        raise BadInput(f"{some(map(scan.cell_name, scan.unread))} could not be read; pass --unread")
    if hints.unread == "keep":
        details["keep"] = [*details.get("keep", ()), *scan.unread]
    return Problem(scan.labels, scan.goal, scan.shape, **details)


def with_goal(start: Problem, path: Path, hints: Hints) -> Problem:
    with naming(path):
        goal = scan_document(_document(path, hints), Hints(default_shape=start.shape), "goal")
        kept = {name: getattr(start, name) for name in ("positions", "names", "rest", "arm", "held", "keep")}
        return Problem(start.start, goal.labels, start.shape, **kept, free=goal.details["free"])
