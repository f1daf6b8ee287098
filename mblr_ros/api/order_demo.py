"""Runs an order on the real nodes, with fake hardware, a simulated person and a simulated scanner."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from mblr_ros.api.attendant import Attendant
from mblr_ros.api.fake_nodes import FakeNodes, Rehearsal, fake_nodes
from mblr_ros.api.order import Order
from mblr_ros.api.reading import File
from mblr_ros.api.tasks import Task
from mblr_ros.files.bench_file import read_bench, write_bench
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.order_report import OrderReport
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput, MblrError, quoted
from mblr_ros.model.lattice import cell_name
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.listing import listing
from mblr_ros.simulation.bench import Chore, Stock, shelved


class OrderDemo:
    def __init__(self, nodes: FakeNodes, scans: Path, bench: Path) -> None:
        self.nodes, self._scans, self._bench = nodes, scans, bench
        self.person = Attendant(nodes, nodes.do, self._scan, nodes.truly_held, lambda call: time.sleep(call.wait))

    def _scan(self, site: str) -> None:
        self.nodes.do(Chore("scan", site))
        for file in listing([self._scans]):
            with suppress(MblrError):  # the next call says what is wrong
                self.nodes.scan_feed(file).publish_once()
            file.unlink()

    def judge(self, report: OrderReport) -> None:
        """Raise unless the run did no harm, and each tube truly is where the report has it."""
        if violations := self.nodes.truth().violations:
            raise MblrError(f"the fake hardware failed the run: {violations[0]}")
        racks, layout = read_bench(self._bench).racks, report.arrangement.layout
        truth = {
            (site.name, cell_name(site.shape, cell)): label
            for site in layout.sites
            for cell, label in enumerate(racks.get(site.name, ()))
        }
        for line in report.lines:
            if line.to_rack and line.to_position and truth.get((line.to_rack, line.to_position)) != line.barcode:
                raise MblrError(
                    f"the report has {quoted(line.barcode)} in {line.to_rack}:{line.to_position}, which is false"
                )


@contextmanager
def order_demo(
    config: str, order: Order, journal: File | None, *, speed: float, namespace: str = DEFAULT_NAMESPACE
) -> Iterator[OrderDemo]:
    """The freezer is as the order's records have it. With a `journal`, the simulated racks are kept beside that."""
    workcell = load_workcell(config)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="mblr-")))
        journal = Path(journal or folder / "journal.jsonl").expanduser().absolute()
        if not (bench := journal.with_suffix(".bench.json")).exists():
            if journal.exists():
                raise BadInput(f"{journal} is not the journal of an order's demo; give a new one")
            try:
                journal.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise BadInput(f"the folder {journal.parent} cannot be made: {error.strerror}") from None
            write_bench(bench, Stock(("",) * len(workcell.layout.sites), shelved(order.records.arrangement)))
        empty = Task(Arrangement(workcell.layout, (None,) * workcell.layout.size), None, workcell)
        settings: dict[str, Any] = {
            "journal": journal,
            "scanner": folder / "scans",
            "bench": bench,
            "planning": {"time_limit": 0.2},
        }
        nodes = stack.enter_context(fake_nodes(Rehearsal(config, empty), namespace=namespace, speed=speed, **settings))
        yield OrderDemo(nodes, folder / "scans", bench)
