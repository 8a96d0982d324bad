"""A table's columns of times, as seconds from time 0. A cell is a duration or a clock time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache

from crane_twin.files.cells import TimeCell, shown
from crane_twin.files.dates import (
    Day,
    Stamp,
    digits_stamp,
    possible_orders,
    read_stamp,
    zone_named,
)
from crane_twin.files.records import Record
from crane_twin.files.time_doubts import SMALL_HOURS, duration_doubt
from crane_twin.files.timeline import Timeline, just_after
from crane_twin.model.clock import ANY_DAY, DAY, Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

_BARE_NUMBER = re.compile(r"\d{0,7}([.,]\d*)?")


@dataclass
class Times:
    """By column and then by a record's index: its seconds, or why its cell cannot be read."""

    seconds: dict[str, dict[int, float]] = field(default_factory=dict)
    problems: dict[str, dict[int, str]] = field(default_factory=dict)
    clock: Clock | None = None
    on_the_clock: set[int] = field(default_factory=set)  # The records that have a clock time.
    doubts: list[str] = field(default_factory=list)


def read_times(
    records: Sequence[Record],
    columns: Sequence[str],
    *,
    start: Stamp | None = None,
    now: float | None = None,
) -> Times:
    """Read columns of times. Time 0 is `now`, or else `start`, or else the earliest clock time.

    Durations count from `start` if there is one, and else from time 0. Only `due` is ever negative.
    """
    read = [_Column(name, records, start) for name in columns]
    times = Times(problems={column.name: column.problems for column in read})
    from_midnight = _part_durations_from_clock_times(read, start)
    for column in read:
        times.doubts += column.settle_dates(read, start, sure=now is not None)
        times.seconds[column.name] = column.durations()
        times.doubts += column.doubts(start)
    if start or any(column.stamps for column in read):
        _add_clock_times(times, read, Timeline(rows=_rows(read, records), start=start, now=now))
    elif from_midnight and now is None:
        times.clock = Clock(ANY_DAY, dated=False)
    return times


def _rows(columns: Sequence[_Column], records: Sequence[Record]) -> list[dict[str, Stamp]]:
    return [
        {column.name: column.stamps[index] for column in columns if index in column.stamps}
        for index in range(len(records))
    ]


def _add_clock_times(times: Times, columns: Sequence[_Column], line: Timeline) -> None:
    moments, first, times.clock = line.moments()
    zero = first if line.now is None else line.now
    times.clock = replace(times.clock, zero=line.local(zero))
    times.doubts += line.doubts
    for column in columns:
        seconds = times.seconds[column.name]
        times.on_the_clock.update(column.stamps)
        if line.start and line.now is not None:
            seconds.update({at: value + first - zero for at, value in seconds.items()})
        # To the microsecond, which is as fine as Unix time in a float is.
        seconds.update({at: round(moments[at][column.name] - zero, 6) for at in column.stamps})
        moved = seconds if line.now is not None and line.start else column.stamps
        early = [at for at in moved if seconds[at] < 0 and column.name != "due"]
        seconds.update(dict.fromkeys(early, 0.0))
        if early and line.now is None:
            others = f", as do {len(early) - 1} more" if len(early) > 1 else ""
            times.doubts.append(
                f"{column.cell(early[0])} is before the start, so counts as 0{others}"
            )
    if not line.start and line.now is None and all(c.name == "due" for c in columns if c.stamps):
        times.doubts.append(
            f"time 0 is the earliest due time, {times.clock.text(0)}; give --start for another"
        )


def _part_durations_from_clock_times(columns: Sequence[_Column], start: Stamp | None) -> bool:
    """Leave each column only the stamps that are clock times, as `8:30:00` may be a duration.

    Return whether the durations count from midnight.
    """
    if not start and all(c.counts_from_midnight() for c in columns if c.is_clock()):
        from_midnight = any(column.is_clock() for column in columns)
        for column in columns:
            column.stamps.clear()
        return from_midnight
    sure = (stamp for column in columns for stamp in column.sure_stamps())
    first = start or next(sure, Stamp())
    clocks = [column for column in columns if column.fits_clock(first, bool(start))]
    for column in columns:
        others = any(other.stamps for other in clocks if other is not column)
        if column not in clocks and not (others and column.follows(first, bool(start))):
            column.drop_plain_with_seconds()
    return False


