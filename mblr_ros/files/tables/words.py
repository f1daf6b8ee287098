"""What the words in scanners' and people's tables mean."""

import re
import unicodedata
from functools import lru_cache

from mblr_ros.goals.lists import Position
from mblr_ros.model.lattice import row_index

_EMPTY = {
    *("empty", "emptywell", "emptyposition", "emptyslot", "vacant"),
    *("notube", "notrakmate", "novial", "nosample", "notubedetected", "notubefound"),
}
_UNREAD = {
    *("noread", "nocode", "nobarcode", "noscan", "nodecode", "unread", "unreadable", "notread", "notreadable"),
    *("badread", "misread", "readerror", "readfail", "readfailed", "readfailure", "scanerror"),
    *("decodeerror", "decodefail", "decodefailed", "decodefailure"),
    *("notdecoded", "notscanned", "nocodefound", "nobarcodefound"),
}
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"}
_GOOD_STATUS = {"ok", "good", "read", "decoded", "success", "valid", "codeok", "pass", "passed"}
_BAD_STATUS = {"error", "err", "fail", "failed", "failure", "invalid"}
YES, NO = {"yes", "y", "true", "1", "x"}, {"no", "n", "false", "0"}
_DOUBTFUL = re.compile(
    r"[<(]?(n/?a|nan|null|none|nil|error|err|missing|unused|free|leer|vide|0{6,})[>)]?", re.IGNORECASE
)

# A long run of zeros, as in RK000017, marks a barcode.
_POSITION = re.compile(r"(?:([^:]+):)??([A-La-l]?[A-Za-z])\s?[-_:]?\s?(0[1-9][0-9]?|00[1-9]|[1-9][0-9]{0,5})")
_NUMBER_FIRST = re.compile("([0-9]{1,2})([A-Pa-p])")
_NEAR_POSITION = re.compile(r"\W*(\w{1,2}\W*$|[A-Za-z]{0,2}\W?[0-9]+[A-Za-z]?([\s,;|]|\W*$))")
_LETTERS = re.compile(r"(?:row\s*)?([A-Za-z]{1,2})[:.]?", re.IGNORECASE)
_NUMBER = re.compile(r"(?:(?:col(?:umn)?|row)[\s._]*)?([0-9]{1,6})(?:[.,]0+)?", re.IGNORECASE)

# A heading takes the first role that it matches, once case, spaces and punctuation are gone.
_ROLES = {
    "status": "status|result|^state$|^error|flag$|presen(t|ce)$|occupied$|detected$|^(is)?(empty|filled)$",
    "row": "row(letter|id|name|no|number|index)?$|^zeile$|^reihe$",
    "column": "(?<!proto)col(umn)?(id|no|number|index)?$|^spalte$",
    "position": (
        "position|(pos|well|coord)(id|name|no|number)?$|location$|^(tube|well|rack)?loc$|cell$|slot|coordinate"
        "|^place$|^platz$|address"
    ),
    "rack": "rack(?!ing)|(?<!tem)plate|box|tray|labware|^layer$|container|carrier|holder",
    "store": "^(freezer|shelf|drawer|tower|deck|cane|canister|storageunit)(id|barcode|name|no|number)?$",
    "kind": "(type|format)$",
    "barcode": "barcode|tubeid|tubecode|vialid|^code$|^2d|^labels?$",
    "name": "^(tube|vial|sample|specimen|object|item|part|content|probe)s?(id|name|no|number|code|label)?$",
    "identifier": "^(id|name|value)$",
    "aside": "date|time|note|comment|remark|operator|user|volume|^vol|conc|^index$",
}
LABEL_ROLES = ("barcode", "name", "identifier")

_PLACE = "(?=$|rack|plate|box|tray|labware|container|carrier|well|pos|loc|coord|cell|slot|row|col|barcode|id)"
_SOURCE = re.compile(
    f"(?<!re)source|src|origin|quell|^(from|old|previous|current|pick|start|input|parent){_PLACE}|from$"
    "|^s(?=well|plate|rack|pos)"
)
_DESTINATION = re.compile(
    f"destination|dest(?!roy)|dst|target|tgt|ziel|^(to|new|place|goal|output){_PLACE}|(?<=rack)to$|(?<=well)to$"
    f"|^d(?=well|plate|rack|pos)|^(moved?|go(es)?|transfer)to{_PLACE}"
)
# These tell the ends apart only where a list has two columns of positions. Alone, `Final position` heads a goal.
_LOOSELY = {
    "destination": re.compile(f"^(final|end|child|daughter)(?=.){_PLACE}"),
    "source": re.compile(f"^initial(?=.){_PLACE}"),
}
_ALONE = {"destination": "to|To|TO|nach|Nach", "source": "from|From|FROM|von|Von"}
_IN_BRACKETS = re.compile(r"[(\[].*\b(?:(dest|destination|target)|source)\b", re.IGNORECASE)
RACK_HEADING = re.compile("(rack|plate|box|tray|labware|container)(id|barcode|code|name|no|number)?")
RACK_NAME = re.compile(r"(rk|rack|plate|box|tray)[\W_]*\w+", re.IGNORECASE)


