"""A plan as JSON."""

import json

from mblr_ros.files.problem_file import problem_document
from mblr_ros.model.plan import Plan

FORMAT = 1


def plan_json(plan: Plan) -> str:
    document = {
        "format": FORMAT,
        **problem_document(plan.problem, plan.costs),
        "buffers": plan.tool.buffers,
        "heads": plan.tool.heads,
        "operations": [{"cell": int(cell), "put": put, "take": take} for cell, put, take in plan.operations],
        "travel": plan.travel,
        "cost": plan.cost,
        "lower_bound": float(plan.lower_bound),
        "gap": float(plan.gap),
        "optimal": bool(plan.optimal),
        "planner": plan.planner,
        "seconds": plan.seconds,
        "notes": plan.notes,
    }
    return json.dumps(document)
