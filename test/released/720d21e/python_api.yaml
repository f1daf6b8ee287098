# `attributes` gives each value's type in a sample object, and `object` where it may be None.
all: [PLANNERS, BadInput, Cancelled, Costs, IllegalPlan, MblrError, Operation, Plan, PlanningFailed, Problem, Replay, Tool,
  plan, replay]
planners: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]
attributes:
  Problem: {arm: int, free: frozenset, goal: tuple, held: tuple, held_sizes: tuple, keep: frozenset, names: object, parking: frozenset,
    positions: ndarray, rest: int, shape: tuple, size_of: dict, sizes: object, start: tuple}
  Tool: {buffers: int, heads: int}
  Costs: {head_change: float, operation: float, pick: float, put: float, table: object, travel: float, weighted: bool}
  Plan: {cost: float, costs: Costs, gap: float, lower_bound: float, notes: tuple, operations: tuple, optimal: bool, planner: str,
    problem: Problem, seconds: float, tool: Tool, travel: float}
  Operation: {cell: int, put: object, take: object}
  Replay: {cost: float, end: tuple, travel: float}
dataclasses:
  Plan: [problem, tool, costs, operations, travel, cost, lower_bound, optimal, planner, seconds, notes]
  Replay: [travel, cost, end]
  Tool: [buffers, heads]
operation_fields: [cell, put, take]
exceptions:
  BadInput: [MblrError, ValueError, Exception]
  Cancelled: [MblrError, Exception]
  IllegalPlan: [MblrError, Exception]
  MblrError: [Exception]
  PlanningFailed: [MblrError, Exception]
signatures:
  Costs: operation=None, travel=None, *, pick=None, put=None, head_change=None, table=None
  Costs.check_fits: self, cells
  Operation: cell, put, take
  Plan: problem, tool, costs, operations, travel, cost, lower_bound, optimal, planner, seconds, notes=()
  Problem: start, goal=None, shape=None, *, positions=None, names=None, rest=0, arm=None, held=(), keep=(), free=(), parking=(), sizes=None, held_sizes=()
  Problem.cell_name: self, cell
  Problem.check_solvable: self, tool
  Problem.wrong_cells: self, arrangement
  Replay: travel, cost, end
  Tool: buffers=1, heads=None
  plan: problem, tool=None, costs=None, *, planner='auto', time_limit=1.0, seed=0, iterations=None, workers=None, cancel=None
  replay: problem, operations, tool=None, costs=None
  Client: namespace='/mblr', timeout=10.0
  Client.arrangement: self, watch=None
  Client.cancel: self
  Client.check_heads: self, *, look=False, dry_run=False
  Client.close: self
  Client.declare: self, head, label
  Client.execute: self, plan, *, dry_run=False
  Client.inject_fault: self, fault, after=0, seconds=0.0
  Client.park: self, *, dry_run=False
  Client.pause: self
  Client.plan: self, start=None, goal=None
  Client.rearrange: self, goal=None, *, keep=(), free=(), dry_run=False, resume=False, on_feedback=None, watch=None
  Client.resume: self
  Client.status: self
  Problem.misfit: self, label, cell
  plugin:Outcome: operations, lower_bound=0.0, optimal=False, notes=()
  plugin:GripperType: '*, settings, fake, driver, fake_driver'
  plugin:GripperSettings: '*, type, grip_seconds=0.35, release_seconds=0.2, timeout=3.0'
  plugin:FingerSettings: '*, type, grip_seconds=0.35, release_seconds=0.2, timeout=3.0, opening, settle_seconds=0.08'
  plugin:GripperDriver: head, settings, context
  plugin:FakeDriver: grippers, context
  plugin:Request.should_stop: self
  plugin:GripperSettings.__post_init__: self
  plugin:GripperSettings.connections: self
  plugin:FingerSettings.__post_init__: self
  plugin:GripperDriver.missing: self
  plugin:GripperDriver.grip: self
  plugin:GripperDriver.release: self
  plugin:GripperDriver.holding: self
  plugin:GripperDriver.examine: self
  plugin:GripperDriver.begin: self, grips
  plugin:GripperDriver.fault: self, what
  plugin:DriverContext.address: self, host, port, spare=False
  plugin:DriverContext.call: self, client, request, timeout
  plugin:DriverContext.send_goal: self, client, goal
  plugin:DriverContext.shared: self, make
  plugin:FakeDriver.publish: self
  plugin:FakeDriver.joint_positions: self
  plugin:FakeContext.now: self
  plugin:FakeSuction.command: self, on
  plugin:FakeFingers.command: self, opening
