"""A pytest plugin that runs the tests once as they are, and then against each mutant."""

import gc
import os
import signal
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import pytest
from _pytest.runner import CallInfo, runtestprotocol

from mutants.forks import Fork, Tell, first_to_end
from mutants.guards import Mutant, Source
from mutants.ledger import Ledger, Verdict

# A test has hung once it takes so many times as long as it did, plus the grace, which covers its fixtures.
_SLOWDOWN, _GRACE_SECONDS = 4, 4.0


class Run(NamedTuple):
    """A test that passed. `guards` counts by file, node and event: "reached", and then True or False."""

    seconds: float
    guards: Counter[tuple[str, int, object]]

    def reaches(self, mutant: Mutant) -> bool:
        return self.guards[mutant.path, mutant.node, "reached"] > 0

    def turns_on(self, mutant: Mutant) -> bool:
        """Whether the guard came out the way that makes a difference, or raised."""
        reached, true, false = (self.guards[mutant.path, mutant.node, event] for event in ("reached", True, False))
        if mutant.decides is None:
            return reached > true + false
        return (true if mutant.decides else false) > 0


class Trials:
    def __init__(
        self,
        sources: Sequence[Source],
        mutants: Sequence[Mutant],
        ledger: Ledger,
        uses_ros: bool,
        jobs: int,
        say: Callable[[str], None],
    ) -> None:
        self._sources = {source.path: source for source in sources}
        self._mutants, self._ledger, self._uses_ros, self._jobs, self._say = mutants, ledger, uses_ros, jobs, say
        self._items: dict[str, pytest.Item] = {}
        self._runs: dict[str, Run] = {}
        self._on_failure: Callable[[], None] = lambda: None
        self.complete = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            return True
        self._items = {item.nodeid: item for item in session.items}
        for source in self._sources.values():
            source.load()
        began = time.monotonic()
        # DDS does not survive a fork. Without it, the mutants inherit what the tests have memoised.
        runs = Fork(lambda tell: tell(self._baseline())).result() if self._uses_ros else self._baseline()
        if runs is not None:
            self._runs = runs
            self._say(f"{len(runs)} tests pass in {time.monotonic() - began:.0f} s")
            gc.freeze()  # or each fork's collector would copy every page
            self._try_all()
            self.complete = True
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call: CallInfo[None]) -> None:
        if call.excinfo:
            self._on_failure()

    def _baseline(self) -> dict[str, Run] | None:
        guards: Counter[tuple[str, int, object]] = Counter()

        def probe(path: str, node: int) -> Callable[[Any], Any]:
            guards[path, node, "reached"] += 1
            return partial(outcome, path, node)

        def outcome(path: str, node: int, value: Any) -> Any:
            with suppress(ValueError):  # an array has no truth value
                guards[path, node, bool(value)] += 1
            return value

        for path, source in self._sources.items():
            source.instrument(partial(probe, path))
        runs, items = {}, list(self._items.values())
        for item, following in zip(items, [*items[1:], None], strict=False):
            guards = Counter()
            reports = runtestprotocol(item, log=False, nextitem=following)
            if failed := [report for report in reports if report.failed]:
                self._say(f"{item.nodeid} fails with no mutant:\n{failed[0].longreprtext}")
                return None
            if all(report.passed for report in reports):
                runs[item.nodeid] = Run(sum(report.duration for report in reports), guards)
        for source in self._sources.values():
            source.restore()
        return runs

    def _try_all(self) -> None:
        waiting, running = list(reversed(self._mutants)), dict[Fork, Mutant]()
        try:
            while waiting or running:
                if waiting and len(running) < self._jobs:
                    mutant = waiting.pop()
                    if tests := self._judges(mutant):
                        running[Fork(partial(self._try, mutant, tests))] = mutant
                    else:
                        self._record(mutant, Verdict("unreached"))
                else:
                    fork = first_to_end(list(running))
                    mutant, verdict = running.pop(fork), fork.result()
                    if verdict is None:
                        raise RuntimeError(f"could not make the mutant {mutant.name}")
                    self._record(mutant, verdict)
        finally:
            for fork in running:
                fork.close()

    def _judges(self, mutant: Mutant) -> list[str]:
        """The tests that could notice, the likeliest and quickest first."""
        last, neighbours = self._ledger.killer(mutant), self._ledger.killers_beside(mutant)
        # Where a condition was never true, its removal changes nothing.
        could = Run.turns_on if mutant.change == "remove" else Run.reaches

        def promise(test: str) -> tuple[bool, bool, bool, float]:
            run = self._runs[test]
            return test != last, not run.turns_on(mutant), test not in neighbours, run.seconds

        return sorted((test for test, run in self._runs.items() if could(run, mutant)), key=promise)

    def _try(self, mutant: Mutant, tests: list[str], tell: Tell) -> None:
        self._sources[mutant.path].mutate(mutant)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)

        def killed(test: str) -> None:
            tell(Verdict("killed", test))
            os._exit(0)  # a report and a teardown would only take time

        for test, following in zip(tests, [*tests[1:], ""], strict=True):
            tell(Verdict("hung", test))
            self._on_failure = partial(killed, test)
            signal.setitimer(signal.ITIMER_REAL, _SLOWDOWN * self._runs[test].seconds + _GRACE_SECONDS)
            runtestprotocol(self._items[test], log=False, nextitem=self._items.get(following))
        tell(Verdict("survived"))

    def _record(self, mutant: Mutant, verdict: Verdict) -> None:
        self._ledger.record(mutant, verdict)
        if verdict.outcome != "killed" and not self._ledger.is_harmless(mutant):
            self._say(f"  {verdict.outcome} at line {mutant.line}: {mutant.name}")
