"""The planner node: hears `arrangement`, plans, publishes `plan`, and has the executor carry it out."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from std_srvs.srv import Trigger

from mblr_ros.action import Rearrange, RunJob
from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.execution.control import Control
from mblr_ros.execution.events import RawGoalFile
from mblr_ros.execution.job import JobProgress, JobRequest, JobResult
from mblr_ros.execution.job_runner import JobRunner
from mblr_ros.files.shipped import portable_config
from mblr_ros.goals.types import Settled
from mblr_ros.model.arrangement import Arrangement, Held
from mblr_ros.model.errors import BadInput
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.msg import PickNSwapPlan, Status
from mblr_ros.nodes import camera_feed, job_actions, questions
from mblr_ros.nodes.conversions import goal_from, plan_message, view_from
from mblr_ros.nodes.executor_link import ExecutorLink
from mblr_ros.nodes.planner_settings import PlannerSettings
from mblr_ros.nodes.workcell_parameters import clock_of, workcell_of
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.last_seen import last_seen
from mblr_ros.perception.picture import Claims, Lookout, Picture
from mblr_ros.perception.view import PendingChanges, View
from mblr_ros.ros.diagnostics import ERROR, OK, WARN, Finding, Health
from mblr_ros.ros.names import RUN_JOB
from mblr_ros.ros.node import WorkcellNode, run_node
from mblr_ros.ros.qos import LATCHED
from mblr_ros.ros.servers import GoalServer, Worker, serve_later
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.srv import PlanRearrangement
from mblr_ros.view.text import harmless

_BUSY = "the planner is busy with a job"


class PlannerNode(WorkcellNode):
    def __init__(self) -> None:
        super().__init__("planner")
        workcell = workcell_of(self)
        layout = self._layout = workcell.layout
        self._worker, waits = Worker(), clock_of(self)
        self._control, self._perception = Control(waits), Perception(workcell.camera, layout, waits)
        self._settings = PlannerSettings(self, workcell, lambda: self._worker.busy)
        self._link = ExecutorLink(self, layout, waits, self._control, lambda progress: self._jobs.hear(progress))
        self._jobs: JobRunner = JobRunner(
            workcell,
            self._perception,
            self._link,
            self._plan_and_publish,
            _settle_raw_file,
            self._control.check,
            self._settings.robot.stop_times,
        )
        self._jobs.on_progress = self._tell
        needed = frozenset(range(layout.size)) - self._settings.automatic_goal.keep
        self._auto_starter = AutoStarter(self._perception, needed)
        self._goal: Any = None
        self._action: job_actions.JobAction = job_actions.RunJobAction()  # that of the goal
        self._doing = ""
        self._fault: Fault | None = None
        self._closing = False

        camera_feed.feed(self, self._perception)
        self._plans = self.create_publisher(PickNSwapPlan, "plan", LATCHED)
        self.create_service(Trigger, "cancel", self._serve_cancel)
        serve_later(self, PlanRearrangement, "plan_rearrangement", self._serve_plan)
        questions.serve_beside(self, questions.LAST_SEEN, bool, self._last_seen)
        questions.serve_beside(self, questions.FORMATS, str | None, lambda _: workcell.formats)
        questions.serve_beside(self, questions.SETTING, str | None, lambda _: self._setting())
        self._serve_jobs(Rearrange, "rearrange", job_actions.RearrangeAction(layout, lambda: self._link.status))
        self._serve_jobs(RunJob, RUN_JOB, job_actions.RunJobAction())
        Health(self, workcell.name, self._findings)
        self.every(0.1, self._start_if_restocked)

    def wind_down(self) -> bool:
        self._closing = True
        self._control.request_cancel()
        return not self._worker.busy

    def _start(self, task: Callable[[], Any], then: Callable[[Any], None]) -> None:
        self._control.cancel.clear()
        self._worker.start(task, then)

    def _accepts(self, goal: Any) -> bool:
        if self._worker.busy:
            self.get_logger().warning(f"rejected a goal: {_BUSY}")
        return not self._worker.busy and not self._closing

    def _serve_jobs(self, kind: Any, name: str, action: job_actions.JobAction) -> None:
        def begin(handle: Any) -> None:
            self._goal, self._action = handle, action
            self._start(
                lambda: self._run(lambda: action.request(handle.request)),
                lambda result: server.finish(handle, action.result(result), result.fault is None),
            )

        server = GoalServer(self, kind, name, accepts=self._accepts, begin=begin, cancel=self._cancel)

    def _cancel(self, handle: Any) -> None:
        if handle is self._goal:
            self._control.request_cancel()

    def _serve_cancel(self, request: Any, response: Any) -> Any:
        response.success = self._worker.busy
        response.message = "the job is being cancelled" if self._worker.busy else "no job is running"
        self._control.request_cancel()
        return response

    def _start_if_restocked(self) -> None:
        if self._worker.busy or self._closing or not self._settings.values["auto_execute"] or not self._link.present:
            return
        if self._link.status.state == Status.IDLE and (view := self._auto_starter.news()) and self._unsorted(view):
            self.get_logger().info("an unsorted arrangement has appeared")
            request = JobRequest(self._settings.automatic_goal, automatic=True)
            self._start(lambda: self._run(lambda: request), lambda result: None)

    def _unsorted(self, view: View) -> bool:
        try:
            problem = self._settings.automatic_goal.resolve(Arrangement(self._layout, view.labels, view.unread))
        except BadInput as error:
            self.get_logger().warning(f"not starting: {error}")
            self._fault = as_fault(error)
            return False
        return bool(problem.wrong_cells(problem.start))

    def _run(self, read_request: Callable[[], JobRequest]) -> JobResult:
        request = JobRequest()
        try:
            result = self._jobs.run(request := read_request())
        except Exception as error:
            result = JobResult(as_fault(error))
        self._log(request, result)
        self._auto_starter.job_ended(request, result)
        self._goal, self._fault, self._doing = None, result.fault, ""
        return result

    def _log(self, request: JobRequest, result: JobResult) -> None:
        if result.declined:
            self.get_logger().info(f"not starting: {result.fault or 'the lattice is as the last job left it'}")
        elif result.fault:
            self.get_logger().error(f"stopped: {result.fault}")
            if result.fault.__cause__:
                traceback.print_exception(result.fault.__cause__)
        elif request.abandon:
            self.get_logger().info("the job is abandoned")
        else:
            verdict = "the camera sees the goal" if result.verified else "the goal is unverified"
            self.get_logger().info(f"done: {result.completed} operations, and {verdict}")
            if result.note:
                self.get_logger().warning(result.note)

    def _tell(self, progress: JobProgress) -> None:
        self._doing = progress.state.value
        if progress.remark:
            self.get_logger().info(harmless(progress.remark))
        if (goal := self._goal) and (feedback := self._action.feedback(progress)):
            goal.publish_feedback(feedback)

    def _setting(self) -> tuple[str, bool]:
        return portable_config(self.get_parameter("config").value), self._settings.values["auto_execute"]

    def _last_seen(self, wait: bool) -> Arrangement:
        """A node that has only just started may have yet to hear its camera, and a scan may be on its way."""
        picture = self._picture(None)
        since = picture.at

        def is_seen() -> bool:
            nonlocal picture
            picture = self._picture(since) if picture.awaited else picture
            return not picture.awaited if picture.is_scanned else bool(self._perception.last_known())

        Clock().until(is_seen, self._perception.camera.timeout if wait else 0.0)
        labels = self._link.status.held if self._link.status else ()
        return last_seen(self._perception, picture, tuple(Held(label) if label else None for label in labels))

    def _picture(self, since: float | None) -> Picture:
        """With no executor, there is only what this node has heard itself."""
        with suppress(Fault):
            if self._link.present:
                return self._link.picture(since, lambda: None)
        return Picture()

    def _plan_and_publish(self, problem: Problem, speed_scale: float) -> Plan:
        plan = self._settings.plan(problem, speed_scale, self._control.cancel)
        self._control.check()
        message = plan_message(plan)
        message.header.stamp = self.get_clock().now().to_msg()
        self._plans.publish(message)
        self.get_logger().info(f"{plan.planner} planned {len(plan.operations)} operations in {plan.seconds:.2f} s")
        for note in plan.notes:
            self.get_logger().warning(note)
        return plan

    def _serve_plan(self, request: Any, reply: Callable[[Any], None]) -> None:
        def plan() -> Any:
            try:
                problem = self._problem_of(request)
                return PlanRearrangement.Response(plan=plan_message(self._plan_and_publish(problem, 1.0)))
            except Exception as error:
                return PlanRearrangement.Response(error_code=int(as_fault(error).code), error_message=str(error))

        if self._worker.busy:
            return reply(PlanRearrangement.Response(error_code=int(Code.BUSY), error_message=_BUSY))
        self._start(plan, reply)

    def _problem_of(self, request: Any) -> Problem:
        goal, layout = goal_from(request, self._layout.shape), self._layout
        if not request.start.labels:
            needed = frozenset(range(layout.size)) - goal.keep
            lookout = Lookout(self._perception, self._picture, self._control.check)
            seen = lookout.look(self._picture(None), PendingChanges(), Claims(), needed).require(needed).arrangement
            return goal.resolve(replace(seen, held=self._link.held(self._control.check)))
        view = view_from("the start", request.start, layout.shape)
        if hidden := sorted(view.unread - goal.keep):
            raise BadInput(f"the start has unread cells, {self._perception.names(hidden)}; list them in keep")
        return goal.resolve(Arrangement(layout, view.labels, view.unread))

    def _findings(self) -> Iterator[Finding]:
        if self._worker.busy:
            yield "job", OK, self._doing or "planning"
        else:
            yield "job", WARN if self._fault else OK, f"last job: {self._fault}" if self._fault else "idle"
        if self._settings.values["auto_execute"] and not self._worker.busy:
            waits = self._auto_starter.obstacle()
            yield "auto_execute", WARN if waits else OK, waits or "watching"
        yield "executor", OK if self._link.present else ERROR, "present" if self._link.present else "absent"


def _settle_raw_file(raw: RawGoalFile, start: Arrangement, tool: Tool) -> Settled:
    """Only such a leftover of an earlier release makes this node load the readers of tables."""
    from mblr_ros.files.released_goal import settle_raw_file

    return settle_raw_file(raw, start, tool)


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
