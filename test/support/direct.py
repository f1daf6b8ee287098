"""The execution layer on the fake cell, without ROS and on the simulation's own clock."""

import json
import os
from collections import Counter
from dataclasses import replace
from functools import cache

from mblr_ros import Costs, plan
from mblr_ros.execution.account import Account
from mblr_ros.execution.clock import Clock
from mblr_ros.execution.codes import Code, Fault
from mblr_ros.execution.control import Control
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.orders import Order
from mblr_ros.execution.perception import Perception, View
from mblr_ros.execution.rearranging import Rearranger
from mblr_ros.execution.runner import Rig, Runner
from mblr_ros.execution.wish import Wish
from mblr_ros.fake.controller import Ending, Goal, Point
from mblr_ros.fake.heads import Fingers
from mblr_ros.fake.simulation import Simulation
from mblr_ros.files.cell import load_cell
from mblr_ros.motion.robot import Robot

TICK = 0.1


class Killed(BaseException):
    """SIGKILL: no handler of the product's may see it."""


@cache
def robot_of(name="dual_robotiq", shape=(2, 3), reports="auto"):
    cell = load_cell(name).with_shape(shape)
    return Robot(replace(cell, camera=replace(cell.camera, reports=reports)))


def goal_of(trajectory, cell, **settings):
    points = [
        Point(*point) for point in zip(trajectory.times, trajectory.positions, trajectory.velocities, strict=True)
    ]
    return Goal(cell.arm.joint_names, points[1:], **settings)


class SimulatedClock(Clock):
    def __init__(self, cell):
        super().__init__()
        self.cell = cell

    def now(self):
        return self.cell.simulation.wall_seconds

    def nap(self):
        self.cell.instant()
        self.cell.tick()


class DirectArm:
    def __init__(self, cell):
        self.cell, self.world, self.controller = cell, cell.world, cell.world.controller

    def standing_joints(self, watch):
        self.check()
        assert self.cell.clock.until(lambda: self.controller.run is None, 60, watch)
        return self.last_joints()

    def last_joints(self):
        return self.controller.joints.copy()

    def check(self):
        if self.world.protective_stop or not self.controller.active:
            raise Fault(Code.ARM_STOPPED, "the arm has been stopped")

    def follow(self, trajectory, watch):
        tight = dict.fromkeys(self.world.cell.arm.joint_names, 0.002)
        goal = goal_of(trajectory, self.world.cell, goal_tolerance=tight, goal_time=1.0)
        assert not self.controller.rejection(goal)
        run = self.controller.start(goal)
        try:
            assert self.cell.clock.until(lambda: run.ending, 600, watch)
        except Exception:
            self.controller.end(Ending("canceled"))
            raise
        if run.ending.status != "succeeded":
            raise Fault(Code.ARM_FAULT, f"the controller aborted the move: {run.ending.error_string}")

    def set_payload(self, mass, center_of_gravity):
        self.world.payload = mass


class DirectGripper:
    def __init__(self, cell, head):
        self.cell, self.head, self.sensor = cell, head, True

    def connect(self, watch):
        if not self.cell.clock.until(lambda: not self.head.silent, 3, watch):
            raise Fault(Code.GRIPPER_FAULT, "the gripper does not answer")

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
        self.cell.instant()
        self.head.command((0.0 if grips else self.head.settings.opening) if isinstance(self.head, Fingers) else grips)
        self.cell.clock.until(lambda: not self.head.seconds_left, 3)
        self.connect(None)


class MortalJournal(Journal):
    def __init__(self, path, cell):
        self.cell = cell
        super().__init__(path)

    def write(self, record):
        try:
            self.cell.instant()
        except Killed:
            line = json.dumps(record).encode()
            os.write(self._file.fileno(), line[: self.cell.world.random.randrange(len(line) + 1)])
            raise
        super().write(record)
        self.cell.instant()


