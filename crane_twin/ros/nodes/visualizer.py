"""The visualizer: it only listens, and publishes the whole scene as latched markers.

Until the first viewer subscribes it follows only the loads, so a run without one pays nothing
for the cranes' fast topics.
"""

from __future__ import annotations

import math
import time
from collections import deque
from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from crane_twin.control.messages import (
    AvoidanceCommand,
    CraneStatus,
    DriveState,
    MoveStatus,
    Restrictions,
    TaskStatus,
)
from crane_twin.model.plan import Plan
from crane_twin.monitoring.proximity import LOOK_AHEAD, Level, Lookout
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import by_joint, from_message, to_seconds
from crane_twin.ros.messages.markers import Markers
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.ros.topics import Topic
from crane_twin.views import crane_view
from crane_twin.views.crane_view import CraneView, Sign
from crane_twin.views.glide import Glide
from crane_twin.views.load_tracker import LoadTracker
from crane_twin.views.scene import Scene

_NEWEST = QoSProfile(depth=2, reliability=ReliabilityPolicy.BEST_EFFORT)
# Seconds of wall time between frames when nothing moves or nobody watches. Even a still scene is
# sent again, since RViz keeps nothing of a layer that was switched off.
_REFRESH = 1.0
_IDS_INTERVAL, _IDS_REFRESH = 0.25, 10.0  # s; a full yard's ids keep RViz busy for a while
_LOOKOUT = 0.25  # s between looks for the first viewer
_PATIENCE = 1.5  # s for which the first frame waits to hear from every topic


class _Newest:
    """A topic's last messages, decoded only if read, as a fast simulation outruns the eye."""

    def __init__(
        self, node: TwinNode, topic: Topic, crane: int = 0, qos: QoSProfile = _NEWEST, keep: int = 1
    ) -> None:
        self._type, self._inbox = topic.type, deque[bytes](maxlen=keep)
        self.read_at = -math.inf  # wall time
        node.subscribe(topic, lambda data: self._inbox.append(data), crane, qos, raw=True)

    def read(self) -> list[Any]:
        """Return the messages that have come since the last call."""
        messages = [deserialize_message(data, self._type) for data in self._inbox]
        self._inbox.clear()
        if messages:
            self.read_at = time.monotonic()
        return messages


class _Crane:
    """What has been heard of one crane."""

    def __init__(self, node: TwinNode, crane: int) -> None:
        self._own, self._settings = node.site.cranes[crane], node.settings
        self._statuses = _Newest(node, topics.STATUS, crane)
        self._commands = _Newest(node, topics.AVOIDANCE, crane)
        self._drives = _Newest(node, topics.DRIVE_STATE, crane)
        self._glides = {name: Glide() for name in (*self._own.axes, "velocity")}
        self._joints_at, self._joints_stamp = -math.inf, -math.inf
        self.status: CraneStatus | None = None
        self.command: AvoidanceCommand | None = None
        self.drive: DriveState | None = None

    def read(self) -> None:
        for message in self._statuses.read():
            self.status = from_message(CraneStatus, message)
        for message in self._commands.read():
            self.command = from_message(AvoidanceCommand, message)
        for message in self._drives.read():
            self.drive = from_message(DriveState, message)

    def joints(self, messages: list[Any]) -> None:
        """Take in the last of some joint states that is about this crane."""
        joints, wall = self._own.joints, time.monotonic()
        for message in [item for item in messages if joints[0] in item.name][-1:]:
            velocity = by_joint(joints, message.name, message.velocity)[0]
            values = *by_joint(joints, message.name, message.position), velocity
            for glide, value in zip(self._glides.values(), values, strict=True):
                if math.isfinite(value):
                    glide.aim(wall, value)
            self._joints_at, self._joints_stamp = wall, to_seconds(message.header.stamp)

    def view(self, now: float) -> CraneView:
        """Return the crane as last seen. Words and limits that have gone stale are not shown."""
        wall, home = time.monotonic(), self._own.home
        values = {name: glide.at(wall) for name, glide in self._glides.items()}
        known: dict[str, Any] = {name: x for name, x in values.items() if x is not None}
        view = replace(CraneView(gantry=home.x, trolley=home.y), **known)

        def heard(read_at: float, stamp: float) -> bool:
            # In a fast simulation even a message that has just come in can have an old stamp.
            return wall - read_at <= _REFRESH or self._settings.fresh(stamp, now)

        if self.status and heard(self._statuses.read_at, self.status.stamp):
            return crane_view.commanded(view, self.status, self.command, self._settings)
        if self.status or self.command:
            return crane_view.silent(replace(view, loaded=bool(self.status and self.status.loaded)))
        drive = self.drive if self.drive and heard(self._drives.read_at, self.drive.stamp) else None
        if drive or heard(self._joints_at, self._joints_stamp):
            return crane_view.watched(view, drive, self._settings)
        return crane_view.silent(view)


class VisualizerNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("visualizer")
        draw_cranes = self.parameter("draw_cranes", True, "Draw the cranes, for use without TF")
        rate = self.parameter("frame_rate", 30.0, "Frames a second of wall time", (1.0, 60.0))
        look_ahead = self.parameter("look_ahead", LOOK_AHEAD, "As the monitor's", (0.0, 60.0))
        self._scene, self._tracker = Scene(self.site, draw_cranes), LoadTracker(self.site)
        self._lookout = Lookout(self.site, self.settings, look_ahead)
        self._markers, self._ids = Markers(self.site.pose), Markers(self.site.pose)
        self._plan: Plan | None = None
        self._origin = self._stamp = 0.0  # of the plan, and of the last joint state
        self._sent = self._ids_sent = -math.inf
        self._labelled: object = None

        self._publisher = self.publisher(topics.MARKERS)
        self._ids_publisher = self.publisher(topics.LOAD_IDS)
        tracker = self._tracker
        self.subscribe(topics.TASK_STATUS, lambda new: tracker.task(from_message(TaskStatus, new)))
        self.subscribe(topics.MOVE_STATUS, lambda new: tracker.move(from_message(MoveStatus, new)))
        self._interval = 1 / rate
        self._timer = self.wall_timer(_LOOKOUT, self._await_viewer)
        self.report(OK, "waiting for a viewer")

    def _viewers(self) -> int:
        publishers = self._publisher, self._ids_publisher
        return sum(publisher.get_subscription_count() for publisher in publishers)

    def _await_viewer(self) -> None:
        if not self._viewers():
            return
        self._timer.cancel()
        self._plans = _Newest(self, topics.PLAN, qos=topics.PLAN.requested)
        self._inventories = _Newest(self, topics.INVENTORY, qos=topics.INVENTORY.requested)
        self._joints = _Newest(self, topics.JOINT_STATES, keep=2)  # Each bridge sends its own.
        self._cranes = [_Crane(self, crane) for crane in (0, 1)]
        self._first_frame_by = time.monotonic() + _PATIENCE
        self.wall_timer(self._interval, self._draw)
        self.wall_timer(_IDS_INTERVAL, self._draw_ids)
        self.report(OK, "drawing the scene")

    def _draw(self) -> None:
        due = time.monotonic() - self._sent >= _REFRESH
        if not (due or self._viewers()):
            return
        self._read()
        complete = self._plan and self._stamp and all(c.status and c.command for c in self._cranes)
        if not (complete or time.monotonic() > self._first_frame_by):
            return
        restrictions, now = self._restrictions(), self.now(self._stamp)
        frame = self._scene.frame(
            cranes=[self._view(crane, now, restrictions) for crane in (0, 1)],
            loads=self._tracker.loads,
            plan=self._plan,
            time=self._stamp - self._origin,
            restrictions=restrictions,
            sign=self._sign(restrictions),
        )
        if self._markers.update(frame) or due:
            self._sent = time.monotonic()
            self._publisher.publish(self._markers.message())

    def _draw_ids(self) -> None:
        loads, changed = self._tracker.loads, False
        if loads.cells() is not self._labelled:
            self._labelled = loads.cells()
            changed = self._ids.update(self._scene.load_ids(loads))
        if changed or time.monotonic() - self._ids_sent >= _IDS_REFRESH:
            self._ids_sent = time.monotonic()
            self._ids_publisher.publish(self._ids.message())

    def _read(self) -> None:
        for message in self._plans.read():
            self._plan, self._origin = from_message(Plan, message), to_seconds(message.header.stamp)
            planned = {stop.task for crane in self._plan.cranes for stop in crane.stops}
            self._tracker.planned(planned, since=self._origin - self.settings.timeout)
        for message in self._inventories.read():
            standing = {(load.x, load.y, load.tier): load.id for load in message.loads}
            self._tracker.inventory(to_seconds(message.stamp), standing)
        joints = self._joints.read()
        for message in joints:
            self._stamp = to_seconds(message.header.stamp)
            self._lookout.joints(self._stamp, message.name, message.position, message.velocity)
        for crane in self._cranes:
            crane.joints(joints)
            crane.read()

    def _view(self, crane: int, now: float, restrictions: Restrictions) -> CraneView:
        view = self._cranes[crane].view(now)
        load = self._tracker.spreader(self.site.cranes[crane].name, view.loaded)
        return crane_view.restricted(replace(view, load=load), crane, restrictions)

    def _restrictions(self) -> Restrictions:
        heard = (item for crane in self._cranes for item in (crane.command, crane.status) if item)
        versions = (item.restrictions for item in heard)
        return max(versions, key=lambda item: item.version, default=Restrictions())

    def _sign(self, restrictions: Restrictions) -> Sign | None:
        """Return the rail's sign. Commanded cranes brake in time, so their course is no warning."""
        proximity = self._lookout.assess(self._stamp)
        if proximity.level is Level.TOO_CLOSE:
            return crane_view.TOO_CLOSE._replace(words=proximity.message)
        if restrictions.hold:
            return crane_view.HOLD._replace(words=restrictions.hold)
        if proximity.level is Level.ON_COURSE and not any(c.status for c in self._cranes):
            return crane_view.CLOSING_IN._replace(words=proximity.message)
        return None


def main() -> None:
    run(VisualizerNode)


if __name__ == "__main__":
    main()
