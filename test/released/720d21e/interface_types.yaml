# The public types that this release added, or gave further constants. They are spelled as the generated classes spell them.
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
    SLIDE_FAULT: 21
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
    SLIDE_FAULT: 21
msg/Deck:
  fields:
  - sequence<string> racks = []
  - sequence<uint32> rows = []
  - sequence<uint32> columns = []
msg/RackArrangement:
  fields:
  - std_msgs/Header header
  - string rack = ''
  - sequence<string> labels = []
  - sequence<uint32> unread = []
