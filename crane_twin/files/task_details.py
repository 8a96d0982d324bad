"""A task's times, priority, load and weight, read a whole column at a time.

Lists have columns such as `due` and `weight` for other programs too, with anything in them. So one
that cannot be read is ignored as a whole, unless it is needed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from crane_twin.files.tables.cells import shown
from crane_twin.files.tables.columns import unknown_unit
from crane_twin.files.tables.records import Record, Table
from crane_twin.files.task_columns import HANDLING_TIMES, MOMENTS, TASKS
from crane_twin.files.times.column import SMALL_HOURS
from crane_twin.files.times.dates import Stamp, digits_stamp, zone_named
from crane_twin.files.times.reader import Times, read_times
from crane_twin.files.units import TIME_UNITS
from crane_twin.files.usual import LOAD, STOP
from crane_twin.model.clock import DAY, HOUR, Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote, squash
from crane_twin.model.task import PRIORITIES
from crane_twin.model.task_checks import HIGHEST_PRIORITY, LONGEST_TIME, weight_problems


@dataclass
class Details:
    """By column and then by a record's index: a task's field, or why its cell cannot be read."""

    values: dict[str, dict[int, Any]] = field(default_factory=dict)
    problems: dict[str, dict[int, str]] = field(default_factory=dict)
    ignored: dict[str, str] = field(default_factory=dict)  # With the first cause.
    clock: Clock | None = None
    warnings: list[str] = field(default_factory=list)
    ambiguities: list[str] = field(default_factory=list)

    def fields(self, index: int) -> dict[str, Any]:
        return {name: cells[index] for name, cells in self.values.items() if index in cells}

    def causes(self, index: int) -> Iterator[str]:
        return (cells[index] for cells in self.problems.values() if index in cells)


def read_details(
    table: Table, *, needs: Collection[str], start: Stamp | None, now: float | None
) -> Details:
    details = Details()
    present = {name for record in table.records for name in record.cells}

    def keep(column: str, values: dict[int, Any], problems: dict[int, str]) -> bool:
        if TASKS.columns[column].tolerant:
            problems = problems | dict(_flaws(table, column))
            if problems and column not in needs:
                at = min(problems)
                details.ignored[column] = f"{table.records[at].where}: {problems[at]}"
                details.values[column] = details.problems[column] = {}
                return False
        details.values[column], details.problems[column] = values, problems
        return True

    # Time 0 depends on which of the columns can be read.
    columns = [name for name in MOMENTS if {name, f"{name}_date"} & present]
    while True:
        times = read_times(table.records, columns, start=start, now=now)
        if now is not None:
            needs = {*needs, *times.undecided}
        kept = [name for name in columns if keep(name, times.seconds[name], _faults(times, name))]
        if kept == columns:
            break
        columns = kept
    details.clock, details.warnings = times.clock, times.warnings
    details.ambiguities = times.ambiguities
    for column, read in _READERS.items():
        if column in present and keep(column, *_each_cell(table, column, read)):
            details.warnings += _warnings(table, column, details.values[column])
    return details


def header_problems(table: Table) -> Iterator[str]:
    """Yield a release's heading if it names a zone, over numbers that are no clock times."""
    for record in table.records:
        remark = record.layout.remarks.get("release", "")
        if zone_named(remark) and re.fullmatch(r"\d{1,7}", record.given("release")):
            heading = record.layout.heading("release")
            yield f"{table.header or record.where}: {unknown_unit(heading, TIME_UNITS)}"
            return


def _faults(times: Times, column: str) -> dict[int, str]:
    """Return a column's problems. A release's range is checked with its task."""
    problems = {at: f"{column} {cause}" for at, cause in times.problems[column].items()}
    for at, seconds in times.seconds[column].items() if column != "release" else ():
        if cause := out_of_range(column, seconds):
            problems[at] = cause
    return problems


def out_of_range(column: str, seconds: float) -> str:
    low = -LONGEST_TIME if column == "due" else 0.0
    if low <= seconds <= LONGEST_TIME:
        return ""
    return f"{column} must be from {low:,.0f} to {LONGEST_TIME:,.0f} s, not {seconds:.12g}"


