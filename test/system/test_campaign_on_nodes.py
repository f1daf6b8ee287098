"""Seeded jobs with random faults, cancels and SIGKILLs, through the real nodes. NODE_CAMPAIGN_JOBS sets how many."""

import os
import random
import time

import pytest
from support.campaign import Tally, random_errand, random_tray
from support.ros import fake_cell, until

from mblr_ros.execution.codes import Code
from mblr_ros.fake.fault_names import FAULTS
from mblr_ros.files.cell import SHIPPED_CELLS

JOBS_A_TOOL = -(-int(os.environ.get("NODE_CAMPAIGN_JOBS", 3)) // len(SHIPPED_CELLS))


def run_job(cell, draw, mishap, tally):
    cell.stock(labels := random_tray(draw, 6))
    errand = random_errand(draw, labels, columns=3)
    while mishap == "moved_by_hand" and errand.keep:
        errand = random_errand(draw, labels, columns=3)
    if mishap in FAULTS:
        cell.inject_fault(mishap, after=draw.randrange(5), seconds=-1)
    job = cell.start_job(errand.wanted, keep=errand.keep, free=errand.free)
    if mishap not in FAULTS:
        until(lambda: not job.is_alive() or cell.status().state == "running")
        instant = time.monotonic() + draw.uniform(0, 1.5)
        until(lambda: time.monotonic() >= instant)
        cell.cancel() if mishap == "cancel" else cell.restart("executor")
    result = job.result()
    tally.update([f"mishap: {mishap}", f"ending: {Code(result.error_code).name}"])
    if result.error_code:
        assert result.error_code != Code.INTERNAL_ERROR, result.error_message
        cell.assert_stopped(result, Code(result.error_code))
        cell.inject_fault("clear")
        if cell.check_heads().unfinished or mishap != "kill":  # a kill may come just after the journal has the success
            result = cell.rearrange(resume=True)
            assert result.verified, result.error_message
    truth = cell.assert_true_account()
    note = "" if result.error_code else result.error_message
    errand.assert_reached([label or None for label in truth.labels], truth.dropped, note)
    tally["jobs finished"] += 1


@pytest.mark.parametrize("config", sorted(SHIPPED_CELLS))
def test_every_job_reaches_its_own_goal_and_loses_no_object(tmp_path, config):
    draw, tally = random.Random(config), Tally()
    mishaps = ["kill", *draw.choices([*FAULTS, *["cancel", "kill"] * 3], k=JOBS_A_TOOL - 1)]
    with fake_cell(tmp_path, config) as cell:
        for mishap in mishaps:
            run_job(cell, draw, mishap, tally)
    tally.show(f"{JOBS_A_TOOL} jobs on {config}")
    assert tally["jobs finished"] == JOBS_A_TOOL
