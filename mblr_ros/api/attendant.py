"""A simulated person, who does with care what an order asks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from mblr_ros.execution.status import Status
from mblr_ros.model.errors import MblrError
from mblr_ros.model.labels import Label, Labels
from mblr_ros.orders.calls import Answer, Call
from mblr_ros.simulation.bench import Chore

_MOST_TRIES = 12


class _Workcell(Protocol):
    def status(self) -> Status: ...

    def declare(self, head: str, label: Label) -> None: ...


@dataclass
class Attendant:
    """It can `do` a chore, `scan` the rack on a site, see what is `held`, and `spend` the time that a call takes."""

    workcell: _Workcell
    do: Callable[[Chore], object]
    scan: Callable[[str], object]
    held: Callable[[], Labels]
    spend: Callable[[Call], None]
    _tries: int = 0

    def __call__(self, call: Call) -> Answer:
        self._tries = self._tries + 1 if call.problems else 0
        if self._tries > _MOST_TRIES:
            raise MblrError(f"the simulated person cannot mend this: {call.problems[0]}")
        status = self.workcell.status()
        if call.problems:
            for head in status.unknown:
                self.workcell.declare(status.heads[head], self.held()[head])
        has_tidied = call.problems and self.do(Chore("tidy", status.racks[0].site))
        for site in status.racks:
            if site.barcode in call.scan or (has_tidied and site.barcode):
                self.scan(site.site)
        for change in call.changes:
            self.do(Chore("remove", change.site))
        for change in call.changes:
            if change.put_on:
                self.do(Chore("exchange", change.site, change.put_on))
            if change.put_on in call.scan:
                self.scan(change.site)
        self.spend(call)
        return Answer()
