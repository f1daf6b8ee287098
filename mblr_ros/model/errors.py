"""The package's exceptions. Every message names the cause."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class MblrError(Exception):
    """Base of every error that this package raises on purpose."""

    _advice = ""  # a further line for the command's user


class BadInput(MblrError, ValueError):
    """A problem, tool, file or setting that cannot be used as given."""


class IllegalPlan(MblrError):
    """A plan that breaks a rule of its problem."""


class PlanningFailed(MblrError):
    """A planner could not finish, though its input was sound."""


class Cancelled(MblrError):
    """The caller asked for the work to stop."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any BadInput. An empty place adds nothing."""
    try:
        yield
    except BadInput as error:
        if place == "":
            raise
        raise BadInput(f"{place}: {error}") from None


def quoted(value: object, longest: int = 40) -> str:
    """A user's value, fit for one line of a message."""
    text = repr(value)
    return text if len(text) <= longest else text[: longest - 3] + "..."


def some(items: Iterable[str], most: int = 5) -> str:
    """List the first few items and count the rest."""
    listed = list(items)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
