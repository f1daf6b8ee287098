"""The product's workcell without ROS, with what tests need on top: kills, restarts, late frames and a judge."""

import json
import os
import tempfile
from collections import Counter
from dataclasses import fields, replace
from datetime import datetime, timezone
from functools import cache
from pathlib import Path

from support.remembering import RememberingRobot
from support.workcells import ANGLED_RACKS, TWIN_RACKS, deck_workcell, three_racks, tray_workcell

from mblr_ros import Arrange, BadInput, Costs, GoalOptions, Problem, Report, Sort, plan
from mblr_ros.execution.auto_execute import AutoStarter
from mblr_ros.execution.job import JobRequest, JobResult
from mblr_ros.execution.journal import Journal
from mblr_ros.execution.outcomes import job_records
from mblr_ros.files.goal_file import GoalFile
from mblr_ros.files.released_goal import settle_raw_file
from mblr_ros.files.scan import Hints
from mblr_ros.perception.last_seen import last_seen
from mblr_ros.perception.view import View
from mblr_ros.runtime.faults import Code, as_fault
from mblr_ros.simulation import direct_workcell
from mblr_ros.simulation.direct_workcell import TICK
from mblr_ros.simulation.stepping import Simulation
from mblr_ros.simulation.world import World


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
        racks = {"twins": TWIN_RACKS, "mixed": ANGLED_RACKS, "three": three_racks(), "small": three_racks((2, 2))}
        workcell = deck_workcell(Path(folder), racks[kind])
    return RememberingRobot(replace(workcell, camera=replace(workcell.camera, **camera)))


def goal_file(content, **flags):
    """As `mblr run --goal` opens a file. With no content, the flags give the goal."""
    own = {field.name: flags.pop(field.name) for field in fields(GoalOptions) if field.name in flags}
    return GoalFile(content and Path("goal.csv"), GoalOptions(**own), Hints(**flags), content and content.encode())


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


class DirectWorkcell(direct_workcell.DirectWorkcell):
    """`at_instant[n]` is called at the n-th point where something could happen: a tick, a command or a write."""

    stamps = True
    rack_by_rack = False
    failure = None  # the product ends a job on any exception, so one of a test's is raised again afterwards

    def __init__(
        self, folder, labels, robot=None, seed=0, planner="cycle-switching", lag_frames=0, joints=None, world=World
    ):
        self.planner, self.path = planner, folder / f"journal-{seed}.jsonl"
        simulation = Simulation(robot or robot_of(), labels, seed, joints=joints, world=world)
        self.faults, self.objects = simulation.faults, Counter(label for label in labels if label)
        self.instants, self.at_instant, self.on_tick, self.on_plan = 0, {}, lambda: None, lambda: None
        self.lag_frames, self.frames_under_way, self.latched = lag_frames, [], None
        super().__init__(simulation, MortalJournal(self.path, self), lambda *given: self.plan(*given), settle_raw_file)
        for gripper in self.grippers:
            gripper.sensor, gripper.head.work = True, self.at_an_instant(gripper.head.work)
        for slide in self.world.slides.values():
            slide.command = self.at_an_instant(slide.command)
        if isinstance(self.robot, RememberingRobot) and (shadows := self.simulation.camera._shadows):
            shadows.hidden = self.robot.shadows.wrap(shadows.hidden)
        if not self.streams:
            self.report()

    def start(self, journal):
        super().start(journal)
        self.auto_starter = AutoStarter(self.perception, frozenset(range(self.robot.workcell.deck.size)))
        if self.latched:
            self.hear(self.latched)

    def restart(self):
        self.journal.close()
        self.start(MortalJournal(self.path, self))

    def report(self):
        self.latched = View(tuple(self.world.labels), stamp=self.stamp())
        self.hear(self.latched)

    def instant(self):
        self.instants += 1
        self.at_instant.pop(self.instants, lambda: None)()

    def at_an_instant(self, command):
        return lambda value: (self.instant(), command(value))

    def stamp(self):
        return super().stamp() if self.stamps else 0

    def nap(self):
        self.instant()
        self.tick()

    def advance(self):
        super().advance()
        try:
            self.on_tick()
        except AssertionError as error:
            self.failure = self.failure or error
            raise

    def deliver(self, view, taken_at):
        self.frames_under_way.append((view, taken_at))
        while len(self.frames_under_way) > self.lag_frames:
            view, taken_at = self.frames_under_way.pop(0)
            self.hear(view, self.clock.now() - taken_at if view.stamp else 0.0)

    def hear(self, view, age=0.0):
        if not self.rack_by_rack:
            return self.perception.hear(view, age)
        for rack, span in enumerate(self.perception.layout.spans):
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

    def rearrange(self, goal=None, keep=frozenset(), free=frozenset(), file=None, **how):
        """`goal` is a Goal, or the labels of one. A `file` is read beside what was last seen, as the API does."""
        self.control.cancel.clear()
        if file:
            seen = last_seen(self.perception, self.picture(None), self.tracker.on_heads)
            try:
                goal = file.goal(seen, is_start=False)
            except BadInput as error:
                return JobResult(as_fault(error))
        elif goal is None or isinstance(goal, tuple):
            goal = Arrange(goal, keep=keep, free=free) if goal else Sort(keep=keep)
        result = self.jobs.run(request := JobRequest(goal, **how))
        if self.failure:
            raise self.failure
        self.auto_starter.job_ended(request, result)
        return result

    def job_report(self, job=None):
        return Report(job_records(self.path, job))

    def resume(self):
        return self.rearrange(resume=True, only_resume=True)

    def abandon(self):
        return self.rearrange(resume=True, only_resume=True, abandon=True)

    def cancel_after(self, grasp_events, **request):
        self.on_tick = lambda: self.world.grasp_events >= grasp_events and self.control.request_cancel()
        assert self.rearrange(**request).fault.code == Code.CANCELLED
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
