# With every_deck_key.yaml, this sets every key that release 720d21e added.
format: 1
name: every lattice key

arm:
  model: ur5e

tool:
  buffers: 2
  mass: 1.9
  center_of_gravity: [0.015, 0, 0.04]
  heads:
    - &head
      name: left
      position: [0.0983, 0.06883, 0.13]
      rpy_degrees: [0, 45, 35]
      length: 0.13
      radius: 0.014
      tip_length: 0.025
      tip_width: 0.02
      finger_thickness: 0.006
      gripper:
        type: robotiq_2f85
        controller: left_controller
        joint: left_knuckle_joint
        opening: 0.04
        fingertips: custom
        open_position: 0
        closed_position: 0.8
        serial_port: /dev/ttyUSB7
    - <<: *head
      name: right
      position: [0.0983, -0.06883, 0.13]
      rpy_degrees: [0, 45, -35]
      gripper:
        type: robotiq_hande_urcap
        opening: 0.04
        host: 127.0.0.1
        port: 63353
        unit: 10
        speed: 50
        request_timeout: 0.5

lattice:
  shape: [2, 3]
  origin: [-0.36, 0.2, 0.035]
  rpy_degrees: [0, 0, -90]
  pitch: [0.06, 0.055]
  grip_yaw_degrees: 90
  rim: 0.01
  wall: 0.02
  wall_thickness: 0.003
  border: 0.035
  parking: [B3]

objects: {width: 0.025, height: 0.04, grip_depth: 0.012, mass: 0.02, max_tilt_degrees: 120}

limits:
  joint_jerk: 60
  braking_factor: 2

camera:
  position: [-0.39, 0.15, 1.2]
  rpy_degrees: [180, 0, -90]
  margin: 0.03
  look_degrees: [60, -90, 90, -90, -90, 0]
  vision:
    codes: colours
    colours:
      - {label: red, rgb: [200, 30, 30]}
      - {label: blue, rgb: [30, 30, 200]}
    empty_colour: [30, 200, 30]
