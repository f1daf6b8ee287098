"""What the idle executor and markers cost beside a driver's 500 Hz topics, and how soon a job notices a lost object.

The driver is played by a process that publishes evenly, where the fake hardware would send bursts. A camera publishes
10 frames a second, and the markers have a subscriber, as under RViz.
"""

import argparse
import multiprocessing
import os
import random
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
import rclpy
from mblr_ros.msg import LatticeArrangement
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64
from ur_msgs.msg import Digital, IOStates
from visualization_msgs.msg import MarkerArray

from mblr_ros.bringup.loopback import loopback_environment, private_domain
from mblr_ros.bringup.processes import System, real_processes
from mblr_ros.bringup.supervisor import Supervisor
from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.devices.registry import gripper_drivers
from mblr_ros.devices.ur.driver import UrArmDriver
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.nodes import executor
from mblr_ros.nodes.connection import Connection
from mblr_ros.ros.qos import LATCHED
from mblr_ros.runtime.clock import Clock

PERIOD = 0.002
ON_THE_OBJECT, SHUT = 0.58, 0.79


def driver(config: str, lost: Any, lost_at: Any) -> None:
    rclpy.init()
    node, workcell = rclpy.create_node("driver"), load_workcell(config)
    names = DriverNames.of(workcell.driver)
    fingers = [head.gripper.joint for head in workcell.tool.heads if hasattr(head.gripper, "joint")]
    joint_topic = node.create_publisher(JointState, names["joint_states"], 10)
    pin_topic = node.create_publisher(IOStates, names.io("io_states"), 10)
    slider_topic = node.create_publisher(Float64, names.speed_scaling, 10)
    camera = node.create_publisher(LatticeArrangement, "/mblr/arrangement", LATCHED)
    node.create_subscription(MarkerArray, "/mblr/markers/robot", lambda _: None, LATCHED)
    count = 6 + len(fingers)
    joints = JointState(name=[*workcell.arm.joint_names, *fingers], velocity=[0.0] * count, effort=[0.0] * count)
    pins = IOStates(**{f"digital_{side}_states": [Digital(pin=pin) for pin in range(18)] for side in ("in", "out")})
    frame = LatticeArrangement(shape=[4, 4], labels=[str(label) for label in range(16)])
    began, was_lost = time.monotonic(), False
    for cycle in range(10**9):
        time.sleep(max(0.0, began + cycle * PERIOD - time.monotonic()))
        is_lost = bool(lost.value)
        joints.header.stamp = frame.header.stamp = node.get_clock().now().to_msg()
        joints.position = [random.gauss(1, 1e-5) for _ in range(6)] + [SHUT if is_lost else ON_THE_OBJECT] * len(
            fingers
        )
        pins.digital_in_states[0].state = not is_lost
        if is_lost and not was_lost:
            lost_at.value = time.monotonic()
        was_lost = is_lost
        joint_topic.publish(joints)
        pin_topic.publish(pins)
        if cycle % 5 == 0:
            slider_topic.publish(Float64(data=100.0))
        if cycle % 50 == 0:
            camera.publish(frame)


def bare_subscriber() -> None:
    rclpy.init()
    node = rclpy.create_node("bare")
    node.create_subscription(JointState, "/joint_states", lambda _: None, qos_profile_sensor_data)
    rclpy.spin(node)


def shares_of_a_core(pids: list[int], seconds: float) -> list[float]:
    time.sleep(8)  # for the processes to start and find each other
    processes = [psutil.Process(pid) for pid in pids]
    for process in processes:
        process.cpu_percent()
    time.sleep(seconds)
    return [process.cpu_percent() for process in processes]


class Watcher(Connection):
    """Watches the arm and the first head as a job does, on a clock like the executor's."""

    def delays(self, config: str, lost: Any, lost_at: Any) -> list[float]:
        workcell, clock, delays = load_workcell(config), Clock(executor.POLL_PERIOD), []
        context = DriverContext(self._node, clock, DriverNames.of(workcell.driver), workcell.deck.widths)
        arm, gripper = UrArmDriver(context, workcell), gripper_drivers(workcell.tool.heads, context)[0]
        clock.until(lambda: False, 3)
        for _ in range(200):
            lost.value = False
            clock.until(lambda: False, 0.03 + random.random() * 0.02, arm.check)
            assert gripper.holding()
            lost.value = True
            assert clock.until(lambda: not gripper.holding(), 1, arm.check)
            delays.append(1000 * (time.monotonic() - lost_at.value))
        return sorted(delays)


def measure(config: str, seconds: float) -> str:
    spawn = multiprocessing.get_context("spawn")
    lost, lost_at = spawn.Value("b", False), spawn.Value("d", 0.0)
    publisher, bare = spawn.Process(target=driver, args=(config, lost, lost_at)), spawn.Process(target=bare_subscriber)
    publisher.start()
    try:
        bare.start()
        (alone,) = shares_of_a_core([bare.pid], seconds)
        bare.kill()
        with tempfile.TemporaryDirectory() as folder:
            system = System(config=config, markers=True, journal=f"{folder}/journal.jsonl")
            with Supervisor(real_processes(system)[1:], Path(folder), quiet=True) as nodes:
                ours = shares_of_a_core([child.pid for child in nodes.children.values()], seconds)
                nodes.check()
        with Watcher() as watcher:
            delays = watcher.delays(config, lost, lost_at)
    finally:
        publisher.kill()
    noticed = f"{statistics.median(delays):.1f} ms | {delays[-len(delays) // 20]:.1f} ms"
    return f"| `{config}` | {ours[0]:.1f}% | {ours[1]:.1f}% | {sum(ours):.1f}% | {alone:.1f}% | {noticed} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20)
    seconds = parser.parse_args().seconds
    print("| Workcell | Executor | Markers | Both | One bare subscriber | Loss noticed, median | 95th percentile |")
    with private_domain() as domain:
        os.environ.update(loopback_environment(), ROS_DOMAIN_ID=str(domain))
        for config in ("dual_robotiq", "triple_vacuum"):
            print(measure(config, seconds), flush=True)


if __name__ == "__main__":
    main()
