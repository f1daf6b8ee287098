"""Describes the processes of a running workcell. Both the launch files and `mblr up` start them from here."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from mblr_ros.bringup.loopback import free_tcp_ports
from mblr_ros.files.cell_file import load_workcell
from mblr_ros.files.problem_file import problem_document
from mblr_ros.files.shipped import DEFAULT_WORKCELL, portable_config
from mblr_ros.goals.settled import goal_of
from mblr_ros.goals.types import Sort
from mblr_ros.model.checks import LARGEST_SEED, between, whole_number
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.model.lattice import Shape, shape_text
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.planners.registry import checked_planner
from mblr_ros.ros.names import CAMERA_IMAGE, DEFAULT_NAMESPACE, checked_namespace, checked_topic
from mblr_ros.runtime.shared_clock import make_clock_file
from mblr_ros.simulation.physics.lens import camera_section
from mblr_ros.simulation.physics.opengl import prepare_physics
from mblr_ros.workcell.description import Workcell
from mblr_ros.workcell.ranges import LONGEST_TIMEOUT, SLOWEST_SPEED_SCALE

EXECUTOR = "executor"
OBJECTIVES = ("seconds", "fewest", "weights")
# The ranges of the fake workcell's `speed`, and of the planner node's `time_limit` in seconds.
FAKE_SPEEDS = (0.01, 1000.0)
TIME_LIMITS = (0.0001, LONGEST_TIMEOUT)


@dataclass(frozen=True)
class Process:
    """One node to start. `executable` is its name, its module in `nodes/`, and its program in a colcon build."""

    executable: str
    namespace: str
    parameters: dict[str, Any]

    @property
    def ros_arguments(self) -> list[str]:
        """Values are written as JSON, whose quotes keep text such as `no` or `007` text."""
        settings = (f"{name}:={json.dumps(value, ensure_ascii=False)}" for name, value in self.parameters.items())
        return [part for setting in settings for part in ("-p", setting)]


@dataclass(frozen=True, kw_only=True)
class System:
    """What to start. `planning` holds parameters of the planner node, and `shape` replaces the cell file's.

    With an `image_topic`, the camera node reads the arrangement from it.
    """

    config: str = DEFAULT_WORKCELL
    namespace: str = DEFAULT_NAMESPACE
    shape: Shape | None = None
    auto_execute: bool = False
    markers: bool = False
    journal: str = ""
    image_topic: str = ""
    planning: dict[str, Any] = field(default_factory=dict)

    def workcell(self) -> Workcell:
        workcell = load_workcell(self.config)
        return workcell.with_shape(self.shape) if self.shape else workcell


def real_processes(system: System, **executor: Any) -> list[Process]:
    """The nodes that run beside the drivers. `executor` holds further parameters of that node."""
    workcell, namespace = system.workcell(), checked_namespace(system.namespace)
    if "planner" in system.planning:
        checked_planner(system.planning["planner"])
    if "buffers" in system.planning:
        Tool(system.planning["buffers"], len(workcell.tool.heads))
    if "time_limit" in system.planning:
        between("time_limit", system.planning["time_limit"], *TIME_LIMITS, "seconds")
    if "speed_scale" in executor:
        between("speed_scale", executor["speed_scale"], SLOWEST_SPEED_SCALE, 1)
    if system.image_topic:
        checked_topic("image_topic", system.image_topic)
    shared = {"config": portable_config(system.config), "shape": shape_text(workcell.layout.shape)}
    journal = {"journal": str(Path(system.journal).expanduser().resolve())} if system.journal else {}
    drivers = {name: value for name, value in executor.items() if name == "driver_namespace"}
    return [
        Process("planner", namespace, shared | system.planning | {"auto_execute": system.auto_execute}),
        Process(EXECUTOR, namespace, shared | executor | journal),
        *([Process("markers", namespace, shared | drivers)] if system.markers else []),
        *([Process("camera", namespace, shared | {"image_topic": system.image_topic})] if system.image_topic else []),
    ]


def fake_processes(
    system: System, problem: Problem, folder: Path, speed: float = 1.0, seed: int = 0, mock: bool = False
) -> list[Process]:
    """The same nodes on fake hardware that starts as `problem` does. `folder` takes this run's files.

    Start them in `loopback_environment()`. The fake drivers live in the workcell's own namespace, so that they are not
    mistaken for a real driver on this machine.
    """
    between("the speed", speed, *FAKE_SPEEDS)
    executor = {"speed_scale": 1.0, "driver_namespace": simulation_namespace(system)}
    return _simulated(system, problem, folder, executor, {"speed": float(speed), "seed": seed, "mock": mock})


def physics_processes(
    system: System, problem: Problem, folder: Path, speed: float = 1.0, seed: int = 0, motion_log: Path | None = None
) -> list[Process]:
    """As `fake_processes`, but MuJoCo moves the objects, and the camera node reads them from its images."""
    prepare_physics()
    camera_file = folder / "camera.yaml"
    camera_file.write_text(yaml.safe_dump(camera_section(system.workcell().with_shape(problem.shape), problem.start)))
    # Raw images of this size overflow the socket buffers that Linux gives by default.
    processes = fake_processes(replace(system, image_topic=f"{CAMERA_IMAGE}/compressed"), problem, folder, speed, seed)
    planner, executor, *_, camera, hardware = processes
    make_clock_file(clock_file := folder / "clock")
    for process in (planner, executor, hardware):
        process.parameters["clock_file"] = str(clock_file)
    camera.parameters["camera_file"] = str(camera_file)
    hardware.parameters.update(physics=True, motion_log=str(motion_log or ""))
    return processes


def mock_processes(system: System, problem: Problem, folder: Path, speed_scale: float, seed: int) -> list[Process]:
    """The nodes beside the UR driver's mock hardware, with simulated objects, camera and gripper sensors."""
    if system.image_topic:
        raise BadInput("the simulation has its own camera, so image_topic needs simulate:=false")
    executor = {"speed_scale": speed_scale, "gripper_namespace": simulation_namespace(system)}
    hardware = {"seed": seed, "mock": True, "arm_namespace": system.workcell().driver.namespace or "/"}
    return _simulated(system, problem, folder, executor, hardware)


def simulation_namespace(system: System) -> str:
    return f"{checked_namespace(system.namespace)}/fake"


def _simulated(
    system: System, problem: Problem, folder: Path, executor: dict[str, Any], hardware: dict[str, Any]
) -> list[Process]:
    if problem.held:
        raise BadInput("fake hardware starts with empty heads, but the start file has `held`")
    whole_number("the seed", hardware["seed"], 0, LARGEST_SEED)
    start = folder / "start.json"
    start.write_text(json.dumps(problem_document(problem, Costs())))
    natural = goal_of(problem) == Sort()
    planning = system.planning | ({} if natural else {"auto_goal": str(start)})
    journal = system.journal or str(folder / "journal.jsonl")
    system = replace(system, shape=problem.shape, planning=planning, journal=journal)
    port = {"loopback_modbus_port": free_tcp_ports()}
    planner, *others = real_processes(system, allow_unmeasured=True, **executor, **port)
    shared = {name: planner.parameters[name] for name in ("config", "shape")}
    hardware = shared | port | hardware | {"start": str(start), "driver_namespace": simulation_namespace(system)}
    return [planner, *others, Process("fake_hardware", planner.namespace, hardware)]
