"""Break one guard at a time in the code that moves, grips and releases, and list those that no test notices."""

import argparse
import os
import sys
from pathlib import Path

from mutants.survey import Target, survey

ROOT = Path(__file__).resolve().parents[2]
TARGETS = (
    Target(
        tests="test/execution test/perception",
        sources=(
            "mblr_ros/execution/*.py",
            "mblr_ros/perception/*.py",
            "mblr_ros/runtime/*.py",
        ),
        without=("test/execution/test_campaign.py", "test/execution/test_rack_campaign.py"),
        uses_ros=False,
    ),
    Target(
        tests="test/orders",
        sources=(
            "mblr_ros/orders/*.py",
            *(f"mblr_ros/api/order{name}.py" for name in ("", "_desk", "_queue", "_runner")),
            *(f"mblr_ros/files/{name}.py" for name in ("freezer", "order_report")),
        ),
        without=("mblr_ros/orders/aliquots.py",),
        uses_ros=False,
        markers="not slow",
    ),
    Target(tests="test/console", sources=("mblr_ros/console/*.py",), uses_ros=False, markers="not slow"),
    Target(
        tests="test/vision",
        sources=("mblr_ros/perception/images/*.py",),
        without=(
            "test/vision/test_camera_node.py",
            *(f"mblr_ros/perception/images/{name}.py" for name in ("annotation", "symbols")),
        ),
        uses_ros=False,
    ),
    Target(
        tests="test/files",
        sources=(
            "mblr_ros/files/tables/*.py",
            "mblr_ros/files/tables/guessing/*.py",
            *(f"mblr_ros/files/{name}.py" for name in ("table_files", "format_files", "effects")),
            *(f"mblr_ros/goals/{name}.py" for name in ("categories", "missing", "ordering", "reserving")),
        ),
        without=("test/files/test_cell_file.py",),
        uses_ros=False,
        markers="not slow",
    ),
    Target(
        tests="test/devices",
        sources=(
            "mblr_ros/devices/*/driver.py",
            "mblr_ros/devices/ur/status.py",
            "mblr_ros/devices/ur/payload.py",
            "mblr_ros/devices/ur/running_move.py",
            "mblr_ros/devices/ur/trajectory_controller.py",
            "mblr_ros/devices/onrobot/compute_box.py",
            "mblr_ros/devices/robotiq/urcap_driver.py",
            "mblr_ros/devices/robotiq/urcap_socket.py",
            "mblr_ros/devices/common/controller_manager.py",
            "mblr_ros/devices/common/network_*.py",
            "mblr_ros/motion/braking.py",
            "mblr_ros/devices/common/digital_io.py",
            "mblr_ros/devices/common/driver_context.py",
            "mblr_ros/devices/common/gripper_driver.py",
            "mblr_ros/devices/common/joint_states.py",
        ),
    ),
    Target(
        tests="test/motion",
        sources=("mblr_ros/motion/*.py",),
        without=("mblr_ros/motion/braking.py",),
        uses_ros=False,
    ),
    Target(
        tests="test/plugins",
        sources=(
            "mblr_ros/plugin_registry.py",
            "mblr_ros/*/registry.py",
            "mblr_ros/planners/plugin_guard.py",
            "mblr_ros/devices/common/gripper_type.py",
        ),
        without=("test/plugins/test_example.py", "test/plugins/test_scenarios.py"),
    ),
    Target(
        tests="test/executor",
        sources=tuple(
            f"mblr_ros/nodes/{name}.py" for name in ("executor", "executor_link", "planner", "job_actions", "questions")
        ),
    ),
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="make mutants ARGS=", description=__doc__)
    parser.add_argument("paths", nargs="*", help="only the source files whose path contains one of these")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="how many mutants to try at once")
    parser.add_argument(
        "--survivors", action="store_true", help="only the last run's survivors, and the functions changed since"
    )
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # a thread pool does not survive a fork
    os.chdir(ROOT)
    return survey(TARGETS, Path("test/mutants/harmless.txt"), options.paths, options.jobs, options.survivors)


if __name__ == "__main__":
    sys.exit(main())
