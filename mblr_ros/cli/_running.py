"""What the subcommands that talk to a running workcell share."""

import argparse
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from mblr_ros.cli._terminal import discard_output, tell
from mblr_ros.model.errors import MblrError
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.extras import require_ros as require_ros
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.api.job import Job
    from mblr_ros.execution.job import JobProgress
    from mblr_ros.execution.status import Status
    from mblr_ros.runtime.faults import Fault


def add_namespace_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--namespace", default=DEFAULT_NAMESPACE, metavar="NAME", help="the nodes' namespace (default %(default)s)"
    )


def interrupt_once() -> None:
    """SIGTERM, SIGQUIT and a closed terminal act as Ctrl-C does, and no further signal cuts the clean-up short."""

    def interrupt(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
    for number in signals:
        signal.signal(number, interrupt)


@contextmanager
def progress_display(quiet: bool = False) -> Iterator[Callable[["JobProgress"], None]]:
    """Yields a function that shows a job's progress: a bar on a terminal, and lines otherwise."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console, shown = Console(stderr=quiet), [""]
    count = TextColumn("{task.fields[count]}", style="progress.download")  # Humble's rich 11 has no column for it
    columns = TextColumn("{task.description:9}"), BarColumn(), count
    holding = TextColumn("{task.fields[holding]}", markup=False)
    bar = Progress(*columns, holding, console=console, transient=True, disable=not console.is_terminal)
    with ExitStack() as stack:
        if console.is_terminal:  # older versions of rich print a blank line when even a disabled bar stops
            bar.start()
            stack.callback(_take_down, bar)
        task = bar.add_task("starting", start=False, count="0/?", holding="")  # it pulses until started

        def show(progress: "JobProgress") -> None:
            held = ", ".join(harmless(label) for label in progress.held if label)
            held = held and f"holding {held}"
            bar.update(task, description=progress.state.value, holding=held)
            if total := progress.total:
                done = progress.completed
                bar.update(task, completed=done, total=total, count=f"{done:{len(str(total))}}/{total}")
                bar.start_task(task)
            line = (
                f"{progress.completed}/{progress.total} operations  {held}" if progress.total else progress.state.value
            )
            if not (console.is_terminal or quiet) and line != shown[0]:
                shown[0] = line
                try:
                    print(line.rstrip(), flush=True)
                except OSError as error:
                    discard_output()
                    raise MblrError(f"the job was stopped, as its progress cannot be shown: {error.strerror}") from None

        yield show


def _take_down(bar: Any) -> None:
    try:
        bar.stop()
    except OSError:  # the terminal has closed
        discard_output()


def show_progress(job: "Job", quiet: bool = False) -> None:
    """If `quiet`, standard output is left to the result."""
    with progress_display(quiet) as show:
        for progress in job.follow():
            if progress.remark:
                tell(progress.remark)
            else:
                show(progress)


def show_sentence(text: str) -> None:
    print(harmless(f"{text[0].upper()}{text[1:]}."))


def fault_fields(fault: "Fault | None") -> dict[str, str]:
    """The keys with which `--json` tells how a job has ended."""
    return {"code": fault.code.name if fault else "SUCCESS", "message": str(fault or "")}


def heads_text(status: "Status") -> list[tuple[str, str]]:
    return [
        (f"head {name}", "unknown" if head in status.unknown else f"holds {label}" if label else "empty")
        for head, (name, label) in enumerate(zip(status.heads, status.held, strict=True))
    ]
