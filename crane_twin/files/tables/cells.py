"""A cell as text, whichever kind of file it came from."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from functools import lru_cache

from crane_twin.files.tables.writer import unguard
from crane_twin.files.units import LENGTH_UNITS, MASS_UNITS, TIME_UNITS

# Stands for a formula whose result the workbook does not hold. No text file has a NUL.
UNCALCULATED = "\0formula"

_DAY_ZERO = datetime(1899, 12, 31)
_INVISIBLE = "\u200b\u200e\u200f\u2060"
_NOTHING = {
    *("-", "--", "---", "–", "—", "n/a", "#n/a", "n.a.", "na", "<na>", "nan", "nat"),
    *("none", "nil", "null", "(null)", "<null>", "[null]", "\\n", "(blank)"),
}
_SHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)")
# A format that only puts colons between a number's digits, so that 830 shows as 08:30.
_COLON_FORMAT = re.compile(r'[0#]{1,2}((\\:|":"|:)[0#]{2}){1,2}')


class FormattedCell(str):
    """A workbook's cell whose format makes it a time, or gives a unit, as `shown` to a person."""

    shown: str

    def __new__(cls, text: str, shown: str) -> FormattedCell:
        cell = super().__new__(cls, text)
        cell.shown = shown
        return cell


def clean(cell: str) -> str:
    """Return a cell without padding, or the wrapping that keeps it text in a spreadsheet."""
    if isinstance(cell, FormattedCell):
        return cell
    text = cell.strip().strip(_INVISIBLE).strip()
    if text.startswith('="') and (wrapped := re.fullmatch(r'="([^"]*)"', text)):
        return wrapped[1]
    return unguard(text)


def is_nothing(text: str) -> bool:
    """Tell whether a cell is empty, or says so."""
    return not text or text.lower() in _NOTHING


def shown(text: str) -> str:
    return text.shown if isinstance(text, FormattedCell) else text


def damage(text: str) -> str:
    """Return why a cell has no value, to follow its column's name, or nothing."""
    if text == UNCALCULATED:
        return (
            "is a formula with no stored result: it was never calculated; "
            "recalculate and save it in a spreadsheet"
        )
    return f"holds the spreadsheet error {text}" if _SHEET_ERROR.fullmatch(text) else ""


def cell_text(value: object, number_format: str) -> str:
    """Return a workbook's value as text, with what its format adds to the meaning."""
    if value is None:
        return ""
    if value in (time(), datetime(1900, 1, 1)) and re.fullmatch(
        "[^h]*y[^h]*", number_format.lower()
    ):
        return ""  # A date cell that holds 0 or 1 stands for no date.
    if isinstance(value, time | timedelta) or (isinstance(value, datetime) and value.year <= 1900):
        return _time_cell(_duration(value), number_format.lower())
    if isinstance(value, datetime):
        return _date_text(value, number_format.lower())
    if isinstance(value, int | float) and (unit := _unit_in(number_format)):
        return FormattedCell(f"{value:.15g}", f"{value:.15g} {unit}")
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is rounding left by its formulas.
        return f"{value:.15g}"
    if isinstance(value, int) and re.fullmatch("0+", number_format):
        return f"{value:0{len(number_format)}d}"
    if isinstance(value, int) and value >= 0 and _COLON_FORMAT.fullmatch(number_format):
        colons = number_format.count(":")
        digits = f"{value:0{2 * colons + 2}d}"
        return FormattedCell(
            str(value), ":".join(re.findall(rf"^\d+(?=\d{{{2 * colons}}})|\d\d", digits))
        )
    return str(value)


@lru_cache(maxsize=256)
def _unit_in(number_format: str) -> str:
    """Return the unit in a format such as `0.0" min"`."""
    first = re.sub(r'["\\]|_.', "", number_format.partition(";")[0])
    match = re.fullmatch(r"(?:General|[#0,. ]*[#0]) *([A-Za-z]+)\.? *", first)
    unit = match[1].lower() if match else ""
    return unit if unit in TIME_UNITS or unit in LENGTH_UNITS or unit in MASS_UNITS else ""


def _duration(value: time | timedelta | datetime) -> timedelta:
    """Return a cell's time. In a clock's format, one of 24 hours or more comes as a date."""
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    return value if isinstance(value, timedelta) else value - _DAY_ZERO


def _time_cell(duration: timedelta, number_format: str) -> FormattedCell:
    minutes, seconds = divmod(round(duration.total_seconds(), 3), 60)
    hours, rest = int(minutes // 60), f":{minutes % 60:02.0f}"
    # Whoever typed 1:30 may not have meant the hour and a half that the cell holds.
    if "s" in number_format:
        rest += f":{seconds:06.3f}".removesuffix(".000")
    if "am/pm" in number_format and 0 <= hours < 24:
        return FormattedCell(f"{hours}{rest}", f"{hours % 12 or 12}{rest} {'AP'[hours // 12]}M")
    return FormattedCell(f"{hours}{rest}", f"{hours}{rest}")


def _date_text(value: datetime, number_format: str) -> str:
    is_day = value.time() == time() and "h" not in number_format
    return FormattedCell(str(value), str(value.date() if is_day else value))
