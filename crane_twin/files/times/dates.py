"""Date-times and times of day, in their usual spellings."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple

from crane_twin.model.clock import HOUR
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

_LONGEST = 80
# Dates outside these years stand for "none" in databases, as 31.12.9999 does.
_YEARS = range(1971, 2500)
_HALF = r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
_TIME = re.compile(
    r"(?<![\d:+])(?P<hours>\d{1,2}):(?P<minutes>[0-5]\d)"
    rf"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?(?![\d:]){_HALF}"
)
# With no colon, a time is known only by what comes before or after it.
_OTHER_TIMES = [
    re.compile(
        r"(?:(?<=\d{8})t?|(?<=[-/.]\d\d) |(?<=[-/.]\d{4}) )(?P<hours>\d\d)(?P<dot>\.?)"
        rf"(?P<minutes>[0-5]\d)(?:(?P=dot)(?P<seconds>[0-5]\d(?:\.\d+)?))?(?![\d.]){_HALF}"
    ),
    re.compile(r"(?<![\d.:])(?P<hours>\d\d?)(?:\.(?P<minutes>[0-5]\d))? ?(?P<half>[ap])\.?m\b\.?"),
    re.compile(r"(?<![\d.:])(?P<hours>\d\d?)h(?P<minutes>[0-5]\d)$"),
]
_DIGITS = re.compile(r"(?P<hours>\d\d?)(?P<minutes>[0-5]\d)(?P<seconds>[0-5]\d)?")
_UNIX_TIME = re.compile(r"1[4-9]\d{8}(\.\d+)?")
_LATER_DAY = re.compile(r"\(?([+-]\d{1,3}) ?d\)?$")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?")
_YEAR_FIRST = re.compile(r"([129]\d{3})(?:[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[日.]?|(\d\d)(\d\d))")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d(?:\d\d)?)")
_SHORT_WORDED = re.compile(r"(\d\d)[-/. ]?([a-z]{3,9})[-/. ]?(\d\d)")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FORM = re.compile(r"(?=.*(hh?:?mm|dd|yy))([dmyhst]+|[-/.:, ]|am/pm)+")
_CLOCK_WORDS = ("time of day", "clock", "clock time", "local", "local time", "date", "date/time")
# Hours east of Greenwich. Names that stand for several zones, such as CST and IST, are left out.
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    **{"eest": 3, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11},
    **{"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}
# Dates within this many days of a start's date show by that which way round they are.
_NEAR_START = 7
# Years. With its year first, 05-03-26 would be of an export too old to be likely.
_OLDEST_EXPORT = 10
# Days. A list lasts a few months at most, so an order that adds this many to it is not meant.
_MOST_OF_A_YEAR = 300


class Day(NamedTuple):
    """A date as it is in each order of day, month and year, or None where it cannot be."""

    dmy: date | None
    mdy: date | None
    ymd: date | None

    @staticmethod
    def of(day: date | None) -> Day:
        return Day(day, day, day)

    @property
    def settled(self) -> bool:
        return self.dmy == self.mdy == self.ymd


@dataclass(frozen=True, kw_only=True, slots=True)
class Stamp:
    """A time as it was written, before its column has settled what it means."""

    seconds: float = 0.0  # From midnight.
    day: Day | None = None
    zone: tzinfo | None = None
    days_later: int | None = None
    has_time: bool = True
    has_seconds: bool = False
    twelve_hour: bool = False
    unix: float | None = None  # Of a start whose moment is known, whatever the table's zone.

    @property
    def plain(self) -> bool:
        """Tell whether it is digits and colons alone, and so could be a duration."""
        return not (self.day or self.zone or self.twelve_hour) and self.days_later is None


def read_stamp(text: str, order: str = "") -> Stamp | None:
    """Return a date-time or a time of day, or None if a text is neither.

    One that names a day or a zone which does not exist raises `InputError`. `order` is that of
    its date, if it has been stated.
    """
    if len(text) > _LONGEST or not re.search(r"\d", text):
        return None
    key = " ".join(unicodedata.normalize("NFKC", text).lower().replace("−", "-").split())
    if _UNIX_TIME.fullmatch(key):
        return stamp_of(datetime.fromtimestamp(float(key), timezone.utc))
    try:
        time = _TIME.search(key) or next(filter(None, (t.search(key) for t in _OTHER_TIMES)), None)
        if time is None:
            return Stamp(day=day, has_time=False) if (day := _day(key, order)) else None
        return _stamp(time, before=key[: time.start()], after=key[time.end() :], order=order)
    except InputError as error:
        raise InputError(f"{quote(text)} {error}") from None


def digits_stamp(text: str) -> Stamp | None:
    """Return the time of day in digits such as `0830`, `830` or `083015`."""
    time = _DIGITS.fullmatch(text.zfill(4))
    return _stamp(time, "", "") if time and int(time["hours"]) < 24 else None


def stamp_of(moment: datetime) -> Stamp:
    midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
    day = Day.of(moment.date())
    return Stamp(seconds=(moment - midnight).total_seconds(), day=day, zone=moment.tzinfo)


def describes_a_clock(remark: str) -> bool:
    """Tell whether a heading's remark is like `hh:mm`, `dd/mm/yyyy`, `local` or `UTC`."""
    return bool(remark in _CLOCK_WORDS or _FORM.fullmatch(remark) or zone_named(remark))


