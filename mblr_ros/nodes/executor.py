"""The executor node: serves `execute_plan`, and keeps the account of what the tool holds."""

import json
import sys
import traceback
import uuid
from collections.abc import Callable, Iterator
from typing import Any

from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from mblr_ros.action import ExecutePlan
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.registry import gripper_drivers
from mblr_ros.devices.slide.driver import slide_drivers
from mblr_ros.devices.ur.driver import UrArmDriver
from mblr_ros.devices.ur.orphaned_trajectory import OrphanedTrajectory
from mblr_ros.execution.control import Control
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.kept_goals import Step
from mblr_ros.execution.orders import PlanResult, Progress
from mblr_ros.execution.plan_runner import PlanRunner, Rig
from mblr_ros.model.errors import quoted
from mblr_ros.model.labels import label_text
from mblr_ros.motion.robot import Robot
from mblr_ros.msg import Deck, Status
from mblr_ros.nodes import camera_feed
from mblr_ros.nodes.conversions import account_message, deck_message, labels_from, order_from, strings
from mblr_ros.nodes.executor_link import EXECUTOR_ANSWERING, KEEP_GOAL
from mblr_ros.nodes.executor_settings import executor_parameters, journal_path
from mblr_ros.nodes.job_records import serve_last_job
from mblr_ros.nodes.workcell_parameters import workcell_of
from mblr_ros.perception.frames import Perception
from mblr_ros.ros.diagnostics import ERROR, OK, WARN, Finding, Health
from mblr_ros.ros.node import WorkcellNode, run_node
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.ros.servers import GoalServer, Worker, serve_later
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import PLAN_REFUSALS, Code, Fault, as_fault
from mblr_ros.srv import DeclareHead, GetAccount, KeepGoal

_STATUS_PERIOD = 0.25
POLL_PERIOD = 0.005  # how often a job looks at the joints and the pins, which wake nobody
_BUSY = "the executor is busy with a job"


