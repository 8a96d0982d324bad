"""Act once a control period, on both cranes' statuses together."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from crane_twin.control.messages import CraneStatus
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import from_message
from crane_twin.ros.node import TwinNode


class ControlPeriod:
    """Passes each status to `observe`, and calls `step` unless the other crane's is imminent.

    A timer steps too if no status has, so that silence is noticed.
    """

    def __init__(
        self,
        node: TwinNode,
        observe: Callable[[float, int, CraneStatus], None],
        step: Callable[[float], None],
    ) -> None:
        self._node, self._observe, self._step = node, observe, step
        self._period = node.settings.period
        self._stamps = [-math.inf, -math.inf]
        self._stepped = -math.inf
        for crane in (0, 1):
            node.subscribe(topics.STATUS, partial(self._on_status, crane), crane)
        node.wall_timer(self._period, self._on_timer)

    def _on_status(self, crane: int, message: Any) -> None:
        status = from_message(CraneStatus, message)
        now = self._node.now(status.stamp)
        self._observe(now, crane, status)
        self._stamps[crane] = status.stamp
        if not 0.75 <= (status.stamp - self._stamps[1 - crane]) / self._period <= 1.5:
            self._run(now)

    def _on_timer(self) -> None:
        now = self._node.now()
        if abs(now - self._stepped) > 1.5 * self._period:
            self._run(now)

    def _run(self, now: float) -> None:
        self._stepped = now
        self._step(now)
