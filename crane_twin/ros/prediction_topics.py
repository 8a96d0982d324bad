"""One crane's plan ahead, in ROS's standard types, made only while someone subscribes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geometry_msgs.msg import Point, PoseStamped, Quaternion
from nav_msgs.msg import Path
from transforms3d.euler import euler2mat, euler2quat

from crane_twin.model.plan import CranePlan
from crane_twin.model.site import Pose
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_time, trajectory_message
from crane_twin.ros.node import TwinNode
from crane_twin.views.dimensions import dimensions_of
from crane_twin.views.predicted_path import knots_ahead, next_stop, spreader_path

STOPS_AHEAD = 40


class PredictionTopics:
    def __init__(self, node: TwinNode, crane: int) -> None:
        self._pose, self._joints = node.site.pose, node.site.cranes[crane].joints
        self._height = dimensions_of(node.site).spreader_heights[crane]
        self._path = node.publisher(topics.PREDICTED_PATH, crane)
        self._trajectory = node.publisher(topics.PREDICTED_TRAJECTORY, crane)
        self._sent: object = None

    @property
    def subscribers(self) -> tuple[int, int]:
        return self._path.get_subscription_count(), self._trajectory.get_subscription_count()

    def update(self, plan: CranePlan, origin: float, now: float) -> None:
        """Publish anew for each plan, each stop that ends, and each change of subscribers."""
        start, (paths, trajectories) = max(now - origin, 0.0), self.subscribers
        subject = plan, origin, next_stop(plan, start), paths, trajectories
        if subject == self._sent:
            return
        self._sent, knots = subject, knots_ahead(plan, start, STOPS_AHEAD)
        if paths:
            points = spreader_path(plan, knots, self._height)
            self._path.publish(path_message(points, origin, self._pose))
        if trajectories:
            axes = dict(zip(self._joints, plan.axes.values(), strict=False))
            self._trajectory.publish(trajectory_message(axes, knots, origin + start))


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
