"""Placing a table's date-times and times of day on one time line."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from itertools import accumulate, pairwise

from crane_twin.files.reading import warn
from crane_twin.files.times.dates import Day, Stamp, likely_orders, read_stamp, stamp_of
from crane_twin.model.clock import ANY_DAY, DAY, HOUR, Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

# A time of day this little before another is taken as earlier, and not as of the next day.
JUST_BEFORE = 3 * HOUR
# No list that is in order of time leaves a longer gap.
_LONGEST_STEP = 16 * HOUR

# A row's stamps by column, the one that the list would be sorted by first.
StampRow = Mapping[str, Stamp]


def parse_start(text: str, now: float | None = None, order: str = "") -> Stamp:
    """Read `--start`: a time of day, a date-time, or `now`, which may be fixed as `now=UNIX`."""
    if match := re.fullmatch(r"now(?:=(\d{1,10}))?", text.strip().lower()):
        unix = float(match[1] or now or datetime.now().timestamp())
        return replace(stamp_of(datetime.fromtimestamp(unix)), unix=unix)
    try:
        stamp = read_stamp(text.strip(), order)
    except InputError as error:
        raise InputError(f"--start {error}") from None
    if stamp is None or stamp.seconds > DAY:
        raise InputError(f"--start {quote(text)} is not a time; write 06:00 or 2026-03-02 06:00")
    if stamp.day is None:
        return stamp
    today = None if now is None else date.fromtimestamp(now)
    orders = likely_orders([stamp.day], today=today)
    first, *others = (getattr(stamp.day, order) for order in orders)
    if others and (today or orders[1] != "ymd"):
        raise InputError(f"--start {quote(text)} could be {first} or {others[0]}; write one")
    if others:
        warn("--start", f"{quote(text)} is taken as {first}, but could be {others[0]}")
    return replace(stamp, day=Day.of(first))


def just_after(seconds: float, anchor: float) -> float:
    """Return a time of day as seconds from an anchor's midnight, at most just before the anchor."""
    earliest = anchor - JUST_BEFORE
    return earliest + (seconds - earliest) % DAY


def run_on(times: Sequence[float]) -> list[float] | None:
    """Return times of day as they run on past midnight, or None if they are not in order."""
    steps = [(later - earlier) % DAY for earlier, later in pairwise(times)]
    for (earlier, later), step in zip(pairwise(times), steps, strict=True):
        if step > (DAY / 2 if later < earlier else _LONGEST_STEP):
            return None
    # Whole days are added, so that no rounding is.
    falls = (DAY * (later < earlier) for earlier, later in pairwise(times))
    return [sum(pair) for pair in zip(times, accumulate(falls, initial=0.0), strict=False)]


def first_of_day(times: Iterable[float]) -> float:
    """Return where times of day in no order begin: after a gap of half a day, or else midnight."""
    gaps = pairwise(sorted(set(times)))
    return next((later for earlier, later in gaps if later - earlier >= DAY / 2), 0.0)


def clock_text(seconds: float) -> str:
    return Clock(ANY_DAY, dated=False).text(seconds % DAY).removesuffix(":00")


