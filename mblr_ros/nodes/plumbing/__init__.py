"""What all nodes need from rclpy, with its pitfalls dealt with once."""
