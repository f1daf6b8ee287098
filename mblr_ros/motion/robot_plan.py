"""A plan for a workcell, in a form that can be saved and verified without its cell file."""

from dataclasses import replace
from typing import Any

from mblr_ros.model.costs import Costs
from mblr_ros.model.plan import Plan, Timed
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.bounds import lower_bounds
from mblr_ros.planners.solve import make_request, plan


def plan_on_robot(robot: Robot, problem: Problem, tool: Tool, costs: Costs, **search: Any) -> Plan:
    """Plan for the robot's seconds, unless `costs` give another objective. A note tells the seconds in either case."""
    is_for_seconds = not costs.weighted and costs.table is None
    found = (
        robot.estimated(robot.plan(problem, tool, **search)) if is_for_seconds else plan(problem, tool, costs, **search)
    )
    name, seconds = robot.workcell.name, robot.seconds(found)
    note = f"{name} needs about {seconds:.1f} robot seconds"
    if not is_for_seconds:
        return replace(found, notes=(*found.notes, note))
    note += f"; the planner has minimised these (gap {found.gap:.1%}), and not the cost above"
    return replace(_in_travel(found), notes=(*found.notes, note), _timed=Timed(name, seconds, found))


def _in_travel(result: Plan) -> Plan:
    """The same plan with its travel as its cost, since nobody could check the seconds from a saved plan."""
    costs, count = Costs(operation=0.0, travel=1.0), len(result.operations)
    bounds = lower_bounds(make_request(result.problem, result.tool, costs))
    bound, optimal = min(result.travel, bounds.on_cost(count)), bounds.prove(count, result.travel)
    return replace(result, costs=costs, cost=result.travel, lower_bound=bound, optimal=optimal)