@lru_cache(maxsize=256)
def zone_named(key: str) -> tzinfo | None:
    """Return the zone that a lower-case abbreviation, offset or name stands for."""
    if key in _ZONES:
        return timezone(timedelta(hours=_ZONES[key]))
    if (match := _OFFSET.fullmatch(key)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if re.fullmatch(r"[a-z]+(/[\w+-]+)+", key):
        from zoneinfo import ZoneInfo

        return ZoneInfo(name) if (name := _zone_names().get(key)) else None
    return None


@lru_cache(maxsize=1)
def _zone_names() -> dict[str, str]:
    from zoneinfo import available_timezones

    return {name.lower(): name for name in available_timezones()}


def _stamp(time: re.Match[str], before: str, after: str, order: str = "") -> Stamp | None:
    parts = time.groupdict()
    hours, half = int(parts["hours"]), parts.get("half")
    if half and hours > 12:
        return None
    hours = hours % 12 + 12 * (half == "p") if half else hours
    seconds = float((parts.get("seconds") or "0").replace(",", "."))
    if before.strip() in ("-", "+"):
        return None
    before = re.sub(r"(?<=\d)t$|,? at $", "", before).strip(" ,;_-")
    after = re.sub(r"^ ?(uhr|hrs|h)\b", "", after).strip(" ,")
    later = _LATER_DAY.search(after)
    zone, rest = _zone_and_rest(after[: later.start()].strip() if later else after)
    day = _day(f"{before} {rest}".strip(), order) if before or rest else None
    if (before or rest) and not day:
        if before and _day(before, order):
            raise InputError("has an unknown zone; write an offset such as +01:00")
        return None
    if day and (hours > 24 or later):
        return None
    return Stamp(
        seconds=hours * HOUR + int(parts["minutes"] or 0) * 60 + seconds,
        day=day,
        zone=zone,
        days_later=int(later[1]) if later else None,
        has_seconds=bool(parts.get("seconds")),
        twelve_hour=bool(half),
    )


def _zone_and_rest(after: str) -> tuple[tzinfo | None, str]:
    """Split what follows a time. A year or a whole date may come after the zone."""
    # An offset may be followed by its zone's name, which adds nothing.
    first, _, rest = re.sub(r"(?<=\d) ?[(\[].*[)\]]$", "", after).strip("()[]").partition(" ")
    if zone := zone_named(f"{first}{rest}"):
        return zone, ""
    return (zone, rest) if (zone := zone_named(first)) else (None, after)


@lru_cache(maxsize=4096)
def _day(text: str, order: str) -> Day | None:
    day = _any_day(_WEEKDAY.sub("", text), order)
    if day and not any(day):
        raise InputError("is a date that does not exist" + f" in the order {order}" * bool(order))
    if day and any(found.year not in _YEARS for found in day if found):
        raise InputError(f"is not in the years {_YEARS[0]} to {_YEARS[-1]}")
    return day


def _any_day(key: str, order: str) -> Day | None:
    if match := _YEAR_FIRST.fullmatch(key):
        found = _date(*map(int, filter(None, match.groups())))
        return None if key.isdigit() and not (found and found.year in _YEARS) else Day.of(found)
    if match := _YEAR_LAST.fullmatch(key):
        first, second, last = int(match[1]), int(match[3]), int(match[4])
        year = last + 2000 if last < 100 else last
        dmy, mdy = _date(year, second, first), _date(year, first, second)
        ymd = _date(2000 + first, second, last) if len(match[1]) == 2 else None
        # Unless it is stated, nobody writes the month first with points.
        mdy = dmy if match[2] == "." and dmy and order != "mdy" else mdy
        has_short_year = len(match[4]) == 2
    else:
        dmy = mdy = _worded_date(key)
        short = _SHORT_WORDED.fullmatch(key)
        ymd = short and _worded_date(f"{short[3]} {short[2]} 20{short[1]}")
        has_short_year = bool(short)
        if not (dmy or ymd):
            return None
    if order and (order != "ymd" or has_short_year):
        return Day.of(getattr(Day(dmy, mdy, ymd), order))
    usual = dmy or mdy
    if not (ymd and usual and ymd.year >= usual.year - _OLDEST_EXPORT):
        ymd = dmy if dmy == mdy else None
    return Day(dmy, mdy, ymd)


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day)
    return None


