"""The execution layer on the fake workcell, without ROS and on the simulation's own clock."""

import base64
import json
import os
import tempfile
from collections import Counter
from dataclasses import replace
from datetime import datetime, timezone
from functools import cache, partial
from pathlib import Path

from support.remembering import RememberingRobot
from support.workcells import ANGLED_RACKS, TWIN_RACKS, deck_workcell, tray_workcell

from mblr_ros import Costs, Problem, plan
from mblr_ros.devices.common.fake_grippers import FakeFingers
from mblr_ros.devices.ur.fake_controller import Ending, Goal, Point
from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.execution.control import Control
from mblr_ros.execution.hardware import NO_STOP, ArmStop
from mblr_ros.execution.inventory import InventoryTracker
from mblr_ros.execution.job import Rearranger
from mblr_ros.execution.job_goal import JobGoal
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.orders import Order
from mblr_ros.execution.plan_runner import PlanRunner, Rig
from mblr_ros.execution.slides import slide_fault
from mblr_ros.nodes.goal_files import read_goal_file
from mblr_ros.perception.frames import Perception
from mblr_ros.perception.view import View
from mblr_ros.runtime.clock import Clock
from mblr_ros.runtime.faults import Code, Fault
from mblr_ros.simulation.stepping import Simulation
from mblr_ros.simulation.world import World

TICK = 0.1


class Killed(BaseException):
    """SIGKILL: no handler of the product's may see it."""


def kill():
    raise Killed


@cache
def robot_of(name="dual_robotiq", shape=(2, 3), **camera):
    workcell = tray_workcell(name, shape)
    return RememberingRobot(replace(workcell, camera=replace(workcell.camera, **camera)))


@cache
def deck_robot(kind, **camera):
    with tempfile.TemporaryDirectory() as folder:
        workcell = deck_workcell(Path(folder), {"twins": TWIN_RACKS, "mixed": ANGLED_RACKS}[kind])
    return RememberingRobot(replace(workcell, camera=replace(workcell.camera, **camera)))


def request_for(content, **flags):
    """As `mblr run --goal` sends a file. With no content, natural order."""
    return {
        "file": content and "goal.csv",
        "content": base64.b64encode((content or "").encode()).decode(),
        "flags": flags,
    }


def goal_of(trajectory, workcell, **settings):
    points = [
        Point(*point) for point in zip(trajectory.times, trajectory.positions, trajectory.velocities, strict=True)
    ]
    return Goal(workcell.arm.joint_names, points, **settings)


class SimulatedClock(Clock):
    def __init__(self, workcell):
        super().__init__()
        self.workcell = workcell

    def now(self):
        return self.workcell.simulation.wall_seconds

    def nap(self):
        self.workcell.instant()
        self.workcell.tick()


class DirectArm:
    def __init__(self, workcell):
        self.workcell, self.world, self.controller = workcell, workcell.world, workcell.world.controller

    def standing_joints(self, watch):
        self.check()
        assert self.workcell.clock.until(lambda: self.controller.run is None, 60, watch)
        return self.controller.setpoint.copy()  # where it settles, so that the same moves come again

    def last_joints(self):
        return self.controller.joints.copy()

    def last_stop(self):
        return self.workcell.last_stop

    def check(self):
        if self.workcell.stopped:
            raise Fault(Code.ARM_STOPPED, "the arm has been stopped")

    def follow(self, trajectory, watch):
        tight = dict.fromkeys(self.world.workcell.arm.joint_names, 0.002)
        goal = goal_of(trajectory, self.world.workcell, goal_tolerance=tight, goal_time=1.0)
        assert not self.controller.rejection(goal)
        run = self.controller.start(goal)
        try:
            assert self.workcell.clock.until(lambda: run.ending, 600, watch)
        except Exception:
            self.controller.end(Ending("canceled"))
            raise
        if run.ending.status != "succeeded":
            raise Fault(Code.ARM_FAULT, f"the controller aborted the move: {run.ending.error_string}")

    def set_payload(self, payload):
        self.world.payload = payload.mass


