import math
import time
from types import SimpleNamespace

import pytest
from sensor_msgs.msg import JointState


@pytest.fixture
def joints(bench):
    bench.context.joint_states.follow("elbow")
    return bench.context.joint_states


def hear(bench, position, age=0.0):
    bench.publish_joints({"stranger": 9, "elbow": position}, age)
    bench.deliver()


def test_joints_are_found_by_name_among_others(bench, joints):
    assert joints.silence("elbow") == math.inf
    hear(bench, 0.5)
    assert (joints["elbow"].position, joints.silence("elbow")) == (0.5, 0)


@pytest.mark.parametrize("positions", [[math.nan], [math.inf], []])
def test_a_position_that_is_no_number_counts_as_silence(bench, joints, positions):
    hear(bench, 0.5)
    bench.run(0.1)
    bench.joint_topic.publish(JointState(name=["elbow"], position=positions))
    bench.deliver()
    assert (joints["elbow"].position, joints.silence("elbow")) == (0.5, pytest.approx(0.1, abs=0.021))


def test_noise_is_stillness_but_creep_is_not(bench, joints):
    stills = []
    for position in (0.5, 0.50015, 0.49985, 0.50015, 0.5003):
        hear(bench, position)
        stills.append(joints["elbow"].still_seconds)
        bench.run(0.1)
    assert stills == pytest.approx([0, 0.1, 0.2, 0.3, 0])


def test_a_delay_on_the_way_does_not_count_as_stillness(bench, joints):
    hear(bench, 0.5)
    bench.run(0.2)
    hear(bench, 0.5, age=0.19)
    assert joints["elbow"].still_seconds == pytest.approx(0.01)


def test_stillness_begins_anew_when_the_stamps_jump_back(bench, joints):
    hear(bench, 0.5)
    hear(bench, 0.5, age=50)
    hear(bench, 0.5, age=49)
    assert joints["elbow"].still_seconds == pytest.approx(1)


def test_without_stamps_the_time_of_arrival_counts(bench, joints):
    for _ in range(2):
        bench.joint_topic.publish(JointState(name=["elbow"], position=[0.5]))
        bench.run(0.1)
    assert joints["elbow"].still_seconds == pytest.approx(0.1, abs=0.021)


def test_messages_wake_nobody_and_the_latest_counts(bench, joints):
    for position in (0.1, 0.2, 0.3):
        bench.publish_joints({"elbow": position})
    assert (joints["elbow"].position, bench.wakes) == (0.3, 0)


def test_a_busy_publisher_does_not_hide_another(bench, joints):
    bench.publish_joints({"elbow": 0.5})
    for _ in range(20):
        bench.publish_joints({"stranger": 9})
    assert joints["elbow"].position == 0.5


@pytest.mark.parametrize(("waited", "silence"), [(0.3, 0.3), (1e9, 1.0), (-50, 0.0)])
def test_a_message_that_has_lain_unread_is_not_taken_for_new(bench, joints, monkeypatch, waited, silence):
    """It cannot be older than the last reading, nor from the future, whatever the wall clock says."""
    bench.publish_joints({"elbow": 0.5})
    bench.ticks += 50
    wall = time.time() + waited
    monkeypatch.setattr("mblr_ros.ros.polled.time", SimpleNamespace(time=lambda: wall))
    assert joints.silence("elbow") == pytest.approx(silence, abs=0.15)
