# Sets every key of format 1, and none to its default where another value will do.
format: 1
name: every key

arm:
  model: ur10e
  tf_prefix: left_
  calibration: calibration.yaml
  posture_degrees: [-20, -90, 120, -90, -60, 0]

tool:
  measured: true
  buffers: 2
  mass: 1.9
  center_of_gravity: [0.015, 0, 0.04]
  bracket_radius: 0.035
  bracket_length: 0.05
  heads:
    - &head
      name: fingers
      position: [0.12, 0, 0.13]
      rpy_degrees: [0, 45, 0]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 2e-2
      finger_thickness: 0.006
      gripper:
        type: robotiq_hande
        controller: hande_controller
        joint: hande_left_finger_joint
        opening: 0.04
        action: ParallelGripperCommand
        max_effort: 60
        settle_seconds: 0.1
        grip_seconds: 0.4
        release_seconds: 0.25
        timeout: 4
    - <<: *head
      name: 007
      position: [0.04104, 0.11276, 0.13]
      rpy_degrees: [0, 45, 70]
      gripper:
        type: onrobot_vg10
        host: 127.0.0.1
        port: 5020
        unit: 66
        channels: A
        vacuum: 70
        held_vacuum: 30
        request_timeout: 0.2
        grip_seconds: 0.5
        release_seconds: 0.3
        timeout: 5
    - <<: *head
      name: no
      position: [0.04104, -0.11276, 0.13]
      rpy_degrees: [0, 45, -70]
      gripper:
        type: digital_output
        output: 16
        grip_level: false
        input: 17
        present_level: no
        grip_seconds: 0.15
        release_seconds: 0.1
        timeout: 2

lattice:
  shape: [2, 2, 3]
  origin: [-0.6, 0.2, 0.06]
  rpy_degrees: [2, -1, -90]
  pitch: [0.06, 0.055]
  mirrored: true
  layer_offset: [0.25, 0.01, 0.005]
  grip_yaw_degrees: 90
  rest: 1
  approach: 0.035
  hover: 0.06

objects:
  width: 0.025
  diameter: 0.03
  height: 0.025
  grip_depth: 0.008
  mass: 0.08

limits:
  joint_speed: [1.5, 1.5, 1.8, 2.5, 2.5, 3]
  joint_acceleration: [4, 4, 4.5, 6, 6, 7]
  tool_speed: 0.3
  tool_acceleration: 1.5
  clearance: 0.002

table: -0.01
obstacles:
  - {name: camera post, center: [-0.5, 0.75, 0.4], size: [0.04, 0.04, 0.8], rpy_degrees: [0, 0, 30]}

driver:
  namespace: /left
  controller: joint_trajectory_controller
  goal_tolerance: 0.004
  path_tolerance: 0.3
  timeout: 5

camera:
  reports: stream
  settle_frames: 5
  timeout: 4
  report_seconds: 2
  max_age: 120
