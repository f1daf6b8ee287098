"""What became of each object in a job, for a laboratory's database."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from mblr_ros.execution.journal import CHECKPOINT, Record, read_journal
from mblr_ros.execution.ledger import Ledger, Outcome
from mblr_ros.execution.outcomes import concluded, job_records
from mblr_ros.execution.records import by_job
from mblr_ros.files.output import check_targets, write_whole
from mblr_ros.files.racks.names import named_by_flags
from mblr_ros.files.scan import ReadOptions
from mblr_ros.files.worklist import csv_bytes, xlsx_bytes
from mblr_ros.model.arrangement import Arrangement

FORMAT = 1
REPORT_SUFFIXES = (".csv", ".xlsx", ".json")
_NO_OPTIONS = ReadOptions()


class ReportLine(NamedTuple):
    """What became of one object. The manual's page on reports explains each field. None is a blank."""

    barcode: str
    status: str
    from_rack: str | None
    from_position: str | None
    to_rack: str | None
    to_position: str | None
    time: str | None
    confirmed: bool | None
    goal_rack: str | None
    goal_position: str | None
    reason: str | None


class Report:
    """One job, as the journal tells it. If its records are damaged, all but `job` raises BadInput."""

    def __init__(self, records: Sequence[Record], options: ReadOptions = _NO_OPTIONS) -> None:
        self._records, self._options = records, options

    @property
    def job(self) -> str:
        """The job's id. A job that an earlier release ran has none."""
        return str(next(record for record in reversed(self._records) if record["event"] == CHECKPOINT).get("id", ""))

    @property
    def begun(self) -> str:
        """When the job's first plan began, in UTC and ISO 8601."""
        return self._ledger.begun_at

    @property
    def ended(self) -> str | None:
        """When its last plan ended, if it has."""
        return self._ledger.ended_at if self._ledger.ending else None

    @property
    def code(self) -> str | None:
        """The name of the error code with which that plan ended, such as `SUCCESS`."""
        return self._ledger.ending.code.name if self._ledger.ending else None

    @property
    def message(self) -> str:
        return self._ledger.ending.message if self._ledger.ending else ""

    @cached_property
    def arrangement(self) -> Arrangement:
        """What the job has left, by the arm's own record. A cell in which something else was seen is unread."""
        left = self._ledger.arrangement
        left.layout.check_barcodes(named_by_flags(replace(left.layout, racks=()), self._options), "the journal")
        return replace(left, layout=named_by_flags(left.layout, self._options))

    @cached_property
    def lines(self) -> tuple[ReportLine, ...]:
        return tuple(map(self._line, self._ledger.outcomes))

    @property
    def counts(self) -> Counter[str]:
        """How many objects have each status."""
        return Counter(one.status for one in self._ledger.outcomes)

    def renamed(self, options: ReadOptions) -> "Report":
        """The same report, with the racks named as the `places` and `racks` of these options say.

        A name that contradicts the journal's raises BadInput.
        """
        return Report(self._records, options)

    def write(self, path: str | Path) -> None:
        """Save it as .csv, .xlsx or .json."""
        check_targets([path := Path(path)], REPORT_SUFFIXES, ())
        if path.suffix.lower() == ".json":
            ending = {"begun": self.begun, "ended": self.ended, "code": self.code, "message": self.message}
            job = {"job": self.job} if self.job else {}
            document = {"format": FORMAT, **job, **ending, "objects": [line._asdict() for line in self.lines]}
            return write_whole(path, json.dumps(document, indent=1).encode() + b"\n")
        write_table(path, ReportLine._fields, self.lines)

    @cached_property
    def _ledger(self) -> Ledger:
        return concluded(self._records)

    def _line(self, one: Outcome) -> ReportLine:
        places = *self._place(one.origin), *self._place(one.cell)
        time, reason = one.time or None, one.reason or None
        return ReportLine(one.label, one.status, *places, time, one.confirmed, *self._place(one.goal), reason)

    def _place(self, cell: int | None) -> tuple[str | None, str | None]:
        layout = self.arrangement.layout
        return (
            (None, None) if cell is None else (layout.rack_names[layout.site_of(cell)] or None, layout.position(cell))
        )


def write_table(path: Path, headings: Sequence[str], lines: Iterable[Sequence[object]]) -> None:
    rows = ([("no", "yes")[item] if isinstance(item, bool) else item for item in line] for line in lines)
    write_whole(path, (csv_bytes if path.suffix.lower() == ".csv" else xlsx_bytes)([headings, *rows]))


def read_reports(journal: str | Path) -> Iterator[Report]:
    """A report for each job in the journal that got as far as a plan, from the first to the last."""
    return map(Report, by_job(read_journal(Path(journal))))


def last_report(journal: str | Path) -> Report | None:
    """The last of those, for which only the journal's end is read."""
    records = job_records(Path(journal))
    return Report(records) if records else None
