# A UR5e with two of this folder's electromagnets. All figures are made up.
format: 1
name: magnets

arm:
  model: ur5e

tool:
  buffers: 2
  mass: 0.9
  center_of_gravity: [0.015, 0, 0.04]
  bracket_length: 0.05
  heads:
    - name: left
      position: [0.0983, 0.06883, 0.13]
      rpy_degrees: [0, 45, 35]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      gripper:
        type: released_magnet
        controller: left_magnet
        grip_seconds: 0.1
        release_seconds: 0.1
    - name: right
      position: [0.0983, -0.06883, 0.13]
      rpy_degrees: [0, 45, -35]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      gripper:
        type: released_magnet
        controller: right_magnet
        grip_seconds: 0.1
        release_seconds: 0.1

lattice:
  shape: [3, 3]
  origin: [-0.36, 0.2, 0.03]
  rpy_degrees: [0, 0, -90]
  pitch: 0.05
  grip_yaw_degrees: 90

objects:
  width: 0.035
  height: 0.02
  mass: 0.15

camera:
  position: [-0.41, 0.15, 1.2]

limits:
  joint_speed: 3.0
  joint_acceleration: 8.0
  tool_speed: 1.0
  tool_acceleration: 4.0
