"""Do one job on fake hardware, and report. Exits 0 only if the camera sees the goal."""

import argparse
import os
import sys
from contextlib import ExitStack
from typing import Any

from mblr_ros.cli._fake_workcell import FakeWorkcell, add_fake_workcell_options, fake_workcell
from mblr_ros.cli._jobs import input_files
from mblr_ros.cli._reporting import add_report_options, check_report_options, reporting
from mblr_ros.cli._running import failure, heads_text, progress_display
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.model.errors import MblrError, some
from mblr_ros.simulation.fault_names import FAULTS
from mblr_ros.view.text import aligned, cells_text, figure, harmless, tool_text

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
        fake = stack.enter_context(fake_workcell(options, speed, False, quiet=True))
        workcell = fake.workcell
        made_up = "job made up" if workcell.racks else "tray scrambled"
        scramble = "" if fake.seed is None else f", {made_up} with --seed {fake.seed}"
        print(f"{workcell.name}: a fake {workcell.arm.model} with {tool_text(workcell.tool.capacity)}{scramble}")
        if options.physics:
            print(_physics_note(fake))
        print(f"\nBefore\n{_seen(fake)}\n", flush=True)
        if fake.view_url:
            _await_audience(f"Open {fake.view_url} and press Enter to begin.")
        if options.fault:
            fake.client.inject_fault(options.fault, _GRASP_EVENTS_BEFORE_FAULT, seconds=-1)
        with reporting(fake.client, options, lambda _: fake.job.racks):
            _report(fake, _rearranged(fake))
        if options.physics:
            print("In physics, every object stands in its cell, and nothing touched what it should not.")
        if fake.view_url:
            _await_audience("Press Enter to end.")
    return 0


def _rearranged(fake: FakeWorkcell) -> Any:
    problem, client = fake.job.problem, fake.client
    with progress_display() as show:
        if fake.job.skipped:  # the action cannot name them, and the journal is to know of them
            client.keep_goal(JobGoal(problem.goal, problem.keep, problem.free, skipped=fake.job.skipped))
            return client.rearrange(resume=True, on_feedback=show, watch=fake.supervisor.check)
        return client.rearrange(
            problem.goal, keep=problem.keep, free=problem.free, on_feedback=show, watch=fake.supervisor.check
        )


def _physics_note(fake: FakeWorkcell) -> str:
    from mblr_ros.simulation.physics.scene import own_geometry

    if own := some(own_geometry(fake.workcell)):
        return f"In MuJoCo. There is no third-party model of {harmless(own)}, so our own solids stand in."
    return "In MuJoCo, with third-party models of the arm and the grippers."


def _await_audience(prompt: str) -> None:
    print(prompt, flush=True)
    if sys.stdin.isatty():
        sys.stdin.readline()


def _seen(fake: FakeWorkcell) -> str:
    frame = fake.client.arrangement(fake.supervisor.check)
    return cells_text(fake.shown_cells, frame.labels, frame.unread)


def _report(fake: FakeWorkcell, result: Any) -> None:
    truth, frame = fake.client.truth(), fake.client.arrangement()
    print(f"\nAfter\n{cells_text(fake.shown_cells, frame.labels, frame.unread)}\n")
    rows = [("operations", str(result.completed))]
    if result.plans == 1 and not result.error_code:
        rows.append(("travel", f"{figure(result.travel)} cell pitches"))
        rows.append(("robot seconds", f"{truth.working_seconds:.1f} (predicted {result.predicted_seconds:.1f})"))
    else:
        rows += [("plans", str(result.plans)), ("travel", f"{figure(result.travel)} cell pitches in the last plan")]
        rows.append(("robot seconds", f"{truth.working_seconds:.1f}"))
    if not result.error_code and truth.working_seconds:
        problem = fake.job.problem
        moved = sum(was is not None and was != now for was, now in zip(problem.start, truth.labels, strict=True))
        rows.append(("objects moved", f"{moved} ({3600 * moved / truth.working_seconds:,.0f} an hour)"))
    rows += [("fault", name) for name in truth.faults]
    print(aligned(rows + (heads_text(fake.client.status()) if result.error_code else [])), flush=True)
    if truth.violations:
        raise MblrError(f"the fake hardware failed the run: {truth.violations[0]}")
    if result.error_code:
        raise failure(result)
    wrong = [*frame.unread, *fake.job.problem.wrong_cells([label or None for label in frame.labels])]
    if not result.verified or wrong:
        where = f" in {some(map(fake.job.problem.cell_name, wrong))}" if result.verified else ""
        raise MblrError(f"the plan is done, but the camera has not seen the goal{where}")
    if wrong := fake.job.problem.wrong_cells([label or None for label in truth.labels]):
        raise MblrError(
            f"the camera sees the goal, but {some(map(fake.job.problem.cell_name, wrong))} hold something else"
        )
    print("\nThe camera sees the goal.")
