"""Follows a crane's fast topics for an onlooker, at little cost however fast they run."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from crane_twin.control.messages import (
    AvoidanceCommand,
    CraneStatus,
    DriveState,
    Restrictions,
)
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import by_joint, from_message, to_seconds
from crane_twin.ros.node import TwinNode
from crane_twin.ros.topics import Topic
from crane_twin.views import crane_view
from crane_twin.views.crane_view import CraneView
from crane_twin.views.glide import Glide

_NEWEST = QoSProfile(depth=2, reliability=ReliabilityPolicy.BEST_EFFORT)
_SILENCE = 1.0  # s of wall time within which a message counts as new, whatever its stamp


class Newest:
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


class CraneListener:
    """What has been heard of one crane."""

    def __init__(self, node: TwinNode, crane: int) -> None:
        self._own, self._settings = node.site.cranes[crane], node.settings
        self._statuses = Newest(node, topics.STATUS, crane)
        self._commands = Newest(node, topics.AVOIDANCE, crane)
        self._drives = Newest(node, topics.DRIVE_STATE, crane)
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
        if not self.is_heard(now):
            return crane_view.silent(replace(view, loaded=bool(self.status and self.status.loaded)))
        if self.status:
            return crane_view.commanded(view, self.status, self.command, self._settings)
        return crane_view.watched(view, self._fresh_drive(now), self._settings)

    @property
    def was_heard(self) -> bool:
        return bool(self.status or self.drive) or self._joints_at > -math.inf

    def is_heard(self, now: float) -> bool:
        """Tell whether the crane's controller reports or, if it has none, the crane itself."""
        if self.status:
            return self._is_fresh(self._statuses.read_at, self.status.stamp, now)
        if self.command:
            return False
        joints_are_fresh = self._is_fresh(self._joints_at, self._joints_stamp, now)
        return joints_are_fresh or self._fresh_drive(now) is not None

    def _fresh_drive(self, now: float) -> DriveState | None:
        drive = self.drive
        return drive if drive and self._is_fresh(self._drives.read_at, drive.stamp, now) else None

    def _is_fresh(self, read_at: float, stamp: float, now: float) -> bool:
        """In a fast simulation even a message that has just come in can have an old stamp."""
        return time.monotonic() - read_at <= _SILENCE or self._settings.fresh(stamp, now)


def newest_restrictions(cranes: Sequence[CraneListener]) -> Restrictions:
    heard = (item for crane in cranes for item in (crane.command, crane.status) if item)
    versions = (item.restrictions for item in heard)
    return max(versions, key=lambda item: item.version, default=Restrictions())