def _worded_date(key: str) -> date | None:
    """Return a date whose month is an English word."""
    if len(re.findall(r"\d+", key)) != 2 or not re.search("[a-z]{3}", key):
        return None
    from dateutil.parser import parse

    with suppress(ValueError, OverflowError):
        # What a text leaves out comes from the default, and so differs between the two.
        first, second = (
            parse(key, default=datetime(2000 + n, n, n), dayfirst=True, ignoretz=True).date()
            for n in (4, 8)
        )
        return first if first == second else None
    return None


def likely_orders(
    days: Collection[Day],
    *,
    others: Collection[Day] = (),
    start: date | None = None,
    today: date | None = None,
    month_first: bool = False,
) -> list[str]:
    """Return the fields of `Day` that may be meant, the likeliest first.

    There are none if the dates contradict each other, and several if nothing settles it: neither
    they, nor the table's `others`, nor the `start`, nor on real cranes `today`. Of two that span
    as many days, the day is first unless `month_first` is likelier.
    """

    def span(order: str, anchor: date | None = start) -> int:
        dates = [found for found in (anchor, *(getattr(day, order) for day in days)) if found]
        return int((max(dates) - min(dates)).days) if dates else 0

    readings: dict[tuple[date, ...], str] = {}
    for order in Day._fields:
        if all(dates := tuple(getattr(day, order) for day in days)):
            readings.setdefault(dates, order)
    orders = list(readings.values())
    orders = [order for order in orders if all(getattr(day, order) for day in others)] or orders
    orders.sort(key=lambda order: (span(order), not (month_first and order == "mdy")))
    if start and orders and span(orders[0]) <= _NEAR_START:
        return orders[:1]
    if "ymd" in orders[1:]:
        is_current = today and span(orders[0], today) <= _NEAR_START
        if is_current or span("ymd") > span(orders[0]) + _MOST_OF_A_YEAR:
            orders.remove("ymd")
    return orders
