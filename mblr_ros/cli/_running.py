"""What the subcommands that talk to a running workcell share."""

import argparse
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from mblr_ros.cli._terminal import discard_output
from mblr_ros.model.errors import MblrError
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.view.text import harmless

if TYPE_CHECKING:
    from mblr_ros.nodes.client import Client


def require_ros() -> None:
    if not find_spec("rclpy"):
        raise MblrError("this command needs ROS 2, and Python cannot find rclpy; source your ROS installation")


def add_namespace_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--namespace", default=DEFAULT_NAMESPACE, metavar="NAME", help="the nodes' namespace (default %(default)s)"
    )


def connect(options: argparse.Namespace) -> "Client":
    require_ros()
    from mblr_ros.nodes.client import Client

    return Client(options.namespace)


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
def progress_display() -> Iterator[Callable[[Any], None]]:
    """Yields a function that shows Rearrange feedback: a bar on a terminal, and lines otherwise."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console, shown = Console(), [""]
    count = TextColumn("{task.fields[count]}", style="progress.download")  # Humble's rich 11 has no column for it
    columns = TextColumn("{task.description:9}"), BarColumn(), count
    holding = TextColumn("{task.fields[holding]}", markup=False)
    bar = Progress(*columns, holding, console=console, transient=True, disable=not console.is_terminal)
    with ExitStack() as stack:
        if console.is_terminal:  # older versions of rich print a blank line when even a disabled bar stops
            bar.start()
            stack.callback(_take_down, bar)
        task = bar.add_task("starting", start=False, count="0/?", holding="")  # it pulses until started

        def show(feedback: Any) -> None:
            held = ", ".join(harmless(label) for label in feedback.held if label)
            held = held and f"holding {held}"
            bar.update(task, description=feedback.state, holding=held)
            if total := feedback.total:
                done = feedback.completed
                bar.update(task, completed=done, total=total, count=f"{done:{len(str(total))}}/{total}")
                bar.start_task(task)
            line = f"{feedback.completed}/{feedback.total} operations  {held}" if feedback.total else feedback.state
            if not console.is_terminal and line != shown[0]:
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


def heads_text(status: Any) -> list[tuple[str, str]]:
    return [
        (f"head {name}", "unknown" if head in status.unknown else f"holds {label}" if label else "empty")
        for head, (name, label) in enumerate(zip(status.heads, status.held, strict=True))
    ]


def failure(result: Any) -> MblrError:
    """The error, and so the exit status, for a result whose code is not 0."""
    from mblr_ros.model.errors import BadInput
    from mblr_ros.runtime.faults import Code

    unusable = result.error_code in (Code.BAD_INPUT, Code.ILLEGAL_PLAN, Code.MOTION_REFUSED)
    return (BadInput if unusable else MblrError)(f"{harmless(result.error_message)} [{Code(result.error_code).name}]")
