"""The planner and the executor on fake hardware, heard on this machine only."""

from typing import Any

from launch.actions import OpaqueFunction

from launch import LaunchDescription
from mblr_ros.bringup.launching import (
    Run,
    argument,
    number,
    shared_arguments,
    switch,
    system_of,
    tray_arguments,
    tray_of,
)
from mblr_ros.bringup.loopback import loopback_environment
from mblr_ros.bringup.processes import fake_processes, physics_processes


def start(context: Any) -> list[Any]:
    arguments = context.launch_configurations
    run = Run(arguments)
    system, seed = system_of(arguments), number(arguments, "seed", int)
    processes_for = physics_processes if arguments["physics"] == "true" else fake_processes
    processes = processes_for(system, tray_of(arguments, system), run.folder, number(arguments, "speed"), seed)
    return run.node_actions(processes, loopback_environment())


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *shared_arguments(auto_execute=True),
            *tray_arguments(),
            argument("speed", "1", "How many times faster than real time the workcell moves."),
            switch("physics", False, "Simulate in MuJoCo, and read the arrangement from rendered images."),
            OpaqueFunction(function=start),
        ]
    )
