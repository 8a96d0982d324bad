"""The ROS 2 nodes, and what they need in order to start."""
