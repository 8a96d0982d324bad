"""One column of times: which of its cells are clock times, and which are durations."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from crane_twin.files.quantities import AmbiguousError
from crane_twin.files.tables.cells import FormattedCell, shown
from crane_twin.files.tables.records import Record
from crane_twin.files.times.dates import (
    Day,
    Stamp,
    digits_stamp,
    likely_orders,
    read_stamp,
    zone_named,
)
from crane_twin.files.times.timeline import Timeline, clock_text, just_after
from crane_twin.model.clock import DAY, HOUR
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.model.site import date_order

_BARE_NUMBER = re.compile(r"\d{0,7}([.,]\d*)?")
_FORMATS = {"dmy": "dd/mm/yyyy", "mdy": "mm/dd/yyyy", "ymd": "yy-mm-dd"}
# The ends of their calendars, which databases and spreadsheets write for no date.
_DAY_AND_MONTH = r"(\w{1,3}[-/. ]\w{1,3},?[-/. ])?"
_NEVER = re.compile(
    rf"{_DAY_AND_MONTH}(2099|2100|2999|3000|4000|4712|9999)(?(1)\b|([-/.]\d\d[-/.]|1231\b))"
)
_LONG_AGO = re.compile(
    rf"{_DAY_AND_MONTH}(0000|0001|1753|1899|1900|1904|1970)"
    r"(?(1)|[-/.]\d\d[-/.]\d\d)([ T](12:00(:00)? AM|0[0:.]*)(Z| UTC|\+00:?00)?)?"
)
_FIRSTS = {"dmy": "day", "mdy": "month", "ymd": "year"}

# Until then, a time of day looks more like a duration.
SMALL_HOURS = 4 * HOUR

# A spreadsheet counts days from here. These are its numbers for the years 2010 to 2049.
_SERIAL_ZERO, _SERIALS = datetime(1899, 12, 30), (40179, 54789)
_FEWEST_TO_TELL = 8


class TimeColumn:
    """A column's cells, by their record's index. Those that are not `stamps` are durations."""

    def __init__(self, name: str, records: Sequence[Record], start: Stamp | None) -> None:
        self.name, self.records, self.start = name, records, start
        self.warnings: list[str] = []
        # Warnings of a second reading, each of which is a refusal on real cranes.
        self.ambiguities: list[str] = []
        self.undecided = False  # Whether a cell is refused for having two readings.
        self.texts = {at: text for at, row in enumerate(records) if (text := _cell(row, name))}
        self._drop_empty_dates()
        layouts = {id(records[at].layout): records[at].layout for at in self.texts}.values()
        remarks = (layout.remarks.get(key) for layout in layouts for key in (f"{name}_date", name))
        # What the heading says of the clock, such as `hh:mm` or `utc`.
        self.remark = " ".join(dict.fromkeys(filter(None, remarks))) or self._implied_remark()
        self.stamps: dict[int, Stamp] = {}
        self.problems: dict[int, str] = {}
        self._read_stamps()
        self.days = {stamp.day for stamp in self.stamps.values() if stamp.day}

    def cell(self, at: int) -> str:
        return f"{self.records[at].where}: {self.name} {quote(shown(self.texts[at]))}"

    def shows_a_clock(self) -> bool:
        """Tell whether the column shows by itself that the table has clock times."""
        marked = (self.remark or not stamp.plain for stamp in self.stamps.values())
        # A spreadsheet's 1:30 may have been typed for 90 s, but hardly its 8:30 for 510 s.
        formatted = (
            stamp.seconds >= SMALL_HOURS or ":" not in self.texts[at]
            for at, stamp in self.stamps.items()
            if isinstance(self.texts[at], FormattedCell) and not stamp.has_seconds
        )
        return any(marked) or any(formatted)

    def counts_from_midnight(self) -> bool:
        """Tell whether these are releases such as `12:05:00 AM`, all within one day.

        That is also how a spreadsheet may save the duration 0:05:00.
        """
        stamps = self.stamps.values()
        if self.name != "release" or self.remark:
            return False
        if not all(at.has_seconds and replace(at, twelve_hour=False).plain for at in stamps):
            return False
        rows = [{self.name: stamp} for stamp in stamps if stamp.twelve_hour]
        return not Timeline(rows=rows).passes_midnight()

    def sure_stamps(self) -> Iterator[Stamp]:
        """Yield the stamps that cannot be durations, given that the table has clock times."""
        open_cells = {} if self.remark else self._either_way()
        return (stamp for at, stamp in self.stamps.items() if at not in open_cells)

    def fits_clock(self, first: Stamp) -> bool:
        """Tell whether its h:mm:ss cells end sooner as clock times after `first` than if not."""
        values = self._either_way().values()
        if self.remark or not values:
            return True
        if max(values) >= DAY or not self._may_be_clock():
            return False
        if max(values) < SMALL_HOURS and not any(map(self._has_two_digit_hour, self._either_way())):
            return False
        last = max(just_after(seconds, first.seconds) for seconds in values) - first.seconds
        return last <= max(values) and (last >= 0 or min(values) >= SMALL_HOURS)

    def fits_night(self, first: Stamp) -> bool:
        """Tell whether its h:mm:ss cells are like `00:30:00` in a shift that begins at `first`."""
        return self._may_be_clock() and all(
            self._has_two_digit_hour(at) and (seconds - first.seconds) % DAY < DAY / 2
            for at, seconds in self._either_way().items()
        )

    def keep_as_durations(self) -> None:
        """Take its h:mm:ss cells for durations."""
        for at in self._either_way():
            del self.stamps[at]

    def settle_dates(self, others: Collection[Day], today: date | None) -> None:
        """Give each date one reading. `today` is given on real cranes, where none is guessed."""
        days = {at: s.day for at, s in self.stamps.items() if s.day and not s.day.settled}
        if not days:
            return
        orders = likely_orders(
            self.days,
            others=others,
            start=self.start.day.dmy if self.start and self.start.day else None,
            today=today,
            # Those who write AM and PM mostly put the month first.
            month_first="yyyy" in self.remark or any(s.twelve_hour for s in self.stamps.values()),
        )
        options = " or ".join(f"--date-format {_FORMATS[order]}" for order in orders)
        advice = f"add {options}, or give the site file such a date_format under tables"
        for at, day in days.items():
            if len(orders) > 1 and today:
                self.undecided = True
                firsts = " or its ".join(_FIRSTS[order] for order in Day._fields if order in orders)
                both = " or ".join(str(getattr(day, order)) for order in orders)
                self._refuse(at, f"could have its {firsts} first: {both}; {advice}")
            elif orders:
                chosen = Day.of(getattr(day, orders[0]))
                self.stamps[at] = replace(self.stamps[at], day=chosen)
            else:
                self.undecided = True
                self._refuse(at, "has its day and month in another order than the column has")
        if len(orders) > 1 and not today:
            at, day = max(days.items(), key=lambda item: len(set(item[1])))
            rest = " and ".join(
                f"{_other_order(orders[0], order)} it is {getattr(day, order)}"
                for order in orders[1:]
            )
            taken = f"{self.cell(at)} is taken as {getattr(day, orders[0])}"
            self.ambiguities.append(f"{taken}, but {rest}; {advice}")

    def note_clock_times(self, first: Stamp, *, alone: bool) -> None:
        """Note clock times that are all written as durations are, like `7:00:00`.

        They are `alone` if nothing else in the table could only be a clock time.
        """
        cells = self._either_way()
        if not cells or any(self.sure_stamps()):
            return
        marked = (
            isinstance(self.texts[at], FormattedCell) or self._has_two_digit_hour(at)
            for at in cells
        )
        if not any(marked) or (alone and _fit_both_ways(cells.values(), first)):
            self.ambiguities.append(
                f"{self.cell(next(iter(cells)))} is taken as a time of day, but could be a "
                "duration; add (time of day) to the heading, or write durations with a unit"
            )

    def read_durations(self, first: Stamp | None) -> dict[int, float]:
        """Return the cells that are no stamps. `first` is the start, or another clock time."""
        seconds, bare = {}, {}
        for at, text in self.texts.items():
            if at in self.stamps or at in self.problems:
                continue
            record, text = self.records[at], shown(text)
            unit = record.layout.units.get(self.name)
            try:
                seconds[at] = record.table.notation(self.name).seconds(text, unit or 1.0)
            except InputError as error:
                self.problems[at] = f"{error}{_clock_advice(text)}"
                self.undecided |= isinstance(error, AmbiguousError)
            else:
                bare.update({} if unit else {at: text})
        numbers = {at: text for at, text in bare.items() if re.fullmatch(r"[\d.,]+", text)}
        colons = {at: text for at, text in bare.items() if ":" in text}
        if other := (
            _hhmm(numbers, seconds)
            or _serial({at: seconds[at] for at in numbers if seconds[at]})
            or _time_of_day(colons, seconds, first, has_start=self.start is not None)
        ):
            taken = f"{self.cell(other.at)} is taken as a duration of {seconds[other.at]:,.0f} s"
            self.ambiguities.append(f"{taken}, but looks like {other.meaning}")
        return seconds

    def _drop_empty_dates(self) -> None:
        """Leave out dates such as 9999-12-31, unless a task or an event would start too soon."""
        for at, text in list(self.texts.items()):
            never = self.name in ("arrival", "due") and _NEVER.match(shown(text))
            if never and self.name == "arrival" and not self.ambiguities:
                self.ambiguities.append(f"{self.cell(at)} is taken as no time, but may mean never")
            if never or _LONG_AGO.fullmatch(shown(text)):
                del self.texts[at]

    def _implied_remark(self) -> str:
        """With a start, `0830` is a time of day."""
        texts = self.texts.values()
        padded = self.start and any(re.fullmatch(r"0\d{3}(\d\d)?", text) for text in texts)
        return "hhmm" if padded and all(map(digits_stamp, texts)) else ""

    def _read_stamps(self) -> None:
        stated = self.records[0].table.form.stated.date_order if self.texts else ""
        zone, read = zone_named(self.remark), cache(read_stamp)
        digits_are_times = re.search("hh?:?mm", self.remark)
        for at, cell in self.texts.items():
            text = shown(cell)
            if self.name in self.records[at].layout.units and not re.search("[:/-]", text):
                continue
            order = _order_in(self.remark, text) or stated
            try:
                if _BARE_NUMBER.fullmatch(text):
                    stamp = digits_stamp(text) if digits_are_times else None
                else:
                    stamp = read(text, order)
            except InputError as error:
                self.problems[at] = str(error)
                self.undecided |= bool(order)
                continue
            if stamp:
                self.stamps[at] = stamp if stamp.zone or not zone else replace(stamp, zone=zone)
            elif self.remark:
                self._refuse(at, f"is not a clock time, though its heading says {self.remark}")
        if self.name == "due":
            self._end_whole_days()

    def _end_whole_days(self) -> None:
        whole_days = [at for at, stamp in self.stamps.items() if not stamp.has_time]
        self.stamps.update({at: replace(self.stamps[at], seconds=DAY) for at in whole_days})
        if whole_days:
            self.warnings.append(
                f"{self.cell(whole_days[0])} is taken as that day's end, not start"
            )

    def _refuse(self, at: int, cause: str) -> None:
        self.stamps.pop(at, None)
        self.problems[at] = f"{quote(shown(self.texts[at]))} {cause}"

    def _either_way(self) -> dict[int, float]:
        """Return the seconds of the plain h:mm:ss cells, which may be clock times or durations."""
        stamps = self.stamps.items()
        return {at: stamp.seconds for at, stamp in stamps if stamp.plain and stamp.has_seconds}

    def _has_two_digit_hour(self, at: int) -> bool:
        return bool(re.match(r"\d\d:", shown(self.texts[at])))

    def _may_be_clock(self) -> bool:
        """With no start, other columns do not change what a release means."""
        return bool(self.start or self.name != "release" or next(self.sure_stamps(), None))


def _clock_advice(text: str) -> str:
    """Return what to add to the refusal of a duration, for a cell that may be a clock time."""
    if re.fullmatch(r"\d\d?:\d\d", text):
        return ", or give --start for times of day"
    return ", or a date-time as 2026-03-02 08:30" if len(re.findall(r"\d+", text)) > 2 else ""


def _cell(record: Record, column: str) -> str:
    """Return a cell, joined to its date if that has a column of its own."""
    text, day = record.given(column), record.given(f"{column}_date")
    if not (text and day):
        return text or day
    with suppress(InputError):
        if (stamp := read_stamp(shown(text))) and stamp.day:
            return text
    return f"{shown(day).removesuffix(' 00:00:00')} {shown(text)}"


def _other_order(taken: str, other: str) -> str:
    swapped = "ymd" not in (taken, other)
    return "with day and month swapped" if swapped else f"with the {_FIRSTS[other]} first"


def _order_in(remark: str, text: str) -> str:
    """Return the order that a heading states for a date, unless a spreadsheet has rewritten it."""
    stated = re.search("(y+.?)?(dd.?mm|mm+.?dd)", remark)
    if not stated or stated[0].startswith("yyyy"):
        return ""
    if re.match(r"\d+\.\d+\.", text) and re.match("mm[/-]", stated[0]):
        return "dmy"
    return date_order(f"{stated[0]} y")


def _fit_both_ways(values: Collection[float], first: Stamp) -> bool:
    """Tell whether h:mm:ss cells are short as durations, and soon after `first` as clock times."""
    soon = all((seconds - first.seconds) % DAY < SMALL_HOURS for seconds in values)
    return soon and first.seconds % DAY > 0 and max(values) < SMALL_HOURS


class _OtherReading(NamedTuple):
    """What a cell that was taken as a duration looks like, and the cell's index."""

    at: int
    meaning: str


