# The executor's state, and its account of what the tool holds.

string IDLE = "idle"
string RUNNING = "running"
string PAUSED = "paused"
string STOPPED = "stopped"

std_msgs/Header header

# Differs for each run of an executor.
string instance

string state

# From a pause until the resume, whether or not a job is waiting for it.
bool pause_requested

# Of the lattice that this executor serves.
uint32[] shape

# Operations of the present or the last plan.
uint32 completed
uint32 total

# Why the last plan stopped. The codes are those of ExecutePlan.
uint16 error_code
string error_message

# Each head's name, and the label it holds. `held` says nothing of the heads listed in `unknown`.
string[] heads
string[] held
uint32[] unknown
