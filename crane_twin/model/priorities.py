"""The words for a task's priority, and the weight that each gives it."""

PRIORITIES = {"low": 0.5, "normal": 1.0, "high": 2.0, "urgent": 4.0}