class ExecutorNode(WorkcellNode):
    def __init__(self) -> None:
        super().__init__("executor")
        workcell = self._workcell = workcell_of(self)
        self._worker, self._waits = Worker(), Clock(POLL_PERIOD)
        self._settings = executor_parameters(self, lambda name: _BUSY if self._worker.busy else "")
        names = DriverNames.of(workcell.driver, self._settings["driver_namespace"])
        context = self._drivers = DriverContext(
            self, self._waits, names, workcell.deck.widths, self._settings["loopback_modbus_port"]
        )
        self._arm, self._control = UrArmDriver(context, workcell), Control(self._waits)
        on_tool, cells = context.for_grippers(self._settings["gripper_namespace"]), workcell.deck.cells
        grippers = gripper_drivers(workcell.tool.heads, on_tool)
        perception = Perception(workcell.camera, cells, self._waits)
        self._heads = [head.name for head in workcell.tool.heads]
        journal = Journal(journal_path(self, self._settings))
        tracker = InventoryTracker(journal, self._heads, cells)
        self._rig = Rig(Robot(workcell), self._arm, grippers, perception, tracker, self._waits, self._control)
        self._rig.on_progress, self._rig.check_fit = self._report_progress, self._check_fit_to_move
        self._rig.slides = slide_drivers(workcell.tool.heads, on_tool)
        self._runner = PlanRunner(self._rig)
        self._rig.robot.prepare()

        self._instance, self._rival_heard_at = uuid.uuid4().hex, float("-inf")
        self._goal: Any = None
        self._state = Status.IDLE
        self._fault: Fault | None = None
        self._job_fault: Fault | None = None  # what stopped the planner's job, in a plan or between two
        self._closing = False

        camera_feed.feed(self, perception)
        self.create_publisher(Deck, "deck", LATCHED).publish(deck_message(cells))
        self._status = self.create_publisher(Status, "status", LATCHED)
        self.create_subscription(Status, "status", self._hear_status, RELIABLE)
        self.create_subscription(Empty, "heartbeat", lambda _: self._control.hear_heartbeat(), RELIABLE)
        self.create_service(Trigger, "pause", lambda _, response: self._set_paused(True, response))
        self.create_service(Trigger, "resume", lambda _, response: self._set_paused(False, response))
        serve_later(self, GetAccount, "get_account", self._serve_account)
        serve_later(self, KeepGoal, KEEP_GOAL, self._serve_goal)
        serve_later(self, DeclareHead, "declare_head", self._serve_declaration)
        serve_last_job(self, journal.path)
        self._server = GoalServer(
            self, ExecutePlan, "execute_plan", accepts=self._accepts, begin=self._begin, cancel=self._cancel
        )
        self._health = Health(self, workcell.name, self._findings)
        self.every(_STATUS_PERIOD, self._tick)
        if tracker.goals.unfinished:
            self.every(_STATUS_PERIOD, OrphanedTrajectory(context, self._arm.status).cancel_if_held)
        self._publish_status()

    def wind_down(self) -> bool:
        self._closing = True
        self._control.request_cancel()
        return not self._worker.busy

    def _tick(self) -> None:
        self._drivers.poll()
        self._publish_status()

    def _accepts(self, goal: Any) -> bool:
        if self._worker.busy:
            self.get_logger().warning(f"rejected a goal: {_BUSY}")
            return False
        return not self._closing

    def _start(self, task: Callable[[], Any], then: Callable[[Any], None]) -> None:
        self._control.cancel.clear()
        self._rig.speed_scale = self._settings["speed_scale"]
        self._worker.start(task, then)

    def _begin(self, handle: Any) -> None:
        self._goal, was_stopped = handle, self._state == Status.STOPPED
        touches_objects = not (handle.request.park or handle.request.dry_run)
        self._state = Status.RUNNING
        self._start(
            lambda: self._conclude(self._execute(handle.request), was_stopped, touches_objects),
            lambda result: self._server.finish(handle, result, result.error_code == Code.SUCCESS),
        )

    def _cancel(self, handle: Any) -> None:
        if handle is self._goal:
            self._control.request_cancel()
            self._control.paused = False  # only now, or the job could slip into its next operation

    def _execute(self, goal: Any) -> PlanResult:
        try:
            tracker = self._rig.tracker
            order = order_from(goal, self._workcell, dict(zip(tracker.held, tracker.origins, strict=True)))
        except Exception as error:
            return PlanResult(as_fault(error), self._runner.progress()._replace(completed=0, total=0))
        return self._runner.run(order)

    def _check_fit_to_move(self) -> None:
        if not self._workcell.tool.measured and not self._settings["allow_unmeasured"]:
            raise Fault(Code.BAD_INPUT, "the tool's dimensions are estimates: measure them, and set tool.measured")
        if self._waits.now() - self._rival_heard_at < 8 * _STATUS_PERIOD:
            raise Fault(
                Code.BUSY, f"another executor runs in {self.get_namespace()}; give each workcell its own namespace"
            )
        if not self._waits.until(lambda: not self._health.clock_trouble(), 2.0, self._control.check):
            raise Fault(Code.CLOCK_FAULT, self._health.clock_trouble())

    def _conclude(self, result: PlanResult, was_stopped: bool, touches_objects: bool) -> Any:
        fault, progress = result.fault, result.progress
        if fault:
            self.get_logger().error(str(fault))
            if fault.code == Code.INTERNAL_ERROR:
                traceback.print_exception(fault.__cause__)
        if fault and fault.code not in PLAN_REFUSALS:
            self._state, self._fault, self._job_fault = Status.STOPPED, fault, None
        elif was_stopped and (fault or not touches_objects):
            self._state = Status.STOPPED  # the job is as unfinished as it was, and for the same cause
        else:
            self._state, self._fault = Status.IDLE, fault
        self._goal = None
        self._publish_status()
        return ExecutePlan.Result(
            error_code=int(fault.code if fault else Code.SUCCESS),
            error_message=str(fault or ""),
            completed=progress.completed,
            held=strings(progress.held),
            unknown=list(progress.unknown),
            verified=result.verified,
            predicted_seconds=float(result.predicted_seconds),
        )

    def _report_progress(self, progress: Progress) -> None:
        self._state = Status.PAUSED if progress.waiting else Status.RUNNING
        self._goal.publish_feedback(
            ExecutePlan.Feedback(completed=progress.completed, total=progress.total, held=strings(progress.held))
        )
        self._publish_status()

    def _set_paused(self, paused: bool, response: Any) -> Any:
        self._control.paused = paused
        self._waits.wake()
        response.success = True
        response.message = "no further operation begins until resume" if paused else "operations may go on"
        return response

    def _serve_account(self, request: Any, reply: Callable[[Any], None]) -> None:
        def account() -> Any:
            try:
                inventory = self._runner.inventory(ask_grippers=not request.skip_grippers)
                seen = (
                    self._rig.perception.look(self._control.check, inventory.pending_changes) if request.look else None
                )
                return account_message(inventory, self._workcell.deck.cells.shape, seen)
            except Exception as error:
                return GetAccount.Response(error_code=int(as_fault(error).code), error_message=str(error))

        self._answer(GetAccount, account, reply)

    def _serve_goal(self, request: Any, reply: Callable[[Any], None]) -> None:
        def keep() -> Any:
            try:
                job_goal = JobGoal.from_record(json.loads(request.goal)) if request.goal else None
                kept = self._runner.job.keep(Step(request.step), job_goal)
                if request.error_code:
                    self._job_fault = Fault(Code(request.error_code), request.error_message)
            except Exception as error:
                return KeepGoal.Response(error_code=int(as_fault(error).code), error_message=str(error))
            self._publish_status()
            return KeepGoal.Response(kept=json.dumps(kept.record() | {"origins": self._rig.tracker.origins}))

        self._answer(KeepGoal, keep, reply)

    def _answer(self, service: Any, task: Callable[[], Any], reply: Callable[[Any], None]) -> None:
        if self._worker.busy:
            why = _BUSY if self._goal else EXECUTOR_ANSWERING
            return reply(service.Response(error_code=int(Code.BUSY), error_message=why))
        self._start(task, reply)

    def _serve_declaration(self, request: Any, reply: Callable[[Any], None]) -> None:
        def declare() -> Any:
            try:
                (label,) = labels_from("the declaration", [request.label])
                self._runner.heads.declare(request.head, label, self._control.check)
            except Exception as error:
                return DeclareHead.Response(success=False, message=str(error))
            self._publish_status()
            holds = label_text(label)
            return DeclareHead.Response(success=True, message=f"head {quoted(request.head)} holds {holds}")

        if self._worker.busy:
            return reply(DeclareHead.Response(success=False, message=_BUSY))
        self._start(declare, reply)

    def _hear_status(self, status: Any) -> None:
        if status.instance != self._instance:
            self._rival_heard_at = self._waits.now()

    def _condition(self) -> tuple[str, Fault | None]:
        """The state and its cause. A job that has ended with its goal unfinished is stopped, even if no plan ran."""
        if self._goal is not None:
            return self._state, None
        if self._rig.tracker.goals.unfinished and not self._runner.job.running:
            return Status.STOPPED, self._job_fault or self._fault
        return Status.PAUSED if self._control.paused and self._state == Status.IDLE else self._state, self._fault

    def _publish_status(self) -> None:
        progress, (state, fault) = self._runner.progress(), self._condition()
        status = Status(instance=self._instance, state=state, heads=self._heads)
        status.header.stamp = self.get_clock().now().to_msg()
        status.pause_requested = self._control.paused
        status.shape = list(self._workcell.deck.cells.shape)
        status.completed, status.total = progress.completed, progress.total
        status.held, status.unknown = strings(progress.held), list(progress.unknown)
        status.error_code, status.error_message = int(fault.code if fault else Code.SUCCESS), str(fault or "")
        self._status.publish(status)

    def _findings(self) -> Iterator[Finding]:
        progress, (state, fault) = self._runner.progress(), self._condition()
        stopped = state == Status.STOPPED
        yield "job", ERROR if stopped else OK, f"stopped: {fault or 'before a restart'}" if stopped else state
        arm = self._arm.status.present_stop or "; ".join(self._arm.missing())
        payload, slider = self._arm.payload.trouble, f"speed slider at {self._arm.status.slider:.0%}"
        yield "arm", ERROR if arm else WARN if payload else OK, arm or payload or slider
        for head, (name, label) in enumerate(zip(self._heads, progress.held, strict=True)):
            if head in progress.unknown:
                yield f"head {name}", OK if self._worker.busy else ERROR, "content unknown"
            else:
                yield f"head {name}", OK, "empty" if label is None else f"holds {quoted(label)}"
        camera = self._rig.perception.trouble()
        yield "camera", WARN if camera and not self._worker.busy else OK, camera or "settled"


def main() -> int:
    return run_node(ExecutorNode)


if __name__ == "__main__":
    sys.exit(main())
