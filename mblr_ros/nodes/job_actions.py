"""The messages of the two actions by which the planner node takes jobs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from mblr_ros.action import Rearrange, RunJob
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.model.errors import BadInput
from mblr_ros.model.layout import Layout
from mblr_ros.nodes.conversions import goal_from, strings
from mblr_ros.nodes.questions import decoded, encoded
from mblr_ros.runtime.faults import Code


class JobAction(Protocol):
    def request(self, goal: Any) -> JobRequest: ...

    def feedback(self, progress: JobProgress) -> Any:
        """None if the action cannot tell this news."""

    def result(self, result: JobResult) -> Any: ...


class RearrangeAction:
    """`status` gives the executor's last Status, if any."""

    def __init__(self, layout: Layout, status: Callable[[], Any]) -> None:
        self._shape, self._status = layout.shape, status

    def request(self, goal: Any) -> JobRequest:
        return JobRequest(goal_from(goal, self._shape), dry_run=goal.dry_run, resume=goal.resume)

    def feedback(self, progress: JobProgress) -> Any:
        counts = {"completed": progress.completed, "total": progress.total, "held": strings(progress.held)}
        return None if progress.remark else Rearrange.Feedback(state=progress.state.value, **counts)

    def result(self, result: JobResult) -> Any:
        told = Rearrange.Result(verified=result.verified, completed=result.completed, plans=result.plans)
        told.travel, told.predicted_seconds = float(result.travel), float(result.predicted_seconds)
        told.error_code, told.error_message = _code(result), str(result.fault or result.note)
        if result.progress:
            told.held, told.unknown = strings(result.progress.held), list(result.progress.unknown)
        elif status := self._status():
            # Of an executor that has gone, the last word is no longer true.
            is_lost = told.error_code == Code.LINK_LOST
            told.held, told.unknown = status.held, list(range(len(status.held))) if is_lost else status.unknown
        return told


class RunJobAction:
    def request(self, goal: Any) -> JobRequest:
        try:
            request: JobRequest = decoded(JobRequest, goal.request)
        except (TypeError, ValueError, RecursionError) as error:
            raise BadInput(f"the request is not one that this release sends: {error}") from None
        return request

    def feedback(self, progress: JobProgress) -> Any:
        return RunJob.Feedback(progress=encoded(progress))

    def result(self, result: JobResult) -> Any:
        rest = encoded(replace(result, fault=None, end=None))
        return RunJob.Result(error_code=_code(result), error_message=str(result.fault or ""), result=rest)


def _code(result: JobResult) -> int:
    return int(result.fault.code if result.fault else Code.SUCCESS)
