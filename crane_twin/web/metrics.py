"""Figures for Prometheus. They name no task and no load."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, generate_latest

from crane_twin.web.attention import Item, Urgency
from crane_twin.web.board import Board

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_TURN_TIMES = 30, 60, 120, 180, 300, 450, 600, 900, 1200, 1800, 3600  # s


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        shared: dict[str, Any] = {"namespace": "crane_twin", "registry": self._registry}
        self._up = Gauge("predictor_up", "Whether the predictor answers", **shared)
        self._queue = Gauge("queue_length", "Tasks that are not over", **shared)
        self._blocked = Gauge("blocked_tasks", "Tasks that wait for an operator", **shared)
        self._turns = Histogram(
            "turn_time_seconds", "From a task being ready to its end", buckets=_TURN_TIMES, **shared
        )
        self._late = Counter("late_tasks", "Tasks that were done after their due time", **shared)
        self._gap = Gauge("gap_meters", "Between the gantries now", **shared)
        self._least = Gauge("least_gap_meters", "The least since the web node started", **shared)
        self._held = Gauge("held", "Whether both cranes stand until resume", **shared)
        self._alarms = Gauge("alarms", "What the page asks attention for", ["urgency"], **shared)

    def hear(self, event: Mapping[str, Any]) -> None:
        """Count a task of the history that is done."""
        if event["kind"] == "task" and event["state"] == "done":
            self._turns.observe(max(event["time"] - event["ready_at"], 0.0))
            if event["due"] is not None and event["time"] > event["due"]:
                self._late.inc()

    def text(
        self, board: Board, overview: Mapping[str, Any] | None, items: Sequence[Item]
    ) -> bytes:
        """A figure that is not known now is NaN."""
        tasks, gap = overview["tasks"] if overview else None, board.rail.gap
        self._up.set(overview is not None)
        self._queue.set(math.nan if tasks is None else len(tasks))
        self._blocked.set(math.nan if tasks is None else sum(task["blocked"] for task in tasks))
        self._gap.set(math.nan if gap is None else gap)
        self._least.set(board.least_gap if math.isfinite(board.least_gap) else math.nan)
        self._held.set(bool(board.rail.restrictions.hold))
        for urgency in get_args(Urgency):
            self._alarms.labels(urgency).set(sum(item.urgency == urgency for item in items))
        return generate_latest(self._registry)