class _Column:
    """One column's cells. Those that are not among its `stamps` are durations."""

    def __init__(self, name: str, records: Sequence[Record], start: Stamp | None) -> None:
        self.name, self.records = name, records
        self.problems: dict[int, str] = {}
        self.stamps: dict[int, Stamp] = {}
        self.texts = {at: text for at, row in enumerate(records) if (text := _cell(row, name))}
        remarks = (
            row.layout.remarks.get(column)
            for row in (records[at] for at in self.texts)
            for column in (f"{name}_date", name)
        )
        self.remark = " ".join(dict.fromkeys(filter(None, remarks)))
        self._read_stamps(start)

    def cell(self, at: int) -> str:
        return f"{self.records[at].where}: {self.name} {quote(shown(self.texts[at]))}"

    def sure_stamps(self) -> Iterable[Stamp]:
        """Return the stamps that cannot be durations, given that the table has clock times."""
        stamps = self.stamps.values()
        return (stamp for stamp in stamps if self.remark or not (stamp.plain and stamp.has_seconds))

    def is_clock(self) -> bool:
        """Tell whether the column shows by itself that it has clock times."""
        # A spreadsheet's 1:30 may have been typed for 90 s, but hardly its 8:30 for 510 s.
        in_daytime = (
            stamp.seconds >= SMALL_HOURS or self.texts[at] != shown(self.texts[at])
            for at, stamp in self.stamps.items()
            if isinstance(self.texts[at], TimeCell) and not stamp.has_seconds
        )
        marked = (self.remark or not stamp.plain for stamp in self.stamps.values())
        return any(marked) or any(in_daytime)

    def counts_from_midnight(self) -> bool:
        """Tell whether these are releases such as `12:05:00 AM`, within one day.

        That is how a spreadsheet may save the duration 0:05:00.
        """
        stamps = list(self.stamps.values())
        if self.name != "release" or self.remark:
            return False
        if not all(at.has_seconds and replace(at, twelve_hour=False).plain for at in stamps):
            return False
        rows = [{self.name: stamp} for stamp in stamps if stamp.twelve_hour]
        return not Timeline(rows=rows).passes_midnight()

    def fits_clock(self, first: Stamp, is_start: bool) -> bool:
        """Tell whether its plain h:mm:ss cells end sooner as clock times than as durations."""
        plain = self._plain_with_seconds().values()
        if self.remark or not plain:
            return True
        if max(plain) >= DAY or not self._may_be_clock(is_start):
            return False
        offsets = [just_after(seconds, first.seconds) - first.seconds for seconds in plain]
        return max(offsets) <= max(plain) and (max(offsets) >= 0 or min(plain) >= SMALL_HOURS)

    def follows(self, first: Stamp, is_start: bool) -> bool:
        """Tell whether its plain cells are like `00:30:00` in a night shift."""
        return self._may_be_clock(is_start) and all(
            re.match(r"\d\d:", shown(self.texts[at])) and (seconds - first.seconds) % DAY < DAY / 2
            for at, seconds in self._plain_with_seconds().items()
        )

    def drop_plain_with_seconds(self) -> None:
        for at in self._plain_with_seconds():
            del self.stamps[at]

    def settle_dates(
        self, columns: Sequence[_Column], start: Stamp | None, *, sure: bool
    ) -> list[str]:
        """Give each date one reading, and return any doubt. If it must be `sure`, refuse one."""
        days = {at: stamp.day for at, stamp in self.stamps.items() if stamp.day}
        open_days = [at for at, day in days.items() if day.day_first != day.month_first]
        if not open_days:
            return []
        named = re.search("dd.?mm|mm.?dd", self.remark)
        stated = [Day._fields[named[0].startswith("m")]] if named else None
        orders = stated or possible_orders(days.values())
        if len(orders) == 2:
            orders = possible_orders(day for c in columns for day in c.days_as_written) or orders
        orders = self._likeliest_first(orders, set(days.values()), start)
        for at, day in days.items():
            if chosen := orders and getattr(day, orders[0]):
                self.stamps[at] = replace(self.stamps[at], day=Day(chosen, chosen))
            else:
                self._refuse(at, "does not have its day and month in the order of the other dates")
        if len(orders) < 2:
            return []
        at = open_days[0]
        taken, other = (getattr(days[at], order) for order in orders)
        advice = "write dates as 2026-03-02, or add (dd/mm/yyyy) or (mm/dd/yyyy) to the heading"
        if sure:
            for at in open_days:
                self._refuse(at, f"could have its day or its month first; {advice}")
            return []
        return [
            f"{self.cell(at)} is taken as {taken}, but with day and month swapped it is {other}; "
            + advice
        ]

    def durations(self) -> dict[int, float]:
        seconds = {}
        for at, text in self.texts.items():
            if at in self.stamps or at in self.problems:
                continue
            record = self.records[at]
            notation, unit = record.table.notation(self.name), record.layout.units.get(self.name, 1)
            try:
                seconds[at] = notation.seconds(shown(text), unit)
            except InputError as error:
                clock = re.fullmatch(r"\d\d?:\d\d", shown(text))
                self.problems[at] = f"{error}{', or give --start for times of day' * bool(clock)}"
        self._durations = seconds
        return seconds

    def doubts(self, start: Stamp | None) -> list[str]:
        texts = {
            at: shown(self.texts[at])
            for at in self._durations
            if self.name not in self.records[at].layout.units
        }
        doubts = []
        if doubt := duration_doubt(texts, self._durations, start is not None):
            doubts.append(f"{self.cell(doubt[0])} {doubt[1]}")
        whole_days = [at for at, stamp in self.stamps.items() if not stamp.has_time]
        if whole_days and self.name == "due":
            doubts.append(f"{self.cell(whole_days[0])} is taken as that day's end, not its start")
        return doubts

    def _read_stamps(self, start: Stamp | None) -> None:
        texts = self.texts.values()
        as_digits = bool(re.search("hh?:?mm", self.remark)) or bool(
            start
            and any(re.fullmatch(r"0\d{3}(\d\d)?", text) for text in texts)
            and all(map(digits_stamp, texts))
        )
        zone, read = zone_named(self.remark), cache(read_stamp)
        for at, text in self.texts.items():
            if self.name in self.records[at].layout.units and not re.search("[:/-]", text):
                continue
            bare = _BARE_NUMBER.fullmatch(shown(text))
            try:
                stamp = (digits_stamp(text) if as_digits else None) if bare else read(shown(text))
            except InputError as error:
                self.problems[at] = str(error)
                continue
            if stamp and not stamp.has_time and self.name == "due":
                stamp = replace(stamp, seconds=DAY)
            if stamp:
                self.stamps[at] = replace(stamp, zone=zone) if zone and not stamp.zone else stamp
            elif self.remark:
                self._refuse(at, f"is not a clock time, though its heading says {self.remark}")
        self.remark = self.remark or "hhmm" * as_digits
        self.days_as_written = {stamp.day for stamp in self.stamps.values() if stamp.day}

    def _refuse(self, at: int, cause: str) -> None:
        self.stamps.pop(at, None)
        self.problems[at] = f"{quote(shown(self.texts[at]))} {cause}"

    def _plain_with_seconds(self) -> dict[int, float]:
        stamps = self.stamps.items()
        return {at: stamp.seconds for at, stamp in stamps if stamp.plain and stamp.has_seconds}

    def _may_be_clock(self, is_start: bool) -> bool:
        """With no `--start`, other columns do not change what a release means."""
        return is_start or self.name != "release" or any(True for _ in self.sure_stamps())

    def _likeliest_first(self, orders: list[str], days: set[Day], start: Stamp | None) -> list[str]:
        """Prefer the reading that spans fewer days. A start's date may leave only that one."""
        begins = [start.day.day_first] if start and start.day else []

        def span(order: str) -> int:
            dates: list[date] = list(filter(None, [*begins, *(getattr(d, order) for d in days)]))
            return (max(dates) - min(dates)).days if dates else 0

        american = any(stamp.twelve_hour for stamp in self.stamps.values())
        orders = sorted(orders[:: -1 if american else 1], key=span)
        return orders[:1] if begins and orders and span(orders[0]) <= 7 else orders


def _cell(record: Record, column: str) -> str:
    """Return a cell, joined to its date if that has a column of its own."""
    text, day = record.given(column), record.given(f"{column}_date")
    if not (text and day):
        return text or day
    with suppress(InputError):
        if (stamp := read_stamp(shown(text))) and stamp.day:
            return text
    return f"{shown(day).removesuffix(' 00:00:00')} {shown(text)}"
