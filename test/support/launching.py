from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes
from launch_testing.util import KeepAliveProc
from support.ros import isolate

from launch import LaunchDescription


def include(name, *beside, **arguments):
    """One of the installed launch files."""
    isolate()
    source = PythonLaunchDescriptionSource(str(Path(get_package_share_directory("mblr_ros"), "launch", name)))
    return LaunchDescription(
        [IncludeLaunchDescription(source, launch_arguments=arguments.items()), *beside, ReadyToTest()]
    )


def skipped():
    """launch_testing wants something to launch even if every test is skipped."""
    return LaunchDescription([KeepAliveProc(), ReadyToTest()])


def assert_our_nodes_ended_cleanly(proc_info):
    """The driver's own processes are not ours to judge."""
    for name in ("planner", "executor", "markers", "fake_hardware"):
        assertExitCodes(proc_info, process=name)
