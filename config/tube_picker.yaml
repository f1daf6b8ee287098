# A UR5e with four suction cups on pneumatic slides, over five SBS racks of 96 tubes.
# Copy this file and describe your own cell in it; docs/cell.md explains every key.
# Units are metres, kilograms, seconds and radians, unless a key says degrees.
format: 1
name: tube_picker

arm:
  model: ur5e
  tf_prefix: ""
  # calibration: my_ur5e_calibration.yaml

tool:
  # The dimensions, masses and times below are estimates. Measure your tool, then set this to true.
  measured: false
  buffers: 4
  mass: 1.2
  center_of_gravity: [0, 0, 0.06]
  bracket_radius: 0.045
  bracket_length: 0.05
  # Each head's tip, in tool0, with its slide up. The heads stand in a row, two pitches apart, so that several can work
  # in one stop. The stroke lifts a tube clear of the others, so the arm travels level.
  # With `overlap`, the slide of an empty head moves while the arm does.
  # Inputs 8 and 9 are left free, because they are the arm's Safeguard Reset by default.
  heads:
    - &head
      name: one
      position: [-0.027, 0, 0.17]
      length: 0.12
      radius: 0.008
      tip_length: 0.02
      tip_width: 0.006
      gripper: &cup {type: digital_output, output: 0, input: 0, vacuum: 60, grip_seconds: 0.15, release_seconds: 0.1}
      slide: &slide
        {stroke: 0.055, down_seconds: 0.15, up_seconds: 0.15, output: 4, up_input: 4, down_input: 12, overlap: true}
    - <<: *head
      name: two
      position: [-0.009, 0, 0.17]
      gripper: {<<: *cup, output: 1, input: 1}
      slide: {<<: *slide, output: 5, up_input: 5, down_input: 13}
    - <<: *head
      name: three
      position: [0.009, 0, 0.17]
      gripper: {<<: *cup, output: 2, input: 2}
      slide: {<<: *slide, output: 6, up_input: 6, down_input: 10}
    - <<: *head
      name: four
      position: [0.027, 0, 0.17]
      gripper: {<<: *cup, output: 3, input: 3}
      slide: {<<: *slide, output: 7, up_input: 7, down_input: 11}

# In the arm's `base` frame, the one that the pendant shows. `mblr teach --rack NAME` prints each entry.
# The sources stand in a square, and the destination beside them.
racks:
  - {name: S1, labware: sbs_96, origin: [-0.36, 0.24, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: S2, labware: sbs_96, origin: [-0.36, 0.1, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: S3, labware: sbs_96, origin: [-0.46, 0.24, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: S4, labware: sbs_96, origin: [-0.46, 0.1, 0.0471], rpy_degrees: [0, 0, -90]}
  - {name: D, labware: sbs_96, origin: [-0.41, -0.04, 0.0471], rpy_degrees: [0, 0, -90]}
rest: D:A1

# The camera's lens, in `base`: here 1.2 m above the table, over the middle of the deck. It reads codes on the caps.
camera:
  position: [-0.44, 0.05, 1.2]

# Heads that share a stop are switched by one script. The arm must be in Remote Control for that.
driver:
  script_outputs: true

limits:
  joint_speed: 3.0
  joint_acceleration: 8.0
  joint_jerk: 400.0
  tool_speed: 1.0
  tool_acceleration: 4.0
  braking_factor: 1.5
  # A cup on one tube is 1.75 mm from the next tube's cap.
  clearance: 0.0015

table: 0.0
obstacles: []
