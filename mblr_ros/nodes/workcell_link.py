"""What the Python API needs from running nodes, beyond the released interfaces of `Client`."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from rclpy.action import ActionClient

from mblr_ros.action import RunJob
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.journal import Record
from mblr_ros.execution.outcomes import job_records
from mblr_ros.execution.status import Overview, Snapshot
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.errors import BadInput
from mblr_ros.model.json_form import from_plain
from mblr_ros.model.table_format import TableFormat
from mblr_ros.nodes import questions
from mblr_ros.nodes.arrangement_publisher import ArrangementPublisher
from mblr_ros.nodes.client import BUSY, SLOW_ANSWER, Client
from mblr_ros.nodes.conversions import strings
from mblr_ros.nodes.questions import answer_in, decoded, encoded
from mblr_ros.perception.picture import Picture
from mblr_ros.ros.calls import PendingRequest
from mblr_ros.ros.names import RUN_JOB
from mblr_ros.runtime.clock import Watch
from mblr_ros.runtime.faults import Code, Fault, fault_from
from mblr_ros.simulation.bench import Chore
from mblr_ros.srv import Ask, LoadRack

_PLANNER, _EXECUTOR = "the planner node", "the executor node"


class WorkcellLink(Client):
    _journal: PendingRequest | None = None

    @cached_property
    def publisher(self) -> ArrangementPublisher:
        return ArrangementPublisher(
            self._node, self._clock, lambda name, question: self._ask(name, question, _EXECUTOR)
        )

    def close(self) -> None:
        if "publisher" in vars(self) and not self._closed:
            self.publisher.flush()
        super().close()

    def overview(self) -> Overview:
        overview: Overview = from_plain(Overview, self._ask(questions.OVERVIEW, None, _EXECUTOR))
        return overview

    def snapshot(self) -> Snapshot:
        self._cancel_services()  # whoever watches may have to stop the arm, and must not wait to find the nodes then
        self._await(self._rearrange.server_is_ready, _PLANNER)
        own, code, message = from_plain(tuple[Snapshot, Code, str], self._ask(questions.SNAPSHOT, None, _EXECUTOR, 0))
        snapshot: Snapshot = replace(own, status=replace(own.status, fault=Fault(code, message) if code else None))
        return snapshot

    def driver_namespace(self) -> str:
        return str(self._ask(questions.DRIVERS, None, _EXECUTOR))

    def load_rack(self, barcode: str, site: str, unload: bool) -> str:
        barcode, site = strings([barcode, site])
        response = self._call("load_rack", LoadRack, LoadRack.Request(barcode=barcode, site=site, unload=unload))
        if not response.success:
            raise BadInput(response.message)
        return str(response.message)

    def do_chore(self, chore: Chore) -> str:
        return str(self._ask(questions.CHORE, chore, "the bench of `mblr up --scanner`"))

    def run_job(
        self, request: JobRequest, hear: Callable[[JobProgress], None], cancel: threading.Event, watch: Watch
    ) -> JobResult:
        journal = self._service(questions.OVERVIEW, Ask)

        def attend() -> None:
            watch()
            # Should the executor die, the report can still come from a journal on this machine.
            if self._journal is None and journal.service_is_ready():
                self._journal = PendingRequest(self._node, self._clock, journal, Ask.Request(question=encoded(None)))

        def on_feedback(feedback: Any) -> None:
            hear(decoded(JobProgress, feedback.progress))

        ended = self._pursue(self._jobs, RunJob.Goal(request=encoded(request)), _PLANNER, on_feedback, attend, cancel)
        if ended is None:
            return JobResult(Fault(Code.BUSY, BUSY))
        result: JobResult = decoded(JobResult, ended.result)
        return replace(result, fault=fault_from(ended))

    def last_seen(self, wait: bool) -> Arrangement:
        seen: Arrangement = from_plain(Arrangement, self._ask(questions.LAST_SEEN, wait, _PLANNER))
        return seen

    def glance(self, looks: bool) -> Picture:
        picture: Picture = from_plain(Picture, self._ask(questions.GLANCE, looks, _EXECUTOR))
        return picture

    def setting(self) -> tuple[str, bool]:
        config, auto_execute = self._ask(questions.SETTING, None, _PLANNER)
        return config, auto_execute

    def formats(self) -> tuple[TableFormat, ...]:
        return tuple(from_plain(TableFormat, plain) for plain in self._ask(questions.FORMATS, None, _PLANNER))

    def job_records(self, job: str | None) -> list[Record]:
        try:
            return list(self._ask(questions.JOB_RECORDS, job, _EXECUTOR))
        except Fault:
            told = self._journal and self._journal.response
            if (
                job
                and told
                and (path := Path(answer_in(told)["journal"])).exists()
                and (records := job_records(path, job))
            ):
                return records
            raise

    @cached_property
    def _jobs(self) -> Any:
        return ActionClient(self._node, RunJob, RUN_JOB)

    def _ask(self, service: str, question: object, node: str, timeout: float = SLOW_ANSWER) -> Any:
        self._await(self._service(service, Ask).service_is_ready, node)
        return answer_in(self._call(service, Ask, Ask.Request(question=encoded(question)), timeout))
