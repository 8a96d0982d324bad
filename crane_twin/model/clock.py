"""The clock time that is a run's time 0."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo

HOUR, DAY = 3600.0, 86400.0
# The day on which a clock with no date counts.
ANY_DAY = datetime(2000, 1, 1)
_QUARTER = 900.0  # Clocks are changed on a quarter of an hour.


@dataclass(frozen=True)
class Clock:
    """Turns seconds from the start of a run into clock times.

    `zero` may have a zone, which is then a fixed offset. If the clock is not `dated`, only times
    of day are known, and the date of `zero` means nothing. Later times follow the summer time of
    `zone`, if there is one. A `zero` with no offset is then in the computer's zone.
    """

    zero: datetime
    dated: bool = True
    zone: tzinfo | None = field(default=None, repr=False, compare=False)

    def at(self, seconds: float) -> datetime:
        if self.zone is None:
            return self.zero + timedelta(seconds=seconds)
        moment = self.zero.astimezone(timezone.utc) + timedelta(seconds=seconds)
        moment = moment.astimezone(self.zone)
        offset = timezone(moment.utcoffset() or timedelta())
        return moment.replace(tzinfo=offset if self.zero.tzinfo else None)

    def changes(self, until: float) -> list[tuple[float, float]]:
        """Return when summer time begins or ends, and how far the clock is then moved in all."""
        found: list[tuple[float, float]] = []
        if self.zone is None:
            return found
        face = self.zero.replace(tzinfo=None)
        first = -self.zero.timestamp() % _QUARTER
        for step in range(int(until // _QUARTER) + 1):
            seconds = first + step * _QUARTER
            moved = round((self.at(seconds).replace(tzinfo=None) - face).total_seconds() - seconds)
            if moved != (found[-1][1] if found else 0):
                found.append((seconds, moved))
        return found

    def to_the_second(self, seconds: float) -> datetime:
        return self.at(seconds + 0.5).replace(microsecond=0)

    def text(self, seconds: float) -> str:
        """Return `2026-03-02 08:30:15`, or `08:30:15` with `+1d` once a whole day has passed."""
        moment = self.to_the_second(seconds)
        if self.dated:
            return moment.isoformat(" ")
        days = (moment.date() - self.zero.date()).days
        return f"{moment:%H:%M:%S}" + (f" +{days}d" if seconds >= DAY else "")
