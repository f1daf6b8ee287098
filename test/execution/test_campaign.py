"""Seeded jobs with random goals, faults, cancels and kills. CAMPAIGN_JOBS sets how many; `-s` shows the tally."""

import os
import random
from collections import Counter

import pytest
from support.campaign import Errand, Tally, random_errand, random_errand_by_rack, random_tray
from support.direct import TICK, DirectWorkcell, Killed, deck_robot, goal_file, kill, robot_of

from mblr_ros.files.shipped import SHIPPED_WORKCELLS
from mblr_ros.runtime.faults import Code
from mblr_ros.simulation.fault_names import FAULTS

pytestmark = pytest.mark.slow

JOBS = int(os.environ.get("CAMPAIGN_JOBS", 24))
FIRST_SEED = int(os.environ.get("CAMPAIGN_SEED", 0))
STOPS = {
    Code.CANCELLED,
    Code.ARM_FAULT,
    Code.ARM_STOPPED,
    Code.GRIPPER_FAULT,
    Code.OBJECT_DROPPED,
    Code.CAMERA_FAULT,
    Code.GRASP_FAILED,
    Code.SLIDE_FAULT,
}
BLINDING = ("camera_silent", "camera_frozen", "passing_hand")
CAMERAS = {"overhead": {}, "no position": {"position": None}, "single reports": {"reports": "once"}}


