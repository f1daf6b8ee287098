import pytest

from mblr_ros import MblrError
from mblr_ros.runtime import extras


def test_the_first_missing_module_and_its_extra_are_named(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: name == "cv2")
    extras.require_extra("vision")
    with pytest.raises(MblrError, match=r'cannot find mujoco; .* pip install "\.\[physics\]"'):
        extras.require_extra("physics")


def test_a_missing_ros_is_named(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: name == "rclpy")
    extras.require_ros()
    monkeypatch.setattr(extras, "find_spec", lambda name: name != "rclpy")
    with pytest.raises(MblrError, match="cannot find rclpy"):
        extras.require_ros()
