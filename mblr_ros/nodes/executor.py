"""The executor node: serves `execute_plan`, and keeps the account of what the tool holds."""

import sys
import traceback
import uuid
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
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
from mblr_ros.execution.events import Step
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.outcomes import job_records
from mblr_ros.execution.plan_request import PlanResult, Progress
from mblr_ros.execution.plan_runner import PlanRunner, Rig
from mblr_ros.execution.status import Snapshot, StatusKeeper
from mblr_ros.model.errors import quoted, some
from mblr_ros.model.labels import label_text
from mblr_ros.motion.robot import Robot
from mblr_ros.msg import Deck, Status
from mblr_ros.nodes import camera_feed, questions
from mblr_ros.nodes.conversions import account_message, deck_message, labels_from, request_from, strings
from mblr_ros.nodes.executor_settings import executor_parameters, journal_path
from mblr_ros.nodes.rack_services import RackServices
from mblr_ros.nodes.workcell_parameters import clock_of, workcell_of
from mblr_ros.perception.frames import Perception
from mblr_ros.ros.diagnostics import ERROR, OK, WARN, Finding, Health
from mblr_ros.ros.node import WorkcellNode, run_node
from mblr_ros.ros.qos import LATCHED, RELIABLE
from mblr_ros.ros.servers import GoalServer, Worker, serve_later
from mblr_ros.runtime.faults import Code, Fault, as_fault
from mblr_ros.srv import Ask, DeclareHead, GetAccount

_STATUS_PERIOD = 0.25
POLL_PERIOD = 0.005  # how often a job looks at the joints and the pins, which wake nobody
_BUSY = "the executor is busy with a job"
_ANSWERING = "the executor is busy with another request"


