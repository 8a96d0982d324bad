"""Notice that the system clock was set, by comparing it with one that cannot be."""

from __future__ import annotations

import time
from collections.abc import Callable

# All in seconds.
_LEAST_STEP = 0.1  # Less is a time service slewing the clock, which plans absorb as drift.
_LONGEST_READING = 0.01  # A process that was held up between the two clocks has learnt nothing.


class ClockSteps:
    def __init__(
        self, system: Callable[[], float] = time.time, steady: Callable[[], float] = time.monotonic
    ) -> None:
        self._system, self._steady = system, steady
        self._offset: float | None = None
        self.take()

    def take(self) -> float:
        """Return by how much the system clock has jumped forward since the last call, or 0."""
        before, system, after = self._steady(), self._system(), self._steady()
        if after - before > _LONGEST_READING:
            return 0.0
        known, self._offset = self._offset, system - before
        step = 0.0 if known is None else self._offset - known
        return step if abs(step) >= _LEAST_STEP else 0.0