@dataclass(kw_only=True)
class Timeline:
    """Gives each stamp its moment, in Unix time. Each date must have one reading by now.

    `now` is given for real cranes. A time with no zone is then local, and one with no date is the
    nearest such time.
    """

    rows: Sequence[StampRow]
    start: Stamp | None = None
    now: float | None = None
    ambiguities: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        stamps = [stamp for row in self.rows for stamp in row.values()]
        zones = [stamp.zone for stamp in (self.start, *stamps) if stamp and stamp.zone]
        self._zone: tzinfo | None = zones[0] if zones else None
        self._dated = [stamp for stamp in stamps if stamp.day]
        if len({stamp.zone is None for stamp in self._dated}) == 2:
            self.ambiguities.append(
                f"some date-times have a zone and some have none; those are taken as {self._zone}"
            )

    def moments(self) -> tuple[list[dict[str, float]], float, Clock]:
        """Return the rows' moments, the moment of `--start` or else the earliest, and its clock."""
        rows = self._among_dates() if self._dated else self._times_of_day()
        self._note_repeated_hour(rows)
        if self.start is None:
            zero = min((moment for row in rows for moment in row.values()), default=0.0)
        elif self.start.unix is not None and (self._zone or self.now is not None):
            zero = self.start.unix
        elif self.start.day or not self._dated:
            zero = self._moment(self.start, self._first_day())
        else:
            zero = self._start_among(self.start, rows)
        dated = bool(self._dated or (self.start and self.start.day) or self.now is not None)
        return rows, zero, Clock(self.local(zero), dated, zone=self._changing(self._zone))

    def passes_midnight(self) -> bool:
        return any(stamp.seconds >= DAY for row in self._counted for stamp in row.values())

    def local(self, moment: float) -> datetime:
        """Return a moment as the table would write it. A zone becomes its offset at the time."""
        if self._zone:
            zoned = datetime.fromtimestamp(moment, self._zone)
            return zoned.replace(tzinfo=timezone(zoned.utcoffset() or timedelta()))
        if self.now is not None:
            return datetime.fromtimestamp(moment)
        return datetime.fromtimestamp(moment, timezone.utc).replace(tzinfo=None)

    def _changing(self, zone: tzinfo | None) -> tzinfo | None:
        """Return a zone if it may have summer time. On real cranes, none is the computer's."""
        if zone is None and self.now is not None:
            return self._computers_zone
        return None if isinstance(zone, timezone) else zone

    @cached_property
    def _computers_zone(self) -> tzinfo:
        from dateutil.tz import tzlocal

        return tzlocal()

    def _note_repeated_hour(self, rows: list[dict[str, float]]) -> None:
        """Note a time that a clock shows twice, on the night when summer time ends."""
        for stamps, moments in zip(self.rows, rows, strict=True):
            for name, stamp in stamps.items():
                if zone := self._changing(stamp.zone or self._zone):
                    first = datetime.fromtimestamp(moments[name], zone)
                    if first.utcoffset() != (second := first.replace(fold=1)).utcoffset():
                        self.ambiguities.append(
                            f"{name} {first:%Y-%m-%d %H:%M} is taken as {first}, but that hour "
                            f"comes again, as {second}; write the offset"
                        )
                        return

    def _moment(self, stamp: Stamp, day: date) -> float:
        day = (stamp.day and stamp.day.dmy) or day
        zone = stamp.zone or self._zone or (timezone.utc if self.now is None else None)
        return (datetime.combine(day, time(), zone) + timedelta(seconds=stamp.seconds)).timestamp()

    def _start_among(self, start: Stamp, rows: list[dict[str, float]]) -> float:
        """Return a start's time of day: the last before the list begins, or one early in it."""
        ready = [moment for row in rows for name, moment in row.items() if name != "due"]
        moments = ready or [moment for row in rows for moment in row.values()]
        first = min(moments)
        later = self._following(start, first + JUST_BEFORE)
        if later - first <= JUST_BEFORE or later <= min(max(moments), first + DAY / 2):
            return later
        return self._following(start, first + JUST_BEFORE - DAY)

    def _following(self, stamp: Stamp, anchor: float) -> float:
        """Return the first such time of day that is at most just before a moment."""
        today = self.local(anchor).date()
        moments = (self._moment(stamp, today + timedelta(days=days)) for days in range(-2, 4))
        return next(moment for moment in moments if moment >= anchor - JUST_BEFORE)

    def _among_dates(self) -> list[dict[str, float]]:
        """Take a time of day to follow its row's date-time, or else the row before."""
        anchor = self._moment(self._dated[0], ANY_DAY)
        rows = []
        for row in self.rows:
            moments = {name: self._moment(at, ANY_DAY) for name, at in row.items() if at.day}
            anchor = next(iter(moments.values()), anchor)
            for index, (name, stamp) in enumerate(row.items()):
                if stamp.days_later is not None:
                    day = self.local(anchor).date() + timedelta(days=stamp.days_later)
                    moments[name] = self._moment(stamp, day)
                elif not stamp.day:
                    # What comes first in a row is before its date-time, not after it.
                    before = bool(moments) and index == 0
                    since = anchor - DAY + 2 * JUST_BEFORE if before else anchor
                    moments[name] = self._following(stamp, since)
            anchor = min(moments.values(), default=anchor)
            rows.append(moments)
        return rows

    def _first_day(self) -> date:
        """Return the day on which the times of day begin."""
        if self.start and self.start.day and self.start.day.dmy:
            return self.start.day.dmy
        if self.now is None:
            return ANY_DAY.date()
        stamps = (stamp for row in self._counted for stamp in row.values())
        first = self.start or min(stamps, key=lambda stamp: stamp.seconds, default=Stamp())
        now, today = self.now, self.local(self.now).date()
        days = (today + timedelta(days=days) for days in range(-2, 2))
        return min(days, key=lambda day: abs(self._moment(first, day) - now))

    def _times_of_day(self) -> list[dict[str, float]]:
        day = self._first_day()
        return [{name: self._moment(at, day) for name, at in row.items()} for row in self._counted]

    @cached_property
    def _counted(self) -> list[dict[str, Stamp]]:
        """Return the stamps with their seconds counted from the first day's midnight."""
        rows = self.rows
        # A table that counts the days itself, as `01:30 +1d` or `25:30`, is taken at its word.
        if any(
            at.days_later is not None or at.seconds > DAY for row in rows for at in row.values()
        ):
            return [
                {name: _later(at, (at.days_later or 0) * DAY) for name, at in row.items()}
                for row in rows
            ]
        # A row that has only a due time says nothing of the list's order.
        leading = [set(row) - {"due"} for row in rows]
        leading = leading if any(leading) else [set(row) for row in rows]
        firsts = {
            index: next(iter(row.values())).seconds
            for index, row in enumerate(rows)
            if leading[index]
        }
        anchors = dict(zip(firsts, self._unwrapped(list(firsts.values())), strict=True))
        earliest = self.start.seconds if self.start else min(anchors.values(), default=0.0)
        return [
            {
                name: replace(at, seconds=just_after(at.seconds, anchors.get(index, earliest)))
                for name, at in row.items()
            }
            for index, row in enumerate(rows)
        ]

    def _unwrapped(self, times: list[float]) -> list[float]:
        if not times:
            return []
        in_order = run_on(times)
        if self.start is None:
            first = first_of_day(times)
            if in_order is None and first:
                self.ambiguities.append(
                    f"the times of day are taken to begin at {clock_text(first)} and run past "
                    f"midnight; if they begin at {clock_text(min(times))}, give --start"
                )
            return in_order or [seconds + DAY * (seconds < first) for seconds in times]
        start = self.start.seconds
        if in_order:
            shift = just_after(times[0], start) - times[0]
            if in_order[-1] + shift >= start and times[0] + shift < start + DAY / 2:
                return [seconds + shift for seconds in in_order]
        if early := [seconds for seconds in times if 0 < (start - seconds) % DAY <= JUST_BEFORE]:
            self.ambiguities.append(
                f"{clock_text(early[0])} is taken to be of the next day, not just before the start "
                f"at {clock_text(start)}; if that is meant, give an earlier --start"
            )
        return [seconds + DAY * (seconds < start) for seconds in times]


def _later(stamp: Stamp, seconds: float) -> Stamp:
    return replace(stamp, seconds=stamp.seconds + seconds)