class DirectGripper:
    def __init__(self, cell, head):
        self.workcell, self.head, self.sensor = cell, head, True

    def connect(self, watch):
        if not self.workcell.clock.until(lambda: not self.head.silent, 3, watch):
            raise Fault(Code.GRIPPER_FAULT, "the gripper does not answer")

    def begin(self, grips):
        assert self.head.settings.works_in_parallel
        self.workcell.instant()
        self.head.command(grips)

    def grip(self):
        self._command(True)
        return self.holding() is not False

    def release(self):
        self._command(False)

    def holding(self):
        self.connect(None)
        return self.head.held is not None if self.sensor else (None if self.head.on else False)

    def examine(self):
        return self.holding()

    def _command(self, grips):
        self.workcell.instant()
        self.head.command(
            (0.0 if grips else self.head.settings.opening) if isinstance(self.head, FakeFingers) else grips
        )
        self.workcell.clock.until(lambda: not self.head.seconds_left, 3)
        self.connect(None)


class DirectSlide:
    def __init__(self, workcell, head, slide):
        self.workcell, self.head, self.slide = workcell, head, slide

    def connect(self, watch):
        pass

    def start(self, down):
        self.workcell.instant()
        self.slide.command(down)

    def finish(self):
        if not self.workcell.clock.until(lambda: self.slide.is_at(self.slide.down), 2):
            raise slide_fault(self.head, "it sticks")

    def doubt(self):
        return "" if self.slide.is_at(False) and not self.slide.down else "it is not up"


class MortalJournal(Journal):
    def __init__(self, path, workcell):
        self.workcell = workcell
        super().__init__(path)

    def write(self, record):
        try:
            self.workcell.instant()
        except Killed:
            line = json.dumps(record | {"time": datetime.now(timezone.utc).isoformat()}).encode()
            os.write(self._file.fileno(), line[: self.workcell.world.random.randrange(len(line) + 1)])
            raise
        super().write(record)
        self.workcell.instant()


