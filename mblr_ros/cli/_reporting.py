"""The report and the final scan that `mblr run`, `mblr demo` and `mblr report` write."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.cli._jobs import tell
from mblr_ros.cli._outputs import add_final_scan_option
from mblr_ros.execution.history import JobHistory, last_job
from mblr_ros.execution.journal import Record
from mblr_ros.files.named_racks import NamedRacks
from mblr_ros.files.output import check_targets
from mblr_ros.files.report_file import REPORT_SUFFIXES, write_report
from mblr_ros.model.cell_map import CellMap
from mblr_ros.model.errors import BadInput, MblrError

if TYPE_CHECKING:
    from mblr_ros.nodes.client import Client

REPORT_HELP = "write what became of each object: .csv, .xlsx or .json; may be repeated"


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, action="append", default=[], metavar="FILE", help=REPORT_HELP)
    add_final_scan_option(parser)


def check_report_options(options: argparse.Namespace, inputs: Iterable[Path | None]) -> None:
    check_targets([*options.report, *options.final_scan], REPORT_SUFFIXES, inputs)
    if both := {path.resolve() for path in options.report} & {path.resolve() for path in options.final_scan}:
        raise BadInput(f"{min(both).name} cannot be both the report and the final scan")


def counts_text(history: JobHistory) -> str:
    counts = Counter(one.status for one in history.outcomes)
    return ", ".join(f"{count} {status}" for status, count in counts.most_common()) or "no objects"


def write_files(history: JobHistory, racks: NamedRacks, options: argparse.Namespace) -> None:
    for path in options.report:
        write_report(path, history, racks.names)
        tell([f"wrote {path}: {counts_text(history)}"])
    for path in options.final_scan:
        racks.write_scan(path, history.labels, history.unread)
        tell([f"wrote {path}"])


@contextmanager
def reporting(client: "Client", options: argparse.Namespace, racks: Callable[[CellMap], NamedRacks]) -> Iterator[None]:
    """Write the files once the job in the `with` block has ended, however that is."""
    if not (options.report or options.final_scan):
        yield
        return
    journal, before = client._last_job()
    # Only a journal that is the same now can stand in for the executor's later.
    is_local = _local_job(journal) == before

    def write() -> None:
        if (records := _records(client, journal, is_local)) == before:
            return tell(["nothing is reported, since no plan began"])
        history = JobHistory(records)
        write_files(history, racks(history.cells), options)

    try:
        yield
    except BaseException:
        try:
            write()
        except MblrError as error:  # the job's own failure matters more
            tell([f"{error}; `mblr report {journal}` can write it later"])
        raise
    try:
        write()
    except MblrError as error:
        raise MblrError(f"the job is done, but {error}; `mblr report {journal}` can write it later") from None


def _records(client: "Client", journal: str, is_local: bool) -> list[Record]:
    try:
        return client._last_job()[1]
    except MblrError:  # the executor has died
        if not is_local:
            raise
        return last_job(Path(journal))


def _local_job(journal: str) -> list[Record] | None:
    try:
        return last_job(Path(journal))
    except BadInput:
        return None
