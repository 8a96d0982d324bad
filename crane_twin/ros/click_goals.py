"""Sends the block the goals that are clicked with RViz's Publish Point."""

from __future__ import annotations

import math
import time
from typing import Any

from transforms3d.euler import euler2mat

from crane_twin.control.messages import TaskGoal
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_message
from crane_twin.ros.node import TwinNode
from crane_twin.views.clicks import RESEND, Clicks


class ClickGoals:
    """Unless it is `allowed`, it has no publisher, and answers each click with why."""

    def __init__(self, node: TwinNode, clicks: Clicks, allowed: bool) -> None:
        self._node, self._clicks = node, clicks
        self._goals = node.publisher(topics.TASK_GOALS) if allowed else None
        node.subscribe(topics.CLICKED_POINT, self._on_click)
        node.wall_timer(RESEND, self._send_again)

    def _on_click(self, message: Any) -> None:
        now, pose = time.monotonic(), self._node.site.pose
        point = message.point.x, message.point.y, message.point.z
        if self._goals is None:
            self._clicks.refuse(now, "this block was started without click_goals")
        elif message.header.frame_id != "map":
            self._clicks.refuse(now, "RViz's fixed frame must be map")
        elif not all(map(math.isfinite, point)):
            self._clicks.refuse(now, "the point is not finite")
        else:
            offset = [own - origin for own, origin in zip(point, pose.position, strict=True)]
            x, y, z = (euler2mat(*pose.rpy).T @ offset).tolist()
            if goal := self._clicks.click(now, (x, y, z)):
                self._send(goal)

    def _send_again(self) -> None:
        for goal in self._clicks.unanswered(time.monotonic()):
            self._send(goal)

    def _send(self, goal: TaskGoal) -> None:
        if self._goals:
            self._goals.publish(to_message(goal))
