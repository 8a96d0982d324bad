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
from crane_twin.simulation.rail import CREEP, SETTLING_CREEPS, time_of_period

# All in seconds of wall time.
_PATIENCE = 3.0  # For a party that answered the last period.
_GRACE = 0.02  # For one that did not, so that it can catch up when it is back.
_CREEP_INTERVAL = 0.05
_CLOCK_INTERVAL = 0.05
_QUIET = 0.5  # Between the last answer of the start-up and the first period.
_LONGEST_START = 30.0  # Once all have answered. A block that is still not ready has a fault.

_PREDICTOR = "the predictor"


class Lockstep:
    """Calls `step(time)` once a control period, no faster than the `speed` parameter allows.

    `step` moves the plant on, reports its state, and returns that report's stamp. The next step
    waits until the predictor and each party have `answered` the report. A party that stays silent
    is left behind, as a real crane would leave it. Each step also waits until `prepare(time)`.

    Unless the cranes are `moving` at the `start`, the clock only creeps until the graph is ready
    and `connected`, so start-up takes no simulated time. After `busy_until`, a block with no task
    runs at the `idle_speed`.
    """

    def __init__(
        self,
        node: TwinNode,
        parties: Iterable[str],
        step: Callable[[float], float],
        start: float = 0.0,
        *,
        moving: bool = False,
        busy_until: float = 0.0,
        connected: Callable[[], bool] = lambda: True,
        prepare: Callable[[float], bool] = lambda time: True,
    ) -> None:
        self._node, self._step, self._period = node, step, node.settings.period
        self._busy_until, self._connected, self._prepare = busy_until, connected, prepare
        self._speed = node.parameter(
            "speed", 1.0, "Simulated seconds a second, at most", SPEED_RANGE, self._set_speed
        )
        self._idle_speed = node.parameter(
            "idle_speed", SPEED_RANGE[1], "A further limit, once no task is left", SPEED_RANGE
        )
        self._watcher = node.parameter("wait_for", "", "A node that must see the run from time 0")
        self._idle = False
        self._answers = dict.fromkeys([*parties, _PREDICTOR], -math.inf)
        self._absent: set[str] = set()
        self._time, self._periods = start, round(start / self._period)
        self._running, self._starting = moving, not moving
        self._creeps, self._gives_up = 0, math.inf
        self._ready_since: int | None = None  # The number of creeps made by then.
        self._asked = -math.inf
        self._stepped = self._due = self._clock_sent = time.monotonic()
        self._clock = node.publisher(topics.CLOCK)
        self._timer = node.wall_timer(_CREEP_INTERVAL, self.poll)
        node.subscribe(topics.ORDERS, self._on_orders)

    def answered(self, party: str, stamp: float) -> None:
        if stamp > self._answers[party]:
            self._absent.discard(party)  # It is back, even if it has yet to catch up.
        self._answers[party] = stamp
        if self._starting:
            # A command still on its way from the start-up would pass for the first period's.
            self._due = time.monotonic() + _QUIET
        if self._running:
            self.poll()

    def _on_orders(self, orders: Any) -> None:
        if orders.planning:
            self._stepped = time.monotonic()  # It is alive, and worth waiting for.
            self._absent.discard(_PREDICTOR)
            return
        if not self._running and -math.inf not in self._answers.values():
            self._gives_up = min(self._gives_up, time.monotonic() + _LONGEST_START)
            ready = orders.ready and self._watched() and self._connected()
            self._running = self._settled(ready) or time.monotonic() > self._gives_up
        self._idle = self._time > self._busy_until and not any(
            order.task or order.halt for order in orders.cranes
        )
        self.answered(_PREDICTOR, to_seconds(orders.stamp))

    def _settled(self, ready: bool) -> bool:
        """Count creeps and not answers, which a busy predictor sends in a burst."""
        if not ready:
            self._ready_since = None
            return False
        if self._ready_since is None:
            self._ready_since = self._creeps
        return self._creeps - self._ready_since >= SETTLING_CREEPS

    def _set_speed(self, speed: float) -> None:
        self._speed = speed
        if not self._starting:
            self._due = min(self._due, time.monotonic())
        self._node.soon(self.poll)

    def _watched(self) -> bool:
        listeners = self._node.get_subscriptions_info_by_topic(
            self._node.resolve_topic_name(topics.JOINT_STATES.name)
        )
        return self._watcher in ("", *(listener.node_name for listener in listeners))

    def poll(self) -> None:
        """Make the next step if it is due."""
        if not self._running:
            self._node.report(WARN, "the clock waits until every node is ready")
            self._creeps += 1
            self._advance(self._time + CREEP)
            return
        now = time.monotonic()
        silent = {party for party, stamp in self._answers.items() if stamp < self._asked - 1e-7}
        wait = _PATIENCE if silent - self._absent else _GRACE if silent else 0.0
        due = max(self._due, self._stepped + wait)
        if now >= due and not self._prepare(time_of_period(self._periods + 1, self._period)):
            due = now + _CREEP_INTERVAL
        elif now >= due:
            self._absent, self._starting = silent, False
            if silent:
                self._node.report(WARN, f"no answer from {' or '.join(sorted(silent))}")
            else:
                self._node.report(OK, "the clock runs in step with the graph")
            self._periods += 1
            speed = min(self._speed, self._idle_speed) if self._idle else self._speed
            interval = self._period / speed
            self._due = max(self._due + interval, now - interval)
            self._advance(time_of_period(self._periods, self._period))
            due = now + _GRACE if self._absent else max(self._due, now + _CREEP_INTERVAL)
        self._timer.timer_period_ns = max(round((due - now) * 1e9), 1)
        self._timer.reset()

    def _advance(self, to: float) -> None:
        self._time, self._stepped = to, time.monotonic()
        if self._stepped - self._clock_sent >= _CLOCK_INTERVAL:
            self._clock_sent = self._stepped
            self._clock.publish(Clock(clock=to_time(to)))
        self._asked = self._step(to)
