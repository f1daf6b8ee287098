"""The arguments and actions that the two launch files share. Only they import this, because it needs `launch`."""

import atexit
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, ExecuteProcess, Shutdown
from launch_ros.actions import Node

from mblr_ros.bringup.processes import EXECUTOR, OBJECTIVES, Process, System
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.shipped import DEFAULT_WORKCELL, SHIPPED_WORKCELLS
from mblr_ros.files.start_file import read_problem
from mblr_ros.model.errors import BadInput, quoted
from mblr_ros.model.lattice import parse_shape
from mblr_ros.model.problem import Problem
from mblr_ros.planners.registry import PLANNER_REGISTRY
from mblr_ros.planners.solve import DEFAULT_PLANNER, DEFAULT_TIME_LIMIT
from mblr_ros.ros.names import DEFAULT_NAMESPACE
from mblr_ros.runtime.extras import require_extra
from mblr_ros.simulation.scramble import made_up_job

Arguments = Mapping[str, str]

_PACKAGE = "mblr_ros"


def argument(name: str, default: str, description: str, choices: Sequence[str] | None = None) -> Any:
    return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)


def switch(name: str, default: bool, description: str) -> Any:
    return argument(name, str(default).lower(), description, ["true", "false"])


def number(arguments: Arguments, name: str, kind: type = float) -> Any:
    try:
        return kind(arguments[name])
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise BadInput(f"the launch argument {name} must be {wanted}, not {quoted(arguments[name])}") from None


def shared_arguments(auto_execute: bool) -> list[Any]:
    return [
        argument("config", DEFAULT_WORKCELL, f"A cell file, or one of {', '.join(SHIPPED_WORKCELLS)}."),
        argument("namespace", DEFAULT_NAMESPACE, "The namespace of the nodes."),
        argument("shape", "", "The lattice's shape, such as 8x12, if not the cell file's."),
        argument("planner", DEFAULT_PLANNER, "The planner.", PLANNER_REGISTRY.names()),
        argument("objective", "seconds", "What the planner minimises.", list(OBJECTIVES)),
        argument("operation_cost", "1", "The cost of an operation, if the objective is weights."),
        argument("travel_cost", "1", "The cost of a pitch of travel, if the objective is weights."),
        argument("buffers", "", "The most objects carried between cells, if fewer than the cell file's."),
        argument("time_limit", str(DEFAULT_TIME_LIMIT), "Seconds after which a search returns its best plan."),
        argument("journal", "", "The journal's file, if not the default."),
        switch("auto_execute", auto_execute, "Start by itself when an unsorted arrangement appears."),
        switch("rviz", False, "Open RViz on the workcell's markers."),
        switch("console", False, "Serve the operator's console. On a deck of racks, this turns auto_execute off."),
        argument("console_flags", "", "Flags of `mblr serve` for the console, such as --port 9000."),
        # launch's own 5 s are for processes that all end at once.
        argument("sigterm_timeout", "20", "Seconds after Ctrl-C at which launch begins to end processes by force."),
    ]


def system_of(arguments: Arguments) -> System:
    planning = {name: number(arguments, name) for name in ("operation_cost", "travel_cost", "time_limit")}
    planning |= {name: arguments[name] for name in ("planner", "objective")}
    if arguments["buffers"]:
        planning["buffers"] = number(arguments, "buffers", int)
    # There a person starts each stage, and the arm must not do so while their hands are in the deck.
    takes_orders = arguments["console"] == "true" and load_workcell(arguments["config"]).layout.is_deck
    return System(
        config=arguments["config"],
        namespace=arguments["namespace"],
        shape=parse_shape(arguments["shape"]) if arguments["shape"] else None,
        auto_execute=arguments["auto_execute"] == "true" and not takes_orders,
        markers=True,
        journal=arguments["journal"],
        planning=planning,
    )


def tray_arguments() -> list[Any]:
    return [
        argument("start", "", "A file with the simulated objects in the lattice, and its shape. Default: made up."),
        argument("seed", "0", "Seeds the made-up job and the faults."),
    ]


def tray_of(arguments: Arguments, system: System) -> Problem:
    """What a simulation starts with."""
    workcell = system.workcell()
    if not arguments["start"]:
        return made_up_job(workcell, number(arguments, "seed", int))
    return read_problem(Path(arguments["start"]), workcell, system.shape)


class Run:
    """One launch. `folder` takes its files. Every process that it starts needs a `prefix`."""

    def __init__(self, arguments: Arguments) -> None:
        self._arguments = arguments
        self.folder = Path(tempfile.mkdtemp(prefix="mblr-"))
        atexit.register(shutil.rmtree, self.folder, ignore_errors=True)
        self._lock = self.folder / "executor.lock"
        self._lock.touch()

    def prefix(self, program: str) -> str:
        """The launch prefix with which the program ends after the executor, and with the launch at the latest."""
        python = self.folder / program  # launch names a process after the first word of its command
        if not python.is_symlink():
            python.symlink_to(Path(sys.executable).resolve())
        script, turn = Path(__file__).with_name("outlast.py"), "first" if program == EXECUTOR else "later"
        ours = shlex.join(map(str, [python, "-I", "-S", script, os.getpid(), self._lock, turn]))
        if re.match(self._arguments.get("launch-prefix-filter", ""), program):
            return f"{ours} {self._arguments.get('launch-prefix', '')}"
        return ours

    def node(self, package: str, executable: str, **settings: Any) -> Any:
        return Node(package=package, executable=executable, prefix=self.prefix(executable), **settings)

    def node_actions(self, processes: Sequence[Process], environment: Arguments | None = None) -> list[Any]:
        """The launch actions that start the processes. An `environment` marks a simulation.

        A simulation ends as a whole when one node fails. A real workcell does not, because the executor must outlive
        the planner to stop the arm in good order.
        """
        shared = {"namespace": processes[0].namespace, "additional_env": environment, "output": "screen"}
        on_exit = _end_all_if_failed if environment else None
        actions = [
            self.node(_PACKAGE, process.executable, ros_arguments=process.ros_arguments, on_exit=on_exit, **shared)
            for process in processes
        ]
        if self._arguments["rviz"] == "true":
            actions.append(self._rviz(shared))
        if self._arguments["console"] == "true":
            actions.append(self._console(processes[0].namespace, environment, on_exit))
        elif self._arguments["console_flags"]:
            raise BadInput("console_flags needs console:=true")
        return actions

    def _console(self, namespace: str, environment: Arguments | None, on_exit: Any) -> Any:
        require_extra("console")
        flags = ["--namespace", namespace, *shlex.split(self._arguments["console_flags"])]
        command = [sys.executable, "-m", "mblr_ros.cli", "serve", *flags]
        prefix = self.prefix("console")
        return ExecuteProcess(cmd=command, prefix=prefix, additional_env=environment, output="screen", on_exit=on_exit)

    def _rviz(self, shared: Mapping[str, Any]) -> Any:
        if "rviz2" not in get_packages_with_prefixes():
            raise BadInput("rviz:=true needs the ROS package rviz2; install it, or leave that argument out")
        settings = Path(get_package_share_directory(_PACKAGE), "config", "mblr.rviz")
        frame = f"{system_of(self._arguments).workcell().arm.tf_prefix}base"
        return self.node("rviz2", "rviz2", arguments=["-d", str(settings), "-f", frame], **shared)


def _end_all_if_failed(event: Any, context: Any) -> list[Any]:
    if event.returncode and not context.is_shutdown:
        return [Shutdown(reason=f"{event.process_name} failed")]
    return []
