"""Pick three tubes into a second rack with a dual gripper, for the least time."""

from mblr_ros import Costs, Problem, Tool, plan

source = ["t4", "t1", "t6", "t3", "t5", "t2"]
# Two racks of 2 x 3, in millimetres: 18 between tubes, 120 between the racks.
positions = [(18 * row, 120 * rack + 18 * column) for rack in range(2) for row in range(2) for column in range(3)]
problem = Problem(
    start=source + [None] * 6,
    goal=[None] * 6 + ["t1", "t2", "t3", None, None, None],
    shape=(2, 2, 3),
    positions=positions,
    free=range(6),  # the other tubes may end up anywhere in the first rack
)
seconds = Costs(travel=1 / 250, pick=0.8, put=0.6, head_change=0.3)

result = plan(problem, Tool(buffers=2, heads=2), seconds)
print(f"{len(result.operations)} operations, {result.cost:.1f} s, at most {result.gap:.0%} from the best")
