"""Which goal a job pursues, and getting it into the journal before anything else is done."""

from collections.abc import Callable
from contextlib import suppress

from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.kept_goals import KeptGoals, Step
from mblr_ros.execution.wish import Wish
from mblr_ros.model.errors import BadInput

Keep = Callable[[Step, Wish | None], KeptGoals]


class Admission:
    """A goal that was sent while the executor was away waits here, and is journalled when the next job begins."""

    def __init__(self, keep: Keep) -> None:
        self._keep = keep
        self._waiting: list[Wish] = []

    def admit(self, wish: Wish) -> KeptGoals:
        """Begin a job. Afterwards its goal is the unfinished one, unless it is a dry run or `is_undecided`."""
        try:
            kept = self._keep(Step.BEGIN, None)
            while self._waiting:
                with suppress(BadInput):  # whoever sent it has had an error, and it would have been refused
                    kept = self._admit(self._waiting[0], kept)
                del self._waiting[0]
            return self._admit(wish, kept)
        except Fault as fault:
            if fault.code != Code.BUSY and not wish.automatic:
                self._waiting.append(wish)
            raise

    def _admit(self, wish: Wish, kept: KeptGoals) -> KeptGoals:
        if unfinished := kept.unfinished:
            if wish.automatic:
                raise Fault(Code.BUSY, "the last job is unfinished, so auto_execute waits")
            if wish.resume:
                return kept
            # A pick list read against a half-done lattice would name other objects.
            if not wish.fresh and (kept.half_done or (wish.natural and not unfinished.wish.natural)):
                raise BadInput("the last job is unfinished: `mblr run` alone finishes it, and --fresh begins a new one")
        return kept if wish.dry_run or is_undecided(wish, kept) else self._keep(Step.ACCEPTED, wish)


def is_undecided(wish: Wish, kept: KeptGoals) -> bool:
    """Whether only a look can tell the goal: if the object that the last job lacked is back, it is that job's."""
    return kept.short is not None and (wish.automatic or wish == Wish(resume=True))
