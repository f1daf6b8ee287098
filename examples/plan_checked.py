"""Check a plan that was made elsewhere."""

from mblr_ros import IllegalPlan, Operation, Problem, Tool, replay

problem = Problem(start=["b", "a"])
swap = [Operation(0, put=None, take="b"), Operation(1, put="b", take="a"), Operation(0, put="a", take=None)]

print(f"travel {replay(problem, swap, Tool(buffers=1, heads=2)).travel:g}")
try:
    replay(problem, swap, Tool(buffers=1, heads=1))
except IllegalPlan as error:
    print(error)
