# The deck of the stored plans and journals: two cups on slides, over three small racks of the same tubes.
# Its timeouts are long, so that a busy machine stops no job.
format: 1
name: small deck

arm:
  model: ur5e

tool:
  buffers: 2
  mass: 0.8
  center_of_gravity: [0, 0, 0.06]
  heads:
    - &head
      name: one
      position: [-0.009, 0, 0.17]
      length: 0.12
      radius: 0.008
      tip_length: 0.02
      tip_width: 0.006
      gripper: &cup {type: digital_output, output: 0, input: 0, grip_seconds: 0.15, release_seconds: 0.1, timeout: 30}
      slide: &slide {stroke: 0.055, down_seconds: 0.15, up_seconds: 0.15, output: 2, up_input: 2, down_input: 4, timeout: 30}
    - <<: *head
      name: two
      position: [0.009, 0, 0.17]
      gripper: {<<: *cup, output: 1, input: 1}
      slide: {<<: *slide, output: 3, up_input: 3, down_input: 5}

racks:
  - {name: S1, labware: sbs_96, shape: [1, 3], origin: [-0.36, 0.1, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: S2, labware: sbs_96, shape: [2, 2], origin: [-0.46, 0.1, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: D, labware: sbs_96, shape: [2, 3], origin: [-0.42, -0.02, 0.0471], rpy_degrees: [0, 0, -60]}
rest: D:A1

driver:
  timeout: 30

camera:
  reports: stream
  timeout: 30
  position: [-0.42, 0.03, 1.2]

limits:
  joint_speed: 3.0
  joint_acceleration: 8.0
  tool_speed: 1.0
  tool_acceleration: 4.0
  clearance: 0.0015