class DirectCell:
    """`at_instant[n]` is called at the n-th point where something could happen: a tick, a command or a write."""

    def __init__(self, folder, labels, robot=None, seed=0, planner="cycle-switching", lag_frames=0, joints=None):
        self.robot, self.planner, self.path = robot or robot_of(), planner, folder / f"journal-{seed}.jsonl"
        self.simulation = Simulation(self.robot, labels, seed, joints=joints)
        self.world, self.faults = self.simulation.world, self.simulation.faults
        self.objects = Counter(label for label in labels if label)
        self.clock = SimulatedClock(self)
        self.instants, self.at_instant, self.on_tick = 0, {}, lambda: None
        self.streams = self.robot.cell.camera.reports != "once"
        self.lag_frames, self.frames_under_way, self.latched = lag_frames, [], None
        self.grippers = [DirectGripper(self, head) for head in self.world.heads]
        self.journal = None
        self.restart()
        if not self.streams:
            self.report()

    def restart(self):
        """A new executor, which has only the journal and the hardware."""
        cell = self.robot.cell
        if self.journal:
            self.journal.close()
        self.journal = MortalJournal(self.path, self)
        self.account = Account(self.journal, [head.name for head in cell.tool.heads], cell.lattice.shape)
        self.perception, self.control = Perception(cell.camera, cell.lattice.shape, self.clock), Control(self.clock)
        self.rig = Rig(
            self.robot, DirectArm(self), self.grippers, self.perception, self.account, self.clock, self.control
        )
        self.runner = Runner(self.rig)
        if self.latched:
            self.perception.hear(self.latched)

    def report(self):
        self.latched = View(tuple(self.world.labels), stamp=1 + int(self.clock.now() * 1e9))
        self.perception.hear(self.latched)

    def instant(self):
        self.instants += 1
        self.at_instant.pop(self.instants, lambda: None)()

    def tick(self):
        self.simulation.advance(TICK)
        self.on_tick()
        if self.streams and not self.simulation.camera.silent:
            labels, unread = self.simulation.camera.frame()
            self.frames_under_way.append((View(tuple(labels), frozenset(unread)), self.clock.now()))
            while len(self.frames_under_way) > self.lag_frames:
                view, taken_at = self.frames_under_way.pop(0)
                self.perception.hear(view, self.clock.now() - taken_at)

    def wait(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.tick()

    def plan(self, problem, speed_scale=1.0):
        planner = "auto" if problem.held or problem.free else self.planner
        return plan(problem, self.robot.cell.tool.capacity, Costs(1, 1), planner=planner, iterations=200, workers=1)

    def inventory(self, dry_run):
        return self.runner.inventory(not dry_run)

    def park(self, dry_run):
        return self.runner.run(Order(dry_run=dry_run))

    def execute(self, plan, dry_run=False):
        return self.runner.run(Order(plan.problem, plan.operations, dry_run))

    def rearrange(self, **wish):
        self.control.cancel.clear()
        return Rearranger(self.robot.cell, self.perception, self, self.plan, self.control.check).run(Wish(**wish))

    def records(self):
        return [json.loads(line) for line in self.path.read_text().split("\n")[1:-1]]

    def assert_nothing_lost(self):
        world = self.world
        assert world.violations == []
        assert Counter(label for label in (*world.labels, *world.held, *world.dropped) if label) == self.objects
        for head, label in enumerate(self.account.held):
            assert head in self.account.unknown or label == world.held[head]

    def assert_stays_still(self, seconds=1.0):
        """Even once the operator has cleared every stop."""
        joints = self.world.controller.joints.copy()
        self.faults.inject("clear")
        self.wait(seconds)
        assert self.world.controller.run is None
        assert (self.world.controller.joints == joints).all()

    def assert_sorted(self, report):
        assert report.fault is None, report.fault
        self.assert_nothing_lost()
        labels = sorted((label for label in self.world.labels if label), key=int)
        assert self.world.labels == labels + [None] * (len(self.world.labels) - len(labels))
        assert not any(self.world.held)
        assert report.verified == self.streams
