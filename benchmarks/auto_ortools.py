"""The problem as a pickup and delivery route for OR-Tools, which auto_buffers.py compares with.

It needs `pip install ortools`, and takes full lattices of distinct objects and tools with a spare head.
"""

from itertools import groupby

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from mblr_ros import Costs, Operation, Problem, Tool, plan

SCALE = 1000  # OR-Tools counts in whole numbers


def route(problem: Problem, tool: Tool, costs: Costs, seconds: float) -> list[Operation]:
    """Guided local search from cycle following. Node 0 is the rest cell; each wrong cell has a take and a put."""
    wrong = problem.wrong_cells(problem.start)
    take = {cell: 1 + 2 * number for number, cell in enumerate(wrong)}
    put = {cell: node + 1 for cell, node in take.items()}
    cells = np.array([problem.rest, *np.repeat(wrong, 2)])
    points = problem.positions[cells]
    new_stop = cells[:, None] != cells
    new_stop[0], new_stop[:, 0] = True, False
    arcs = costs.travel * np.linalg.norm(points[:, None] - points, axis=2) + costs.operation * new_stop

    manager = pywrapcp.RoutingIndexManager(len(cells), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(np.rint(SCALE * arcs).astype(int).tolist()))
    model.AddVectorDimension([0, *[1, -1] * len(wrong)], tool.buffers, True, "load")
    model.AddConstantDimension(1, len(cells) + 1, True, "order")
    order, index = model.GetDimensionOrDie("order").CumulVar, manager.NodeToIndex
    for cell in wrong:
        pickup, delivery = index(take[cell]), index(put[problem.goal.index(problem.start[cell])])
        model.AddPickupAndDelivery(pickup, delivery)
        model.solver().Add(order(pickup) < order(delivery))
        # A take just after the cell's put is a swap.
        model.solver().Add(order(pickup) <= order(index(put[cell])) + 1)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    model.CloseModelWithParameters(settings)
    first = [
        index(nodes[step.cell])
        for step in plan(problem, planner="cycle-following").operations
        for nodes, label in ((put, step.put), (take, step.take))
        if label is not None
    ]
    solution = model.SolveFromAssignmentWithParameters(model.ReadAssignmentFromRoutes([first], True), settings)

    visited, at = [], solution.Value(model.NextVar(model.Start(0)))
    while not model.IsEnd(at):
        visited.append(manager.IndexToNode(at))
        at = solution.Value(model.NextVar(at))
    operations = []
    for cell, group in groupby(visited, key=lambda node: int(cells[node])):
        nodes = set(group)
        operations.append(
            Operation(
                cell,
                problem.goal[cell] if put[cell] in nodes else None,
                problem.start[cell] if take[cell] in nodes else None,
            )
        )
    return operations
