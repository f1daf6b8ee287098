"""Gives uploaded files to the readers, which take paths."""

import base64
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import mblr_ros as mblr
from mblr_ros.console.bodies import Upload
from mblr_ros.console.errors import refusal_of

_MOST_FILES = 2001  # a list, and a scan of each rack that an order may have


def file_name(given: str) -> str:
    """A rack may go by its file's name, so as much of that is kept as is no path."""
    return re.sub(r"[\x00-\x1f:]", "_", re.split(r"[/\\]", given)[-1]).lstrip(".~") or "file"


@contextmanager
def saved(uploads: Sequence[Upload]) -> Iterator[list[Path]]:
    """The files lie alone in a private folder for the length of the `with` block, whose errors do not mention that."""
    names = [file_name(upload.name) for upload in uploads]
    with tempfile.TemporaryDirectory(prefix="mblr-") as folder:
        try:
            if len(uploads) > _MOST_FILES:
                raise mblr.BadInput(f"there are {len(uploads):,} files, and an order may have {_MOST_FILES:,}")
            yield [_save(Path(folder, name), upload.content) for name, upload in zip(names, uploads, strict=True)]
        except mblr.MblrError as error:
            raise refusal_of(error, Path(folder), names) from None


def _save(path: Path, content: str) -> Path:
    try:
        with path.open("xb") as file:
            file.write(base64.b64decode("".join(content.split()), validate=True))
    except FileExistsError:
        raise mblr.BadInput(f"two files are called {path}") from None
    except OSError as error:
        raise mblr.BadInput(f"{path} cannot be taken in: {error.strerror}") from None
    except ValueError:
        raise mblr.BadInput(f"the content of {path} is not base64") from None
    return path