class Trial:
    """One user's errand on one cell, sent again until it is done. `watch` judges every tick."""

    def __init__(self, folder, seed, tally):
        draw, self.tally = random.Random(seed), tally
        self.draw, camera = draw, draw.choices(list(CAMERAS), [7, 1, 2])[0]
        shape = draw.choices([(2, 2), (2, 3), (3, 3)], [5, 4, 1])[0]
        name = draw.choice([*sorted(SHIPPED_WORKCELLS), "twins", "mixed"])
        robot = (
            robot_of(name, shape, **CAMERAS[camera])
            if name in SHIPPED_WORKCELLS
            else deck_robot(name, **CAMERAS[camera])
        )
        deck = robot.workcell.deck
        labels, lag = random_tray(draw, deck.size, equals=name != "mixed"), draw.choice([0, 0, 2, 15])
        workcell = self.workcell = DirectWorkcell(
            folder, labels, robot, seed, draw.choice(["cycle-switching", "auto"]), lag
        )
        workcell.stamps = not workcell.streams or draw.random() < 0.85
        workcell.rack_by_rack = deck.layout.is_deck and workcell.stamps and draw.random() < 0.5
        self.automatic = name != "mixed" and draw.random() < 0.15
        if name == "mixed":
            self.errand = random_errand_by_rack(draw, labels, deck.layout.spans)
        else:
            naming = (3, ["S:A", "D:A"]) if name == "twins" else (shape[1],)
            self.errand = Errand("automatic") if self.automatic else random_errand(draw, labels, *naming)
        self.home = {label: deck.cell_sizes[cell] for cell, label in enumerate(labels)}
        self.left_out = self.unseeable() | (set() if workcell.world.slides else {"slide_stuck"})
        self.gone, self.while_planning, self.note = [], [], ""
        self.cause, self.stops, self.run = None, 0, None
        self.blind_since, self.grasp_events = None, 0
        workcell.on_tick, workcell.on_plan = self.watch, self.plan_slowly
        tally.update([f"goal: {self.errand.kind}", f"camera: {camera}", f"workcell: {name}"])

    def unseeable(self):
        """The faults, or combinations, of which no frame could tell in time. docs/camera.md lists them as limits."""
        workcell = self.workcell
        if not workcell.streams:
            return {"moved_by_hand", "misread", *BLINDING}
        # Some goals mean the objects as they stood, so a hand would change what was asked for.
        if workcell.lag_frames <= 2 and not (self.errand.keep or self.errand.pick_list) and self.draw.random() < 0.5:
            return set(BLINDING)
        return {"moved_by_hand"} if workcell.stamps else {"moved_by_hand", "camera_frozen"}

    def watch(self):
        """The arm starts a move only for a job that nothing has stopped, and touches nothing long after going blind."""
        workcell, camera, world = self.workcell, self.workcell.simulation.camera, self.workcell.world
        if world.controller.run not in (None, self.run):
            self.run = world.controller.run
            assert self.cause, "the arm moved without a cause"
        if workcell.arm.last_stop().number != self.stops or workcell.control.cancel.is_set():
            self.cause = None
        blind = workcell.streams and (camera.silent or camera.frozen)
        self.blind_since = (self.blind_since or workcell.clock.now()) if blind else None
        if world.grasp_events != self.grasp_events and blind:
            allowed = workcell.robot.workcell.camera.timeout + workcell.lag_frames * TICK + 1.0
            assert workcell.clock.now() - self.blind_since < allowed, "the arm worked blind"
        self.grasp_events = world.grasp_events

    def plan_slowly(self):
        """Planning takes time, in which things go wrong too. A stop may be over before the plan is."""
        if self.while_planning and (fault := self.while_planning.pop()):
            self.workcell.faults.inject(fault, seconds=self.draw.choice([0.3, float("inf")]))
            self.tally["faults while planning"] += 1
            self.workcell.wait(1.0)

    def arm_mishaps(self):
        workcell, draw = self.workcell, self.draw
        for _ in range(draw.choice([1, 1, 2, 3])):
            mishap = draw.choice([*FAULTS, "drop", "moved_by_hand", "cancel", "cancel", "kill", "kill", "kill"])
            after = draw.choice([0, 0, 1, 1, 2, 3, 4, 6])
            if mishap not in FAULTS:
                act = kill if mishap == "kill" else lambda: workcell.control.request_cancel()
                workcell.at_instant[workcell.instants + draw.randrange(1, draw.choice([12, 120, 120]))] = act
            elif mishap in self.left_out:
                continue
            elif mishap in ("protective_stop", "program_stop", "camera_frozen") and draw.random() < 0.4:
                self.while_planning = [mishap, *[None] * draw.randrange(2)]
            else:
                workcell.faults.inject(mishap, after, seconds=float("inf"))

    def journalled(self, event, **values):
        return any(r["event"] == event and values.items() <= r.items() for r in self.workcell.records())

    def send(self):
        """Until the journal has the goal, a user whose command has failed gives it again. After that, `mblr run`."""
        workcell, errand = self.workcell, self.errand
        workcell.control.cancel.clear()
        self.cause, self.stops = "a goal", workcell.arm.last_stop().number
        if self.journalled("accepted"):
            return workcell.rearrange(resume=True)
        if self.automatic and (reports := workcell.auto_execute(4.0, most=1)) and not reports[0].declined:
            self.tally["started by auto_execute"] += 1
            return reports[0]
        workcell.control.cancel.clear()
        self.cause, self.stops = "a goal", workcell.arm.last_stop().number
        if errand.pick_list:
            return workcell.rearrange(file=goal_file(errand.pick_list), fresh=False)
        return workcell.rearrange(goal=errand.wanted and tuple(errand.wanted), keep=errand.keep, free=errand.free)

    def attempt(self):
        """Whether the errand is done. Otherwise it has stopped with a named cause and a true account."""
        workcell = self.workcell
        try:
            report = self.send()
        except Killed:
            self.tally["ending: killed"] += 1
            self.watch()
            self.cause = None
            workcell.wait(5.0)  # the trajectory runs to its end, as a real one would
            self.restart()
            self.note = None
            return self.journalled("ended", code="SUCCESS")
        self.cause, self.note = None, report.note
        self.tally[f"ending: {report.fault.code.name if report.fault else 'SUCCESS'}"] += 1
        self.tally["further plans"] += max(0, report.plans - 1)
        workcell.assert_nothing_lost()
        if report.fault:
            assert report.fault.code in STOPS, report.fault
            assert str(report.fault)
            workcell.assert_stays_still(self.draw.choice([0.1, 1.0]))
            if not workcell.streams and report.fault.code == Code.CAMERA_FAULT:
                workcell.report()  # asked for after a drop
        else:
            assert report.verified == workcell.streams
        return report.fault is None

    def restart(self):
        pending, self.workcell.at_instant = self.workcell.at_instant, {}
        self.workcell.restart()
        self.workcell.at_instant = pending

    def put_back(self):
        """The operator picks an object off the floor, and sets it in an empty cell that the arm leaves room at."""
        workcell, world = self.workcell, self.workcell.world
        spots = [spot for spot, label in enumerate(world.labels) if not label and spot not in self.errand.keep]
        sizes = workcell.robot.workcell.deck.cell_sizes
        spots = [spot for spot in spots if world.dropped and sizes[spot] == self.home[world.dropped[-1]]]
        occupied = [bool(label) or spot in spots[:1] for spot, label in enumerate(world.labels)]
        at_rest = abs(world.controller.joints - workcell.robot.rest_joints).max() < 0.01
        tips = [
            workcell.robot.head_pose(world.controller.joints, head)[2, 3] - world.strokes[head]
            for head in range(len(world.heads))
        ]
        high = at_rest or min(tips) > world.positions[0, 2] + 0.05
        if (
            world.dropped
            and spots
            and high
            and not workcell.robot.collision(world.controller.joints, occupied, world.loaded)
        ):
            world.labels[spots[0]] = world.dropped.pop()
            self.gone.append(world.labels[spots[0]])
            self.tally["objects put back"] += 1
            workcell.wait(2.0) if workcell.streams else workcell.report()

    def idle_with_auto_execute(self):
        """Nothing in the lattice changes, so whatever else happens, the arm must stay where it is."""
        workcell, draw = self.workcell, self.draw
        pending, workcell.at_instant, self.while_planning = workcell.at_instant, {}, []
        workcell.faults.inject("clear")
        event = draw.choice(
            ["passing_hand", "misread", "camera_frozen", "restart"] if workcell.streams else ["restart", "scan"]
        )
        if event == "restart":
            self.restart()
        elif event == "scan":
            workcell.report()
        else:
            workcell.faults.inject(event, seconds=1.0)
        assert all(report.plans == 0 for report in workcell.auto_execute(2.5)), "auto_execute planned without a cause"
        workcell.faults.inject("clear")
        workcell.at_instant = pending
        self.tally["idle spells with auto_execute"] += 1

    def carry_out(self):
        workcell, draw = self.workcell, self.draw
        workcell.wait(2.0)
        self.arm_mishaps()
        for _ in range(12):
            if self.attempt():
                break
            if self.journalled("accepted") and draw.random() < 0.3:
                self.idle_with_auto_execute()
            if self.journalled("lost") and draw.random() < 0.3:
                self.put_back()
            if draw.random() < 0.3:
                self.arm_mishaps()
        else:
            raise AssertionError("the errand was never done")
        world = workcell.world
        assert not any(world.held)
        note = " ".join(map(repr, self.lacking())) if self.note is None else self.note
        self.errand.assert_reached(world.labels, world.dropped, note)
        lost = Counter(record["label"] for record in workcell.records() if record["event"] == "lost")
        assert lost == Counter([*world.dropped, *self.gone])
        self.tally.update([*(f"fault: {name}" for name in workcell.faults.struck), "jobs finished"])
        self.tally["finished without an object"] += bool(note)
        self.idle_with_auto_execute()
        workcell.assert_nothing_lost()

    def lacking(self):
        """A job that was killed as it succeeded has no result to say so."""
        return Counter(filter(None, self.errand.wanted or ())) - Counter(self.workcell.world.labels)


def test_every_job_reaches_its_own_goal_and_loses_no_object(tmp_path):
    tally, failures = Tally(), []
    for seed in range(FIRST_SEED, FIRST_SEED + JOBS):
        trial = Trial(tmp_path, seed, tally)
        try:
            trial.carry_out()
        except AssertionError as error:
            failures.append(f"CAMPAIGN_SEED={seed}: {error}")
            print(failures[-1], flush=True)
        trial.workcell.journal.close()
        trial.workcell.path.unlink()
    tally.show(f"{JOBS} jobs without ROS")
    assert failures == []
    assert tally["ending: killed"] and tally["ending: CANCELLED"]
