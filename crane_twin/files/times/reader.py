"""A table's columns of times, as seconds from time 0. A cell is a duration or a clock time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from crane_twin.files.tables.records import Record
from crane_twin.files.times.column import SMALL_HOURS, TimeColumn
from crane_twin.files.times.dates import Stamp
from crane_twin.files.times.timeline import Timeline
from crane_twin.model.clock import ANY_DAY, Clock


@dataclass
class Times:
    """By column and then by a record's index: its seconds, or why its cell cannot be read."""

    seconds: dict[str, dict[int, float]] = field(default_factory=dict)
    problems: dict[str, dict[int, str]] = field(default_factory=dict)
    clock: Clock | None = None
    on_the_clock: set[tuple[str, int]] = field(default_factory=set)  # Columns and indexes.
    warnings: list[str] = field(default_factory=list)
    # Times that were taken one way, but have a second reading.
    ambiguities: list[str] = field(default_factory=list)
    undecided: set[str] = field(default_factory=set)  # The columns with such a cell as a problem.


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
    read = [TimeColumn(name, records, start) for name in columns]
    times, first = Times(), None
    clocks = [column for column in read if column.shows_a_clock()]
    if start or not all(column.counts_from_midnight() for column in clocks):
        first = _tell_durations_from_clock_times(read, start)
    else:
        for column in read:
            column.stamps.clear()
        times.clock = Clock(ANY_DAY, dated=False) if clocks and now is None else None
    days = {day for column in read for day in column.days}
    for column in read:
        column.settle_dates(days, None if now is None else date.fromtimestamp(now))
        times.seconds[column.name] = column.read_durations(first)
        times.problems[column.name] = column.problems
        times.on_the_clock.update((column.name, at) for at in column.stamps)
        times.warnings += column.warnings
        times.ambiguities += column.ambiguities
        if column.undecided:
            times.undecided.add(column.name)
    if start or times.on_the_clock:
        rows = [
            {column.name: column.stamps[index] for column in read if index in column.stamps}
            for index in range(len(records))
        ]
        _add_clock_times(times, read, Timeline(rows=rows, start=start, now=now))
    return times


def _tell_durations_from_clock_times(columns: Sequence[TimeColumn], start: Stamp | None) -> Stamp:
    """Decide what each column's `8:30:00` is. Return the clock time that it was held against."""
    sure = next((stamp for column in columns for stamp in column.sure_stamps()), None)
    first = start or sure or Stamp()
    clocks = [column for column in columns if column.stamps and column.fits_clock(first)]
    for column in columns:
        if column not in clocks and not ((sure or clocks) and column.fits_night(first)):
            column.keep_as_durations()
    late = (stamp.seconds >= SMALL_HOURS for column in columns for stamp in column.stamps.values())
    alone = not (sure or any(late))
    for column in columns:
        column.note_clock_times(first, alone=alone)
    return first


def _add_clock_times(times: Times, columns: Sequence[TimeColumn], line: Timeline) -> None:
    moments, start, clock = line.moments()
    zero = start if line.now is None else line.now
    times.clock = replace(clock, zero=line.local(zero))
    times.ambiguities += line.ambiguities
    for column in columns:
        seconds = times.seconds[column.name]
        placed = {at: moments[at][column.name] for at in column.stamps}
        if line.start and start != zero:
            placed |= {at: start + duration for at, duration in seconds.items() if duration >= 0}
        # To the microsecond, which is as fine as Unix time in a float is.
        seconds.update({at: round(moment - zero, 6) for at, moment in placed.items()})
        early = [at for at in placed if seconds[at] < 0 and column.name != "due"]
        seconds.update(dict.fromkeys(early, 0.0))
        if early and line.now is None:
            others = f", as do {len(early) - 1} more" if len(early) > 1 else ""
            first = column.cell(early[0])
            times.warnings.append(f"{first} is before the start, so it counts as 0{others}")
        times.ambiguities += _due_warnings(column, moments) if column.name == "due" else ()
    only_due = all(column.name == "due" for column in columns if column.stamps)
    if only_due and not line.start and line.now is None:
        times.warnings.append(
            f"time 0 is the earliest due time, {times.clock.text(0)}; give --start for another"
        )


def _due_warnings(due: TimeColumn, moments: Sequence[dict[str, float]]) -> list[str]:
    undated = (at for at, stamp in due.stamps.items() if not stamp.day and stamp.days_later is None)
    early = [at for at in undated if moments[at]["due"] < max(moments[at].values())]
    warning = "is taken as before the task is ready; if the next day is meant, give the dates"
    return [f"{due.cell(at)} {warning}" for at in early[:1]]
