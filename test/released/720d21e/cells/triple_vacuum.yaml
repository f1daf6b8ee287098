# A UR5e with three suction cups, each with a valve and a vacuum switch on the control box.
# Copy this file and describe your own cell in it; docs/cell.md explains every key.
# Units are metres, kilograms, seconds and radians, unless a key says degrees.
format: 1
name: triple_vacuum

arm:
  model: ur5e
  tf_prefix: ""
  # calibration: my_ur5e_calibration.yaml

tool:
  # The dimensions, masses and gripper times below are estimates. Measure your tool, then set this to true.
  measured: false
  buffers: 3
  mass: 0.8
  center_of_gravity: [0.015, 0, 0.04]
  bracket_radius: 0.04
  bracket_length: 0.05
  # Each head's tip, in tool0. The heads lie on a cone about the flange's axis, so a turn of wrist 3 changes head.
  heads:
    - name: middle
      position: [0.12, 0, 0.13]
      rpy_degrees: [0, 45, 0]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      gripper:
        type: digital_output
        output: 0
        input: 0
        vacuum: 60
        grip_seconds: 0.15
        release_seconds: 0.1
    - name: left
      position: [0.04104, 0.11276, 0.13]
      rpy_degrees: [0, 45, 70]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      gripper:
        type: digital_output
        output: 1
        input: 1
        vacuum: 60
        grip_seconds: 0.15
        release_seconds: 0.1
    - name: right
      position: [0.04104, -0.11276, 0.13]
      rpy_degrees: [0, 45, -70]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      gripper:
        type: digital_output
        output: 2
        input: 2
        vacuum: 60
        grip_seconds: 0.15
        release_seconds: 0.1

# In the arm's `base` frame, the one that the pendant shows. `mblr teach` prints this section.
lattice:
  shape: [4, 4]
  origin: [-0.36, 0.2, 0.03]
  rpy_degrees: [0, 0, -90]
  pitch: [0.05, 0.05]
  grip_yaw_degrees: 90

objects:
  width: 0.035
  height: 0.02
  mass: 0.05

# The camera's lens, in `base`: here 1.2 m above the table, over the middle of the tray. The arm waits out of its sight.
camera:
  position: [-0.435, 0.125, 1.2]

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
