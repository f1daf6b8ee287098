"""Seeded jobs with random faults, cancels and SIGKILLs, through the real nodes. NODE_CAMPAIGN_JOBS sets how many."""

import os
import random
import time

import pytest
from support.campaign import Tally, random_errand, random_tray
from support.ros import fake_workcell, until
from support.workcells import TWIN_RACKS, deck_file

from mblr_ros.files.shipped import SHIPPED_WORKCELLS, TRAY_WORKCELLS
from mblr_ros.runtime.faults import Code
from mblr_ros.simulation.fault_names import FAULTS

pytestmark = pytest.mark.slow

JOBS_A_TOOL = -(-int(os.environ.get("NODE_CAMPAIGN_JOBS", 3)) // len(SHIPPED_WORKCELLS))


def run_job(workcell, draw, mishap, tally):
    workcell.stock(labels := random_tray(draw, 6))
    errand = random_errand(draw, labels, columns=3)
    while mishap == "moved_by_hand" and errand.keep:
        errand = random_errand(draw, labels, columns=3)
    if mishap in FAULTS:
        workcell.inject_fault(mishap, after=draw.randrange(5), seconds=-1)
    job = workcell.start_job(errand.wanted, keep=errand.keep, free=errand.free)
    if mishap not in FAULTS:
        until(lambda: not job.is_alive() or workcell.status().state == "running")
        instant = time.monotonic() + draw.uniform(0, 1.5)
        until(lambda: time.monotonic() >= instant)
        workcell.cancel() if mishap == "cancel" else workcell.restart("executor")
    result = job.result()
    tally.update([f"mishap: {mishap}", f"ending: {Code(result.error_code).name}"])
    if result.error_code:
        assert result.error_code != Code.INTERNAL_ERROR, result.error_message
        workcell.assert_stopped(result, Code(result.error_code))
        workcell.inject_fault("clear")
        if (
            workcell.check_heads().unfinished or mishap != "kill"
        ):  # a kill may come just after the journal has the success
            result = workcell.rearrange(resume=True)
            assert result.verified, result.error_message
    truth = workcell.assert_true_account()
    note = "" if result.error_code else result.error_message
    errand.assert_reached([label or None for label in truth.labels], truth.dropped, note)
    tally["jobs finished"] += 1


@pytest.mark.parametrize("config", sorted(SHIPPED_WORKCELLS))
def test_every_job_reaches_its_own_goal_and_loses_no_object(tmp_path, config):
    draw, tally = random.Random(config), Tally()
    faults = [fault for fault in FAULTS if fault != "slide_stuck" or config not in TRAY_WORKCELLS]
    mishaps = ["kill", *draw.choices([*faults, *["cancel", "kill"] * 3], k=JOBS_A_TOOL - 1)]
    deck = {"config": str(deck_file(tmp_path, TWIN_RACKS)), "shape": (6,)}
    with fake_workcell(tmp_path, **{"config": config} if config in TRAY_WORKCELLS else deck) as workcell:
        for mishap in mishaps:
            run_job(workcell, draw, mishap, tally)
    tally.show(f"{JOBS_A_TOOL} jobs on {config}")
    assert tally["jobs finished"] == JOBS_A_TOOL
