"""Do one job on fake hardware, and report. Exits 0 only if the camera sees the goal."""

import argparse
import os
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING

from mblr_ros.api.job import Job
from mblr_ros.cli._fake_workcell import add_fake_workcell_options, chosen_seed, fake_workcell
from mblr_ros.cli._inputs import input_files
from mblr_ros.cli._reporting import add_report_options, check_report_options, reporting
from mblr_ros.cli._running import heads_text, show_progress
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import some
from mblr_ros.simulation.fault_names import FAULTS
from mblr_ros.view.text import aligned, cells_text, figure, harmless, tool_text

if TYPE_CHECKING:
    from mblr_ros.api.fake_nodes import FakeNodes

_SPEED, _PHYSICS_SPEED, _WATCHING_SPEED = 10.0, 3.0, 1.0
_GRASP_EVENTS_BEFORE_FAULT = 1


def configure(parser: argparse.ArgumentParser) -> None:
    add_fake_workcell_options(
        parser, speed=f"{_SPEED:g}; {_PHYSICS_SPEED:g} with --physics, or {_WATCHING_SPEED:g} with --view"
    )
    parser.add_argument("--fault", choices=FAULTS, metavar="NAME", help=f"let this go wrong: {', '.join(FAULTS)}")
    add_report_options(parser)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.bringup.loopback import private_domain

    check_report_options(options, input_files(options))
    with ExitStack() as stack:
        if not os.environ.get("ROS_DOMAIN_ID"):
            os.environ["ROS_DOMAIN_ID"] = str(stack.enter_context(private_domain()))
        speed = _WATCHING_SPEED if options.view else _PHYSICS_SPEED if options.physics else _SPEED
        fake = stack.enter_context(fake_workcell(options, seed := chosen_seed(options), speed))
        workcell = fake.workcell
        made_up = "job made up" if workcell.racks else "tray scrambled"
        scramble = "" if options.start else f", {made_up} with --seed {seed}"
        print(f"{workcell.name}: a fake {workcell.arm.model} with {tool_text(workcell.tool.capacity)}{scramble}")
        if options.physics:
            print(_physics_note(fake))
        print(f"\nBefore\n{_text(fake.frame())}\n", flush=True)
        if fake.view_url:
            _await_audience(f"Open {fake.view_url} and press Enter to begin.")
        if options.fault:
            fake.inject_fault(options.fault, _GRASP_EVENTS_BEFORE_FAULT, seconds=-1)
        with reporting(job := fake.submit_task(), options, renames=False):
            show_progress(job)
            _show_end(fake, job)
        if options.physics:
            print("In physics, every object stands in its cell, and nothing touched what it should not.")
        if fake.view_url:
            _await_audience("Press Enter to end.")
    return 0


def _physics_note(fake: "FakeNodes") -> str:
    from mblr_ros.simulation.physics.scene import own_geometry

    if own := some(own_geometry(fake.workcell)):
        return f"In MuJoCo. There is no third-party model of {harmless(own)}, so our own solids stand in."
    return "In MuJoCo, with third-party models of the arm and the grippers."


def _await_audience(prompt: str) -> None:
    print(prompt, flush=True)
    if sys.stdin.isatty():
        sys.stdin.readline()


def _text(frame: Arrangement) -> str:
    return cells_text(frame.layout, frame.labels, frame.unread)


def _show_end(fake: "FakeNodes", job: Job) -> None:
    truth, frame, result = fake.truth(), fake.frame(), job.wait(check=False).result
    assert result
    print(f"\nAfter\n{_text(frame)}\n")
    rows = [("operations", str(result.completed))]
    if result.plans == 1 and not result.fault:
        rows.append(("travel", f"{figure(result.travel)} cell pitches"))
        rows.append(("robot seconds", f"{truth.seconds:.1f} (predicted {result.predicted_seconds:.1f})"))
    else:
        rows += [("plans", str(result.plans)), ("travel", f"{figure(result.travel)} cell pitches in the last plan")]
        rows.append(("robot seconds", f"{truth.seconds:.1f}"))
    if not result.fault and truth.seconds:
        start = fake.task.start.labels
        moved = sum(was is not None and was != now for was, now in zip(start, truth.labels, strict=True))
        rows.append(("objects moved", f"{moved} ({3600 * moved / truth.seconds:,.0f} an hour)"))
    rows += [("fault", name) for name in truth.faults]
    print(aligned(rows + (heads_text(fake.status()) if result.fault else [])), flush=True)
    fake.judge(job, frame, truth)
    print("\nThe camera sees the goal.")
