"""What is known of the mutants: the last verdicts, and the list of those that change nothing."""

import json
from pathlib import Path
from typing import Literal, NamedTuple

from mutants.guards import Mutant


class Verdict(NamedTuple):
    """A crash counts as "hung". A mutant is "unreached" if no test makes its guard matter."""

    outcome: Literal["killed", "hung", "survived", "unreached"]
    test: str = ""


class Ledger:
    """Verdicts are appended as they come, so a run that is interrupted loses none."""

    def __init__(self, verdicts: Path, harmless: Path) -> None:
        self._path = verdicts
        self._verdicts: dict[str, tuple[int, Verdict]] = {}
        for line in verdicts.read_text().split("\n")[:-1] if verdicts.exists() else ():
            name, digest, *verdict = json.loads(line)
            self._verdicts[name] = digest, Verdict(*verdict)
        verdicts.parent.mkdir(parents=True, exist_ok=True)
        verdicts.write_text("".join(map(self._line, self._verdicts)))
        self.harmless = _reasons(harmless)

    def record(self, mutant: Mutant, verdict: Verdict) -> None:
        self._verdicts[mutant.name] = mutant.digest, verdict
        with self._path.open("a") as file:
            file.write(self._line(mutant.name))

    def is_judged(self, mutant: Mutant) -> bool:
        """Whether it has been tried since its function last changed."""
        return mutant.name in self._verdicts and self._verdicts[mutant.name][0] == mutant.digest

    def is_harmless(self, mutant: Mutant) -> bool:
        return mutant.name in self.harmless

    def killer(self, mutant: Mutant) -> str:
        return self._verdicts[mutant.name][1].test if mutant.name in self._verdicts else ""

    def killers_beside(self, mutant: Mutant) -> set[str]:
        """The tests that have killed mutants of the same function."""
        return {verdict.test for digest, verdict in self._verdicts.values() if digest == mutant.digest}

    def _line(self, name: str) -> str:
        digest, verdict = self._verdicts[name]
        return json.dumps([name, digest, *verdict]) + "\n"


def _reasons(path: Path) -> dict[str, str]:
    """Each reason is indented, and explains the names above it."""
    reasons: dict[str, str] = {}
    names: list[str] = []
    for line in path.read_text().splitlines():
        if line.startswith(" ") and line.strip():
            reasons |= dict.fromkeys(names, line.strip())
            names = []
        elif line.strip() and not line.startswith("#"):
            names.append(line.strip())
        elif names:
            break
    if names:
        raise SystemExit(f"{path} gives no reason for {names[0]}")
    return reasons
