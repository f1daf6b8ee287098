"""A whole workcell in one thread: the planner's and the executor's work on the simulated world, without ROS."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from mblr_ros.devices.ur.fake_controller import Ending
from mblr_ros.execution.control import Control
from mblr_ros.execution.events import RawGoalFile, Step
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job_book import JobBook
from mblr_ros.execution.job_runner import JobRunner
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.plan_request import Inventory, PlanRequest, PlanResult, Progress
from mblr_ros.execution.plan_runner import PlanRunner, Rig
from mblr_ros.execution.rack_keeper import Receipt
from mblr_ros.execution.status import StatusKeeper
from mblr_ros.execution.watchers import Delivery
from mblr_ros.goals.types import Settled
from mblr_ros.model.arrangement import Arrangement
from mblr_ros.model.layout import Layout
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.picture import Picture
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock
from mblr_ros.simulation.direct_devices import DirectArm, DirectGripper, DirectSlide
from mblr_ros.simulation.stepping import Simulation

TICK = 0.1


class _SimulatedClock(Clock):
    """Time passes only while something waits for it."""

    def __init__(self, simulation: Simulation, nap: Callable[[], None]) -> None:
        super().__init__()
        self._simulation, self._nap = simulation, nap

    def now(self) -> float:
        return self._simulation.wall_seconds

    def nap(self) -> None:
        self._nap()


class DirectWorkcell:
    """`jobs` runs a job, for which this is the executor. The simulated camera `streams`, or else sends nothing."""

    def __init__(
        self,
        simulation: Simulation,
        journal: Journal,
        plan: Callable[[Problem, float], Plan],
        settle_raw_file: Callable[[RawGoalFile, Arrangement, Tool], Settled],
    ) -> None:
        self.simulation, self.world, self.robot = simulation, simulation.world, simulation.world.robot
        self._plan, self._settle_raw_file = plan, settle_raw_file
        self.clock = _SimulatedClock(simulation, self.nap)
        self.arm = DirectArm(self.world, self.clock)
        self.grippers = [DirectGripper(head, self.clock) for head in self.world.heads]
        self.streams = self.robot.workcell.camera.reports != "once"
        self.speed = 0.0  # how many times faster than real time it may run, or 0 for no limit
        self.ticking = threading.Lock()  # another thread holds it to change the world
        self._frame: tuple[View, float] | None = None
        self.start(journal)

    def start(self, journal: Journal) -> None:
        """Begin as new nodes do, which have only the journal and the hardware."""
        workcell, names = self.robot.workcell, [head.name for head in self.robot.workcell.tool.heads]
        self.journal, self.tracker = journal, InventoryTracker(journal, names, workcell.layout)
        self.perception, self.control = Perception(workcell.camera, workcell.layout, self.clock), Control(self.clock)
        self.rig = Rig(self.robot, self.arm, self.grippers, self.perception, self.tracker, self.clock, self.control)
        self.rig.slides = {head: DirectSlide(names[head], own, self.clock) for head, own in self.world.slides.items()}
        self.rig.on_progress = self._hear_progress
        self.runner = PlanRunner(self.rig)
        self.keeper = StatusKeeper(self.rig, self.runner)
        if self.arm.is_stopped and self.tracker.jobs.unfinished:
            self.world.controller.end(Ending("canceled"))  # as devices/ur/orphaned_trajectory.py does
        self.jobs = JobRunner(
            workcell,
            self.perception,
            self,
            self._plan,
            self._settle_raw_file,
            self.control.check,
            self.robot.stop_times,
        )

    def nap(self) -> None:
        if self.control.paused and not self.world.seconds_left:
            time.sleep(TICK)  # or a pause would keep a core busy
        elif self.speed:
            time.sleep(TICK / self.speed)
        self.tick()

    def tick(self) -> None:
        self.advance()
        camera = self.simulation.camera
        if self.streams and not camera.silent:
            if not (camera.frozen and self._frame):
                labels, unread = camera.frame()
                self._frame = View(tuple(labels), frozenset(unread), self.stamp()), self.clock.now()
            self.deliver(*self._frame)

    def advance(self) -> None:
        with self.ticking:
            was_stopped = self.arm.is_stopped
            self.simulation.advance(TICK)
            if self.arm.is_stopped and not was_stopped:
                self.arm.note_stop()

    def stamp(self) -> int:
        return 1 + int(self.clock.now() * 1e9)

    def deliver(self, view: View, taken_at: float) -> None:
        self.perception.hear(view, self.clock.now() - taken_at)

    def keep(self, step: Step) -> JobBook:
        return self.keeper.keep(step)

    def inventory(self, dry_run: bool) -> Inventory:
        return self.runner.inventory(not dry_run)

    def picture(self, since: float | None) -> Picture:
        return self.runner.racks.picture_since(since)

    def park(self, dry_run: bool) -> PlanResult:
        return self._carry_out(PlanRequest(dry_run=dry_run))

    def execute(self, plan: Plan, dry_run: bool = False) -> PlanResult:
        return self._carry_out(PlanRequest(plan.problem, plan.operations, dry_run))

    def _carry_out(self, request: PlanRequest) -> PlanResult:
        """Within a job, the planner supervises it."""
        self.control.planner_is_here = self.runner.job.running
        self.keeper.plan_runs()
        try:
            result = self.runner.run(replace(request, supervised=self.runner.job.running))
        finally:
            self.control.planner_is_here = False
        self.keeper.plan_ended(result, touches_objects=request.problem is not None and not request.dry_run)
        return result

    def _hear_progress(self, progress: Progress) -> None:
        self.keeper.plan_runs(progress)
        self.jobs.hear(progress)


class DirectPublisher:
    """Takes scans straight to such a workcell, which has no topics."""

    def __init__(self, direct: DirectWorkcell) -> None:
        self._direct = direct

    def layout(self, wait: bool) -> Layout:
        return self._direct.robot.workcell.layout

    def deliver(self, delivery: Delivery) -> Receipt:
        return self._direct.runner.racks.hear(delivery)

    def echo(self, layout: Layout, site: str | None, view: View, age: float) -> None:
        """Nobody listens."""

    def withdraw(self) -> None:
        """There is no echo to withdraw."""
