# `accepted` lists values that the release let a program set: node, parameter, value.
# The camera node does not start with the default `config`, which is therefore left out.
defaults:
  planner:
    config: {type: string, default: dual_robotiq, fixed: true}
    shape: {type: string, default: '', fixed: true}
    planner: {type: string, default: auto, fixed: false}
    buffers: {type: integer, default: 2, fixed: false}
    objective: {type: string, default: seconds, fixed: false}
    operation_cost: {type: double, default: 1.0, fixed: false}
    travel_cost: {type: double, default: 1.0, fixed: false}
    time_limit: {type: double, default: 1.0, fixed: false}
    seed: {type: integer, default: 0, fixed: false}
    auto_execute: {type: bool, default: false, fixed: false}
    auto_goal: {type: string, default: '', fixed: true}
  executor:
    config: {type: string, default: dual_robotiq, fixed: true}
    shape: {type: string, default: '', fixed: true}
    speed_scale: {type: double, default: 0.1, fixed: false}
    journal: {type: string, default: '', fixed: true}
    allow_unmeasured: {type: bool, default: false, fixed: true}
    driver_namespace: {type: string, default: '', fixed: true}
    gripper_namespace: {type: string, default: '', fixed: true}
    loopback_modbus_port: {type: integer, default: 0, fixed: true}
  fake_hardware:
    config: {type: string, default: dual_robotiq, fixed: true}
    shape: {type: string, default: '', fixed: true}
    start: {type: string, default: '', fixed: true}
    speed: {type: double, default: 1.0, fixed: true}
    seed: {type: integer, default: 0, fixed: true}
    slider: {type: double, default: 100.0, fixed: false}
    mock: {type: bool, default: false, fixed: true}
    camera: {type: bool, default: true, fixed: true}
    driver_namespace: {type: string, default: fake, fixed: true}
    loopback_modbus_port: {type: integer, default: 0, fixed: true}
    servo_lag: {type: double, default: 0.03, fixed: true}
    encoder_noise: {type: double, default: 1.0e-05, fixed: true}
    interpolate_from_desired_state: {type: bool, default: false, fixed: true}
    inactive_controllers: {type: string, default: '', fixed: false}
    reply_delay: {type: double, default: 0.0, fixed: false}
    physics: {type: bool, default: false, fixed: true}
    motion_log: {type: string, default: '', fixed: true}
    arm_namespace: {type: string, default: '', fixed: true}
  markers:
    config: {type: string, default: dual_robotiq, fixed: true}
    shape: {type: string, default: '', fixed: true}
    driver_namespace: {type: string, default: '', fixed: true}
  camera:
    shape: {type: string, default: '', fixed: true}
    image_topic: {type: string, default: camera/image_raw, fixed: true}
    camera_file: {type: string, default: '', fixed: true}
accepted:
- [planner, time_limit, 100000000.0]
- [planner, time_limit, 0.0001]
- [planner, auto_execute, true]
- [fake_hardware, inactive_controllers, left_gripper_controller right_gripper_controller]
- [fake_hardware, reply_delay, 60]
- [fake_hardware, slider, 50.5]
