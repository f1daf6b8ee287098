"""Reads a goal that an earlier release journalled as a raw file, with the command's flags of that time."""

import base64
import json
from dataclasses import fields, replace
from pathlib import Path

from mblr_ros.execution.events import RawGoalFile
from mblr_ros.files.goal_file import GoalFile, GoalOptions
from mblr_ros.files.racks.names import named_by_flags
from mblr_ros.files.scan import Hints
from mblr_ros.goals.types import Settled, settle
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.tool import Tool
from mblr_ros.planners.open_cells import Carrier


def settle_raw_file(raw: RawGoalFile, start: Arrangement, tool: Tool) -> Settled:
    request = json.loads(raw.request)
    flags = request["flags"]
    options = GoalOptions(**{field.name: flags.pop(field.name) for field in fields(GoalOptions) if field.name in flags})
    hints = Hints(**flags).on(start.layout)
    path = Path(request["file"]) if request["file"] else None
    start = replace(start, layout=named_by_flags(start.layout, hints))
    return settle(
        GoalFile(path, options, hints, base64.b64decode(request["content"])).goal(start), start, Carrier(tool)
    )
