# What the release's `mblr check`, `mblr compare` and `mblr teach` said of each file.
# `unusual_values` say "never" or "none" where a key has no word for it. The release took each in dual_robotiq.yaml.
files:
  dual_robotiq.yaml:
    check: ['dual_robotiq: ur5e, 2 heads, 4x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: dual_robotiq, heads: 2, buffers: 2, operations: 8, travel: 0.5707, cost: 21.3391, robot_seconds: 21.5911}
    teach:
      flags: --head right --degrees --joints A1 -58.181 -91.675 143.518 -169.642 -53.070 -138.733 --joints A4 -37.936 36.658
        -151.841 -13.081 -64.233 -118.863 --joints D1 -41.188 42.023 -123.127 -45.859 -62.247 -121.748
      lattice:
        shape: [4, 4]
        origin: [-0.34, 0.19999, 0.035]
        rpy_degrees: [-0.002, -0.002, -90.001]
        pitch: [0.050002, 0.049996]
        grip_yaw_degrees: 90.0
  dual_onrobot_vacuum.yaml:
    check: ['dual_onrobot_vacuum: ur5e, 2 heads, 4x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: dual_onrobot_vacuum, heads: 2, buffers: 2, operations: 8, travel: 0.5707, cost: 19.8233, robot_seconds: 20.0047}
    teach:
      flags: --head right --degrees --joints A1 -55.075 -73.465 141.727 156.980 -44.760 -125.605 --joints A4 -35.188 -74.578
        149.008 140.808 -60.062 -109.420 --joints D1 -39.496 -60.056 118.661 158.198 -56.577 -112.397
      lattice:
        shape: [4, 4]
        origin: [-0.42, 0.19999, 0.03]
        rpy_degrees: [-0.001, -0.003, -90.001]
        pitch: [0.050001, 0.049998]
        grip_yaw_degrees: 90.0
  triple_vacuum.yaml:
    check: ['triple_vacuum: ur5e, 3 heads, 4x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: triple_vacuum, heads: 3, buffers: 3, operations: 8, travel: 0.5707, cost: 13.5168, robot_seconds: 13.3687}
    teach:
      flags: --head right --degrees --joints A1 -57.948 -81.885 145.976 177.955 -53.179 111.524 --joints A4 -37.724 -83.913
        154.435 161.136 -64.364 131.322 --joints D1 -41.062 -66.108 124.468 174.624 -62.323 128.366
      lattice:
        shape: [4, 4]
        origin: [-0.36, 0.2, 0.03]
        rpy_degrees: [-0.001, 0.001, -90.0]
        pitch: [0.050001, 0.05]
        grip_yaw_degrees: 90.0
  taught.yaml:
    check: ['taught: ur5e, 2 heads, 3x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: taught, heads: 2, buffers: 2, operations: 8, travel: 0.628, cost: 21.3394, robot_seconds: 21.5777}
    teach:
      flags: --head right --degrees --joints A1 169.381 -96.555 -112.149 163.160 -97.458 82.514 --joints A4 -32.016 38.199
        -150.632 -17.821 -68.026 -113.794 --joints C1 -42.858 42.314 -128.101 -40.421 -61.299 -123.214
      lattice:
        shape: [3, 4]
        origin: [-0.35005, 0.19013, 0.03605]
        rpy_degrees: [0.052, -0.034, -90.067]
        pitch: [0.054925, 0.055065]
        grip_yaw_degrees: 90.0
  every_key.yaml:
    check: ['every key: ur10e, 3 heads, 2x2x3 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: every key, heads: 3, buffers: 2, operations: 8, travel: 0.7228, cost: 19.9857, robot_seconds: 18.4231}
    teach:
      flags: --head no --degrees --joints 1:A1 -39.665 -72.679 136.637 170.739 -63.588 129.353 --joints 1:A3 -29.582 -73.830
        139.538 165.508 -69.678 138.115 --joints 1:B1 -44.247 -77.161 142.749 171.098 -61.008 125.075 --joints 2:A1 -14.842
        -74.989 140.827 162.243 -79.255 149.761
      lattice:
        shape: [2, 2, 3]
        origin: [-0.6, 0.2, 0.06]
        rpy_degrees: [1.993, -0.998, -90.001]
        pitch: [0.060003, 0.055]
        mirrored: true
        layer_offset: [0.25, 0.01, 0.00501]
        grip_yaw_degrees: 90.0
        rest: 1
        approach: 0.035
        hover: 0.06
unusual_values: {camera.max_age: 1000000000.0, camera.timeout: 86400, driver.timeout: 3600, driver.path_tolerance: 100,
  tool.heads.0.gripper.timeout: 3600, tool.heads.0.gripper.release_seconds: 0.0001, limits.clearance: 1.0e-06, table: -100}
