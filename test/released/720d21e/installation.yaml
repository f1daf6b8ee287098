# The launch arguments are as the release's source declares them.
executables: [planner, executor, fake_hardware, markers, camera, mblr]
launch:
  fake.launch.py:
    config: {default: dual_robotiq}
    namespace: {default: /mblr}
    shape: {default: ''}
    planner:
      default: auto
      choices: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]
    objective:
      default: seconds
      choices: [seconds, fewest, weights]
    operation_cost: {default: '1'}
    travel_cost: {default: '1'}
    buffers: {default: ''}
    time_limit: {default: '1.0'}
    journal: {default: ''}
    auto_execute:
      default: 'true'
      choices: ['true', 'false']
    rviz:
      default: 'false'
      choices: ['true', 'false']
    start: {default: ''}
    seed: {default: '0'}
    speed: {default: '1'}
    physics:
      default: 'false'
      choices: ['true', 'false']
  ur.launch.py:
    config: {default: dual_robotiq}
    namespace: {default: /mblr}
    shape: {default: ''}
    planner:
      default: auto
      choices: [cycle-following, cycle-switching, dp, mcts, opt, exact, auto]
    objective:
      default: seconds
      choices: [seconds, fewest, weights]
    operation_cost: {default: '1'}
    travel_cost: {default: '1'}
    buffers: {default: ''}
    time_limit: {default: '1.0'}
    journal: {default: ''}
    auto_execute:
      default: 'false'
      choices: ['true', 'false']
    rviz:
      default: 'false'
      choices: ['true', 'false']
    speed_scale: {default: '0.1'}
    start_driver:
      default: 'false'
      choices: ['true', 'false']
    robot_ip: {default: ''}
    use_mock_hardware:
      default: 'false'
      choices: ['true', 'false']
    headless_mode:
      default: 'false'
      choices: ['true', 'false']
    image_topic: {default: ''}
    tool_frames:
      default: 'true'
      choices: ['true', 'false']
    simulate:
      default: 'true'
      choices: ['true', 'false']
    start: {default: ''}
    seed: {default: '0'}