class ExecutorNode(WorkcellNode):
    def __init__(self) -> None:
        super().__init__("executor")
        workcell = self._workcell = workcell_of(self)
        self._worker, self._waits = Worker(), clock_of(self, POLL_PERIOD)
        self._settings = executor_parameters(self, lambda name: _BUSY if self._worker.busy else "")
        names = DriverNames.of(workcell.driver, self._settings["driver_namespace"])
        context = self._drivers = DriverContext(
            self, self._waits, names, workcell.deck.widths, self._settings["loopback_modbus_port"]
        )
        self._arm, self._control = UrArmDriver(context, workcell), Control(self._waits)
        on_tool, layout = context.for_grippers(self._settings["gripper_namespace"]), workcell.layout
        grippers = gripper_drivers(workcell.tool.heads, on_tool)
        perception = Perception(workcell.camera, layout, self._waits)
        self._heads = [head.name for head in workcell.tool.heads]
        journal = Journal(journal_path(self, self._settings))
        tracker = InventoryTracker(journal, self._heads, layout)
        self._rig = Rig(Robot(workcell), self._arm, grippers, perception, tracker, self._waits, self._control)
        self._rig.on_progress, self._rig.check_fit = self._report_progress, self._check_fit_to_move
        self._rig.slides = slide_drivers(workcell.tool.heads, on_tool)
        self._runner = PlanRunner(self._rig)
        self._keeper = StatusKeeper(self._rig, self._runner)
        self._rig.robot.prepare()

        self._instance, self._rival_heard_at = uuid.uuid4().hex, float("-inf")
        self._goal: Any = None
        self._closing = False

        camera_feed.feed(self, perception, hears_echoes=False)
        self._racks = RackServices(self, self._runner.racks, layout)
        self.create_publisher(Deck, "deck", LATCHED).publish(deck_message(layout))
        self._status = self.create_publisher(Status, "status", LATCHED)
        self.create_subscription(Status, "status", self._hear_status, RELIABLE)
        self.create_subscription(Empty, "heartbeat", lambda _: self._control.hear_heartbeat(), RELIABLE)
        self.create_service(Trigger, "pause", lambda _, response: self._set_paused(True, response))
        self.create_service(Trigger, "resume", lambda _, response: self._set_paused(False, response))
        serve_later(self, GetAccount, "get_account", self._serve_account)
        serve_later(self, DeclareHead, "declare_head", self._serve_declaration)
        self._serve_in_turn(questions.KEEP_JOB, Step, self._keep)
        self._serve_in_turn(questions.INVENTORY, bool, lambda ask_grippers: self._runner.inventory(ask_grippers))
        questions.serve_beside(self, questions.GLANCE, bool, lambda looks: self._runner.glance(looks))
        questions.serve_beside(self, questions.HELD, str | None, lambda _: tracker.on_heads)
        questions.serve_beside(self, questions.OVERVIEW, str | None, lambda _: self._keeper.overview())
        questions.serve_beside(self, questions.SNAPSHOT, str | None, lambda _: self._snapshot())
        questions.serve_beside(self, questions.DRIVERS, str | None, lambda _: self._settings["driver_namespace"])
        questions.serve_beside(self, questions.JOB_RECORDS, str | None, partial(job_records, journal.path))
        self._server = GoalServer(
            self, ExecutePlan, "execute_plan", accepts=self._accepts, begin=self._begin, cancel=self._cancel
        )
        self._health = Health(self, workcell.name, self._findings)
        self.every(_STATUS_PERIOD, self._tick)
        if tracker.jobs.unfinished:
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
        self._goal, touches_objects = handle, not (handle.request.park or handle.request.dry_run)
        self._keeper.plan_runs()
        self._start(
            lambda: self._conclude(self._execute(handle.request), touches_objects),
            lambda result: self._server.finish(handle, result, result.error_code == Code.SUCCESS),
        )

    def _cancel(self, handle: Any) -> None:
        if handle is self._goal:
            self._control.request_cancel()
            self._control.paused = False  # only now, or the job could slip into its next operation

    def _execute(self, goal: Any) -> PlanResult:
        try:
            request = request_from(goal, self._workcell.layout, self._rig.tracker.on_heads)
        except Exception as error:
            return PlanResult(as_fault(error), self._runner.progress()._replace(completed=0, total=0))
        return self._runner.run(request)

    def _check_fit_to_move(self) -> None:
        if not self._workcell.tool.measured and not self._settings["allow_unmeasured"]:
            raise Fault(Code.BAD_INPUT, "the tool's dimensions are estimates: measure them, and set tool.measured")
        if self._waits.now() - self._rival_heard_at < 8 * _STATUS_PERIOD:
            raise Fault(
                Code.BUSY, f"another executor runs in {self.get_namespace()}; give each workcell its own namespace"
            )
        if not self._waits.until(lambda: not self._health.clock_trouble(), 2.0, self._control.check):
            raise Fault(Code.CLOCK_FAULT, self._health.clock_trouble())

    def _conclude(self, result: PlanResult, touches_objects: bool) -> Any:
        fault, progress = result.fault, result.progress
        if fault:
            self.get_logger().error(str(fault))
            if fault.code == Code.INTERNAL_ERROR:
                traceback.print_exception(fault.__cause__)
        self._keeper.plan_ended(result, touches_objects)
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
        self._keeper.plan_runs(progress)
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
                seen, shape = self._runner.look().view if request.look else None, self._workcell.layout.shape
                return account_message(inventory, self._runner.job.unfinished, shape, seen, self._rig.tracker.report)
            except Exception as error:
                return GetAccount.Response(error_code=int(as_fault(error).code), error_message=str(error))

        if self._worker.busy:
            return reply(GetAccount.Response(**self._busy()))
        self._start(account, reply)

    def _keep(self, step: Step) -> tuple[str, JobBook]:
        book = self._keeper.keep(step)
        self._publish_status()
        return self._instance, book

    def _snapshot(self) -> tuple[Snapshot, Code, str]:
        own = self._keeper.snapshot()
        fault = own.status.fault
        return replace(own, status=replace(own.status, fault=None)), fault.code if fault else Code.SUCCESS, str(fault)

    def _serve_in_turn(self, name: str, kind: Any, answer: Callable[[Any], Any]) -> None:
        """Serve a question that needs the workcell to itself."""

        def begin(request: Any, reply: Callable[[Any], None]) -> None:
            if self._worker.busy:
                return reply(Ask.Response(ask_again=self._goal is None, **self._busy()))
            self._start(lambda: questions.response_to(request, kind, answer), reply)

        serve_later(self, Ask, name, begin)

    def _busy(self) -> dict[str, Any]:
        return {"error_code": int(Code.BUSY), "error_message": _BUSY if self._goal else _ANSWERING}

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

    def _publish_status(self) -> None:
        own = self._keeper.status()
        status = Status(instance=self._instance, state=own.state, heads=self._heads)
        status.header.stamp = self.get_clock().now().to_msg()
        status.pause_requested = own.pause_requested
        status.shape = list(self._workcell.layout.shape)
        status.completed, status.total = own.completed, own.total
        status.held, status.unknown = strings(own.held), list(own.unknown)
        status.error_code, status.error_message = int(own.fault.code if own.fault else 0), str(own.fault or "")
        self._status.publish(status)
        self._racks.publish(own.racks)

    def _findings(self) -> Iterator[Finding]:
        status = self._keeper.status()
        state, fault = status.state, status.fault
        stopped = state == Status.STOPPED
        yield "job", ERROR if stopped else OK, f"stopped: {fault}" if stopped else state
        arm = self._arm.status.present_stop or "; ".join(self._arm.missing())
        payload, slider = self._arm.payload.trouble, f"speed slider at {self._arm.status.slider:.0%}"
        yield "arm", ERROR if arm else WARN if payload else OK, arm or payload or slider
        for head, (name, label) in enumerate(zip(self._heads, status.held, strict=True)):
            if head in status.unknown:
                yield f"head {name}", OK if self._worker.busy else ERROR, "content unknown"
            else:
                yield f"head {name}", OK, "empty" if label is None else f"holds {quoted(label)}"
        doubts = some(dict.fromkeys(site.doubt for site in status.racks if site.doubt))
        camera = doubts if self._runner.racks.picture().is_scanned else self._rig.perception.trouble()
        yield "camera", WARN if camera and not self._worker.busy else OK, camera or "settled"


def main() -> int:
    return run_node(ExecutorNode)


if __name__ == "__main__":
    sys.exit(main())
