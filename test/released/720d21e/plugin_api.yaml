# The members that the manual's page on plugins names. python_api.yaml has their signatures.
all:
  mblr_ros.plugin: [DriverContext, FakeContext, FakeDriver, FakeFingers, FakeSuction, FingerSettings, GripperDriver, GripperSettings,
    GripperType, Outcome, Request]
  mblr_ros.testing: [GripperScenarios]
members:
  plugin:Request: {problem: field, tool: field, costs: field, should_stop: method, seconds_left: value, cancel: field, seed: field,
    iterations: field, workers: field}
  plugin:Outcome: {operations: field, lower_bound: field, optimal: field, notes: field}
  plugin:GripperType: {settings: field, fake: field, driver: field, fake_driver: field}
  plugin:GripperSettings: {type: field, grip_seconds: field, release_seconds: field, timeout: field, __post_init__: method,
    connections: method, works_in_parallel: value, newtons_per_finger: value, vacuum_share: value}
  plugin:FingerSettings: {opening: field, settle_seconds: field, stroke: value, __post_init__: method}
  plugin:GripperDriver: {missing: method, grip: method, release: method, holding: method, examine: method, begin: method,
    fault: method}
  plugin:DriverContext: {address: method, call: method, send_goal: method, shared: method}
  plugin:FakeDriver: {publish: method, joint_positions: method}
  plugin:FakeContext: {now: method}
  plugin:FakeSuction: {command: method}
  plugin:FakeFingers: {command: method}
  testing:GripperScenarios: {has_sensor: value, setup_class: method, teardown_class: method}
abstract:
  plugin:GripperDriver: [examine, grip, holding, missing, release]
  plugin:FakeDriver: []
  plugin:GripperSettings: []
  plugin:FingerSettings: []
