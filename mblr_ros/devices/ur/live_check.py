"""What `mblr check --live` finds out about the UR driver's controllers."""

from collections.abc import Iterator

from mblr_ros.devices.common.driver_context import DriverContext
from mblr_ros.devices.ur.trajectory_controller import DECELERATE_ON_CANCEL, TrajectoryController

_TRAJECTORY_TYPES = (
    "ur_controllers/ScaledJointTrajectoryController",
    "joint_trajectory_controller/JointTrajectoryController",
)
_HELPERS = {
    "io_and_status_controller": "ur_controllers/GPIOController",
    "speed_scaling_state_broadcaster": "ur_controllers/SpeedScalingStateBroadcaster",
    "joint_state_broadcaster": "joint_state_broadcaster/JointStateBroadcaster",
}


def controller_faults(context: DriverContext) -> list[str]:
    """Name each controller that is absent or inactive, or has another type than a job needs."""
    names = context.names
    listing = context.managers.beside(names.arm_controller)
    if not listing.answered:
        return [f"no controller manager answers beside {names.arm_controller}"]
    needed = {names.arm_controller: _TRAJECTORY_TYPES} | {names[name]: (kind,) for name, kind in _HELPERS.items()}
    return [fault for controller, types in needed.items() if (fault := listing.trouble(controller, types))]


def controller_notes(controller: TrajectoryController) -> Iterator[str]:
    if not controller.parameters.fetch():
        return
    if not controller.starts_from_desired_state:
        yield (
            "the arm's controller starts a new goal from the measured state, so with the speed slider down a stop "
            "is smooth only if it is on time; set its interpolate_from_desired_state (on Humble, open_loop_control)"
        )
    if controller.parameters[DECELERATE_ON_CANCEL]:
        yield "the arm's controller has decelerate_on_cancel set, with which a cancel leaves the checked path"
