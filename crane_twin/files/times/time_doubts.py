"""Durations that were more likely meant as clock times."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from crane_twin.files.times.dates import HOUR, digits_stamp
from crane_twin.files.times.timeline import clock_text
from crane_twin.model.clock import DAY

# Until then, a time of day looks more like a duration.
SMALL_HOURS = 4 * HOUR

# A spreadsheet counts days from here. These are its numbers for the years 2010 to 2049.
_SERIAL_ZERO, _SERIALS = datetime(1899, 12, 30), (40179, 54789)
_FEWEST_TO_TELL = 8


class Doubt(NamedTuple):
    at: int  # The index of the cell.
    remark: str  # The rest of a sentence about the cell.


def duration_doubt(
    texts: Mapping[int, str], seconds: Mapping[int, float], *, has_start: bool
) -> Doubt | None:
    """Return the first sign that a column's cells, by index, are not the durations taken."""
    numbers = {at: text for at, text in texts.items() if re.fullmatch(r"[\d.,]+", text)}
    colons = {at: text for at, text in texts.items() if ":" in text}
    return (
        _hhmm(numbers, seconds)
        or _serial({at: seconds[at] for at in numbers if seconds[at]})
        or _time_of_day(colons, seconds, has_start)
    )


def _hhmm(numbers: Mapping[int, str], seconds: Mapping[int, float]) -> Doubt | None:
    stamps = {at: digits_stamp(text) for at, text in numbers.items()}
    if not all(stamps.values()):
        return None
    padded = [at for at, text in numbers.items() if re.fullmatch(r"0(?!0+$)\d{3}(\d\d)?", text)]
    # Of numbers that are not round, only six in ten pass for a time of day.
    telling = {value for value in map(seconds.__getitem__, numbers) if value % 60 and value % 50}
    many = len(telling) >= _FEWEST_TO_TELL and min(telling) >= 400
    for at in padded or (numbers if many else ()):
        if stamp := stamps[at]:
            return Doubt(
                at,
                f"is taken as {seconds[at]:g} s, but looks like the time of day "
                f"{clock_text(stamp.seconds)}; if that is meant, add (hhmm) to the heading",
            )
    return None


def _serial(numbers: Mapping[int, float]) -> Doubt | None:
    values = numbers.values()
    if not values or min(values) < _SERIALS[0] or max(values) > _SERIALS[1]:
        return None
    # Seconds would spread further than a month's days do.
    if max(values) - min(values) > 31 or all(value % 60 == 0 for value in values):
        return None
    at, value = next(iter(numbers.items()))
    moment = _SERIAL_ZERO + timedelta(seconds=round(value * DAY))
    return Doubt(
        at,
        f"is taken as {value:,.0f} s, but looks like a spreadsheet's number for the date "
        f"{moment}; if that is meant, format the cells as dates",
    )


def _time_of_day(
    texts: Mapping[int, str], seconds: Mapping[int, float], has_start: bool
) -> Doubt | None:
    values = [seconds[at] for at in texts]
    if not values or max(values) >= DAY:
        return None
    at = next(iter(texts))
    if has_start:
        if any(re.match(r"\d\d:", text) for text in texts.values()):
            return Doubt(
                at,
                "is taken as a duration from the start; if it is a time of day, "
                "add (time of day) to the heading",
            )
        return None
    twelve_hour = any(text[-1] in "mM." for text in texts.values())
    past_midnight = any(earlier - later > DAY / 2 for earlier, later in pairwise(values))
    if twelve_hour or past_midnight or min(values) >= SMALL_HOURS:
        return Doubt(
            at,
            f"is taken as {seconds[at]:,.0f} s from time 0, but looks like a time of day; "
            "if the run begins at a time of day, give it as --start",
        )
    return None
