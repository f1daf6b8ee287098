# A UR5e with two OnRobot VGC10 grippers on a Dual Quick Changer, 120 degrees apart.
# Copy this file and describe your own cell in it; docs/cell.md explains every key.
# Units are metres, kilograms, seconds and radians, unless a key says degrees.
format: 1
name: dual_onrobot_vacuum

arm:
  model: ur5e
  tf_prefix: ""
  # calibration: my_ur5e_calibration.yaml

tool:
  # The dimensions, masses and gripper times below are estimates. Measure your tool, then set this to true.
  measured: false
  buffers: 2
  mass: 2.1
  center_of_gravity: [0, 0, 0.075]
  bracket_radius: 0.05
  bracket_length: 0.09
  # Each head's tip, in tool0. The heads lie on a cone about the flange's axis, so a turn of wrist 3 changes head.
  heads:
    - name: left
      position: [0.154, 0, 0.1253]
      rpy_degrees: [0, 60, 0]
      length: 0.125
      radius: 0.07
      tip_length: 0.03
      tip_width: 0.02
      gripper:
        type: onrobot_vgc10
        # host: the address of your Compute Box
        unit: 66
        grip_seconds: 0.35
        release_seconds: 0.2
    - name: right
      position: [-0.154, 0, 0.1253]
      rpy_degrees: [0, 60, 180]
      length: 0.125
      radius: 0.07
      tip_length: 0.03
      tip_width: 0.02
      gripper:
        type: onrobot_vgc10
        # host: the address of your Compute Box
        unit: 67
        grip_seconds: 0.35
        release_seconds: 0.2

# In the arm's `base` frame, the one that the pendant shows. `mblr teach` prints this section.
lattice:
  shape: [4, 4]
  origin: [-0.42, 0.2, 0.03]
  rpy_degrees: [0, 0, -90]
  pitch: [0.05, 0.05]
  grip_yaw_degrees: 90

objects:
  width: 0.035
  height: 0.02
  mass: 0.05

limits:
  joint_speed: 3.0
  joint_acceleration: 8.0
  tool_speed: 1.0
  tool_acceleration: 4.0
  clearance: 0.003

table: 0.0
obstacles: []
# obstacles:
#   - {name: camera post, center: [-0.5, 0.55, 0.4], size: [0.04, 0.04, 0.8]}
