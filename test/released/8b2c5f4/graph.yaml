# The nodes of `mblr up`. Names are relative to the namespace; those of the drivers are under fake/.
# Left out: what rclpy gives every node, and how the nodes listen to each other.
planner:
  publishes:
  - /diagnostics diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE
  - heartbeat std_msgs/msg/Empty RELIABLE VOLATILE
  - plan mblr_ros/msg/PickNSwapPlan RELIABLE TRANSIENT_LOCAL
  - rearrange/_action/feedback mblr_ros/action/Rearrange_FeedbackMessage RELIABLE VOLATILE
  - rearrange/_action/status action_msgs/msg/GoalStatusArray RELIABLE TRANSIENT_LOCAL
  hears:
  - arrangement mblr_ros/msg/LatticeArrangement BEST_EFFORT VOLATILE
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE TRANSIENT_LOCAL
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE VOLATILE
  services:
  - cancel std_srvs/srv/Trigger
  - plan_rearrangement mblr_ros/srv/PlanRearrangement
  actions:
  - rearrange mblr_ros/action/Rearrange
executor:
  publishes:
  - /diagnostics diagnostic_msgs/msg/DiagnosticArray RELIABLE VOLATILE
  - execute_plan/_action/feedback mblr_ros/action/ExecutePlan_FeedbackMessage RELIABLE VOLATILE
  - execute_plan/_action/status action_msgs/msg/GoalStatusArray RELIABLE TRANSIENT_LOCAL
  - status mblr_ros/msg/Status RELIABLE TRANSIENT_LOCAL
  hears:
  - arrangement mblr_ros/msg/LatticeArrangement BEST_EFFORT VOLATILE
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE TRANSIENT_LOCAL
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE VOLATILE
  - fake/io_and_status_controller/robot_program_running std_msgs/msg/Bool RELIABLE TRANSIENT_LOCAL
  - fake/io_and_status_controller/safety_mode ur_dashboard_msgs/msg/SafetyMode RELIABLE TRANSIENT_LOCAL
  - fake/joint_states sensor_msgs/msg/JointState BEST_EFFORT VOLATILE
  - fake/speed_scaling_state_broadcaster/speed_scaling std_msgs/msg/Float64 BEST_EFFORT VOLATILE
  - heartbeat std_msgs/msg/Empty RELIABLE VOLATILE
  services:
  - declare_head mblr_ros/srv/DeclareHead
  - get_account mblr_ros/srv/GetAccount
  - pause std_srvs/srv/Trigger
  - resume std_srvs/srv/Trigger
  actions:
  - execute_plan mblr_ros/action/ExecutePlan
fake_hardware:
  publishes:
  - arrangement mblr_ros/msg/LatticeArrangement RELIABLE TRANSIENT_LOCAL
  - fake/io_and_status_controller/robot_program_running std_msgs/msg/Bool RELIABLE TRANSIENT_LOCAL
  - fake/io_and_status_controller/safety_mode ur_dashboard_msgs/msg/SafetyMode RELIABLE TRANSIENT_LOCAL
  - fake/joint_states sensor_msgs/msg/JointState RELIABLE VOLATILE
  - fake/left_gripper_controller/gripper_cmd/_action/feedback control_msgs/action/GripperCommand_FeedbackMessage RELIABLE
    VOLATILE
  - fake/left_gripper_controller/gripper_cmd/_action/status action_msgs/msg/GoalStatusArray RELIABLE TRANSIENT_LOCAL
  - fake/right_gripper_controller/gripper_cmd/_action/feedback control_msgs/action/GripperCommand_FeedbackMessage RELIABLE
    VOLATILE
  - fake/right_gripper_controller/gripper_cmd/_action/status action_msgs/msg/GoalStatusArray RELIABLE TRANSIENT_LOCAL
  - fake/scaled_joint_trajectory_controller/follow_joint_trajectory/_action/feedback control_msgs/action/FollowJointTrajectory_FeedbackMessage
    RELIABLE VOLATILE
  - fake/scaled_joint_trajectory_controller/follow_joint_trajectory/_action/status action_msgs/msg/GoalStatusArray RELIABLE
    TRANSIENT_LOCAL
  - fake/speed_scaling_state_broadcaster/speed_scaling std_msgs/msg/Float64 RELIABLE VOLATILE
  - fake/state mblr_ros/msg/FakeState RELIABLE TRANSIENT_LOCAL
  services:
  - fake/inject_fault mblr_ros/srv/InjectFault
  - fake/io_and_status_controller/set_payload ur_msgs/srv/SetPayload
  - fake/restock mblr_ros/srv/Restock
  actions:
  - fake/left_gripper_controller/gripper_cmd control_msgs/action/GripperCommand
  - fake/right_gripper_controller/gripper_cmd control_msgs/action/GripperCommand
  - fake/scaled_joint_trajectory_controller/follow_joint_trajectory control_msgs/action/FollowJointTrajectory
markers: {}
