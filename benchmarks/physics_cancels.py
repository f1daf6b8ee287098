"""Cancels jobs in MuJoCo, through the real nodes, while the arm moves fast with every head loaded.

python benchmarks/physics_cancels.py [--cancels 5]
"""

import argparse
import os
import tempfile
import threading
from pathlib import Path

import numpy as np
from sensor_msgs.msg import JointState

from mblr_ros.bringup import loopback, processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.files.shipped import SHIPPED_WORKCELLS, TRAY_WORKCELLS
from mblr_ros.motion.robot import Robot
from mblr_ros.ros.qos import RELIABLE
from mblr_ros.runtime.faults import Code
from mblr_ros.simulation.scramble import made_up_job
from mblr_ros.testing.witness import SimulationWitness

FAST = 0.5  # m/s at a tip, from which the cancel is sent; the arm speeds up further before it brakes


def cancels(name, count):
    """The top speed of a tip after each cancel, and all that went wrong."""
    shape = (6, 6) if name in TRAY_WORKCELLS else None
    system = processes.System(config=name, shape=shape, namespace=f"/cell_{os.urandom(4).hex()}")
    robot, job, speeds = Robot(system.workcell()), made_up_job(system.workcell(), 0), []
    names = robot.workcell.arm.joint_names
    with tempfile.TemporaryDirectory() as folder:
        nodes = processes.physics_processes(system, job, Path(folder))
        with Supervisor(nodes, Path(folder), quiet=True) as supervisor, SimulationWitness(system.namespace) as client:
            client.await_nodes(supervisor.check)
            client.arrangement(supervisor.check)
            states = client.listen(JointState, "fake/joint_states", RELIABLE)

            def speed(state):
                rows = [
                    [values[state.name.index(name)] for name in names] for values in (state.position, state.velocity)
                ]
                return float(robot.tool_motion(*rows, np.zeros(6))[0, 0])

            for _ in range(count):
                results = []
                worker = threading.Thread(target=lambda into=results: into.append(client.rearrange(job.goal)))
                worker.start()
                client.await_truth(lambda truth, into=results: into or not all(truth.held))
                client.await_truth(lambda truth, into=results: into or (all(truth.held) and speed(states[-1]) > FAST))
                states[:-1] = []
                client.cancel()
                worker.join()
                if results[0].error_code != Code.CANCELLED:
                    break
                speeds.append(max(map(speed, states[::5])))
            truth = client.truth()
            return speeds, [
                *truth.violations,
                *truth.dropped,
                *([] if len(speeds) == count else [results[0].error_message or "the job ended"]),
            ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cancels", type=int, default=5)
    parser.add_argument("--config", choices=SHIPPED_WORKCELLS, action="append")
    options = parser.parse_args()
    print("| Workcell | Cancels | Tip's top speed, m/s | Objects lost, or stray contacts |\n" + "|---" * 4 + "|")
    with loopback.private_domain() as domain:
        os.environ.update(loopback.loopback_environment(), ROS_DOMAIN_ID=str(domain))
        for name in options.config or SHIPPED_WORKCELLS:
            speeds, troubles = cancels(name, options.cancels)
            span = f"{min(speeds, default=0):.2f} to {max(speeds, default=0):.2f}"
            print(f"| `{name}` | {len(speeds)} | {span} | {'; '.join(troubles) or 'none'} |", flush=True)
