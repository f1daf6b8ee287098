# What the release's `mblr check`, `mblr compare` and `mblr teach` said of each file.
# tube_picker.yaml passed the check too, which takes a minute and is left out.
# The release took each of `unusual_values` in dual_robotiq.yaml.
files:
  dual_robotiq.yaml:
    check: ['dual_robotiq: ur5e, 2 heads, 4x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: dual_robotiq, heads: 2, buffers: 2, operations: 8, travel: 0.5707, cost: 21.7125, robot_seconds: 22.252,
      mount: wrist, imagined: false}
    teach:
      flags: --head right --degrees --joints A1 -58.181 -92.136 143.341 -169.005 -53.070 -138.733 --joints A4 -37.936 -97.601
        151.647 177.691 -64.233 -118.863 --joints D1 -41.188 -72.948 123.016 -177.031 -62.247 -121.748
      lattice:
        shape: [4, 4]
        origin: [-0.34, 0.2, 0.035]
        rpy_degrees: [0.0, 0.0, -90.0]
        pitch: [0.05, 0.049998]
        grip_yaw_degrees: 90.0
  dual_onrobot_vacuum.yaml:
    check: ['dual_onrobot_vacuum: ur5e, 2 heads, 4x4 cells', 'Reach and clearance: every head reaches every cell']
    compare: {cell: dual_onrobot_vacuum, heads: 2, buffers: 2, operations: 8, travel: 0.5707, cost: 20.1893, robot_seconds: 20.7227,
      mount: wrist, imagined: false}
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
    compare: {cell: triple_vacuum, heads: 3, buffers: 3, operations: 8, travel: 0.5707, cost: 13.899, robot_seconds: 14.1974,
      mount: wrist, imagined: false}
    teach:
      flags: --head left --degrees --joints A1 -57.948 -81.885 145.976 177.955 -53.179 -28.476 --joints A4 -37.724 -83.913
        154.435 161.136 -64.364 -8.678 --joints D1 -41.062 -66.108 124.468 174.624 -62.323 -11.634
      lattice:
        shape: [4, 4]
        origin: [-0.36, 0.2, 0.03]
        rpy_degrees: [-0.001, 0.001, -90.0]
        pitch: [0.050001, 0.05]
        grip_yaw_degrees: 90.0
  tube_picker.yaml:
    job: tube_picker.json
    compare: {cell: tube_picker, heads: 4, buffers: 4, operations: 6, travel: 1.6663, cost: 6.6675, robot_seconds: 6.5159,
      mount: slides, imagined: false}
    teach:
      flags: --head two --degrees --rack S3 --slide down --joints A1 -41.673 -80.985 113.454 -122.469 -90.000 138.327 --joints
        A12 -32.184 -85.728 118.905 -123.176 -90.000 147.816 --joints H1 -37.313 -73.835 104.325 -120.490 -90.000 142.687
      lattice:
        name: S3
        labware: sbs_96
        origin: [-0.46, 0.24, 0.0471]
        rpy_degrees: [0.001, 0.003, -89.998]
        pitch: [0.009, 0.009001]
        objects: {}
  two_racks.yaml:
    check: ['two_racks: ur5e, 2 heads, 36 cells in 2 racks', 'Reach and clearance: every head reaches every cell']
    job: two_racks.json
    compare: {cell: two_racks, heads: 2, buffers: 2, operations: 6, travel: 0.78, cost: 9.5102, robot_seconds: 9.237, mount: slides,
      imagined: false}
    teach:
      flags: --head right --degrees --rack tubes --slide down --joints A1 -45.906 -101.499 123.042 -111.544 -90.000 134.094
        --joints A6 -33.795 -107.011 126.983 -109.971 -90.000 146.205 --joints D1 -40.343 -93.557 116.317 -112.760 -90.000
        139.657
      lattice:
        name: tubes
        labware: sbs_24
        origin: [-0.36, 0.16, 0.08536]
        rpy_degrees: [0.005, 0.007, -89.995]
        pitch: [0.019278, 0.019891]
        parking: [D6]
        objects: {}
  every_deck_key.yaml:
    check: ['every deck key: ur7e, 2 heads, 14 cells in 3 racks', 'Reach and clearance: every head reaches every cell']
    job: every_deck_key.json
    compare: {cell: every deck key, heads: 2, buffers: 2, operations: 7, travel: 1.0041, cost: 12.7126, robot_seconds: 12.3858,
      mount: slides, imagined: false}
    teach:
      flags: --head right --degrees --rack 007 --slide down --joints A1 -31.722 -84.643 113.794 -119.151 -90.000 148.278 --joints
        A2 -29.089 -85.518 114.762 -119.244 -90.000 150.911 --joints B1 -30.288 -81.599 110.298 -118.699 -90.000 149.712
      lattice:
        name: '007'
        labware: opentrons.json
        shape: [2, 2]
        origin: [-0.48, 0.12, 0.045]
        rpy_degrees: [-0.009, -0.002, -90.006]
        pitch: [0.024, 0.025493]
        wall: 0.043
        border: [0.021, 0.0205]
  every_lattice_key.yaml:
    check: ['every lattice key: ur5e, 2 heads, 2x3 cells', 'Reach and clearance: every head reaches every cell']
    job: five.json
    compare: {cell: every lattice key, heads: 2, buffers: 2, operations: 6, travel: 0.45, cost: 18.5907, robot_seconds: 23.1227,
      mount: wrist, imagined: false}
    teach:
      flags: --head right --degrees --joints A1 -57.948 -82.960 145.759 179.246 -53.179 76.525 --joints A3 -44.388 -85.575
        152.942 167.083 -60.354 90.310 --joints B1 -49.921 -75.676 137.602 175.299 -57.245 84.958
      lattice:
        shape: [2, 3]
        origin: [-0.36, 0.2, 0.035]
        rpy_degrees: [0.002, 0.002, -89.999]
        pitch: [0.059999, 0.055003]
        grip_yaw_degrees: 90.0
        rim: 0.01
        wall: 0.02
        wall_thickness: 0.003
        border: [0.035, 0.035]
        parking: [B3]
unusual_values: {limits.joint_jerk: 100000, limits.braking_factor: 1, camera.margin: 0, objects.max_tilt_degrees: 180}
