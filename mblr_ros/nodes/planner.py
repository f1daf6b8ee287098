"""The planner node: hears `arrangement`, plans, publishes `plan`, and has the executor carry it out."""

import sys
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from std_srvs.srv import Trigger

from mblr_ros.action import Rearrange, RearrangeToFile
from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.execution.control import Control
from mblr_ros.execution.job import JobResult, Rearranger
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import as_labels
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.msg import PickNSwapPlan, Status
from mblr_ros.nodes import camera_feed
from mblr_ros.nodes.conversions import job_goal_from, plan_message, strings, view_from
from mblr_ros.nodes.executor_link import ExecutorLink
from mblr_ros.nodes.goal_files import job_goal_from_file, read_goal_file
from mblr_ros.nodes.planner_settings import PlannerSettings
from mblr_ros.nodes.workcell_parameters import workcell_of
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.ros.diagnostics import ERROR, OK, WARN, Finding, Health
from mblr_ros.ros.names import REARRANGE_TO_FILE, REMARK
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
        workcell = self._workcell = workcell_of(self)
        self._shape = workcell.deck.cells.shape
        self._worker, waits = Worker(), Clock()
        self._control, self._perception = Control(waits), Perception(workcell.camera, workcell.deck.cells, waits)
        self._settings = PlannerSettings(self, workcell, lambda: self._worker.busy)
        self._link = ExecutorLink(self, workcell.deck, waits, self._control, self._hear_progress)
        read_goal = partial(read_goal_file, workcell, self._remark)
        self._rearranger = Rearranger(
            workcell, self._perception, self._link, self._plan_and_publish, read_goal, self._control.check, self._enter
        )
        self._auto_starter = AutoStarter(self._perception, self._settings.automatic_goal.needed(workcell))
        self._goal: Any = None
        self._action: Any = Rearrange
        self._feedback = Rearrange.Feedback()
        self._fault: Fault | None = None
        self._closing = False

        camera_feed.feed(self, self._perception)
        self._plans = self.create_publisher(PickNSwapPlan, "plan", LATCHED)
        self.create_service(Trigger, "cancel", self._serve_cancel)
        serve_later(self, PlanRearrangement, "plan_rearrangement", self._serve_plan)
        self._servers = {
            action: GoalServer(
                self, action, name, accepts=self._accepts, begin=partial(self._begin, action), cancel=self._cancel
            )
            for action, name in ((Rearrange, "rearrange"), (RearrangeToFile, REARRANGE_TO_FILE))
        }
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

    def _begin(self, action: Any, handle: Any) -> None:
        def finish(job_result: JobResult) -> None:
            result = _narrowed(self._result(job_result), action.Result)
            self._servers[action].finish(handle, result, job_result.fault is None)

        self._goal, self._action = handle, action
        read_job_goal = partial(job_goal_from, shape=self._shape) if action is Rearrange else job_goal_from_file
        self._start(lambda: self._run(lambda: read_job_goal(handle.request)), finish)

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
            self._start(lambda: self._run(lambda: self._settings.automatic_goal), lambda job_result: None)

    def _unsorted(self, view: View) -> bool:
        try:
            problem = self._settings.automatic_goal.problem(self._workcell, view)
        except BadInput as error:
            self.get_logger().warning(f"not starting: {error}")
            self._fault = as_fault(error)
            return False
        return bool(problem.wrong_cells(problem.start))

    def _run(self, read_job_goal: Callable[[], JobGoal]) -> JobResult:
        job_goal = JobGoal()
        try:
            job_result = self._rearranger.run(job_goal := read_job_goal())
        except Exception as error:
            job_result = JobResult(as_fault(error))
        self._log(job_result)
        self._auto_starter.job_ended(job_goal, job_result)
        self._goal, self._fault = None, job_result.fault
        return job_result

    def _log(self, job_result: JobResult) -> None:
        if job_result.declined:
            self.get_logger().info(f"not starting: {job_result.fault or 'the lattice is as the last job left it'}")
        elif job_result.fault:
            self.get_logger().error(f"stopped: {job_result.fault}")
            if job_result.fault.__cause__:
                traceback.print_exception(job_result.fault.__cause__)
        else:
            verdict = "the camera sees the goal" if job_result.verified else "the goal is unverified"
            self.get_logger().info(f"done: {job_result.completed} operations, and {verdict}")
            if job_result.note:
                self.get_logger().warning(job_result.note)

    def _result(self, job_result: JobResult) -> Any:
        result = Rearrange.Result(verified=job_result.verified, completed=job_result.completed, plans=job_result.plans)
        result.travel, result.predicted_seconds = float(job_result.travel), float(job_result.predicted_seconds)
        result.error_code = int(job_result.fault.code if job_result.fault else Code.SUCCESS)
        result.error_message = str(job_result.fault or job_result.note)
        if job_result.progress:
            result.held, result.unknown = strings(job_result.progress.held), list(job_result.progress.unknown)
        elif status := self._link.status:
            # Of an executor that has gone, the last word is no longer true.
            lost = result.error_code == Code.LINK_LOST
            result.held, result.unknown = status.held, list(range(len(status.held))) if lost else status.unknown
        return result

    def _enter(self, state: str) -> None:
        self._feedback = Rearrange.Feedback(state=state)
        self._publish_feedback()

    def _remark(self, text: str) -> None:
        self.get_logger().info(harmless(text))
        if (goal := self._goal) and self._action is RearrangeToFile:
            goal.publish_feedback(RearrangeToFile.Feedback(state=REMARK + harmless(text)))

    def _hear_progress(self, progress: Any) -> None:
        feedback = self._feedback
        feedback.completed, feedback.total, feedback.held = progress.completed, progress.total, progress.held
        self._publish_feedback()

    def _publish_feedback(self) -> None:
        if goal := self._goal:
            goal.publish_feedback(_narrowed(self._feedback, self._action.Feedback))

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
        job_goal = job_goal_from(request, self._shape)
        if not request.start.labels:
            view = self._perception.look(self._control.check, needed=job_goal.needed(self._workcell))
            held = as_labels("held", self._link.status.held if self._link.status else ())
            return job_goal.problem(self._workcell, view, held, self._link.origins(held, self._control.check))
        view = view_from("the start", request.start, self._shape)
        if hidden := sorted(view.unread - job_goal.keep):
            raise BadInput(f"the start has unread cells, {self._perception.names(hidden)}; list them in keep")
        return job_goal.problem(self._workcell, view)

    def _findings(self) -> Iterator[Finding]:
        if self._worker.busy:
            yield "job", OK, self._feedback.state or "planning"
        else:
            yield "job", WARN if self._fault else OK, f"last job: {self._fault}" if self._fault else "idle"
        if self._settings.values["auto_execute"] and not self._worker.busy:
            waits = self._auto_starter.obstacle()
            yield "auto_execute", WARN if waits else OK, waits or "watching"
        yield "executor", OK if self._link.present else ERROR, "present" if self._link.present else "absent"


def _narrowed(message: Any, kind: Any) -> Any:
    """Copy a message into another message type, keeping the fields that both types have."""
    return kind(**{name: getattr(message, name) for name in kind.get_fields_and_field_types()})


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
