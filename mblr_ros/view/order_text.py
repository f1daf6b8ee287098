"""An order's plan and its calls as plain text."""

import textwrap
from collections import Counter

from mblr_ros.model.errors import counted
from mblr_ros.orders.calls import Call
from mblr_ros.orders.course import OrderPlan
from mblr_ros.orders.terms import OrderOptions
from mblr_ros.view.text import aligned, harmless

_WIDTH = 100


def duration(seconds: float) -> str:
    """Such as `45 s`, `24 min 10 s` or `8 h 5 min`."""
    if (whole := round(seconds)) < 3600:
        return f"{whole // 60} min {whole % 60} s" if whole >= 60 else f"{whole} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes} min"


def wrapped(words: list[str]) -> str:
    text = ", ".join(map(harmless, words))
    return textwrap.fill(
        text, _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )


def order_plan_text(plan: OrderPlan, options: OrderOptions) -> str:
    """The figures come last, and so stay on the screen."""
    if not plan.stages:
        return "Every tube is already in place."
    figures, bounds = plan.figures, plan.bounds
    rows = [["", "planned", "at least"]]
    rows += [
        [name, f"{getattr(figures, name):,}", f"{getattr(bounds, name):,}"] for name in ("loads", "calls", "moves")
    ]
    rows.append(["time", duration(figures.seconds), duration(bounds.seconds)])
    moves = Counter(move.line for stage in plan.stages for move in stage.moves)
    most = (
        "each tube is moved once"
        if max(moves.values()) == 1
        else f"no tube is moved more than {max(moves.values())} times"
    )
    limit = f", and the limit is {duration(options.cold_time)}" if options.cold_time else ""
    notes = [
        f"There {'is' if len(plan.stages) == 1 else 'are'} {counted(len(plan.stages), 'stage')}, and {most}.",
        f"A load counts as {options.load_seconds:g} s, and a call of the person as {options.call_seconds:g} s.",
        f"A rack stands on the deck for up to {duration(plan.longest_stay)}{limit}.",
    ]
    if waiting := sum(stage.wait for stage in plan.stages):
        notes.append(f"Of the time, {duration(waiting)} is spent waiting for racks to cool.")
    fetch = f"Fetch {counted(len(plan.racks_to_fetch), 'rack')}, in this order:\n{wrapped(plan.racks_to_fetch)}"
    return "\n\n".join([fetch, aligned(rows, right=[1, 2]), "\n".join(notes)])


def call_text(call: Call) -> str:
    title = f"Order {call.order}: {call.title}." if call.order else f"{call.title[0].upper()}{call.title[1:]}."
    rows = [("problem", problem) for problem in call.problems if problem]
    rows += [("wait", f"let the racks cool for {duration(call.wait)} more")] if call.wait >= 1 else []
    rows += [(change.site, str(change)) for change in call.changes]
    rows += [("scan", ", ".join(map(repr, call.scan)))] if call.scan else []
    return "\n".join([harmless(title), *([textwrap.indent(aligned(rows), "  ")] if rows else [])])
