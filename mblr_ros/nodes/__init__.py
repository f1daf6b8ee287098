"""Everything that touches ROS. Only this package imports rclpy."""
