"""The planner node: hears `arrangement`, plans, publishes `plan`, and has the executor carry it out."""

import sys
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from std_srvs.srv import Trigger

from mblr_ros.action import Rearrange
from mblr_ros.execution.clock import Clock
from mblr_ros.execution.codes import Code, Fault, as_fault
from mblr_ros.execution.control import Control
from mblr_ros.execution.perception import Perception, View
from mblr_ros.execution.rearranging import Rearranger, Report
from mblr_ros.execution.restocking import Restocking
from mblr_ros.execution.wish import Wish
from mblr_ros.model.errors import BadInput
from mblr_ros.model.labels import as_labels
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.msg import PickNSwapPlan, Status
from mblr_ros.nodes import camera_feed
from mblr_ros.nodes.conversions import plan_message, strings, view_from, wish_from
from mblr_ros.nodes.executor_link import ExecutorLink
from mblr_ros.nodes.planner_settings import PlannerSettings
from mblr_ros.nodes.plumbing.health import ERROR, OK, WARN, Finding, Health
from mblr_ros.nodes.plumbing.parameters import cell_of
from mblr_ros.nodes.plumbing.process import CellNode, run_node
from mblr_ros.nodes.plumbing.qos import LATCHED
from mblr_ros.nodes.plumbing.servers import GoalServer, Worker, serve_later
from mblr_ros.srv import PlanRearrangement

_BUSY = "the planner is busy with a job"


class PlannerNode(CellNode):
    def __init__(self) -> None:
        super().__init__("planner")
        cell = self._cell = cell_of(self)
        self._shape = cell.lattice.shape
        self._worker, waits = Worker(), Clock()
        self._control, self._perception = Control(waits), Perception(cell.camera, self._shape, waits)
        self._settings = PlannerSettings(self, cell, lambda: self._worker.busy)
        self._link = ExecutorLink(self, self._shape, waits, self._control, self._hear_progress)
        self._rearranger = Rearranger(
            cell, self._perception, self._link, self._plan_and_publish, self._control.check, self._enter
        )
        self._restocking = Restocking(self._perception)
        self._goal: Any = None
        self._feedback = Rearrange.Feedback()
        self._fault: Fault | None = None
        self._closing = False

        camera_feed.feed(self, self._perception)
        self._plans = self.create_publisher(PickNSwapPlan, "plan", LATCHED)
        self.create_service(Trigger, "cancel", self._serve_cancel)
        serve_later(self, PlanRearrangement, "plan_rearrangement", self._serve_plan)
        self._server = GoalServer(
            self, Rearrange, "rearrange", accepts=self._accepts, begin=self._begin, cancel=self._cancel
        )
        Health(self, cell.name, self._findings)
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

    def _begin(self, handle: Any) -> None:
        self._goal = handle
        self._start(
            lambda: self._run(lambda: wish_from(handle.request, self._shape)),
            lambda report: self._server.finish(handle, self._result(report), report.fault is None),
        )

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
        if self._link.status.state == Status.IDLE and (view := self._restocking.news()) and self._unsorted(view):
            self.get_logger().info("an unsorted arrangement has appeared")
            self._start(lambda: self._run(lambda: self._settings.auto_wish), lambda report: None)

    def _unsorted(self, view: View) -> bool:
        wish = self._settings.auto_wish
        try:
            if hidden := sorted(view.unread - wish.keep):
                raise BadInput(f"the camera cannot read {self._perception.names(hidden)}")
            problem = wish.problem(self._cell, view)
        except BadInput as error:
            self.get_logger().warning(f"not starting: {error}")
            self._fault = as_fault(error)
            return False
        return bool(problem.wrong_cells(problem.start))

    def _run(self, read_wish: Callable[[], Wish]) -> Report:
        try:
            report = self._rearranger.run(read_wish())
        except Exception as error:
            report = Report(as_fault(error))
        if fault := report.fault:
            self.get_logger().error(f"stopped: {fault}")
            if fault.__cause__:
                traceback.print_exception(fault.__cause__)
        else:
            verdict = "the camera sees the goal" if report.verified else "the goal is unverified"
            self.get_logger().info(f"done: {report.completed} operations, and {verdict}")
        self._restocking.job_ended(report)
        self._goal, self._fault = None, report.fault
        return report

    def _result(self, report: Report) -> Any:
        result = Rearrange.Result(verified=report.verified, completed=report.completed, plans=report.plans)
        result.travel, result.predicted_seconds = float(report.travel), float(report.predicted_seconds)
        if report.fault:
            result.error_code, result.error_message = int(report.fault.code), str(report.fault)
        if report.progress:
            result.held, result.unknown = strings(report.progress.held), list(report.progress.unknown)
        elif status := self._link.status:
            # Of an executor that has gone, the last word is no longer true.
            lost = result.error_code == Code.LINK_LOST
            result.held, result.unknown = status.held, list(range(len(status.held))) if lost else status.unknown
        return result

    def _enter(self, state: str) -> None:
        self._feedback = Rearrange.Feedback(state=state)
        self._publish_feedback()

    def _hear_progress(self, progress: Any) -> None:
        feedback = self._feedback
        feedback.completed, feedback.total, feedback.held = progress.completed, progress.total, progress.held
        self._publish_feedback()

    def _publish_feedback(self) -> None:
        if goal := self._goal:
            goal.publish_feedback(self._feedback)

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
        wish = wish_from(request, self._shape)
        if not request.start.labels:
            view = self._perception.look(self._control.check, needed=wish.needed(self._cell))
            return wish.problem(
                self._cell, view, as_labels("held", self._link.status.held if self._link.status else ())
            )
        view = view_from("the start", request.start, self._shape)
        if hidden := sorted(view.unread - wish.keep):
            raise BadInput(f"the start has unread cells, {self._perception.names(hidden)}; list them in keep")
        return wish.problem(self._cell, view)

    def _findings(self) -> Iterator[Finding]:
        if self._worker.busy:
            yield "job", OK, self._feedback.state or "planning"
        else:
            yield "job", WARN if self._fault else OK, f"last job: {self._fault}" if self._fault else "idle"
        yield "executor", OK if self._link.present else ERROR, "present" if self._link.present else "absent"


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
