"""A way through the air as a `nav_msgs/Path`, placed in `map` by the block's pose."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geometry_msgs.msg import Point, PoseStamped, Quaternion
from nav_msgs.msg import Path
from transforms3d.euler import euler2mat, euler2quat

from crane_twin.model.site import Pose
from crane_twin.ros.messages.convert import to_time


def path_message(points: Mapping[float, Sequence[float]], origin: float, pose: Pose) -> Path:
    """Return points of the site in `map`. Each is stamped with its time after `origin`."""
    rotation, (w, *axis) = euler2mat(*pose.rpy), euler2quat(*pose.rpy).tolist()
    orientation = Quaternion(x=axis[0], y=axis[1], z=axis[2], w=w)
    message = Path()
    for time, point in points.items():
        x, y, z = (rotation @ point + pose.position).tolist()
        stamped = PoseStamped()
        stamped.header.frame_id, stamped.header.stamp = "map", to_time(origin + time)
        stamped.pose.position, stamped.pose.orientation = Point(x=x, y=y, z=z), orientation
        message.poses.append(stamped)
    message.header = message.poses[0].header
    return message
