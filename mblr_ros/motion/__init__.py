"""The robot cell: its geometry, kinematics, trajectories and clearance."""
