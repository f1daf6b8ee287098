"""Picks 48 of 384 tubes with `tube_picker`, through the real nodes, with four buffers and with one.

python benchmarks/tube_picker.py [--seeds 10] [--speed 10]
"""

import argparse
import os
import time

import numpy as np
from running_workcell import running

from mblr_ros.bringup import loopback
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.simulation.scramble import made_up_job


def measure(client, problem):
    """The seconds on the fake's clock, the predicted seconds, and the real seconds from the goal to the first move."""
    client.restock(problem.start)
    client.check_heads(look=True)
    client.truth()
    sent, moved = time.monotonic(), []

    def watch():
        if not moved and client._heard["truth"].working_seconds:
            moved.append(time.monotonic() - sent)

    result = client.rearrange(problem.goal, watch=watch)
    truth = client.truth()
    assert result.verified and result.plans == 1 and not truth.violations, result.error_message
    return truth.working_seconds, result.predicted_seconds, moved[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--speed", type=float, default=10.0)
    options = parser.parse_args()
    problems = [made_up_job(load_workcell("tube_picker"), seed) for seed in range(options.seeds)]
    tubes, runs = len(problems[0].wrong_cells(problems[0].start)) // 2, {}
    print("| Buffers | Robot seconds, mean | worst | Predicted, mean | Tubes an hour | Goal to first move, worst |")
    print("|---" * 6 + "|")
    for buffers in (1, 4):
        with running("tube_picker", options.speed, buffers=buffers) as client:
            seconds, predicted, waits = np.array([measure(client, problem) for problem in problems]).T
        runs[buffers] = seconds
        figures = f"{seconds.mean():.1f} s | {seconds.max():.1f} s | {predicted.mean():.1f} s"
        print(f"| {buffers} | {figures} | {3600 * tubes / seconds.mean():,.0f} | {waits.max():.2f} s |", flush=True)
    ratios = runs[4] / runs[1]
    print(f"\nFour over one: {ratios.mean():.3f} on average, from {ratios.min():.3f} to {ratios.max():.3f}")


if __name__ == "__main__":
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        main()
