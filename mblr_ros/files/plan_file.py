"""A plan as JSON, in both directions."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mblr_ros.files.documents import listed, number, whole, with_keys
from mblr_ros.files.problem_file import FORMAT, cell_finder, problem_document
from mblr_ros.model.errors import BadInput, naming
from mblr_ros.model.labels import as_labels
from mblr_ros.model.plan import Operation, Plan
from mblr_ros.model.problem import Problem


@dataclass(frozen=True)
class SavedPlan:
    """Operations that have not been checked yet, and the figures that their file claims for them."""

    operations: list[Operation]
    buffers: int | None = None
    heads: int | None = None
    claims: Mapping[str, float] = field(default_factory=dict)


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


def saved_plan(document: Any, problem: Problem) -> SavedPlan:
    """Read a saved plan from its document. A bare list is taken for the operations."""
    fields = {"operations": document} if isinstance(document, list) else document
    if not isinstance(fields, dict) or "operations" not in fields:
        raise BadInput("this is not a plan: the key 'operations' is missing")
    find = cell_finder(problem.shape, problem.names)
    operations = []
    for step, item in enumerate(listed("operations", fields["operations"]), 1):
        with naming(f"operation {step}"):
            entry = with_keys("an operation", item, ("cell", "put", "take"))
            cell = entry.get("cell")
            # A number beyond the lattice breaks a rule, which is for replay to say.
            index = (
                find("cell", cell) if isinstance(cell, str) and cell.lower() != cell.upper() else whole("cell", cell)
            )
            operations.append(Operation(index, *as_labels("put and take", (entry.get("put"), entry.get("take")))))
    buffers, heads = (None if fields.get(key) is None else whole(key, fields[key]) for key in ("buffers", "heads"))
    # Without a format, missing costs need not mean the default objective.
    figures = ("travel", "cost", "lower_bound") if "format" in fields or "costs" in fields else ("travel",)
    claims = {key: number(key, fields[key]) for key in figures if fields.get(key) is not None}
    return SavedPlan(operations, buffers, heads, claims)
