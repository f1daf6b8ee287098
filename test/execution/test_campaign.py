"""Seeded jobs with random goals, faults, cancels and kills. CAMPAIGN_JOBS sets how many; `-s` shows the tally."""

import os
import random
from collections import Counter

from support.campaign import Errand, Tally, random_errand, random_tray
from support.direct import TICK, DirectCell, Killed, kill, request_for, robot_of

from mblr_ros.execution.codes import Code
from mblr_ros.fake.fault_names import FAULTS
from mblr_ros.files.cell import SHIPPED_CELLS

JOBS = int(os.environ.get("CAMPAIGN_JOBS", 60))
FIRST_SEED = int(os.environ.get("CAMPAIGN_SEED", 0))
STOPS = {
    Code.CANCELLED,
    Code.ARM_FAULT,
    Code.ARM_STOPPED,
    Code.GRIPPER_FAULT,
    Code.OBJECT_DROPPED,
    Code.CAMERA_FAULT,
    Code.GRASP_FAILED,
}
BLINDING = ("camera_silent", "camera_frozen", "passing_hand")
CAMERAS = {"overhead": {}, "no position": {"position": None}, "single reports": {"reports": "once"}}


class Trial:
    """One user's errand on one cell, sent again until it is done. `watch` judges every tick."""

    def __init__(self, folder, seed, tally):
        draw, self.tally = random.Random(seed), tally
        self.draw, camera = draw, draw.choices(list(CAMERAS), [7, 1, 2])[0]
        shape = draw.choices([(2, 2), (2, 3), (3, 3)], [5, 4, 1])[0]
        robot = robot_of(draw.choice(sorted(SHIPPED_CELLS)), shape, **CAMERAS[camera])
        labels, lag = random_tray(draw, robot.cell.lattice.size), draw.choice([0, 0, 2, 15])
        cell = self.cell = DirectCell(folder, labels, robot, seed, draw.choice(["cycle-switching", "auto"]), lag)
        cell.stamps = not cell.streams or draw.random() < 0.85
        self.automatic = draw.random() < 0.15
        self.errand = Errand("automatic") if self.automatic else random_errand(draw, labels, shape[1])
        self.left_out = self.unseeable()
        self.gone, self.while_planning, self.note = [], [], ""
        self.cause, self.stops, self.run = None, 0, None
        self.blind_since, self.handovers = None, 0
        cell.on_tick, cell.on_plan = self.watch, self.plan_slowly
        tally.update([f"goal: {self.errand.kind}", f"camera: {camera}"])

    def unseeable(self):
        """The faults, or combinations, of which no frame could tell in time. docs/camera.md lists them as limits."""
        cell = self.cell
        if not cell.streams:
            return {"moved_by_hand", "misread", *BLINDING}
        # Some goals mean the objects as they stood, so a hand would change what was asked for.
        if cell.lag_frames <= 2 and not (self.errand.keep or self.errand.pick_list) and self.draw.random() < 0.5:
            return set(BLINDING)
        return {"moved_by_hand"} if cell.stamps else {"moved_by_hand", "camera_frozen"}

    def watch(self):
        """The arm starts a move only for a job that nothing has stopped, and touches nothing long after going blind."""
        cell, camera, world = self.cell, self.cell.simulation.camera, self.cell.world
        if world.controller.run not in (None, self.run):
            self.run = world.controller.run
            assert self.cause, "the arm moved without a cause"
        if cell.last_stop.number != self.stops or cell.control.cancel.is_set():
            self.cause = None
        blind = cell.streams and (camera.silent or camera.frozen)
        self.blind_since = (self.blind_since or cell.clock.now()) if blind else None
        if world.handovers != self.handovers and blind:
            allowed = cell.robot.cell.camera.timeout + cell.lag_frames * TICK + 1.0
            assert cell.clock.now() - self.blind_since < allowed, "the arm worked blind"
        self.handovers = world.handovers

    def plan_slowly(self):
        """Planning takes time, in which things go wrong too. A stop may be over before the plan is."""
        if self.while_planning and (fault := self.while_planning.pop()):
            self.cell.faults.inject(fault, seconds=self.draw.choice([0.3, float("inf")]))
            self.tally["faults while planning"] += 1
            self.cell.wait(1.0)

    def arm_mishaps(self):
        cell, draw = self.cell, self.draw
        for _ in range(draw.choice([1, 1, 2, 3])):
            mishap = draw.choice([*FAULTS, "drop", "moved_by_hand", "cancel", "cancel", "kill", "kill", "kill"])
            after = draw.choice([0, 0, 1, 1, 2, 3, 4, 6])
            if mishap not in FAULTS:
                act = kill if mishap == "kill" else lambda: cell.control.request_cancel()
                cell.at_instant[cell.instants + draw.randrange(1, draw.choice([12, 120, 120]))] = act
            elif mishap in self.left_out:
                continue
            elif mishap in ("protective_stop", "program_stop", "camera_frozen") and draw.random() < 0.4:
                self.while_planning = [mishap, *[None] * draw.randrange(2)]
            else:
                cell.faults.inject(mishap, after, seconds=float("inf"))

    def journalled(self, event, **values):
        return any(r["event"] == event and values.items() <= r.items() for r in self.cell.records())

    def send(self):
        """Until the journal has the goal, a user whose command has failed gives it again. After that, `mblr run`."""
        cell, errand = self.cell, self.errand
        cell.control.cancel.clear()
        self.cause, self.stops = "a goal", cell.last_stop.number
        if self.journalled("accepted"):
            return cell.rearrange(resume=True)
        if self.automatic and (reports := cell.auto_execute(4.0, most=1)) and not reports[0].declined:
            self.tally["started by auto_execute"] += 1
            return reports[0]
        cell.control.cancel.clear()
        self.cause, self.stops = "a goal", cell.last_stop.number
        if errand.pick_list:
            return cell.rearrange(request=request_for(errand.pick_list), fresh=False)
        return cell.rearrange(goal=errand.wanted and tuple(errand.wanted), keep=errand.keep, free=errand.free)

    def attempt(self):
        """Whether the errand is done. Otherwise it has stopped with a named cause and a true account."""
        cell = self.cell
        try:
            report = self.send()
        except Killed:
            self.tally["ending: killed"] += 1
            self.watch()
            self.cause = None
            cell.wait(5.0)  # the trajectory runs to its end, as a real one would
            self.restart()
            self.note = None
            return self.journalled("ended", code="SUCCESS")
        self.cause, self.note = None, report.note
        self.tally[f"ending: {report.fault.code.name if report.fault else 'SUCCESS'}"] += 1
        self.tally["further plans"] += max(0, report.plans - 1)
        cell.assert_nothing_lost()
        if report.fault:
            assert report.fault.code in STOPS, report.fault
            assert str(report.fault)
            cell.assert_stays_still(self.draw.choice([0.1, 1.0]))
            if not cell.streams and report.fault.code == Code.CAMERA_FAULT:
                cell.report()  # asked for after a drop
        else:
            assert report.verified == cell.streams
        return report.fault is None

    def restart(self):
        pending, self.cell.at_instant = self.cell.at_instant, {}
        self.cell.restart()
        self.cell.at_instant = pending

    def put_back(self):
        """The operator picks an object off the floor, and sets it in an empty cell that the arm leaves room at."""
        cell, world = self.cell, self.cell.world
        spots = [spot for spot, label in enumerate(world.labels) if not label and spot not in self.errand.keep]
        occupied = [bool(label) or spot in spots[:1] for spot, label in enumerate(world.labels)]
        at_rest = abs(world.controller.joints - cell.robot.rest_joints).max() < 0.01
        tips = [cell.robot.head_pose(world.controller.joints, head)[2, 3] for head in range(len(world.heads))]
        high = at_rest or min(tips) > world.positions[0, 2] + 0.05
        if world.dropped and spots and high and not cell.robot.collision(world.controller.joints, occupied, world.held):
            world.labels[spots[0]] = world.dropped.pop()
            self.gone.append(world.labels[spots[0]])
            self.tally["objects put back"] += 1
            cell.wait(2.0) if cell.streams else cell.report()

    def idle_with_auto_execute(self):
        """Nothing in the lattice changes, so whatever else happens, the arm must stay where it is."""
        cell, draw = self.cell, self.draw
        pending, cell.at_instant, self.while_planning = cell.at_instant, {}, []
        cell.faults.inject("clear")
        event = draw.choice(
            ["passing_hand", "misread", "camera_frozen", "restart"] if cell.streams else ["restart", "scan"]
        )
        if event == "restart":
            self.restart()
        elif event == "scan":
            cell.report()
        else:
            cell.faults.inject(event, seconds=1.0)
        assert all(report.plans == 0 for report in cell.auto_execute(2.5)), "auto_execute planned without a cause"
        cell.faults.inject("clear")
        cell.at_instant = pending
        self.tally["idle spells with auto_execute"] += 1

    def carry_out(self):
        cell, draw = self.cell, self.draw
        cell.wait(2.0)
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
        world = cell.world
        assert not any(world.held)
        note = " ".join(map(repr, self.lacking())) if self.note is None else self.note
        self.errand.assert_reached(world.labels, world.dropped, note)
        lost = Counter(record["label"] for record in cell.records() if record["event"] == "lost")
        assert lost == Counter([*world.dropped, *self.gone])
        self.tally.update([*(f"fault: {name}" for name in cell.faults.struck), "jobs finished"])
        self.tally["finished without an object"] += bool(note)
        self.idle_with_auto_execute()
        cell.assert_nothing_lost()

    def lacking(self):
        """A job that was killed as it succeeded has no result to say so."""
        return Counter(filter(None, self.errand.wanted or ())) - Counter(self.cell.world.labels)


def test_every_job_reaches_its_own_goal_and_loses_no_object(tmp_path):
    tally, failures = Tally(), []
    for seed in range(FIRST_SEED, FIRST_SEED + JOBS):
        trial = Trial(tmp_path, seed, tally)
        try:
            trial.carry_out()
        except AssertionError as error:
            failures.append(f"CAMPAIGN_SEED={seed}: {error}")
            print(failures[-1], flush=True)
        trial.cell.journal.close()
        trial.cell.path.unlink()
    tally.show(f"{JOBS} jobs without ROS")
    assert failures == []
    assert tally["ending: killed"] and tally["ending: CANCELLED"]
