"""Seeded jobs with random faults, cancels and kills. CAMPAIGN_JOBS sets how many; `pytest -s` shows the tally."""

import os
import random

from support.campaign import Tally, random_tray
from support.direct import DirectCell, Killed, robot_of

from mblr_ros.execution.codes import Code
from mblr_ros.fake.fault_names import FAULTS
from mblr_ros.files.cell import SHIPPED_CELLS

JOBS = int(os.environ.get("CAMPAIGN_JOBS", 30))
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


def kill():
    raise Killed


def arm_mishaps(cell, draw):
    for _ in range(draw.choice([1, 1, 2, 3])):
        mishap = draw.choice([*FAULTS, "cancel", "cancel", "kill", "kill", "kill"])
        if mishap in FAULTS:
            unseeable = mishap == "moved_by_hand" and cell.lag_frames > 2  # the arm can get there before the picture
            if not unseeable and (cell.streams or mishap not in ("moved_by_hand", "misread", "camera_silent")):
                cell.faults.inject(mishap, after=draw.randrange(8), seconds=float("inf"))
        else:
            act = kill if mishap == "kill" else lambda: cell.control.request_cancel()
            cell.at_instant[cell.instants + draw.randrange(1, 200)] = act


def attempt(cell, tally):
    """One goal. It ends at the goal, or stopped with a named cause and a true account."""
    try:
        report = cell.rearrange()
    except Killed:
        tally["ending: killed"] += 1
        cell.wait(5.0)  # the trajectory runs to its end, as a real one would
        pending, cell.at_instant = cell.at_instant, {}
        cell.restart()
        cell.at_instant = pending
        return None
    tally[f"ending: {report.fault.code.name if report.fault else 'SUCCESS'}"] += 1
    if report.fault:
        assert report.fault.code in STOPS, report.fault
        assert str(report.fault)
        cell.assert_nothing_lost()
    return report


def run_job(folder, seed, tally):
    draw = random.Random(seed)
    robot = robot_of(
        draw.choice(sorted(SHIPPED_CELLS)), draw.choice([(2, 3), (3, 3)]), draw.choice(["auto"] * 4 + ["once"])
    )
    labels = random_tray(draw, robot.cell.lattice.size)
    cell = DirectCell(folder, labels, robot, seed, draw.choice(["cycle-switching", "auto"]), draw.choice([0, 0, 2, 15]))
    cell.wait(2.0)
    arm_mishaps(cell, draw)
    for _ in range(10):
        report = attempt(cell, tally)
        if report and report.fault is None:
            break
        if report:
            cell.assert_stays_still(draw.choice([0.1, 1.0]))
            if draw.random() < 0.3:
                arm_mishaps(cell, draw)
            if not cell.streams and report.fault.code == Code.CAMERA_FAULT:
                cell.report()  # asked for after a drop
    cell.assert_sorted(report)
    assert sorted(r["label"] for r in cell.records() if r["event"] == "lost") == sorted(cell.world.dropped)
    tally.update(f"fault: {name}" for name in cell.faults.struck)
    tally["jobs finished"] += 1
    cell.journal.close()


def test_no_job_loses_an_object(tmp_path):
    tally = Tally()
    for seed in range(FIRST_SEED, FIRST_SEED + JOBS):
        try:
            run_job(tmp_path, seed, tally)
        except AssertionError as error:
            raise AssertionError(f"CAMPAIGN_SEED={seed}: {error}") from error
    tally.show(f"{JOBS} jobs without ROS")
    assert tally["ending: killed"] and tally["ending: CANCELLED"]
