"""The planner node's parameters, and planning by them."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.node import Node

from mblr_ros.bringup.processes import OBJECTIVES, TIME_LIMITS
from mblr_ros.goals.types import Goal, Sort, arranged_as
from mblr_ros.model.checks import LARGEST, LARGEST_SEED, whole_number
from mblr_ros.model.costs import Costs
from mblr_ros.model.errors import BadInput
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import MAX_BUFFERS, Tool
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.registry import PLANNERS, checked_planner
from mblr_ros.planners.solve import DEFAULT_PLANNER, DEFAULT_TIME_LIMIT, plan
from mblr_ros.ros.parameters import Parameters, Setting, flag, number, one_of, text, whole
from mblr_ros.workcell.description import Workcell


def _planner(name: str, value: object) -> str:
    return checked_planner(text(name, value))


class PlannerSettings:
    def __init__(self, node: Node, workcell: Workcell, busy: Callable[[], bool]) -> None:
        self._workcell, self.robot = workcell, Robot(workcell)
        weight, seconds = number(0, LARGEST), number(*TIME_LIMITS, "seconds")
        settings = (
            Setting("planner", DEFAULT_PLANNER, f"One of {', '.join(PLANNERS)}, or a plugin's.", _planner),
            Setting("buffers", workcell.tool.buffers, "The most objects carried between cells.", self._buffers),
            Setting(
                "objective",
                "seconds",
                "seconds: the robot's own; fewest: operations, then travel; weights: operation_cost and travel_cost.",
                one_of(OBJECTIVES),
            ),
            Setting("operation_cost", 1.0, "The cost of an operation, if the objective is weights.", weight),
            Setting("travel_cost", 1.0, "The cost of a pitch of travel, if the objective is weights.", weight),
            Setting("time_limit", DEFAULT_TIME_LIMIT, "Seconds after which a search returns its best plan.", seconds),
            Setting("seed", 0, "Seeds the search.", whole(0, LARGEST_SEED)),
            Setting("auto_execute", False, "Start by itself when an unsorted arrangement appears.", flag),
            Setting("auto_goal", "", "A problem file whose goal auto_execute aims at.", text, fixed=True),
        )
        # Switching auto_execute off must work in the middle of a job too.
        self.values = Parameters(
            node, settings, lambda name: "a job is running" if busy() and name != "auto_execute" else ""
        )
        self.robot.prepare(for_planning=True)
        self.automatic_goal: Goal = Sort()
        if path := self.values["auto_goal"]:
            from mblr_ros.files.start_file import read_problem

            self.automatic_goal = arranged_as(read_problem(Path(path), workcell))

    def plan(self, problem: Problem, speed_scale: float, cancel: threading.Event) -> Plan:
        values = self.values
        tool = Tool(values["buffers"], len(self._workcell.tool.heads))
        search: dict[str, Any] = {
            "cancel": cancel,
            **{name: values[name] for name in ("planner", "time_limit", "seed")},
        }
        if values["objective"] == "seconds":
            return self.robot.plan(problem, tool, speed_scale, **search)
        weighted = values["objective"] == "weights"
        return plan(
            problem, tool, Costs(values["operation_cost"], values["travel_cost"]) if weighted else Costs(), **search
        )

    def _buffers(self, name: str, value: object) -> int:
        tool = self._workcell.tool
        buffers = Tool(whole_number(name, value, 1, MAX_BUFFERS), len(tool.heads)).buffers
        if buffers > tool.buffers:
            raise BadInput(f"buffers ({buffers}) cannot be above the cell file's tool.buffers ({tool.buffers})")
        return buffers
