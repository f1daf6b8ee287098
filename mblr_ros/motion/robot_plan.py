"""A plan for a workcell, in a form that can be saved and verified without its cell file."""

from dataclasses import replace
from typing import Any

from mblr_ros.model.costs import Costs
from mblr_ros.model.plan import Plan
from mblr_ros.model.problem import Problem
from mblr_ros.model.tool import Tool
from mblr_ros.motion.robot import Robot
from mblr_ros.planners.bounds import lower_bounds
from mblr_ros.planners.solve import make_request, plan
from mblr_ros.workcell.description import Workcell


def plan_on_robot(workcell: Workcell, problem: Problem, tool: Tool, costs: Costs, **search: Any) -> Plan:
    """Plan for the robot's seconds, unless `costs` give another objective. A note tells the seconds in either case."""
    robot = Robot(workcell)
    if costs.weighted or costs.table is not None:
        result, aim = plan(problem, tool, costs, **search), ""
    else:
        timed = robot.plan(problem, tool, **search)
        result = _in_travel(timed)
        aim = f"; the planner has minimised these (gap {timed.gap:.1%}), and not the cost above"
    note = f"{workcell.name} needs about {robot.seconds(result):.1f} robot seconds{aim}"
    return replace(result, notes=(*result.notes, note))


def _in_travel(result: Plan) -> Plan:
    """The same plan with its travel as its cost, since nobody could check the seconds from a saved plan."""
    costs, count = Costs(operation=0.0, travel=1.0), len(result.operations)
    bounds = lower_bounds(make_request(result.problem, result.tool, costs))
    bound, optimal = min(result.travel, bounds.on_cost(count)), bounds.prove(count, result.travel)
    return replace(result, costs=costs, cost=result.travel, lower_bound=bound, optimal=optimal)
