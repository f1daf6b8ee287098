"""The one place where a user's file becomes bytes and text."""

import codecs
import re
from pathlib import Path

from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.labels import MAX_LABEL

MAX_BYTES = 32 * 2**20

# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = set("àáâãäåæçèéêëíîïñóôõöøùúûüßµ°±€\xa0\N{EN DASH}")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise BadInput(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends. Bytes of an unknown code page are kept, for `checked_text` to find.

    They do no harm in a title, and a guess would do harm in a label.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(data)
    try:
        text = data.decode(name) if name and name != "utf-8" else data.decode("utf-8", "surrogateescape")
    except LookupError:
        raise BadInput(f"there is no text encoding {quoted(name)}; try cp1252, mac-roman or shift-jis") from None
    except UnicodeError:
        raise BadInput(f"this is not {name} text") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise BadInput("this is not a text file; use CSV, TSV, text, .xlsx, JSON or YAML")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")


def _unmarked_utf16(data: bytes) -> str | None:
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 <= len(sample) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def checked_text(text: str) -> str:
    """A label, unless it is too long or some of its bytes were not understood."""
    if len(text) > MAX_LABEL:
        raise BadInput(f"{quoted(text)} is longer than the limit of {MAX_LABEL:,} characters")
    if not text.isascii() and _HALF_CHARACTER.search(text):
        raise BadInput(f"{quoted(readable(text))} is not UTF-8; name the file's encoding, as in --encoding cp1252")
    return text


def western(text: str) -> str:
    """Decode the leftover bytes as Windows-1252, if that gives lone accents or signs among ASCII, as in `Müller`."""
    if text.isascii() or not all(character.isascii() or "\udc80" <= character <= "\udcff" for character in text):
        return text
    guess = text.encode("ascii", "surrogateescape").decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", guess)
    is_likely = all(len(run) < 3 and set(run.lower()) <= _WESTERN for run in runs) and re.search("[A-Za-z0-9]", guess)
    return guess if is_likely else text


def readable(text: str) -> str:
    return _HALF_CHARACTER.sub("\ufffd", western(text))