def _flaws(table: Table, column: str) -> Iterator[tuple[int, str]]:
    names = (column, f"{column}_date")
    for at, record in enumerate(table.records):
        if column in record.cells or names[1] in record.cells:
            # A lookup that found nothing gives no value, but a load's id must not go missing.
            given = [name for name in names if record.given(name) or name == "load"]
            in_heading = (
                record.layout.flaws[name] for name in names if name in record.layout.flaws
            )
            if cause := next(in_heading, None) or next(record.damage(given), None):
                yield at, cause


def _each_cell(
    table: Table, column: str, read: Callable[[Record, str], object]
) -> tuple[dict[int, Any], dict[int, str]]:
    values, problems = {}, {}
    for at, record in enumerate(table.records):
        if record.given(column):
            try:
                values[at] = read(record, column)
            except InputError as error:
                problems[at] = str(error)
    return values, problems


def _handling_time(record: Record, column: str) -> float:
    text = shown(record.cells[column])
    try:
        seconds = record.table.notation(column).seconds(text, record.layout.units.get(column, 1.0))
    except InputError as error:
        raise InputError(f"{column} {error}") from None
    heading = record.layout.heading(column)
    # `Pickup time` says when more often than `pick_time` does, and `Pick duration` never.
    earliest = SMALL_HOURS if heading == column else DAY if "duration" in heading.lower() else HOUR
    if re.match(r"\d\d?:", text) and earliest <= seconds < DAY:
        other = "release" if column == "pick_time" else "due"
        raise InputError(
            f"{quote(heading)} is ambiguous: {quote(text)} could be a time of day, or a handling "
            f"time of {seconds / HOUR:.3g} h; head a column of clock times {other!r}, "
            "or write the duration in seconds"
        )
    return seconds


def read_priority(record: Record, column: str) -> float:
    text = record.cells[column]
    try:
        value = PRIORITIES.get(squash(text)) or record.table.notation(column).number(text)
    except InputError:
        value = 0.0
    if not 0 < value <= HIGHEST_PRIORITY:
        raise InputError(
            f"priority {quote(text)} must be a positive number up to {HIGHEST_PRIORITY:,.0f}, "
            f"or one of {', '.join(PRIORITIES)}"
        )
    return value


def read_weight(record: Record, column: str) -> float | None:
    weight = record.quantity(column)
    if problems := weight_problems(weight):
        raise InputError(*problems)
    return weight


_READERS: dict[str, Callable[[Record, str], object]] = {
    **dict.fromkeys(HANDLING_TIMES, _handling_time),
    "priority": read_priority,
    "load": lambda record, column: str(record.cells[column]),
    "weight": read_weight,
}


def _warnings(table: Table, column: str, values: dict[int, Any]) -> Iterator[str]:
    """Yield the first sign that a column's numbers are not in the unit taken."""
    # One light load among heavy ones is no sign.
    in_tonnes = column == "weight" and not LOAD.holds(
        max(filter(None, values.values()), default=1e9)
    )
    for at, value in values.items() if in_tonnes or column in HANDLING_TIMES else ():
        record = table.records[at]
        text = shown(record.cells[column])
        twelve_hour = ":" in text and text[-1] in "mM."
        if not value or column in record.layout.units or (text[-1].isalpha() and not twelve_hour):
            continue
        if twelve_hour:
            warning = f"{value:g} s is taken as a handling time, but looks like a time of day"
        elif in_tonnes:
            warning = LOAD.warning(value)
        elif re.fullmatch(r"0[1-9]\d\d", text) and digits_stamp(text):
            warning = (
                f"{value:g} s is taken as a handling time, but looks like {text[:2]}:{text[2:]}"
            )
        elif not STOP.holds(value):
            warning = f"{value:g} s is taken as a handling time; is it a clock time, or in ms?"
        else:
            continue
        yield f"{record.where}: {column} {quote(text)}: {warning}"
        return
