"""The private services of type `Ask`, and the JSON in which typed values cross between processes."""

import json
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from mblr_ros.model.json_form import from_plain, to_plain
from mblr_ros.ros.servers import serve_on_threads
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.srv import Ask

KEEP_JOB = "_keep_job"
"""The executor takes a `Step`, and gives its own instance and the `JobBook`."""
INVENTORY = "_inventory"
"""The executor takes whether to ask the grippers, and gives the `Inventory`."""
HELD = "_held"
"""The executor gives what each head holds by its record, with each object's kind."""
JOB_RECORDS = "_job_records"
"""The executor takes a job's id, or None for the last job, and gives its records in the journal."""
SCANS = "_scans"
"""The executor takes a `Delivery`, and gives the `Receipt`."""
PICTURE = "_picture"
"""The executor takes the time up to which news must be in, or None for now, and gives the `Picture`."""
OVERVIEW = "_overview"
"""The executor gives the `Overview`."""
SNAPSHOT = "_snapshot"
"""The executor gives the `Snapshot` without its fault, and then that fault's code and message."""
DRIVERS = "_drivers"
"""The executor gives its parameter `driver_namespace`."""
FORMATS = "_formats"
"""The planner gives the `TableFormat`s of its cell file."""
GLANCE = "_glance"
"""The executor takes whether to wait for the scans or frames up to now, and gives the `Picture`."""
SETTING = "_setting"
"""The planner gives its parameters `config` and `auto_execute`."""
CHORE = "fake/_chore"
"""The fake hardware takes a `Chore`, and says what it has done."""
LAST_SEEN = "_last_seen"
"""The planner takes whether to wait for a first frame, and gives the `Arrangement` as it was last read."""


def encoded(value: Any) -> str:
    return json.dumps(to_plain(value))


def decoded(kind: Any, text: str) -> Any:
    return from_plain(kind, json.loads(text))


def response_to(request: Any, kind: Any, answer: Callable[[Any], Any]) -> Any:
    """Answer a question of this kind. Any error is in the response."""
    try:
        return Ask.Response(answer=encoded(answer(decoded(kind, request.question))))
    except Exception as error:
        return Ask.Response(error_code=int(as_fault(error).code), error_message=str(error))


def answer_in(response: Any) -> Any:
    """The answer, as JSON gives it."""
    if response.error_code:
        raise Fault(Code(response.error_code), response.error_message)
    return json.loads(response.answer)


def serve_beside(node: Node, name: str, kind: Any, answer: Callable[[Any], Any]) -> None:
    """Answer each question beside whatever else the node does."""
    serve_on_threads(node, Ask, name, lambda request: response_to(request, kind, answer))
