"""The robot's seconds for whole jobs, through the real nodes on fake hardware, beside the predicted ones.

python benchmarks/throughput.py [--seeds 10] [--speed 1] [JOB ...]
"""

import argparse
import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mblr_ros as mblr
from mblr_ros.bringup import loopback, processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.nodes.fake_client import FakeClient
from mblr_ros.simulation.scramble import made_up_job


class Job(NamedTuple):
    """On a deck, 48 of 384 tubes are pulled with the options in `pull`. A tray of this `shape` is sorted."""

    config: str
    shape: tuple | None = None
    pull: dict | None = None
    buffers: int = 0


JOBS = {
    "fixed": Job("tube_picker", pull={}),
    "any-order": Job("tube_picker", pull={"any_order": True}),
    "any-order-rows": Job("tube_picker", pull={"any_order": True, "fill": "rows"}),
    "one-buffer": Job("tube_picker", pull={}, buffers=1),
    "dual_robotiq": Job("dual_robotiq", (6, 6)),
    "dual_onrobot_vacuum": Job("dual_onrobot_vacuum", (6, 6)),
    "triple_vacuum": Job("triple_vacuum", (6, 6)),
}


@contextmanager
def running(config, speed, slider=100.0, shape=None, **planning):
    system = processes.System(config=config, shape=shape, namespace=f"/cell_{os.urandom(4).hex()}", planning=planning)
    with tempfile.TemporaryDirectory() as folder:
        nodes = processes.fake_processes(system, made_up_job(system.workcell(), 0), Path(folder), speed)
        nodes[-1].parameters["slider"] = slider
        with Supervisor(nodes, Path(folder), quiet=True) as supervisor, FakeClient(system.namespace) as client:
            client.await_nodes(supervisor.check)
            yield client


def measure(client, robot, job, seed):
    """The seconds on the fake's clock, the predicted ones, the objects moved, and the wait for the first move."""
    problem = made_up_job(robot.workcell, seed)
    client.restock(problem.start)
    client.check_heads(look=True)
    client.truth()
    moved = [problem.goal[cell] for cell in problem.wrong_cells(problem.start) if problem.goal[cell]]
    goal = mblr.Sort() if job.pull is None else mblr.Pull(moved, into="D", **job.pull)
    sent, handle = time.monotonic(), robot.submit(goal)
    while not (client.truth().working_seconds or handle.result):
        time.sleep(0.01)
    waited, result, truth = time.monotonic() - sent, handle.wait().result, client.truth()
    assert result.verified and result.plans == 1 and not truth.violations
    return truth.working_seconds, result.predicted_seconds, len(moved), waited


def row(name, seeds, speed):
    job = JOBS[name]
    planning = {"buffers": job.buffers} if job.buffers else {}
    with running(job.config, speed, shape=job.shape, **planning) as client, mblr.connect(client.namespace) as robot:
        seconds, predicted, objects, waits = np.array([measure(client, robot, job, seed) for seed in range(seeds)]).T
    error = max(predicted / seconds - 1, key=abs)
    figures = f"{seconds.mean():.1f} s | {seconds.max():.1f} s | {3600 * objects.sum() / seconds.sum():,.0f}"
    return f"| `{name}` | {figures} | {predicted.mean():.1f} s | {error:+.1%} | {waits.max():.1f} s |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--speed", type=float, default=1.0, help="above 1, a delay in flight counts that many times")
    options = parser.parse_args()
    print("| Job | Robot seconds | worst | Objects an hour | Predicted | worst error | Goal to first move, worst |")
    print("|---" * 7 + "|")
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        for name in options.jobs or JOBS:
            print(row(name, options.seeds, options.speed), flush=True)
