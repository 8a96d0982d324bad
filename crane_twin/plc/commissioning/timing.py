"""The timing budget: how quick a PLC is, and the `period` and `timeout` that this allows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from statistics import median_high

from crane_twin.control.settings import Settings
from crane_twin.plc.polling import Poller, Sample

POLL_PAUSE = 0.01  # s
_POLLS, _UPDATES = 10, 4  # Enough to measure by.
_MARGIN = 1.25
_LONGEST = {field.name: field.metadata["range"][1] for field in fields(Settings)}


@dataclass(frozen=True)
class Timer:
    """The steady clock by which a PLC is measured, and a way to wait on it."""

    now: Callable[[], float] = time.monotonic
    sleep: Callable[[float], None] = time.sleep


@dataclass(frozen=True, kw_only=True)
class Budget:
    """Times are in seconds.

    `update_time` is 0 if each poll saw a new heartbeat, and None if none did.
    """

    answer_time: float
    update_time: float | None
    reads: int
    writes: int

    @property
    def exchange_time(self) -> float:
        """Return how long one poll and one command take."""
        return (self.reads + self.writes) * self.answer_time

    def least_watchdog(self, period: float) -> float:
        """Return the age that the command in force is sure to reach."""
        update_time = self.update_time or 0.0
        return max(period, self.exchange_time, update_time) + max(self.answer_time, update_time)

    def oldest(self, period: float) -> float:
        """Return the greatest age of the command in force, at which the next one replaces it.

        Its state was up to an update old when it was read. The next command follows a cycle later,
        needs up to a cycle to be worked out and written, and up to an update to be taken. One more
        update is lost when the bridge reads the same state twice.
        """
        return 2 * max(period, self.exchange_time) + 3 * (self.update_time or 0.0)


def fitting_settings(budgets: Sequence[Budget]) -> Settings | None:
    """Return the defaults, made as much slower as these PLCs need; or None if nothing will do."""
    usual = Settings()
    # Positions may be two periods old, and no more, before their steps pass for jumps.
    least = max(max(each.exchange_time, (each.update_time or 0.0) / 2) for each in budgets)
    period = min(_round_up(max(usual.period, least), 0.1), _LONGEST["period"])
    oldest = max(each.oldest(period) for each in budgets)
    timeout = _round_up(max(usual.timeout, 3 * period, _MARGIN * oldest), 0.5)
    return Settings(period=period, timeout=timeout) if timeout <= _LONGEST["timeout"] else None


def measure(poller: Poller, timer: Timer, patience: float) -> tuple[Budget, list[Sample]]:
    """Poll until the heartbeat has changed a few times, or has stood for `patience` seconds."""
    samples = [poller.poll()]  # The first may have to look tags up, and so is not timed.
    durations: list[float] = []
    updates: list[float] = []
    beats = "heartbeat" in samples[0].raw
    while len(durations) < _POLLS or (beats and len(updates) < _UPDATES):
        timer.sleep(POLL_PAUSE)
        began, sample = timer.now(), poller.poll()
        durations.append(sample.answered - began)
        if sample.raw.get("heartbeat") != samples[-1].raw.get("heartbeat"):
            updates.append(sample.asked)
        samples.append(sample)
        if beats and sample.asked - (updates or [samples[0].asked])[-1] > patience:
            break
    gaps = [later - earlier for earlier, later in pairwise(updates)]
    update_time = median_high(gaps) if gaps else None
    budget = Budget(
        answer_time=_slow(durations) / poller.reads,
        update_time=0.0 if len(updates) == len(durations) else update_time,
        reads=poller.reads,
        writes=poller.writes,
    )
    return budget, samples


def _slow(durations: Sequence[float]) -> float:
    """Return what four in five stay under. The margin is for the rest."""
    return sorted(durations)[len(durations) * 4 // 5]


def _round_up(value: float, step: float) -> float:
    return round(math.ceil(round(value / step, 6)) * step, 6)
