# `accepted` lists values that the release let a program set: node, parameter, value.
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
  markers:
    config: {type: string, default: dual_robotiq, fixed: true}
    shape: {type: string, default: '', fixed: true}
    driver_namespace: {type: string, default: '', fixed: true}
accepted:
- [planner, planner, cycle-following]
- [planner, planner, cycle-switching]
- [planner, planner, dp]
- [planner, planner, mcts]
- [planner, planner, opt]
- [planner, planner, exact]
- [planner, planner, auto]
- [planner, objective, seconds]
- [planner, objective, fewest]
- [planner, objective, weights]
- [planner, buffers, 1]
- [planner, operation_cost, 0]
- [planner, travel_cost, 2]
- [planner, time_limit, 5]
- [planner, time_limit, 1000000.0]
- [planner, seed, 7]
- [executor, speed_scale, 1]
- [executor, speed_scale, 0.001]
- [fake_hardware, slider, 0]
