"""Serves the journal's last job, so that `mblr run` can write a report on another machine than the executor's."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.node import Node
from std_srvs.srv import Trigger

from mblr_ros.execution.history import last_job
from mblr_ros.model.errors import BadInput
from mblr_ros.ros.names import LAST_JOB
from mblr_ros.ros.servers import serve_later


def serve_last_job(node: Node, journal: Path) -> None:
    def answer(reply: Callable[[Any], None]) -> None:
        try:
            found = {"journal": str(journal.absolute()), "records": last_job(journal)}
            reply(Trigger.Response(success=True, message=json.dumps(found)))
        except BadInput as error:
            reply(Trigger.Response(success=False, message=str(error)))

    # A long journal takes a while, and the node must stay free for a cancel.
    serve_later(
        node, Trigger, LAST_JOB, lambda _, reply: threading.Thread(target=answer, args=[reply], daemon=True).start()
    )
