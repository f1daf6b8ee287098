"""How soon a cancel stops the arm, through the real nodes on fake hardware.

python benchmarks/cancels.py [--cancels 20] [--slider 100]
"""

import argparse
import os
import random
import statistics
import threading
import time

from throughput import running

from mblr_ros.bringup import loopback
from mblr_ros.runtime.clock import Clock
from mblr_ros.simulation.scramble import scrambled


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
    parser.add_argument("--cancels", type=int, default=20)
    parser.add_argument("--slider", type=float, default=100.0, help="in percent")
    options = parser.parse_args()
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        cancels(options.cancels, options.slider)
