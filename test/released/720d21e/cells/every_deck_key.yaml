# With every_lattice_key.yaml, this sets every key that release 720d21e added.
format: 1
name: every deck key

arm:
  model: ur7e

tool:
  buffers: 2
  mass: 0.8
  center_of_gravity: [0, 0, 0.06]
  heads:
    - &head
      name: left
      position: [-0.02, 0, 0.16]
      length: 0.12
      radius: 0.008
      tip_length: 0.02
      tip_width: 0.008
      gripper: {type: digital_output, output: 0, input: 8, vacuum: 70}
      slide:
        stroke: 0.09
        down_seconds: 0.25
        up_seconds: 0.3
        output: 2
        down_level: false
        up_input: 9
        down_input: 3
        switch_level: false
        timeout: 1.5
    - <<: *head
      name: right
      position: [0.02, 0, 0.16]
      gripper: {type: digital_output, output: 1}
      slide: {stroke: 0.09, down_seconds: 0.2, up_seconds: 0.2, output: 3}

objects: {width: 0.015, height: 0.045, mass: 0.005, max_tilt_degrees: 20}

racks:
  - name: preset
    labware: sbs_48
    shape: [2, 2]
    origin: [-0.36, 0.2, 0.0442]
    rpy_degrees: [0, 0, -90]
    objects: {mass: 0.003}
    parking: [B2]
  - name: own box
    shape: [2, 3]
    pitch: [0.02, 0.022]
    mirrored: true
    grip_yaw_degrees: 90
    approach: 0.02
    hover: 0.05
    rim: 0.02
    wall: 0.052
    wall_thickness: 0.003
    border: [0.014, 0.016]
    origin: [-0.42, -0.06, 0.045]
    rpy_degrees: [0, 0, -55]
  - name: "007"
    labware: opentrons.json
    origin: [-0.48, 0.12, 0.045]
    rpy_degrees: [0, 0, -90]
rest: own box:A2

limits:
  clearance: 0.0015

camera:
  position: [-0.42, 0.03, 1.2]
  vision:
    codes: aruco_4x4_50
    marker_labels: [a, "007", "no"]
    empty_image: empty.png
    calibration: lens.yaml
    tolerance: 0.002
    rack_markers:
      - {id: 48, rack: preset, position: [-0.03, 0, -0.01], size: 0.015, yaw_degrees: 90}
      - {id: 49, rack: own box, position: [-0.03, 0, 0], size: 0.015}
