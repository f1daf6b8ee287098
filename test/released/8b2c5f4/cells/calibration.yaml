kinematics:
  shoulder: {x: 0, y: 0, z: 0.1809, roll: 0, pitch: 0, yaw: 0.0001}
  upper_arm: {x: 0.0002, y: 0, z: 0, roll: 1.5702, pitch: 0, yaw: 0}
  forearm: {x: -0.6121, y: 0, z: 0, roll: 0.0004, pitch: 0.0003, yaw: 0}
  wrist_1: {x: -0.5711, y: 0.0005, z: 0.1745, roll: 0.002, pitch: 0, yaw: 0}
  wrist_2: {x: 0, y: -0.1197, z: 0.0001, roll: 1.5712, pitch: 0, yaw: 0}
  wrist_3: {x: 0, y: 0.1158, z: 0, roll: 1.5706, pitch: 3.141592653589793, yaw: 3.141592653589793}
  hash: calib_12788084448423163542
