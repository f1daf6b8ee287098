from rclpy.node import Node
from std_msgs.msg import Empty
from support.ros import fresh_namespace, until

from mblr_ros.ros.qos import BEST_EFFORT, RELIABLE
from mblr_ros.ros.spinning import SPIN_SECONDS, LeanExecutor


def test_a_mismatched_peer_is_still_warned_of(context, capfd):
    node, executor = Node("lean", context=context, namespace=fresh_namespace()), LeanExecutor(context=context)
    executor.add_node(node)
    node.create_publisher(Empty, "topic", BEST_EFFORT)
    node.create_subscription(Empty, "topic", lambda _: None, RELIABLE)

    def warned():
        executor.spin_once(timeout_sec=SPIN_SECONDS)
        return "incompatible QoS" in capfd.readouterr().err

    try:
        until(warned, "the warning")
    finally:
        executor.shutdown()
        node.destroy_node()
