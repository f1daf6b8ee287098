"""Measures the real nodes on fake hardware: predicted against measured robot seconds, and how soon a cancel stops.

python benchmarks/running_workcell.py [--trays 3] [--cancels 20] [--slider 100]
"""

import argparse
import os
import random
import statistics
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from mblr_ros.bringup import loopback, processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.files.shipped import TRAY_WORKCELLS
from mblr_ros.nodes.fake_client import FakeClient
from mblr_ros.runtime.clock import Clock
from mblr_ros.simulation.scramble import made_up_job, scrambled


@contextmanager
def running(config, speed, slider=100.0, **planning):
    system = processes.System(config=config, namespace=f"/cell_{os.urandom(4).hex()}", planning=planning)
    with tempfile.TemporaryDirectory() as folder:
        nodes = processes.fake_processes(system, made_up_job(system.workcell(), 0), Path(folder), speed)
        nodes[-1].parameters["slider"] = slider
        with Supervisor(nodes, Path(folder), quiet=True) as supervisor, FakeClient(system.namespace) as client:
            client.await_nodes(supervisor.check)
            yield client


def predictions(trays):
    print("| Cell | Predicted, s | Fake clock, s | Worst error |\n|---|---|---|---|")
    for config in TRAY_WORKCELLS:
        pairs = []
        with running(config, speed=10.0) as client:
            for seed in range(trays):
                client.restock(scrambled(16, seed))
                result = client.rearrange()
                assert result.verified, result.error_message
                pairs.append((result.predicted_seconds, client.truth().working_seconds))
        predicted, measured = np.array(pairs).T
        worst = max(predicted / measured - 1, key=abs)
        print(f"| `{config}` | {predicted.mean():.1f} | {measured.mean():.1f} | {worst:+.1%} |", flush=True)


def cancels(count, slider):
    from sensor_msgs.msg import JointState

    draw, stops = random.Random(0), []
    with running("triple_vacuum", speed=1.0, slider=slider) as client:
        speeds = []  # (stamp, the fastest joint's speed)

        def hear(state):
            speeds.append((state.header.stamp.sec + state.header.stamp.nanosec / 1e9, max(map(abs, state.velocity))))

        client._node.create_subscription(JointState, "fake/joint_states", hear, 100)
        while len(stops) < count:
            job = threading.Thread(target=client.rearrange)
            job.start()
            begin = time.time() + draw.uniform(1.5, 4.0)
            Clock().until(
                lambda begin=begin, job=job: (
                    not job.is_alive() or (time.time() > begin and speeds[-1][1] > 0.003 * slider)
                ),
                60,
            )
            if not job.is_alive():
                client.restock(scrambled(16, len(stops)))
                continue
            asked = time.time()
            client.cancel()
            job.join()
            assert not (violations := list(client.truth().violations)), f"cancel {len(stops) + 1}: {violations}"
            after = [(stamp, speed) for stamp, speed in speeds if stamp > asked]
            last_moving = max((index for index, (_, speed) in enumerate(after) if speed > 0.01), default=-1)
            stops.append(after[last_moving + 1][0] - asked)
        ramped = client.truth().ramps
    median, slowest = statistics.median(stops) * 1000, max(stops) * 1000
    print(f"\n{count} cancels: at rest after {median:.0f} ms (median), {slowest:.0f} ms (slowest); {ramped} ramps")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trays", type=int, default=3)
    parser.add_argument("--cancels", type=int, default=20)
    parser.add_argument("--slider", type=float, default=100.0, help="for the cancels, in percent")
    options = parser.parse_args()
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        if options.trays:
            predictions(options.trays)
        if options.cancels:
            cancels(options.cancels, options.slider)
