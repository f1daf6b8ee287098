"""Sort a row with one buffer and with two."""

from mblr_ros import Problem, Tool, plan

problem = Problem(start=["2", "3", "1", "5", "7", "8", "4", "6"])
for buffers in (1, 2):
    result = plan(problem, Tool(buffers=buffers), planner="dp")
    print(f"buffers {buffers}: {len(result.operations)} operations, travel {result.travel:g}")

for cell, put, take in result.operations:
    print(f"{problem.cell_name(cell)}: take {take or '-'}, put {put or '-'}")
