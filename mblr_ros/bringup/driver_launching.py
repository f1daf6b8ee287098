"""The launch actions that start the UR driver, the grippers' drivers and the tool's description."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch.actions import GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.parameter_descriptions import ParameterValue

from mblr_ros.bringup.controller_files import arm_controllers, gripper_controllers, manager_of
from mblr_ros.bringup.descriptions import gripper_urdf, tip_frames, tool_urdf
from mblr_ros.bringup.launching import Arguments, Run
from mblr_ros.devices.common.driver_names import DriverNames, broadcaster_of
from mblr_ros.devices.ur.launch_arguments import driver_arguments
from mblr_ros.workcell.description import Workcell

_SPAWNER_SECONDS = "60"  # many nodes start at once, and a Robotiq takes seconds to activate


def tool_action(workcell: Workcell, namespace: str, run: Run) -> Any:
    return _description(tool_urdf(workcell), namespace, "tool", "tool_joint_states", run)


def arm_action(workcell: Workcell, arguments: Arguments, run: Run) -> Any:
    """The driver's own launch file. Any of its arguments that is given to ours reaches it."""
    distro, share = os.environ.get("ROS_DISTRO", ""), Path(get_package_share_directory("ur_robot_driver"))
    mock, headless = (arguments[name] == "true" for name in ("use_mock_hardware", "headless_mode"))
    settings = driver_arguments(workcell, distro, arguments["robot_ip"], mock, headless)
    # Humble takes a bare name to be in a package's config folder.
    package = Path(get_package_share_directory(arguments.get("runtime_config_package", "ur_robot_driver")), "config")
    given = arguments.get("controllers_file", "")
    source = Path(given) if Path(given).is_file() else package / (given or "ur_controllers.yaml")
    controllers = run.folder / "ur_controllers.yaml"
    controllers.write_text(arm_controllers(source, settings["initial_joint_controller"], distro))
    settings["controllers_file"] = str(controllers)
    settings["controller_spawner_timeout"] = arguments.get("controller_spawner_timeout", _SPAWNER_SECONDS)
    driver = PythonLaunchDescriptionSource(str(share / "launch" / "ur_control.launch.py"))
    # No filter: the driver's programs, and their names, differ between distros and between a real arm and a mock.
    return GroupAction(
        [IncludeLaunchDescription(driver, launch_arguments=settings.items())],
        launch_configurations={"launch-prefix": run.prefix("ur_driver"), "launch-prefix-filter": ""},
    )


def gripper_actions(workcell: Workcell, names: DriverNames, mock: bool, run: Run) -> Iterator[Any]:
    """A controller manager for each gripper that ros2_control drives.

    Two Robotiqs cannot share one, as their driver gives both an interface of the same name. Apart from the arm's, they
    also keep their grip when its program stops.
    """
    for index, (head, frame) in enumerate(zip(workcell.tool.heads, tip_frames(workcell), strict=True)):
        if (joint := head.gripper.controlled_joint()) is None or not (mock or joint.plugin):
            continue
        controller, file = names[joint.controller], run.folder / f"gripper_{index}.yaml"
        file.write_text(gripper_controllers(joint, controller, mock))
        namespace, _, name = controller.rpartition("/")
        topic = f"{controller}_description"
        yield _description(gripper_urdf(joint, frame, mock), namespace or "/", name, names["joint_states"], run)
        remappings = [("controller_manager:__node", manager_of(name)), ("robot_description", topic)]
        remappings.append(("~/robot_description", topic))  # Humble's name for it
        if f"{namespace}/joint_states" != names["joint_states"]:
            remappings.append(("joint_states", names["joint_states"]))
        yield run.node(
            "controller_manager",
            "ros2_control_node",
            namespace=namespace or "/",
            parameters=[str(file)],
            remappings=remappings,
        )
        flags = ["-c", manager_of(controller), "-p", str(file), "--controller-manager-timeout", _SPAWNER_SECONDS]
        yield run.node("controller_manager", "spawner", arguments=[broadcaster_of(name), name, *flags])


def _description(urdf: str, namespace: str, name: str, joint_states: str, run: Run) -> Any:
    """Publish the URDF on the topic `<name>_description`, and its frames in TF."""
    return run.node(
        "robot_state_publisher",
        "robot_state_publisher",
        namespace=namespace,
        name=f"{name}_state_publisher",
        parameters=[{"robot_description": ParameterValue(urdf, value_type=str)}],
        remappings=[("robot_description", f"{name}_description"), ("joint_states", joint_states)],
    )
