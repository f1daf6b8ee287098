"""The planner and the executor beside the UR driver, which is joined if it runs or started on request."""

from dataclasses import replace
from typing import Any

from launch.actions import OpaqueFunction, SetEnvironmentVariable

from launch import LaunchDescription
from mblr_ros.bringup.driver_launching import arm_action, gripper_actions, tool_action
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
from mblr_ros.bringup.processes import mock_processes, real_processes, simulation_namespace
from mblr_ros.devices.common.driver_names import DriverNames
from mblr_ros.model.errors import BadInput
from mblr_ros.ros.names import checked_namespace


def start(context: Any) -> list[Any]:
    arguments = context.launch_configurations
    run = Run(arguments)
    system = replace(system_of(arguments), image_topic=arguments["image_topic"])
    speed_scale = number(arguments, "speed_scale")
    starts_driver, mock = (arguments[name] == "true" for name in ("start_driver", "use_mock_hardware"))
    if not starts_driver and (mock or arguments["robot_ip"]):
        raise BadInput("robot_ip and use_mock_hardware are for a driver started here: add start_driver:=true")
    workcell = system.workcell()
    if mock and arguments["simulate"] == "true":
        tray, environment = tray_of(arguments, system), loopback_environment()
        processes = mock_processes(system, tray, run.folder, speed_scale, number(arguments, "seed", int))
        actions = [SetEnvironmentVariable(name, value) for name, value in environment.items()]
        actions += run.node_actions(processes, environment)
        actions += gripper_actions(workcell, DriverNames.of(workcell.driver, simulation_namespace(system)), True, run)
    else:
        actions = run.node_actions(real_processes(system, speed_scale=speed_scale, allow_unmeasured=mock))
        if starts_driver and not mock:
            actions += gripper_actions(workcell, DriverNames.of(workcell.driver), False, run)
    if arguments["tool_frames"] == "true":
        actions.append(tool_action(workcell, checked_namespace(system.namespace), run))
    return [*actions, arm_action(workcell, arguments, run)] if starts_driver else actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *shared_arguments(auto_execute=False),
            argument("speed_scale", "0.1", "The share of the workcell's speed limits that is used, from 0.001 to 1."),
            argument("image_topic", "", "A camera driver's images, from which the camera node reads the arrangement."),
            switch("start_driver", False, "Start the UR driver too. Otherwise a running one is joined."),
            argument("robot_ip", "", "The arm's address, for a driver started here."),
            switch("use_mock_hardware", False, "Start the driver on its mock hardware, on any distro."),
            switch("headless_mode", False, "Start the driver so that it needs no External Control program."),
            switch("tool_frames", True, "Publish the tool's description, and its frames in TF."),
            switch("simulate", True, "With mock hardware, also simulate the objects, the camera and the grippers."),
            *tray_arguments(),
            OpaqueFunction(function=start),
        ]
    )
