"""A plan as one web page that plays it and needs nothing else."""

import base64
import hashlib
import json
from collections.abc import Mapping
from importlib.resources import files
from string import Template

import numpy as np

from mblr_ros.model.plan import Plan
from mblr_ros.model.replay import replay
from mblr_ros.view import colours
from mblr_ros.view.page import in_lines, lay_out, short_labels
from mblr_ros.view.route import legs, summary
from mblr_ros.view.text import harmless, text_width


def player_page(plan: Plan, barcodes: Mapping[str, str] | None = None) -> str:
    page, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("player.html", "player.js"))
    # With no `<` in it, the data cannot end its own element.
    data = json.dumps(_data(plan, barcodes), separators=(",", ":")).replace("<", "\\u003c")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return Template(page).substitute(data=data, script=script, digest=digest)


def _data(plan: Plan, barcodes: Mapping[str, str] | None) -> dict[str, object]:
    """The plan as the page's script reads it. An object is given by its index in `kinds`, and nothing by null."""
    problem, layout, route = plan.problem, lay_out(plan.problem, barcodes), legs(plan)
    end = replay(problem, plan).end
    fills, (texts, shared) = colours.object_colours(end), short_labels(end)
    kind = {None: None} | {label: index for index, label in enumerate(fills)}
    lines = {label: in_lines(text) for label, text in texts.items()}
    lengths = [np.linalg.norm(problem.positions[leg.end] - problem.positions[leg.start]) for leg in route]
    return {
        "summary": summary(plan) + (f"  \N{MIDDLE DOT}  labels begin with {shared}" if shared else ""),
        "size": layout.size,
        "points": layout.points.round(3).tolist(),
        "headings": [heading._asdict() for heading in layout.headings],
        "names": [harmless(problem.cell_name(cell)) for cell in range(len(problem))],
        "kinds": [{"label": harmless(label), "lines": lines[label], "fill": fill} for label, fill in fills.items()],
        "widestLine": max((text_width(line) for each in lines.values() for line in each), default=1),
        "headColours": [colours.head_colour(head) for head in range(plan.tool.heads)],
        "start": [kind[label] for label in problem.start],
        "kept": sorted(problem.keep),
        "operations": [
            {"cell": int(cell), "put": kind[put], "take": kind[take]} for cell, put, take in plan.operations
        ],
        "legs": [{"from": int(a), "to": int(b), "held": [kind[label] for label in held]} for a, b, held in route],
        "travel": np.cumsum([0, *lengths]).round(4).tolist(),
    }
