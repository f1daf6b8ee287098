"""Write what became of each object in a job, from the journal. Needs no ROS."""

import argparse
from pathlib import Path

from mblr_ros.cli._inputs import add_place_option, read_options
from mblr_ros.cli._outputs import add_final_scan_option
from mblr_ros.cli._reporting import REPORT_HELP, check_report_options, counts_text, write_files
from mblr_ros.files.report import Report, last_report, read_reports
from mblr_ros.model.errors import BadInput, counted, naming
from mblr_ros.view.text import aligned


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "journal",
        type=Path,
        metavar="JOURNAL",
        help="the executor's journal; with no file to write, its jobs are listed",
    )
    add("-o", "--report", type=Path, action="append", default=[], metavar="FILE", help=REPORT_HELP)
    add_final_scan_option(parser)
    add("--job", type=int, metavar="N", help="the job's number in that list (default: the last)")
    add_place_option(add)
    add("--rack", dest="racks", action="append", metavar="NAME", help="the name of a lattice, or of its next layer")


def run(options: argparse.Namespace) -> int:
    check_report_options(options, [options.journal])
    if not (options.report or options.final_scan):
        _list_jobs(options.journal, options.job)
        return 0
    report = last_report(options.journal) if options.job is None else _numbered(options.journal, options.job)
    with naming(options.journal):
        if report is None:
            raise BadInput("no job has begun")
        counts_text(report)  # a damaged job is refused here, under the journal's name
    write_files(report.renamed(read_options(options)), options)
    return 0


def _numbered(journal: Path, wanted: int) -> Report:
    number = 0
    for number, report in enumerate(read_reports(journal), 1):
        if number == wanted:
            return report
    raise BadInput(f"{journal} has {counted(number, 'job')}, and no job {wanted}")


def _list_jobs(journal: Path, wanted: int | None) -> None:
    rows = [["job", "begun", "ended with", "objects"]]
    listed = enumerate(read_reports(journal), 1) if wanted is None else [(wanted, _numbered(journal, wanted))]
    for number, report in listed:
        try:
            rows.append([str(number), report.begun, report.code or "not ended", counts_text(report)])
        except BadInput as error:
            rows.append([str(number), "", "", str(error)])
    print(aligned(rows, right=[0]) if rows[1:] else "No job has begun.")
