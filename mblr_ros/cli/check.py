"""Try reach and clearance for every cell and head, the hold on the objects, and the camera's view. Moves nothing."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from mblr_ros.cli._running import add_namespace_option
from mblr_ros.model.errors import MblrError, counted
from mblr_ros.model.lattice import shape_text
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.api.check import CheckSection

_MOST_SHOWN = 30


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CELL", help="a cell file, or a shipped workcell")
    parser.add_argument("--shape", metavar="8x12", help="try this shape in place of the file's")
    parser.add_argument("--live", action="store_true", help="also ask the running drivers what is missing")
    add_namespace_option(parser)


def run(options: argparse.Namespace) -> int:
    from mblr_ros.api.check import check_workcell
    from mblr_ros.files.cell_file import load_workcell

    workcell = load_workcell(options.config).with_shape_text(options.shape)
    heads = counted(len(workcell.tool.heads), "head")
    racks = f" in {counted(len(workcell.racks), 'rack')}" if workcell.racks else ""
    cells = f"{shape_text(workcell.layout.shape)} cells{racks}"
    print(f"{harmless(workcell.name)}: {workcell.arm.model}, {heads}, {cells}")
    with _bar() as on_progress:
        check = check_workcell(
            workcell, live=options.live, namespace=options.namespace, on_section=_show, on_progress=on_progress
        )
    for warning in check.warnings:
        print(f"Warning: {harmless(warning)}.")
    for note in check.notes:
        print(f"Note: {harmless(note)}.")
    if not check.passed:
        raise MblrError(f"the check found {counted(len(check.faults), 'fault')}")
    return 0


@contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
    """On a terminal, a bar of the moves that have been tried. It goes once all have, before any result is printed."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("Trying moves")
    with ExitStack() as shown:

        def show(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if done == total:
                shown.close()
            elif console.is_terminal and not bar.live.is_started:
                shown.enter_context(bar)

        yield show


def _show(section: "CheckSection") -> None:
    print(f"{section.title}: {section.summary}")
    for fault in section.faults[:_MOST_SHOWN]:
        print(f"  {harmless(fault)}")
    if hidden := section.faults[_MOST_SHOWN:]:
        print(f"  and {len(hidden)} more")
