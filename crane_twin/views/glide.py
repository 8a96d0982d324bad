"""Smooth motion from a few measurements a second."""

from __future__ import annotations

_LONGEST = 2.5  # s; after a longer silence, a crane is no longer thought to be on its way
_SLACK = 1.25  # A glide lasts this many intervals, so that one late sample does not halt it.


class Glide:
    """Moves steadily to each new value, in about the time that the next one takes to come.

    It shows only what lies between measured values, so it lags by an interval and never overshoots.
    """

    def __init__(self) -> None:
        self._from = self._to = self._start = self._duration = self._interval = 0.0
        self._heard: float | None = None

    def aim(self, now: float, value: float) -> None:
        if self._heard is None or now - self._heard > _LONGEST:
            self._from = self._to = value
        else:
            self._interval += (now - self._heard - self._interval) / 4
        self._heard = now
        if value != self._to:
            self._from, self._to = self._at(now), value
            self._start, self._duration = now, _SLACK * self._interval

    def at(self, now: float) -> float | None:
        """Return the value to show, or None before the first."""
        return None if self._heard is None else self._at(now)

    def _at(self, now: float) -> float:
        if now >= self._start + self._duration:
            return self._to
        return self._from + (self._to - self._from) * (now - self._start) / self._duration
