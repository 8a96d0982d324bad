"""Numbers and durations as spreadsheets write them. What could be read two ways is refused."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from crane_twin.files.units import MASS_UNITS, TIME_UNITS, Units, choices, unit_of
from crane_twin.model.clock import DAY
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'\u2019\s])\d{3}((?P=mark)\d{3})*")
_WITH_UNIT = re.compile(r"(.*[\d.])\s*([a-z]+)")
_AMOUNT = re.compile(r"(.*?[\d.])\s*((?![eE][+-]?\d)(?:[^\W\d]|[%°]).*)")
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)(?:\s*([ap])\.?m\.?)?"
)
_LONGEST = 64


class AmbiguousError(InputError):
    """A text that has two readings."""


@dataclass(frozen=True)
class Notation:
    """A file's decimal mark, which settles `1,500` and `1.500`. It is empty when unknown."""

    decimal: str = "."

    @classmethod
    def of(cls, texts: Iterable[str], semicolons: bool) -> Notation:
        """Judge by the numbers that can be read only one way, or else by the delimiter."""
        marks = {
            mark[1]
            for text in texts
            if (mark := re.search(r"([.,])\d+\s*$", text[:_LONGEST]))
            and not _GROUPED.fullmatch(text)
        }
        if not marks:
            return cls("" if semicolons else ".")
        return cls(marks.pop() if len(marks) == 1 else "")

    def number(self, text: str) -> float:
        key = text.lower().replace("−", "-") if len(text) <= _LONGEST else ""
        grouped = _GROUPED.match(key)
        if _PLAIN.fullmatch(key):
            if grouped and grouped.end() == len(key) and grouped["mark"] != self.decimal:
                whole, part = key.split(grouped["mark"])
                raise AmbiguousError(
                    f"{quote(text)} could be {float(f'{whole}.{part}'):g} or {whole}{part}; "
                    "write it with no thousands mark, and not with three decimals"
                )
        elif grouped and re.fullmatch(rf"((?!\{grouped['mark']})[.,]\d+)?", key[grouped.end() :]):
            key = key.replace(grouped["mark"], "")
        else:
            raise InputError(f"{quote(text)} is not a number")
        return float(key.replace(",", ".")) + 0.0

    def quantity(self, text: str, units: Units, unit: float = 1.0) -> float:
        """Return a number in SI units. If it names no unit of its own, it counts in `unit`."""
        named = _AMOUNT.fullmatch(text.strip()) if len(text) <= _LONGEST else None
        number, size = (named[1], unit_of(named[2], units)) if named else (text.strip(), unit)
        if size is None:
            raise InputError(f"{quote(text)} has an unknown unit; use {choices(units)}")
        # Nothing that a crane lifts is weighed to the gram, so 24,500 is thousands of kg.
        grouped = units is MASS_UNITS and size == 1 and _GROUPED.fullmatch(number)
        if grouped and grouped["mark"] != self.decimal:
            number = number.replace(grouped["mark"], "")
        return _scaled(self.number(number), size)

    def seconds(self, text: str, unit: float = 1.0) -> float:
        """Return a duration. A bare number counts in `unit` seconds."""
        key = text.lower() if len(text) <= _LONGEST else ""
        if clock := _CLOCK.fullmatch(key):
            days, hours, minutes, seconds, half = clock.groups()
            hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
            whole = int(days or 0) * DAY + hour * 3600 + int(minutes) * 60
            return whole + float(seconds.replace(",", "."))
        if re.fullmatch(r"\d+:\d\d([.,]\d+)?", key):
            raise AmbiguousError(f"{quote(text)} could be h:mm or m:ss; write h:mm:ss or seconds")
        if (named := _WITH_UNIT.fullmatch(key)) and named[2] in TIME_UNITS:
            return self.number(named[1]) * TIME_UNITS[named[2]]
        if not (_PLAIN.fullmatch(key) or re.fullmatch(r"[+−-]?\d[\d.,'\u2019\s]*", key)):
            raise InputError(f"{quote(text)} is not a time; write seconds or h:mm:ss")
        value = self.number(text)
        if unit == 1 and is_day_fraction(value):
            raise AmbiguousError(
                f"{quote(text)} looks like {value * DAY:.0f} s as a spreadsheet's fraction of a "
                "day; write seconds or h:mm:ss, or add ' s' if it is meant"
            )
        return value * unit


def _scaled(number: float, unit: float) -> float:
    """Return a product without its rounding error, so that `2850 mm` equals `2.85`."""
    return number if unit == 1 else float(f"{number * unit:.15g}")


def is_day_fraction(value: float) -> bool:
    """Tell whether a number below 1 has many decimals, and as days makes whole seconds."""
    if not 0 < value < 1:
        return False
    decimals = len(f"{value:.12f}".rstrip("0")) - 2
    seconds = value * DAY
    return decimals > 5 and seconds > 0.5 and abs(seconds - round(seconds)) < DAY / 10**decimals
