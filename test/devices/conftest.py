from contextlib import closing

import pytest
import rclpy
from support.peers import Bench
from support.ros import isolate


@pytest.fixture(scope="session")
def context():
    isolate()
    context = rclpy.Context()
    context.init()
    # Without a lasting node, each test would end the DDS participant, and Fast DDS can hang in that.
    node = rclpy.create_node("lasting", context=context, start_parameter_services=False, enable_rosout=False)
    yield context
    node.destroy_node()
    context.shutdown()


@pytest.fixture
def bench(context):
    with closing(Bench(context)) as bench:
        yield bench
