"""Compiling the ROS messages, and filling them from the core's values."""
