# A deck of two different racks at an angle to each other, served by two suction cups on slides.
# docs/decks.md and docs/slides.md explain the keys. Every figure of the tool is an estimate.
format: 1
name: two_racks

arm:
  model: ur5e

tool:
  buffers: 2
  mass: 0.8
  center_of_gravity: [0, 0, 0.06]
  heads:
    - name: left
      position: [-0.02, 0, 0.16]
      length: 0.12
      radius: 0.008
      tip_length: 0.02
      tip_width: 0.008
      gripper: {type: digital_output, output: 0, input: 0, grip_seconds: 0.15, release_seconds: 0.1}
      slide: {stroke: 0.09, down_seconds: 0.25, up_seconds: 0.25, output: 2, up_input: 2, down_input: 3}
    - name: right
      position: [0.02, 0, 0.16]
      length: 0.12
      radius: 0.008
      tip_length: 0.02
      tip_width: 0.008
      gripper: {type: digital_output, output: 1, input: 1, grip_seconds: 0.15, release_seconds: 0.1}
      slide: {stroke: 0.09, down_seconds: 0.25, up_seconds: 0.25, output: 3, up_input: 4, down_input: 5}

racks:
  # A preset gives the grid, the rim and the tubes.
  - name: tubes
    labware: sbs_24
    origin: [-0.36, 0.16, 0.08535]
    rpy_degrees: [0, 0, -90]
    parking: [D6]
  # A box of our own, whose wall stands above its vials.
  - name: box
    shape: [3, 4]
    pitch: 0.02
    border: 0.014
    wall: 0.052
    origin: [-0.42, -0.06, 0.045]
    rpy_degrees: [0, 0, -55]
    objects: {width: 0.015, height: 0.045, mass: 0.005}

camera:
  position: [-0.42, 0.03, 1.2]

limits:
  clearance: 0.0015
