"""The single-threaded executor that costs least."""

from __future__ import annotations

from rclpy.context import Context
from rclpy.executors import Executor, SingleThreadedExecutor


def make_executor(context: Context | None = None) -> Executor:
    """Return rclpy's events executor, or the classic one where rclpy is too old to have it.

    The classic one rebuilds its wait set in Python twice for every message.
    """
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor(context=context)
    return EventsExecutor(context=context)
