"""Carries out one plan: checks it, turns it into motion, and moves while it watches arm, grippers and camera."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from mblr_ros.execution.arrival import HeadStart, await_centring
from mblr_ros.execution.control import Control
from mblr_ros.execution.events import Closed, Withdrawn
from mblr_ros.execution.hardware import NO_CUES, ArmInterface, Cues, GripperInterface, SlideInterface
from mblr_ros.execution.heads import Heads
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job import Job
from mblr_ros.execution.job_tracker import JobTracker
from mblr_ros.execution.ledger import ABANDONED
from mblr_ros.execution.plan_request import Inventory, PlanRequest, PlanResult, Progress
from mblr_ros.execution.rack_keeper import RackKeeper
from mblr_ros.execution.slides import Slides
from mblr_ros.execution.stop_work import StopWork
from mblr_ros.geometry.poses import Array
from mblr_ros.model.errors import quoted, some
from mblr_ros.model.labels import Labels, label_text
from mblr_ros.model.problem import Problem
from mblr_ros.model.replay import replay
from mblr_ros.motion.program import Program, Step
from mblr_ros.motion.robot import Robot
from mblr_ros.motion.trajectory import Trajectory
from mblr_ros.perception.arm_shadow import ShadowLog
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.picture import Claims, Lookout, Picture, Sight
from mblr_ros.perception.scene_monitor import SceneMonitor, StreamMonitor, UnseenWork
from mblr_ros.perception.stale_frames import StaleFrameFilter
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock, Watch
from mblr_ros.runtime.faults import PLAN_REFUSALS, WORTH_ANOTHER_PLAN, Code, Fault, as_fault

_PARKED_WITHIN = 0.01  # radians


@dataclass
class Rig:
    """The parts of a running workcell.

    `speed_scale` is the fraction of the speed limits that is used. `check_fit` raises if the arm must not move for a
    reason that lies outside these parts.
    """

    robot: Robot
    arm: ArmInterface
    grippers: Sequence[GripperInterface]
    perception: Perception
    tracker: InventoryTracker
    clock: Clock
    control: Control
    speed_scale: float = 1.0
    on_progress: Callable[[Progress], None] = field(default=lambda progress: None)
    check_fit: Watch = field(default=lambda: None)
    slides: Mapping[int, SlideInterface] = field(default_factory=dict)


class PlanRunner:
    """Runs requests on a rig. Only one thread may use it at a time."""

    def __init__(self, rig: Rig) -> None:
        self._rig, self._workcell, self._tracker = rig, rig.robot.workcell, rig.tracker
        self.heads = Heads(self._workcell, rig.grippers, rig.tracker)
        self._slides = Slides(rig.slides)
        self.job = JobTracker(self._workcell.layout, rig.tracker, rig.arm)
        self._completed = self._total = 0
        self._predicted = 0.0
        self._place: int | None = None
        self._stale_frames = StaleFrameFilter(rig.tracker, self._workcell.layout.size, rig.clock)
        self._stop_work = StopWork(rig.robot, rig.arm, rig.tracker, self.heads, self._slides, self._stale_frames)
        self.racks = RackKeeper(rig.tracker, rig.perception, rig.robot.workcell.formats)
        self._picture: Picture | None = None  # that by which the present plan moves
        self._shadows = ShadowLog(rig.robot)
        self._stop_before = rig.arm.last_stop()

    def inventory(self, ask_grippers: bool = True) -> Inventory:
        """What is held and where the arm is, checked against the hardware."""
        rig = self._rig
        self._check_parts(ask_grippers)
        joints = rig.arm.standing_joints(rig.control.check)
        turns_aside = (joints - rig.robot.rest_joints + np.pi) % (2 * np.pi) - np.pi
        parked = bool(np.abs(turns_aside).max() < _PARKED_WITHIN)
        pending_changes, picture = self._stale_frames.pending_changes(), self.racks.picture_since(None)
        return Inventory(
            self._tracker.on_heads, parked, rig.speed_scale, pending_changes, picture, self._tracker.origins
        )

    def look(self, job: Job | None = None, needed: frozenset[int] = frozenset()) -> Sight:
        """The racks as this job would find them."""
        rig, claims = self._rig, Claims(job.layout.racks, job.begun) if job else Claims()
        lookout = Lookout(rig.perception, self.racks.picture_since, rig.control.check)
        sight = lookout.look(self.racks.picture_since(None), self._stale_frames.pending_changes(), claims, needed)
        if sight.picture.is_streamed and not rig.perception.is_streaming:
            raise Fault(Code.START_MISMATCH, "the camera's stream has given way to single reports")
        return sight.require(needed)

    def glance(self, looks: bool) -> Picture:
        """The racks for whoever exchanges them. If it `looks`, it waits for the scans or the frames up to now."""
        if looks:
            self.racks.catch_up(lambda: None)
        picture, cells = self.racks.picture_since(None), frozenset(range(self._workcell.layout.size))
        if not (looks and picture.is_streamed):
            return picture
        lookout = Lookout(self._rig.perception, self.racks.picture_since, lambda: None)
        return lookout.look(picture, self._stale_frames.pending_changes(), Claims(), wanted=cells).as_picture

    def run(self, request: PlanRequest) -> PlanResult:
        """Carry out the request. This never raises: any error is returned, with a true account of what is held."""
        if request.problem is not None:
            self._completed, self._total = 0, len(request.operations)
        self._predicted, self._place, self._shadows = 0.0, None, ShadowLog(self._rig.robot)
        self._stop_before, self._picture = self.job.stop_before(request), None
        self._slides.forget()
        fault, verified = None, False
        try:
            if request.problem is None:
                self._park(request)
            else:
                verified = self._execute(request, request.problem)
        except Exception as error:
            fault = as_fault(error)
            if request.supervised and fault.code not in WORTH_ANOTHER_PLAN:
                self.job.keep(Closed())  # a planner that has died will not say so
        self.racks.arm_works = False
        return PlanResult(fault, self.progress(), verified, self._predicted)

    def progress(self, waiting: bool = False) -> Progress:
        return Progress(self._completed, self._total, self._tracker.held, tuple(self._tracker.unknown), waiting)

    def _check_parts(self, ask_grippers: bool) -> None:
        self._rig.check_fit()
        if ask_grippers:
            self.heads.reconcile(self._rig.control.check)
        self.heads.require_known()

    def _standing_joints(self) -> Array:
        """Where the arm stands. Even a stop that was cleared ends the job, or the arm would start by itself."""
        joints = self._rig.arm.standing_joints(self._rig.control.check)
        if (stop := self._rig.arm.last_stop()) != self._stop_before:
            raise Fault(Code.ARM_STOPPED, f"the arm was stopped since the job began: {stop.cause}")
        return joints

    def _park(self, request: PlanRequest) -> None:
        rig, cells = self._rig, range(self._workcell.deck.size)
        self._check_parts(not request.dry_run)
        program = rig.robot.program(
            [None for _ in cells],
            [],
            joints=self._standing_joints(),
            held=self._tracker.on_heads,
            speed=rig.speed_scale,
            occupied_unknown=cells,
        )
        if program.finish:
            try:
                self._wait_until_allowed(self._completed, request.supervised, announce=False)
                self._prepare(request.dry_run)
                self._move(program.finish, self._watch(None, None))
            except Fault as fault:
                raise self.heads.last_look(fault, self._whereabouts) from None

    def _execute(self, request: PlanRequest, problem: Problem) -> bool:
        rig = self._rig
        replay(problem, request.operations, self._workcell.tool.capacity)
        abandoned = self.job.abandoned_by(request)
        job, claimed = (abandoned, False) if abandoned else self.job.claim(problem, request.dry_run)
        try:
            self._check_parts(not request.dry_run)
            sight = self._confirm_start(problem, job, request.dry_run)
            start, perception = sight.view, rig.perception
            is_watched = sight.picture.is_streamed
            monitor = (
                StreamMonitor(perception, start, perception.trouble) if is_watched else SceneMonitor(perception, start)
            )
            program = self._program(request, start)
            with self._tracker.lock:
                self.racks.check(sight.picture, Code.START_MISMATCH)
                if not request.dry_run:
                    self._begin(job, sight, self._tracker.order if abandoned else problem.goal)
        except Exception as error:
            if claimed and as_fault(error).code in PLAN_REFUSALS:
                self.job.keep(Withdrawn())
            raise
        self._predicted, self._picture, self.racks.arm_works = program.seconds, sight.picture, True
        if request.dry_run:
            self._perform(request, program, monitor)
            return False
        try:
            self._perform(request, program, monitor)
            verified = monitor.verify(rig.control.check)
            if request.supervised:  # a success that nobody hears of would leave the user to resume a goal that is gone
                rig.control.await_heartbeat(rig.control.heartbeats, lambda: None)
        except Exception as error:
            if isinstance(error, UnseenWork):
                self.heads.doubt_sensorless()
            fault = self.heads.last_look(as_fault(error), self._whereabouts)
            self._stale_frames.job_ended(monitor)
            self._tracker.end_plan(fault.code, str(fault), monitor.not_shown(), monitor.contradicted())
            raise fault from fault.__cause__
        self._stale_frames.job_ended(monitor)
        code, message = (Code.CANCELLED, ABANDONED) if abandoned else (Code.SUCCESS, "")
        self._tracker.end_plan(code, message, [] if verified else None)
        self._tracker.flush()
        return verified

    def _begin(self, job: Job, sight: Sight, order: Labels) -> None:
        job = replace(job, layout=replace(job.layout, racks=tuple(sight.racks)))
        self._tracker.begin_plan(sight.view, job, order, self.racks.at_start_of_plan(sight))

    def _program(self, request: PlanRequest, start: View) -> Program:
        return self._rig.robot.program(
            start.labels,
            request.operations,
            joints=self._standing_joints(),
            held=self._tracker.on_heads,
            speed=self._rig.speed_scale,
            dry_run=request.dry_run,
            occupied_unknown=sorted(start.unread),
        )

    def _perform(self, request: PlanRequest, program: Program, monitor: SceneMonitor) -> None:
        self._wait_until_allowed(0, request.supervised)
        self._prepare(request.dry_run)
        try:
            for stop in program.stops:
                if stop[0].operation != self._completed:
                    self._wait_until_allowed(stop[0].operation, request.supervised)
                self._serve(stop, monitor, request.dry_run)
            if program.steps:
                self._wait_until_allowed(self._total, request.supervised)
            if program.finish:
                self._move(program.finish, self._watch(None, None))
            self._slides.land()
        except Exception:
            with suppress(Fault):  # during a safety stop, nothing is set moving
                self._rig.arm.check()
                self._slides.retract()
            raise

    def _confirm_start(self, problem: Problem, job: Job, dry_run: bool) -> Sight:
        held = [label for label in self._tracker.held if label is not None]
        if Counter(held) != Counter(problem.held):
            wanted, real = (some(map(quoted, labels)) or "nothing" for labels in (problem.held, held))
            raise Fault(Code.START_MISMATCH, f"the plan starts with {wanted} on the tool, but it holds {real}")
        if dry_run and held:
            raise Fault(Code.BAD_INPUT, f"a dry run needs an empty tool, but it holds {some(map(quoted, held))}")
        needed = frozenset(range(len(problem))) - problem.keep
        sight = self.look(job, needed)
        seen = sight.view
        for cell in sorted(needed):
            if cell in seen.unread:
                raise Fault(
                    Code.START_MISMATCH, f"the plan has the cell {problem.cell_name(cell)}, but no rack is loaded there"
                )
            if seen.labels[cell] != problem.start[cell]:
                raise Fault(
                    Code.START_MISMATCH,
                    f"the plan starts with {label_text(problem.start[cell])} in {problem.cell_name(cell)}, "
                    f"but the camera sees {label_text(seen.labels[cell])}",
                )
        return sight

    def _prepare(self, dry_run: bool) -> None:
        if not dry_run:
            self.heads.prepare()
        self._stop_work.update_payload()
        self._slides.prepare(self._watch(None, None))

    def _wait_until_allowed(self, completed: int, supervised: bool, announce: bool = True) -> None:
        """Block until the next operation may start: the job is not paused, and a heartbeat is heard if supervised."""
        rig, control = self._rig, self._rig.control
        self._completed, waiting = completed, None if announce else False
        watch = self._watch(None, None)
        watch()
        began, has_paused = rig.clock.now(), False
        while True:
            heartbeats, paused = control.heartbeats, control.paused
            if has_paused and not paused and self._picture:  # a rack may have been scanned a moment ago
                self.racks.catch_up(watch)
            if paused != waiting:
                rig.on_progress(self.progress(waiting=paused))
                waiting = paused
            if supervised:
                control.await_heartbeat(heartbeats, watch)
            if not (paused or control.paused):  # a pause may have come while the heartbeat was awaited
                return self._shadows.add_wait(began, rig.clock.now())
            has_paused, self.racks.arm_works = True, False
            rig.clock.until(lambda: not control.paused, 0.2, watch)

    def _serve(self, stop: Sequence[Step], monitor: SceneMonitor, dry_run: bool) -> None:
        first, watch = stop[0], self._watch(stop[0].cell, None)
        if not dry_run:
            monitor.approach([step.cell for step in stop], not first.grips, self._shadows, self._watch(None, None))
        # Without a move there was no time for a new frame, and the tool hides the cells anyway.
        frames = self._rig.perception.frames if first.move else -1
        for step in stop:
            monitor.clear_to_touch(step.cell, -1, watch)

        def work() -> None:
            self._slides.land()
            for step in stop:
                self.heads.refresh(step.head, watch)
                monitor.clear_to_touch(step.cell, frames, watch)
            self._place = first.cell
            if not dry_run:
                await_centring(self._rig.robot, self._rig.arm, self._rig.clock, stop, watch)
                self._stop_work.do(stop, monitor)

        # An object that no slide lowers is let go only once the arm has had all its time to set it down.
        begins_early = first.move and (first.grips or all(step.head in self._rig.slides for step in stop))
        if first.move:
            cues = Cues(HeadStart(stop, self.heads, self._slides).hear, work if begins_early else None)
            self._move(first.move, self._watch(first.cell, monitor), cues)
        if not begins_early:
            work()

    def _move(self, move: Trajectory, watch_others: Watch, cues: Cues = NO_CUES) -> None:
        def watch() -> None:
            self._slides.check_up()
            watch_others()

        self._tracker.flush()
        watch()
        self._rig.arm.follow(move, watch, cues)

    def _watch(self, target: int | None, monitor: SceneMonitor | None) -> Watch:
        def watch() -> None:
            self._rig.control.check()
            self._rig.arm.check()
            self._slides.advance()
            self._shadows.add_pose(self._rig.clock.now(), self._rig.arm.last_joints())
            self.heads.check(lambda head: self._whereabouts(head, target))
            if self._picture:
                self.racks.check(self._picture)
            if monitor:
                monitor.check(target)

        return watch

    def _whereabouts(self, head: int, target: int | None = None) -> str:
        name = self._workcell.deck.cell_name
        tip = self._rig.robot.head_pose(self._rig.arm.last_joints(), head)[:3, 3]
        nearest = int(np.linalg.norm(self._workcell.positions()[:, :2] - tip[:2], axis=1).argmin())
        origin = "" if self._place is None else f" from {name(self._place)}"
        destination = "" if target is None else f" to {name(target)}"
        way = f"on the way{origin}{destination}, " if origin or destination else ""
        return f"{way}nearest to {name(nearest)}, at ({tip[0]:.3f}, {tip[1]:.3f}, {tip[2]:.3f}) m"