class DirectWorkcell:
    """`at_instant[n]` is called at the n-th point where something could happen: a tick, a command or a write."""

    stamps = True
    rack_by_rack = False
    failure = None  # the product ends a job on any exception, so one of a test's is raised again afterwards

    def __init__(
        self, folder, labels, robot=None, seed=0, planner="cycle-switching", lag_frames=0, joints=None, world=World
    ):
        self.robot, self.planner, self.path = robot or robot_of(), planner, folder / f"journal-{seed}.jsonl"
        self.simulation = Simulation(self.robot, labels, seed, joints=joints, world=world)
        self.world, self.faults = self.simulation.world, self.simulation.faults
        self.objects = Counter(label for label in labels if label)
        self.clock = SimulatedClock(self)
        self.instants, self.at_instant, self.on_tick, self.on_plan = 0, {}, lambda: None, lambda: None
        self.streams = self.robot.workcell.camera.reports != "once"
        self.lag_frames, self.frames_under_way, self.latched = lag_frames, [], None
        self.grippers = [DirectGripper(self, head) for head in self.world.heads]
        self.journal, self.last_stop, self.frame = None, NO_STOP, None
        if isinstance(self.robot, RememberingRobot) and (shadows := self.simulation.camera._shadows):
            shadows.hidden = self.robot.shadows.wrap(shadows.hidden)
        self.restart()
        if not self.streams:
            self.report()

    def restart(self):
        """New nodes, which have only the journal and the hardware."""
        workcell = self.robot.workcell
        if self.journal:
            self.journal.close()
        self.journal = MortalJournal(self.path, self)
        self.tracker = InventoryTracker(self.journal, [head.name for head in workcell.tool.heads], workcell.deck.cells)
        self.perception, self.control = (
            Perception(workcell.camera, workcell.deck.cells, self.clock),
            Control(self.clock),
        )
        self.rig = Rig(
            self.robot, DirectArm(self), self.grippers, self.perception, self.tracker, self.clock, self.control
        )
        names = [head.name for head in workcell.tool.heads]
        self.rig.slides = {head: DirectSlide(self, names[head], slide) for head, slide in self.world.slides.items()}
        self.runner = PlanRunner(self.rig)
        if self.stopped and self.tracker.goals.unfinished:
            self.world.controller.end(Ending("canceled"))  # as devices/ur/orphaned_trajectory.py does
        self.auto_starter = AutoStarter(self.perception, frozenset(range(workcell.deck.size)))
        self.rearranger = Rearranger(
            workcell,
            self.perception,
            self,
            lambda *given: self.plan(*given),
            partial(read_goal_file, workcell, lambda remark: None),
            self.control.check,
        )
        if self.latched:
            self.hear(self.latched)

    def report(self):
        self.latched = View(tuple(self.world.labels), stamp=self.stamp())
        self.hear(self.latched)

    def instant(self):
        self.instants += 1
        self.at_instant.pop(self.instants, lambda: None)()

    def stamp(self):
        return 1 + int(self.clock.now() * 1e9) if self.stamps else 0

    @property
    def stopped(self):
        return self.world.protective_stop or not self.world.controller.active

    def tick(self):
        was_stopped, camera = self.stopped, self.simulation.camera
        self.simulation.advance(TICK)
        if self.stopped and not was_stopped:
            self.last_stop = ArmStop(self.last_stop.number + 1, "a stop")
        try:
            self.on_tick()
        except AssertionError as error:
            self.failure = self.failure or error
            raise
        if self.streams and not camera.silent:
            if not (camera.frozen and self.frame):
                labels, unread = camera.frame()
                self.frame = View(tuple(labels), frozenset(unread), self.stamp()), self.clock.now()
            self.frames_under_way.append(self.frame)
            while len(self.frames_under_way) > self.lag_frames:
                view, taken_at = self.frames_under_way.pop(0)
                self.hear(view, self.clock.now() - taken_at if view.stamp else 0.0)

    def hear(self, view, age=0.0):
        if not self.rack_by_rack:
            return self.perception.hear(view, age)
        for rack, span in enumerate(self.perception.cells.spans):
            unread = frozenset(cell - span.start for cell in view.unread if cell in span)
            self.perception.hear_rack(rack, View(view.labels[span.start : span.stop], unread, view.stamp), age)

    def wait(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.tick()

    def plan(self, problem, speed_scale=1.0):
        self.on_plan()
        if self.robot.workcell.tool.has_slides:
            return self.robot.plan(problem, self.robot.workcell.tool.capacity, iterations=200, workers=1)
        planner = "auto" if problem.held or problem.free else self.planner
        return plan(problem, self.robot.workcell.tool.capacity, Costs(1, 1), planner=planner, iterations=200, workers=1)

    def keep(self, step, job_goal=None, fault=None):
        return self.runner.job.keep(step, job_goal)

    def inventory(self, dry_run):
        return self.runner.inventory(not dry_run)

    def park(self, dry_run):
        return self.execute_order(Order(dry_run=dry_run))

    def execute(self, plan, dry_run=False):
        return self.execute_order(Order(plan.problem, plan.operations, dry_run))

    def execute_order(self, order):
        """Within a job, the planner supervises it."""
        if self.runner.job.running:
            order, self.control.await_heartbeat = replace(order, supervised=True), lambda after, watch: watch()
        try:
            return self.runner.run(order)
        finally:
            vars(self.control).pop("await_heartbeat", None)

    def rearrange(self, **job_goal):
        self.control.cancel.clear()
        report = self.rearranger.run(JobGoal(**job_goal))
        if self.failure:
            raise self.failure
        self.auto_starter.job_ended(JobGoal(**job_goal), report)
        return report

    def cancel_after(self, grasp_events, **job_goal):
        self.on_tick = lambda: self.world.grasp_events >= grasp_events and self.control.request_cancel()
        assert self.rearrange(**job_goal).fault.code == Code.CANCELLED
        self.on_tick = lambda: None
        self.control.cancel.clear()

    def auto_execute(self, seconds, most=10):
        """Let the time pass as the planner node does with auto_execute on. Returns the reports of the jobs begun."""
        reports, until = [], self.clock.now() + seconds
        while self.clock.now() < until and len(reports) < most:
            self.tick()
            if (view := self.auto_starter.news()) and view.labels != Problem(view.labels).goal:
                reports.append(self.rearrange(automatic=True))
        return reports

    def records(self):
        return [json.loads(line) for line in self.path.read_text().split("\n")[1:-1]]

    def assert_nothing_lost(self):
        world = self.world
        assert world.violations == []
        assert Counter(label for label in (*world.labels, *world.held, *world.dropped) if label) == self.objects
        for head, label in enumerate(self.tracker.held):
            assert head in self.tracker.unknown or label == world.held[head]

    def assert_stays_still(self, seconds=1.0):
        """Even once the operator has cleared every stop."""
        joints = self.world.controller.setpoint.copy()
        self.faults.inject("clear")
        self.wait(seconds)
        assert self.world.controller.run is None
        assert (self.world.controller.setpoint == joints).all()

    def assert_sorted(self, report):
        assert report.fault is None, report.fault
        self.assert_nothing_lost()
        labels = sorted((label for label in self.world.labels if label), key=int)
        assert self.world.labels == labels + [None] * (len(self.world.labels) - len(labels))
        assert not any(self.world.held)
        assert report.verified == self.streams
