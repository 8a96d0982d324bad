"""The motion of some axes as a `JointTrajectory`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rclpy.duration import Duration
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from crane_twin.model.motion import Trajectory
from crane_twin.ros.messages.convert import to_time


def trajectory_message(
    axes: Mapping[str, Trajectory], times: Sequence[float], stamp: float
) -> JointTrajectory:
    """Return some joints' states at some times, the first of which is at `stamp`."""
    message = JointTrajectory(joint_names=list(axes))
    message.header.stamp = to_time(stamp)
    for nanoseconds, time in {round((time - times[0]) * 1e9): time for time in times}.items():
        states = [axis.at(time) for axis in axes.values()]
        message.points.append(
            JointTrajectoryPoint(
                positions=[knot.position for knot in states],
                velocities=[knot.velocity for knot in states],
                time_from_start=Duration(nanoseconds=nanoseconds).to_msg(),
            )
        )
    return message
