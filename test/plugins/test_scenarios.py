"""The gripper scenarios on the kind of tool that no shipped workcell has: one head, with no sensor."""

import os

import pytest
from support.ros import cell_file, isolate

from mblr_ros.testing import GripperScenarios

pytestmark = pytest.mark.slow


def one_blind_head(document):
    tool = document["tool"]
    tool["heads"], tool["buffers"] = tool["heads"][:1], 1
    del tool["heads"][0]["gripper"]["input"]


def test_one_head_with_no_sensor_sorts_and_skips_what_needs_a_sensor(tmp_path, monkeypatch):
    class Scenarios(GripperScenarios):
        config, has_sensor = cell_file(tmp_path, "triple_vacuum", one_blind_head), False

    isolate()
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.1")
    before, scenarios = dict(os.environ), Scenarios()
    Scenarios.setup_class()
    try:
        assert os.environ["ROS_STATIC_PEERS"] == "", "the author's own discovery settings must not apply"
        assert os.environ["ROS_DOMAIN_ID"] != before["ROS_DOMAIN_ID"]
        scenarios.test_sorts_a_tray_and_publishes_the_plan()
        with pytest.raises(pytest.skip.Exception, match="no sensor"):
            scenarios.test_a_missed_grasp_is_tried_again()
    finally:
        Scenarios.teardown_class()
    assert dict(os.environ) == before
