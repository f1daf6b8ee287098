std_msgs/Header header

# The unread cells of `start` must be left alone.
LatticeArrangement start
LatticeArrangement goal

# Cells that may end up holding anything.
uint32[] free

# Labels on the tool at the start.
string[] held

PickNSwap[] operations

string planner

# Length of the route, in cell pitches.
float64 travel

# In the planner's objective; by default the robot's predicted seconds.
float64 cost

# No plan costs less than `lower_bound`. `gap` is (cost - lower_bound) / cost. `optimal` is true only when proven.
float64 lower_bound
float64 gap
bool optimal

# Whatever the planner had to give up.
string[] notes
