"""A plugin that was written for a release."""

import os

import pytest
from released.facts import HERE
from support.ros import mblr

PLUGIN = HERE / "720d21e" / "plugin"
ENTRY_POINTS = """
[mblr_ros.planners]
released = released_plugin:solve
[mblr_ros.grippers]
released_magnet = released_plugin:GRIPPER
"""


@pytest.mark.slow
def test_its_planner_and_its_gripper_sort_a_tray(tmp_path):
    record = tmp_path / "released_plugin-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: released_plugin\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(ENTRY_POINTS)
    (tmp_path / "start.json").write_text('{"shape": [1, 2], "start": ["2", "1"]}')
    path = os.pathsep.join(filter(None, [str(tmp_path), str(PLUGIN), os.environ.get("PYTHONPATH")]))
    flags = ["--config", PLUGIN / "cell.yaml", "--start", tmp_path / "start.json", "--planner", "released"]
    done = mblr("demo", *flags, "--speed", 50, cold=True, PYTHONPATH=path, ROS_DOMAIN_ID="")
    assert done.returncode == 0, done.stdout + done.stderr
