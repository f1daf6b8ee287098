"""A workcell whose nodes run elsewhere, reached through ROS."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any

from mblr_ros.api.job import error_of
from mblr_ros.api.running import RunningWorkcell
from mblr_ros.api.scan_feed import Publisher
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.journal import Record
from mblr_ros.execution.status import Snapshot, Status
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.labels import Label, as_labels
from mblr_ros.model.table_format import TableFormat
from mblr_ros.perception.picture import Picture
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.extras import require_ros
from mblr_ros.runtime.faults import fault_from

if TYPE_CHECKING:
    from mblr_ros.nodes.workcell_link import WorkcellLink
    from mblr_ros.workcell.description import Workcell


def connect(namespace: str = DEFAULT_NAMESPACE, timeout: float = 10.0) -> "ConnectedWorkcell":
    """Reach the nodes in this namespace. A call raises MblrError if they do not answer within `timeout` seconds."""
    require_ros()
    from mblr_ros.nodes.workcell_link import WorkcellLink

    return ConnectedWorkcell(WorkcellLink(namespace, timeout))


class ConnectedWorkcell(RunningWorkcell):
    def __init__(self, link: "WorkcellLink", watch: Watch = lambda: None) -> None:
        self._link, self._watch = link, watch

    def close(self) -> None:
        with closing(self._link):
            super().close()

    @property
    def workcell(self) -> "Workcell":
        from mblr_ros.files.cell_file import load_workcell

        workcell = load_workcell(self._link.setting()[0])
        return workcell if workcell.racks else workcell.with_shape(self.layout.shape)

    @contextmanager
    def live_view(self, port: int = 0) -> Iterator[str]:
        """Show it in 3D for the length of a `with` block, which gets the page's address."""
        from mblr_ros.nodes.live_viewer import Viewer
        from mblr_ros.view.live import LiveView

        workcell, link = self.workcell, self._link
        with closing(LiveView(workcell, port)) as view, Viewer(link.namespace, workcell, link.driver_namespace(), view):
            yield view.url

    def status(self) -> Status:
        told = self._link.status()
        heads = tuple(told.heads), as_labels("held", told.held), tuple(told.unknown)
        progress = told.state, told.pause_requested, told.completed, told.total
        return Status(*progress, *heads, fault_from(told), *self._link.overview())

    def snapshot(self) -> Snapshot:
        return self._link.snapshot()

    def load(self, barcode: str, site: str = "") -> str:
        return self._link.load_rack(barcode, site, unload=False)

    def unload(self, rack: str = "") -> str:
        return self._link.load_rack(rack, "", unload=True)

    def check_heads(self) -> None:
        _check(self._link.check_heads())

    def declare(self, head: str, label: Label) -> None:
        self._link.declare(head, label)

    def pause(self) -> None:
        self._link.pause()

    def resume(self) -> None:
        self._link.resume()

    def cancel(self) -> bool:
        return self._link.cancel()

    def park(self) -> None:
        _check(self._link.park())

    def inject_fault(self, fault: str, after: int = 0, seconds: float = 0.0) -> None:
        self._link.inject_fault(fault, after, seconds)

    def _run(self, request: JobRequest, hear: Callable[[JobProgress], None], cancel: threading.Event) -> JobResult:
        return self._link.run_job(request, hear, cancel, self._watch)

    def _starts_by_itself(self) -> bool:
        return self._link.setting()[1]

    def _glance(self, looks: bool) -> Picture:
        return self._link.glance(looks)

    def _records(self, job: str | None) -> list[Record]:
        return self._link.job_records(job)

    def _last_seen(self, wait: bool) -> Arrangement:
        return self._link.last_seen(wait)

    def _formats(self) -> tuple[TableFormat, ...]:
        return self._link.formats()

    def _publisher(self) -> Publisher:
        return self._link.publisher


def _check(result: Any) -> None:
    if fault := fault_from(result):
        raise error_of(fault)
