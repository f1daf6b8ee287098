"""The names of the faults. They stand apart, so that the command can list them without loading the simulation."""

FAULTS = (
    "missed_grasp",
    "moved_by_hand",
    "misread",
    "drop",
    "protective_stop",
    "program_stop",
    "trajectory_abort",
    "gripper_silent",
    "camera_silent",
    "camera_frozen",
    "passing_hand",
    "slide_stuck",
)


ARM_FAULTS = ("protective_stop", "program_stop", "trajectory_abort")
