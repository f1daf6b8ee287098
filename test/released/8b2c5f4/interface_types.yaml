# Types are spelled as the generated classes spell them.
action/ExecutePlan.Goal:
  fields:
  - mblr_ros/PickNSwapPlan plan
  - boolean dry_run = False
  - boolean park = False
  - boolean supervised = False
action/ExecutePlan.Result:
  fields:
  - uint16 error_code = 0
  - string error_message = ''
  - uint32 completed = 0
  - sequence<string> held = []
  - sequence<uint32> unknown = []
  - boolean verified = False
  - double predicted_seconds = 0.0
  constants:
    SUCCESS: 0
    BAD_INPUT: 1
    PLANNING_FAILED: 2
    ILLEGAL_PLAN: 3
    MOTION_REFUSED: 4
    START_MISMATCH: 5
    SCENE_CHANGED: 6
    CANCELLED: 7
    BUSY: 8
    ARM_FAULT: 9
    ARM_STOPPED: 10
    GRIPPER_FAULT: 11
    GRASP_FAILED: 12
    OBJECT_DROPPED: 13
    HEAD_UNKNOWN: 14
    CAMERA_FAULT: 15
    JOURNAL_FAULT: 16
    CLOCK_FAULT: 17
    LINK_LOST: 18
    INTERNAL_ERROR: 19
    CELL_HIDDEN: 20
action/ExecutePlan.Feedback:
  fields:
  - uint32 completed = 0
  - uint32 total = 0
  - sequence<string> held = []
action/Rearrange.Goal:
  fields:
  - mblr_ros/LatticeArrangement goal
  - sequence<uint32> keep = []
  - sequence<uint32> free = []
  - boolean dry_run = False
  - boolean resume = False
action/Rearrange.Result:
  fields:
  - uint16 error_code = 0
  - string error_message = ''
  - boolean verified = False
  - uint32 completed = 0
  - uint32 plans = 0
  - double travel = 0.0
  - double predicted_seconds = 0.0
  - sequence<string> held = []
  - sequence<uint32> unknown = []
  constants:
    SUCCESS: 0
    BAD_INPUT: 1
    PLANNING_FAILED: 2
    ILLEGAL_PLAN: 3
    MOTION_REFUSED: 4
    START_MISMATCH: 5
    SCENE_CHANGED: 6
    CANCELLED: 7
    BUSY: 8
    ARM_FAULT: 9
    ARM_STOPPED: 10
    GRIPPER_FAULT: 11
    GRASP_FAILED: 12
    OBJECT_DROPPED: 13
    HEAD_UNKNOWN: 14
    CAMERA_FAULT: 15
    JOURNAL_FAULT: 16
    CLOCK_FAULT: 17
    LINK_LOST: 18
    INTERNAL_ERROR: 19
    CELL_HIDDEN: 20
action/Rearrange.Feedback:
  fields:
  - string state = ''
  - uint32 completed = 0
  - uint32 total = 0
  - sequence<string> held = []
  constants:
    LOOKING: looking
    PLANNING: planning
    EXECUTING: executing
msg/FakeState:
  fields:
  - double seconds = 0.0
  - double working_seconds = 0.0
  - sequence<string> labels = []
  - sequence<string> held = []
  - sequence<string> dropped = []
  - sequence<string> violations = []
  - sequence<string> faults = []
  - double payload = 0.0
  - boolean moving = False
  - sequence<double> joints = []
  - uint32 ramps = 0
msg/LatticeArrangement:
  fields:
  - std_msgs/Header header
  - sequence<uint32> shape = []
  - sequence<string> labels = []
  - sequence<uint32> unread = []
msg/PickNSwap:
  fields:
  - uint32 cell = 0
  - string put = ''
  - string take = ''
msg/PickNSwapPlan:
  fields:
  - std_msgs/Header header
  - mblr_ros/LatticeArrangement start
  - mblr_ros/LatticeArrangement goal
  - sequence<uint32> free = []
  - sequence<string> held = []
  - sequence<mblr_ros/PickNSwap> operations = []
  - string planner = ''
  - double travel = 0.0
  - double cost = 0.0
  - double lower_bound = 0.0
  - double gap = 0.0
  - boolean optimal = False
  - sequence<string> notes = []
msg/Status:
  fields:
  - std_msgs/Header header
  - string instance = ''
  - string state = ''
  - boolean pause_requested = False
  - sequence<uint32> shape = []
  - uint32 completed = 0
  - uint32 total = 0
  - uint16 error_code = 0
  - string error_message = ''
  - sequence<string> heads = []
  - sequence<string> held = []
  - sequence<uint32> unknown = []
  constants:
    IDLE: idle
    RUNNING: running
    PAUSED: paused
    STOPPED: stopped
srv/DeclareHead.Request:
  fields:
  - string head = ''
  - string label = ''
srv/DeclareHead.Response:
  fields:
  - boolean success = False
  - string message = ''
srv/GetAccount.Request:
  fields:
  - boolean skip_grippers = False
  - boolean look = False
srv/GetAccount.Response:
  fields:
  - uint16 error_code = 0
  - string error_message = ''
  - sequence<string> held = []
  - boolean parked = False
  - double speed_scale = 0.0
  - mblr_ros/LatticeArrangement seen
  - boolean unfinished = False
  - mblr_ros/LatticeArrangement goal
  - sequence<uint32> keep = []
  - sequence<uint32> free = []
  - string report = ''
  - mblr_ros/LatticeArrangement lattice
  - double seconds_since_touch = 0.0
  - sequence<uint32> unseen = []
srv/InjectFault.Request:
  fields:
  - string fault = ''
  - uint32 after = 0
  - double seconds = 0.0
srv/InjectFault.Response:
  fields:
  - boolean success = False
  - string message = ''
srv/PlanRearrangement.Request:
  fields:
  - mblr_ros/LatticeArrangement start
  - mblr_ros/LatticeArrangement goal
  - sequence<uint32> keep = []
  - sequence<uint32> free = []
srv/PlanRearrangement.Response:
  fields:
  - uint16 error_code = 0
  - string error_message = ''
  - mblr_ros/PickNSwapPlan plan
srv/Restock.Request:
  fields:
  - sequence<string> labels = []
srv/Restock.Response:
  fields:
  - boolean success = False
  - string message = ''
