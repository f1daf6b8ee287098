# A UR5e with two Robotiq 2F-85 grippers, 90 degrees apart.
# Copy this file and describe your own cell in it; docs/cell.md explains every key.
# Units are metres, kilograms, seconds and radians, unless a key says degrees.
format: 1
name: dual_robotiq

arm:
  model: ur5e
  tf_prefix: ""
  # calibration: my_ur5e_calibration.yaml

tool:
  # The dimensions, masses and gripper times below are estimates. Measure your tool, then set this to true.
  measured: false
  buffers: 2
  mass: 2.3
  center_of_gravity: [0, 0, 0.06]
  bracket_radius: 0.045
  bracket_length: 0.05
  # Each head's tip, in tool0. The heads lie on a cone about the flange's axis.
  heads:
    - name: left
      position: [0.16546, 0, 0.14934]
      rpy_degrees: [0, 45, 0]
      length: 0.1736
      radius: 0.068
      tip_length: 0.045
      tip_width: 0.022
      finger_thickness: 0.008
      gripper:
        type: robotiq_2f85
        controller: left_gripper_controller
        joint: left_robotiq_85_left_knuckle_joint
        # serial_port: its serial device, if ur.launch.py is to start its driver
        opening: 0.04
        free_gap: 0.0025
        grip_seconds: 0.3
        release_seconds: 0.3
    - name: right
      position: [-0.16546, 0, 0.14934]
      rpy_degrees: [0, 45, 180]
      # Its fingers grip alike after half a turn. In that pose, a change of head only tilts the tool, which is quicker.
      reversible: true
      length: 0.1736
      radius: 0.068
      tip_length: 0.045
      tip_width: 0.022
      finger_thickness: 0.008
      gripper:
        type: robotiq_2f85
        controller: right_gripper_controller
        joint: right_robotiq_85_left_knuckle_joint
        # serial_port: its serial device, if ur.launch.py is to start its driver
        opening: 0.04
        free_gap: 0.0025
        grip_seconds: 0.3
        release_seconds: 0.3

# In the arm's `base` frame, the one that the pendant shows. `mblr teach` prints this section.
lattice:
  shape: [4, 4]
  origin: [-0.34, 0.2, 0.035]
  rpy_degrees: [0, 0, -90]
  pitch: [0.05, 0.05]
  grip_yaw_degrees: 90

objects:
  width: 0.025
  height: 0.04
  grip_depth: 0.015
  mass: 0.05

# The camera's lens, in `base`: here 1.2 m above the table, over the middle of the tray. The arm waits out of its sight.
camera:
  position: [-0.415, 0.125, 1.2]

limits:
  joint_speed: 3.0
  joint_acceleration: 8.0
  joint_jerk: 400.0
  tool_speed: 1.0
  tool_acceleration: 4.0
  braking_factor: 1.5
  clearance: 0.003

table: 0.0
obstacles: []
# obstacles:
#   - {name: camera post, center: [-0.5, 0.55, 0.4], size: [0.04, 0.04, 0.8]}
