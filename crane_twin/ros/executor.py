"""The single-threaded executor that costs least."""

from __future__ import annotations

from rclpy.executors import Executor, SingleThreadedExecutor


def make_executor() -> Executor:
    """Return rclpy's events executor, or the classic one where rclpy is too old to have it.

    The classic one rebuilds its wait set in Python twice for every message.
    """
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()
