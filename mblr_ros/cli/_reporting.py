"""The report and the final scan that `mblr run`, `mblr demo` and `mblr report` write."""

import argparse
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mblr_ros.api.job import Job, NoReport
from mblr_ros.cli._inputs import read_options
from mblr_ros.cli._outputs import add_final_scan_option
from mblr_ros.cli._terminal import tell
from mblr_ros.files.output import check_targets
from mblr_ros.files.report import REPORT_SUFFIXES, Report
from mblr_ros.files.scan_file import write_scan
from mblr_ros.model.errors import BadInput, MblrError

if TYPE_CHECKING:
    from mblr_ros.files.order_report import OrderReport

REPORT_HELP = "write what became of each object: .csv, .xlsx or .json; may be repeated"
_LATER = "`mblr report JOURNAL` can write it later"


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", type=Path, action="append", default=[], metavar="FILE", help=REPORT_HELP)
    add_final_scan_option(parser)


def check_report_options(options: argparse.Namespace, inputs: Iterable[Path | None]) -> None:
    check_targets([*options.report, *options.final_scan], REPORT_SUFFIXES, inputs)
    if both := {path.resolve() for path in options.report} & {path.resolve() for path in options.final_scan}:
        raise BadInput(f"{min(both).name} cannot be both the report and the final scan")


def counts_text(report: "Report | OrderReport") -> str:
    return ", ".join(f"{count} {status}" for status, count in report.counts.most_common()) or "no objects"


def write_files(report: "Report | OrderReport", options: argparse.Namespace) -> None:
    for path in options.report:
        report.write(path)
        tell(f"wrote {path}: {counts_text(report)}")
    for path in options.final_scan:
        if report.arrangement.labels:
            write_scan(report.arrangement, path)
            tell(f"wrote {path}")
        else:
            tell(f"{path} is not written, since no rack has been seen")


@contextmanager
def reporting(job: Job, options: argparse.Namespace, renames: bool = True) -> Iterator[None]:
    """End the job with the `with` block, however that ends, and write its files.

    With `renames`, the flags name the racks, also those of a job that was begun without them.
    """

    def write() -> None:
        job.cancel()
        try:
            if options.report or options.final_scan:
                write_files(job.report.renamed(read_options(options)) if renames else job.report, options)
        except NoReport:
            tell("nothing is reported, since no plan began")

    try:
        yield
    except BaseException:
        try:
            write()
        except MblrError as error:  # the job's own failure matters more
            tell(f"{error}; {_LATER}")
        raise
    try:
        write()
    except MblrError as error:
        raise MblrError(f"the job is done, but {error}; {_LATER}") from None