def _hhmm(numbers: Mapping[int, str], seconds: Mapping[int, float]) -> _OtherReading | None:
    stamps = {at: digits_stamp(text) for at, text in numbers.items()}
    if not all(stamps.values()):
        return None
    padded = [at for at, text in numbers.items() if re.fullmatch(r"0(?!0+$)\d{3}(\d\d)?", text)]
    # Of numbers that are not round, only six in ten pass for a time of day.
    telling = {value for value in map(seconds.__getitem__, numbers) if value % 60 and value % 50}
    many = len(telling) >= _FEWEST_TO_TELL and min(telling) >= 400
    for at in padded or (numbers if many else ()):
        if stamp := stamps[at]:
            advice = "if that is meant, add (hhmm) to the heading"
            return _OtherReading(at, f"the time of day {clock_text(stamp.seconds)}; {advice}")
    return None


def _serial(numbers: Mapping[int, float]) -> _OtherReading | None:
    values = numbers.values()
    if not values or min(values) < _SERIALS[0] or max(values) > _SERIALS[1]:
        return None
    # Seconds would spread further than a month's days do.
    if max(values) - min(values) > 31 or all(value % 60 == 0 for value in values):
        return None
    at, value = next(iter(numbers.items()))
    moment = _SERIAL_ZERO + timedelta(seconds=round(value * DAY))
    advice = "if that is meant, format the cells as dates"
    return _OtherReading(at, f"a spreadsheet's number for the date {moment}; {advice}")


def _time_of_day(
    texts: Mapping[int, str], seconds: Mapping[int, float], first: Stamp | None, *, has_start: bool
) -> _OtherReading | None:
    values = [seconds[at] for at in texts]
    if not values or max(values) >= DAY:
        return None
    at = next(iter(texts))
    padded = any(re.match(r"\d\d:", text) for text in texts.values())
    if (has_start and padded) or (first and _fit_both_ways(values, first)):
        return _OtherReading(at, "a time of day; if so, add (time of day) to the heading")
    twelve_hour = any(text[-1] in "mM." for text in texts.values())
    past_midnight = any(earlier - later > DAY / 2 for earlier, later in pairwise(values))
    if not has_start and (twelve_hour or past_midnight or min(values) >= SMALL_HOURS):
        return _OtherReading(at, "a time of day; if the run begins at one, give it as --start")
    return None
