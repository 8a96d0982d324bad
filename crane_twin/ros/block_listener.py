"""Follows a block as a whole for an onlooker: whether its clock lives, and its overview."""

from __future__ import annotations

import json
import math
import time
from typing import Any

from crane_twin.ros import topics
from crane_twin.ros.node import TwinNode
from crane_twin.views.block_time import time_text
from crane_twin.views.board import Board, work_of

# Both in seconds of wall time.
_ASK_EVERY = 1.0
_PATIENCE = 4.0

_CLOCK_OWNERS = "simulator", "soft_plc"


class BlockListener:
    def __init__(self, node: TwinNode) -> None:
        self._node = node
        self._service = node.create_client(topics.OVERVIEW.type, topics.OVERVIEW.name)
        self._request: Any = None
        self._asked_at = self._answered_at = self._owner_heard_at = -math.inf
        self._time, self._moved_at = 0.0, time.monotonic()
        self._work, self._start = Board(), None
        self._owners = [f"{node.get_namespace().rstrip('/')}/{name}" for name in _CLOCK_OWNERS]
        if node.simulated:
            node.subscribe(topics.DIAGNOSTICS, self._on_diagnostics, qos=topics.QUEUED_BEST_EFFORT)
        node.wall_timer(_ASK_EVERY, self._ask)

    def follow(self, now: float) -> None:
        """Take in the time on the block's clock."""
        if now != self._time:
            self._time, self._moved_at = now, time.monotonic()

    @property
    def clock_is_dead(self) -> bool:
        """A simulator that lives may keep its clock standing: for a plan, or at a low speed."""
        return _is_old(self._moved_at) and _is_old(self._owner_heard_at)

    def board(self, starting: bool) -> Board:
        """Return the clock, and the work unless that is no longer known."""
        block = {"time": self._time, "simulated": self._node.simulated, "start": self._start}
        clock = f"{self._node.site.name}, {time_text(block, self._time)}"
        if starting:
            return Board(clock)
        if _is_old(self._moved_at):
            clock += ", standing"
        if _is_old(self._answered_at):
            return Board(clock, "Tasks: no answer from the block")
        return self._work._replace(clock=clock)

    def _on_diagnostics(self, message: Any) -> None:
        if any(status.name in self._owners for status in message.status):
            self._owner_heard_at = time.monotonic()

    def _ask(self) -> None:
        if self._request and not self._request.done():
            if not _is_old(self._asked_at):
                return
            self._service.remove_pending_request(self._request)
        self._request = None
        if self._service.service_is_ready():
            self._asked_at = time.monotonic()
            self._request = self._service.call_async(topics.OVERVIEW.type.Request())
            self._request.add_done_callback(self._on_overview)

    def _on_overview(self, reply: Any) -> None:
        overview = json.loads(reply.result().message)
        self._work, self._start = work_of(overview), overview.get("start")
        self._answered_at = time.monotonic()


def _is_old(wall_time: float) -> bool:
    return time.monotonic() - wall_time > _PATIENCE
