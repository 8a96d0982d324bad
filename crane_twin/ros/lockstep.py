"""A simulated clock that waits for the graph, so that its speed cannot change the outcome."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from rosgraph_msgs.msg import Clock

from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import SPEED_RANGE
from crane_twin.ros.messages.convert import to_seconds, to_time
from crane_twin.ros.node import OK, WARN, TwinNode

# All in seconds of wall time.
_PATIENCE = 3.0  # For a party that answered the last period.
_GRACE = 0.02  # For one that did not, so that it can catch up when it is back.
_CREEP_INTERVAL = 0.05
_CLOCK_INTERVAL = 0.05

_CREEP = 1e-6  # Simulated seconds; stamps keep rising while the graph starts.
_PREDICTOR = "the predictor"


class Lockstep:
    """Calls `step(time)` once a control period, no faster than the `speed` parameter allows.

    `step` moves the plant on, reports its state, and returns that report's stamp. The next step
    waits until the predictor and each party have `answered` the report. A party that stays silent
    is left behind, as a real crane would leave it. From time 0 the clock only creeps until the
    graph is ready, so start-up takes no simulated time. `/clock` is capped unless `every_tick`.
    """

    def __init__(
        self,
        node: TwinNode,
        parties: Iterable[str],
        step: Callable[[float], float],
        start: float = 0.0,
        every_tick: bool = False,
    ) -> None:
        self._node, self._step, self._period = node, step, node.settings.period
        speed = node.parameter("speed", 1.0, "Simulated seconds a second, at most", SPEED_RANGE)
        idle_speed = node.parameter("idle_speed", speed, "The same, with no task left", SPEED_RANGE)
        self._watcher = node.parameter("wait_for", "", "A node that must see the run from time 0")
        self._intervals = self._period / speed, self._period / idle_speed
        self._idle = False
        self._clock_interval = 0.0 if every_tick else _CLOCK_INTERVAL
        self._answers = dict.fromkeys([*parties, _PREDICTOR], -math.inf)
        self._absent: set[str] = set()
        self._time, self._periods = start, round(start / self._period)
        self._running = self._periods > 0
        self._asked = -math.inf
        self._stepped = self._due = self._clock_sent = time.monotonic()
        self._clock = node.publisher(topics.CLOCK)
        self._timer = node.wall_timer(_CREEP_INTERVAL, self._poll)
        node.subscribe(topics.ORDERS, self._on_orders)

    def answered(self, party: str, stamp: float) -> None:
        if stamp > self._answers[party]:
            self._absent.discard(party)  # It is back, even if it has yet to catch up.
        self._answers[party] = stamp
        if self._running:
            self._poll()

    def _on_orders(self, orders: Any) -> None:
        if orders.planning:
            self._stepped = time.monotonic()  # It is alive, and worth waiting for.
            self._absent.discard(_PREDICTOR)
            return
        self._running = self._running or (orders.ready and self._watched())
        self._idle = not any(order.task or order.halt for order in orders.cranes)
        self.answered(_PREDICTOR, to_seconds(orders.stamp))

    def _watched(self) -> bool:
        listeners = self._node.get_subscriptions_info_by_topic(
            self._node.resolve_topic_name(topics.JOINT_STATES.name)
        )
        return self._watcher in ("", *(listener.node_name for listener in listeners))

    def _poll(self) -> None:
        if not self._running:
            self._node.report(WARN, "the clock waits at 0 until every node is ready")
            self._advance(self._time + _CREEP)
            return
        now = time.monotonic()
        silent = {party for party, stamp in self._answers.items() if stamp < self._asked - 1e-7}
        wait = _PATIENCE if silent - self._absent else _GRACE if silent else 0.0
        due = max(self._due, self._stepped + wait)
        if now >= due:
            self._absent = silent
            if silent:
                self._node.report(WARN, f"no answer from {' or '.join(sorted(silent))}")
            else:
                self._node.report(OK, "the clock runs in step with the graph")
            self._periods += 1
            interval = self._intervals[self._idle]
            self._due = max(self._due + interval, now - interval)
            self._advance(self._periods * self._period)
            due = now + _GRACE if self._absent else max(self._due, now + _CREEP_INTERVAL)
        self._timer.timer_period_ns = max(round((due - now) * 1e9), 1)
        self._timer.reset()

    def _advance(self, to: float) -> None:
        self._time, self._stepped = to, time.monotonic()
        if self._stepped - self._clock_sent >= self._clock_interval:
            self._clock_sent = self._stepped
            self._clock.publish(Clock(clock=to_time(to)))
        self._asked = self._step(to)