def squashed(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


@lru_cache(maxsize=1024)
def meaning(text: str) -> str:
    """What a field says of its cell: `empty`, `unread` or `label`."""
    word = squashed(text) if text[:1].isalpha() or text[:1] in "(<[-*" else ""
    if not text.strip("-\N{EN DASH}\N{EM DASH}") or text == "." or word in _EMPTY:
        return "empty"
    return "unread" if not text.strip("?") or word in _UNREAD or text in _SPREADSHEET_ERRORS else "label"


@lru_cache(maxsize=1024)
def status_meaning(text: str) -> str:
    """What a status field says of its cell: `empty`, `unread`, `good` or `unknown`."""
    if meaning(text) != "label":
        return meaning(text)
    return "good" if squashed(text) in _GOOD_STATUS else "unread" if squashed(text) in _BAD_STATUS else "unknown"


def is_doubtful(label: str) -> bool:
    """Whether this is a word that some programs write for nothing, and that could also be a label."""
    return bool(_DOUBTFUL.fullmatch(label))


def _without_remark(heading: str) -> str:
    """`Well` of `Well (A1 to H12)`."""
    return re.sub(r"[(\[].*", "", heading[:80]) or heading[:80]


def side(heading: str, loosely: bool = False) -> tuple[str, str]:
    """Whether the heading speaks of a `source`, a `destination` or neither, and what is left of it, squashed."""
    main = _without_remark(heading).strip()
    word = squashed(main)
    for name, pattern in (("destination", _DESTINATION), ("source", _SOURCE), *(_LOOSELY.items() if loosely else ())):
        if pattern.search(word):
            return name, pattern.sub("", word)
        if match := re.match(rf"({_ALONE[name]})([\W_]|$|(?<=[a-z])[A-Z])", main):
            return name, word[len(match[1]) :]
    if loosely and (match := _IN_BRACKETS.search(heading[:80])):
        return "destination" if match[1] else "source", word
    return "", word


def is_sided(heading: str) -> bool:
    return bool(side(heading)[0])


def role(heading: str) -> str | None:
    word = squashed(_without_remark(heading))
    return next((name for name, pattern in _ROLES.items() if re.search(pattern, word)), None)


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def position(text: str) -> Position | None:
    """Read `B7`, `b07`, `B-7`, `7B` or `RK1:B7`."""
    turned = _NUMBER_FIRST.fullmatch(text)
    match = _POSITION.fullmatch(turned[2] + turned[1] if turned else _plain(text)) if len(text) < 100 else None
    if not match or (match[1] and match[1].isalpha() and role(match[1])):  # `Rack:B2` is a title
        return None
    return Position(match[1] or "", row_index(match[2]), int(match[3]) - 1)


def is_usual(cell: Position | None) -> bool:
    """Whether a plate of 384 wells has this position."""
    return cell is not None and (cell.row or 0) < 16 and cell.column < 24


def is_near_position(text: str) -> bool:
    """Whether the text is a position with a typing error in it, and not the start of a title."""
    return bool(_NEAR_POSITION.match(text[:100])) and not re.match("[0-9]+ [A-Za-z]{3,}", text)


def letters(text: str) -> int | None:
    """The row that `B` stands for, from 0."""
    match = _LETTERS.fullmatch(_plain(text))
    return row_index(match[1]) if match else None


def count(text: str) -> int | None:
    match = _NUMBER.fullmatch(_plain(text))
    return int(match[1]) if match else None


def is_comment(text: str) -> bool:
    """Whether the line is a comment such as `# scanned today`. The labels `#12` and `# 12` are not."""
    return bool(re.match(r"(#+|//)(\s|$)", text)) and not re.fullmatch(r"(# [0-9]+\W*?)+", text[:200])
