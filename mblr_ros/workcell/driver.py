"""The `driver` section of a cell file."""

from dataclasses import dataclass

from mblr_ros.model.checks import between
from mblr_ros.workcell.ranges import LONGEST_TIMEOUT


@dataclass(frozen=True, kw_only=True)
class DriverSettings:
    """Where the UR driver is. The default `controller` is the one that obeys the speed slider on this distro.

    With `script_outputs`, outputs that are due together are set by one URScript secondary program.
    """

    namespace: str = "/"
    controller: str = ""
    goal_tolerance: float = 0.002
    path_tolerance: float = 0.2  # the driver's own: at full speed a real arm lags its trajectory by much of this
    timeout: float = 3.0
    script_outputs: bool = False

    def __post_init__(self) -> None:
        between("goal_tolerance", self.goal_tolerance, 0.00001, 1, "radians")
        between("path_tolerance", self.path_tolerance, 0.0001, 1000, "radians")
        between("timeout", self.timeout, 0.01, LONGEST_TIMEOUT, "seconds")
