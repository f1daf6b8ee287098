"""What the columns beside a list's labels say of each cell: that it is empty, or that it could not be read."""

import re
from collections.abc import Sequence

from mblr_ros.files.scan import Hints
from mblr_ros.files.tables import words
from mblr_ros.files.tables.columns import Columns
from mblr_ros.files.tables.rows import Row, Status

_OF_THE_READ = re.compile(
    "(read|reading|scan|scanner|decode|decoding|barcode|code|2d|tube|vial|well|position)?"
    "(status|result|state|error|flag)+(code|text|message)?"
)
_OF_PRESENCE = re.compile("(is|has)?(tube|vial|sample|object)?(presen(t|ce)|occupied|filled|empty)|(tube|vial)detected")
_YES, _NO = words.YES | {"present"}, words.NO | {"absent"}
_FREE = {"free", "unused", "unoccupied", "absent", "notpresent"}


def holds_statuses(texts: Sequence[str]) -> bool:
    kinds = {words.status_meaning(text) for text in set(texts) if text}
    return bool(kinds) and ("good" in kinds or "unknown" not in kinds)


class Statuses:
    """A verdict on the sample, such as a failed quality check, says nothing of the read. The `columns` do."""

    def __init__(self, table: Columns, label: int, others: Sequence[int], hints: Hints) -> None:
        self._table, self._label, self._hints = table, label, hints
        if hints.status_column is None:
            self._others = others
            self.columns = [column for column in others if self._is_presence(column) or self._is_of_the_read(column)]
        else:
            self._others = ()
            self.columns = list(table.flagged("--status-column", hints.status_column))
        self._presence = set(filter(self._is_presence, self.columns))

    def _title(self, column: int) -> str:
        return words.squashed(self._table.title(column))

    def _is_presence(self, column: int) -> bool:
        return bool(_OF_PRESENCE.fullmatch(self._title(column)))

    def _is_of_the_read(self, column: int) -> bool:
        table, title = self._table, self._title(column)
        texts = {words.squashed(text) for text in table.distinct(column)}
        if any(words.meaning(text) == "unread" and text[0].isalpha() for text in table.distinct(column)):
            return table.roles[column] not in words.LABEL_ROLES
        # A scanner that fails gives no label, so tubes that pass and fail by name have been through another test.
        is_test = texts & {"fail", "failed"} and (texts & {"pass", "passed"} or table.roles[self._label] == "name")
        if is_test and title in ("", "status", "result", "state", "flag"):
            return False
        return bool(_OF_THE_READ.fullmatch(title)) if title else holds_statuses(table.values(column))

    def of(self, row: Row) -> Status | None:
        said = [self._status(row, column) for column in self.columns if row.at(column)]
        if not row.at(self._label):
            hints = [self._hint(row, column) for column in self._others if column not in self.columns]
            said += filter(None, hints)
        by_weight = sorted(said, key=lambda status: ("unread", "empty", "good", "unknown").index(status.meaning))
        return by_weight[0] if said else None

    def _status(self, row: Row, column: int) -> Status:
        text, word = row.at(column), words.squashed(row.at(column))
        if text in self._hints.empty or (word in _FREE and not row.at(self._label)):
            meaning = "empty"
        elif column in self._presence and word in _YES | _NO:
            meaning = "empty" if (word in _YES) == ("empty" in self._title(column)) else "good"
        elif row.at(self._label) and not any(map(str.isalnum, text)) and words.meaning(text) == "empty":
            meaning = "unknown"  # a dash for no status
        else:
            meaning = words.status_meaning(text)
        return Status(meaning, text, self._table.name(column))

    def _hint(self, row: Row, column: int) -> Status | None:
        """Beside a blank label, a sample's name or a verdict on it says that something stands there."""
        text = row.at(column)
        meaning = "empty" if text in self._hints.empty else words.status_meaning(text)
        is_name = self._table.roles[column] in words.LABEL_ROLES[:2]
        says_something = meaning in ("unread", "good") or is_name or (meaning == "empty" and text[:1].isalpha())
        return Status(meaning, text, self._table.name(column)) if text and says_something else None
