"""A log in a table: a trace, or a historian's export with headings and dates of its own."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import islice
from pathlib import Path

import numpy as np

from crane_twin.calibration.log import TIME, Array, Log, Mask, Progress, continued
from crane_twin.calibration.sources import DATE, MILLISECONDS, TAG, VALUE, Source, Sources, own_time
from crane_twin.files.quantities import Notation
from crane_twin.files.reading import MEGABYTE, problems_in, refuse
from crane_twin.files.tables.cells import shown
from crane_twin.files.tables.columns import listed
from crane_twin.files.tables.grid import Grid, open_grid
from crane_twin.files.times.dates import Stamp, likely_orders, read_stamp
from crane_twin.model.clock import DAY
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

MAX_LOG_BYTES = 200 * MEGABYTE  # A million rows of a historian are more than a list may be.

_BATCH = 500  # rows; larger batches keep the garbage collector busy.
_FLAGS = {"true": 1.0, "on": 1.0, "yes": 1.0, "false": 0.0, "off": 0.0, "no": 0.0}
_SECONDS = re.compile(r"(?<=\d:\d\d:)[0-5]\d(?:[.,]\d+)?")
_TIME_WORDS = {"time", "timestamp", "stamp", "date", "datetime"}

_Rows = Sequence[Sequence[str]]


def read_table_log(path: Path, sources: Sources, progress: Progress) -> Log:
    """Read a table with a column for each signal, or with a row for each tag, time and value."""

    def score(cells: Sequence[str]) -> int:
        # Any row of words may be the header, so that a message can list a log's own headings.
        return 2 * len(sources.find(cells)) + min(sum(cell[0].isalpha() for cell in cells), 2)

    grid = open_grid(path, score, names=sources.headings.values(), max_bytes=MAX_LOG_BYTES)
    log = _TableLog(path, grid, sources)
    width, size, done = len(grid.headings), os.path.getsize(path), 0
    while batch := list(islice(grid.rows, _BATCH)):
        rows = [cells if len(cells) >= width else cells + [""] * width for _, cells in batch]
        log.read([number for number, _ in batch], rows)
        done += len(batch) * len(",".join(batch[len(batch) // 2][1]))
        progress(done / max(size, done))
    return log.finish()


class _TableLog:
    """The columns that a log needs. In a long table, `_tags` says whose each row's value is."""

    def __init__(self, path: Path, grid: Grid, sources: Sources) -> None:
        self._path, self._headings, self._sources = path, grid.headings, sources
        self._found = found = sources.find(grid.headings)
        self._remarks: list[str] = []
        self._assumed: set[str] = set()
        self._is_long = TAG in found and VALUE in found
        names = [name for name in found if name in sources.signals]
        self._timed = {name: at for name in names if (at := self._time_of(name))}
        known = {*found, *(sources.signals if self._is_long else ())}
        known |= {TIME} if names and len(self._timed) == len(names) else set()
        self._refuse(sources.problems(known, grid.headings, "column"))
        if self._is_long and TIME in found:
            self._timed[VALUE] = found[TIME]
        self._numbers = {at: _Numbers(grid, at) for at in {found[n].column for n in self._timed}}
        self._clocks = {
            at.column: _Times(grid, at, sources.date_order, found if at == found.get(TIME) else {})
            for at in self._timed.values()
        }
        self._tags: dict[str, int] = {}
        self._tag_of_row: list[int] = []

    def read(self, numbers: Sequence[int], rows: _Rows) -> None:
        for column in *self._clocks.values(), *self._numbers.values():
            column.read(numbers, rows)
        if self._is_long:
            tags, at = self._tags, self._found[TAG].column
            self._tag_of_row += [tags.setdefault(cells[at].strip(), len(tags)) for cells in rows]

    def finish(self) -> Log:
        stamps = {at: clock.seconds() for at, clock in self._clocks.items()}
        columns = [*self._clocks.values(), *self._numbers.values()]
        unread = [remark for column in columns if (remark := column.remark())]
        if not any(np.isfinite(continued(times)).any() for times in stamps.values()):
            self._refuse(unread[:1] or ["has no rows with a time"])
        if any(clock.assumed for clock in self._clocks.values()):
            self._assumed.add(TIME)
        samples = {}
        tagged = self._tagged() if VALUE in self._timed else {}
        for name, (rows, unit) in tagged.items():
            times = stamps[self._found[TIME].column]
            # Only in a table that is in order of time is a step back that of the clock.
            by_tag = np.count_nonzero(np.diff(self._tag_of_row)) < len(times) / 100 + len(
                self._tags
            )
            times = continued(times[rows]) if by_tag else continued(times)[rows]
            samples[name] = times, self._scaled(name, self._found[VALUE], unit)[rows]
        for name, at in self._timed.items():
            if name != VALUE and name not in tagged:
                self._note_restart(stamps[at.column])
                samples[name] = continued(stamps[at.column]), self._scaled(name, self._found[name])
        with problems_in(self._path):
            return Log.of(samples, [*unread, *self._remarks], self._assumed)

    def _scaled(self, name: str, at: Source, unit: float | None = None) -> Array:
        unit = unit or at.unit or at.suffix
        if unit is None:
            self._assumed.add(name)
        return self._numbers[at.column].values() * (unit or 1.0)

    def _tagged(self) -> dict[str, tuple[Mask, float | None]]:
        """Return the rows of each signal that is among a long table's values, and its unit."""
        sources, found, tag_of_row = self._sources, self._found, np.array(self._tag_of_row)
        tags = list(self._tags)
        with_numbers = set(tag_of_row[np.isfinite(self._numbers[found[VALUE].column].values())])
        # WinCC marks its own starts and stops with such tags as $RT_OFF$.
        real = [tag for tag, at in self._tags.items() if at in with_numbers and tag[:1] != "$"]
        among_tags = sources.find(tags, sources.signals)
        self._refuse(sources.problems({*found, *among_tags}, real, "tag"))
        result = {
            name: (tag_of_row == at.column, at.unit or at.suffix)
            for name, at in among_tags.items()
            if name not in found
        }
        for name in sources.signals:
            if name in found and found[name].column == found[VALUE].column and real:
                if len(real) > 1:
                    holds = f"{quote(self._headings[found[VALUE].column])} holds {len(real)} tags"
                    self._refuse([f"{holds}: {listed(real)}; name one with --column {name}=TAG"])
                result[name] = tag_of_row == self._tags[real[0]], found[name].unit
        return result

    def _time_of(self, name: str) -> Source | None:
        """Return the column of a signal's times: its own, or else the log's."""
        found, headings = self._found, self._headings
        main, column = found.get(TIME), found[name].column
        if own_time(name) in found:
            return found[own_time(name)]
        own = _named_after(headings, column)
        if main:
            again = (
                at
                for at in range(column)
                if _unnumbered(headings[at]) == _unnumbered(headings[main.column])
            )
            if (twin := max(again, default=main.column)) > main.column:
                return main._replace(column=twin)
        if own is None or (main and own == main.column):
            return main
        # Where one time serves all, a heading such as `Travel time` may be of something else.
        if main and all(_named_after(headings, at) != main.column for at in range(len(headings))):
            self._remarks.append(
                f"{name} is timed by {quote(headings[main.column])}; if {quote(headings[own])} "
                f"is its own time, name that with --column {own_time(name)}=HEADING"
            )
            return main
        return self._sources.source(TIME, headings, own)

    def _note_restart(self, stamps: Array) -> None:
        known = stamps[np.isfinite(stamps)]
        if len(known) > 20 and known[1] >= known[0]:
            back = np.flatnonzero(
                (np.diff(known) < -np.ptp(known) / 2) & (np.diff(known) > -DAY / 2)
            )
            if 0 < len(back) < len(known) / 20:
                self._remarks.append(
                    "its time starts again, which is taken as a clock being set back; if another "
                    "signal begins there, give --column tag=HEADING --column value=HEADING"
                )

    def _refuse(self, problems: Sequence[str]) -> None:
        refuse(self._path, [f"{self._path}: {problem}" for problem in problems])


def _words(heading: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", heading).lower()))


def _unnumbered(heading: str) -> set[str]:
    return {word for word in _words(heading) if not word.isdigit()}


def _named_after(headings: Sequence[str], column: int) -> int | None:
    """Return the column such as `Travel Time` that goes with one such as `Travel Value`."""
    own = _words(headings[column])
    if own & _TIME_WORDS:
        return None
    times = {at: words for at, words in enumerate(map(_words, headings)) if words & _TIME_WORDS}
    fitting = [at for at, words in times.items() if set() < words - _TIME_WORDS <= own]
    return max(fitting, key=lambda at: len(times[at] - _TIME_WORDS), default=None)


class _Numbers:
    """One column, read a batch of rows at a time. A cell that is no number becomes NaN."""

    expected = "a number"

    def __init__(self, grid: Grid, column: int) -> None:
        self._grid, self._column = grid, column
        self._batches: list[Array] = []
        self._unread, self._first_unread = 0, ""

    def read(self, numbers: Sequence[int], rows: _Rows) -> None:
        texts = self._texts(rows)
        values = self._convert(texts)
        self._batches.append(values)
        unread = [row for row in np.flatnonzero(np.isnan(values)).tolist() if texts[row].strip()]
        if unread and not self._unread:
            self._first_unread = (
                f"{quote(texts[unread[0]])} in {self._grid.where(numbers[unread[0]])}"
            )
        self._unread += len(unread)

    def values(self) -> Array:
        return np.concatenate([np.empty(0), *self._batches])

    def remark(self) -> str:
        if not self._unread:
            return ""
        others = f", nor are {self._unread - 1:,} more" if self._unread > 1 else ""
        heading = quote(self._grid.headings[self._column])
        return f"column {heading}: {self._first_unread} is not {self.expected}{others}"

    def _texts(self, rows: _Rows) -> list[str]:
        return [cells[self._column] for cells in rows]

    def _convert(self, texts: list[str]) -> Array:
        with suppress(ValueError):
            return np.array(texts, dtype=float)
        notation = Notation.of(texts[::20], self._grid.semicolons)
        comma = notation.decimal != "."
        values = {}
        for text in set(texts):
            try:
                values[text] = float(text.replace(",", ".") if comma else text)
            except ValueError:
                values[text] = self._unusual(text.strip(), notation)
        return np.array([values[text] for text in texts])

    def _unusual(self, text: str, notation: Notation) -> float:
        with suppress(InputError):
            return notation.number(text)
        return _FLAGS.get(text.lower(), math.nan)


class _Times(_Numbers):
    """A column of numbers, or else of date-times or times of day."""

    expected = "a time"

    def __init__(self, grid: Grid, at: Source, order: str, others: Mapping[str, Source]) -> None:
        """`others` are the log's columns, of which a date and milliseconds complete the times."""
        super().__init__(grid, at.column)
        self.assumed = False  # that its numbers are seconds
        self._at, self._order = at, order
        self._date = others[DATE].column if DATE in others else at.column
        self._fractions = (
            _Numbers(grid, others[MILLISECONDS].column) if MILLISECONDS in others else None
        )
        self._written = False  # as dates or times of day, and not as numbers
        # Reading a date is slow, so each minute is read once. Its number stands for it meanwhile.
        self._minutes: dict[str, int] = {}
        self._stamps: list[Stamp | None] = []
        self._minute_of_row: list[int] = []

    def read(self, numbers: Sequence[int], rows: _Rows) -> None:
        super().read(numbers, rows)
        if self._fractions:
            self._fractions.read(numbers, rows)

    def seconds(self) -> Array:
        values = self.values()
        if not self._written:
            unit = self._at.unit or _likely_unit(values) or self._at.suffix
            self.assumed = unit is None
            return values * (unit or 1.0)
        if self._fractions and not np.any(values % 1 > 0):
            fractions = np.nan_to_num(self._fractions.values()) / 1000
            values += fractions if np.all((fractions >= 0) & (fractions < 1)) else 0.0
        days = {stamp.day for stamp in self._stamps if stamp and stamp.day}
        readings = [
            np.array([_seconds(stamp, order) for stamp in self._stamps])
            for order in likely_orders(days) or ("dmy", "mdy")
        ]
        # Where a date could be in several orders, the log is the one that spans least.
        minutes = min(readings, key=lambda reading: np.ptp(np.nan_to_num(reading)))
        seconds: Array = minutes[self._minute_of_row] + values
        if not days:  # Times of day run on past midnight.
            known = np.isfinite(seconds)
            seconds[known] = np.unwrap(seconds[known], discont=DAY - 3600, period=DAY)
        return seconds

    def _texts(self, rows: _Rows) -> list[str]:
        texts = super()._texts(rows)
        if self._date == self._column:
            return texts
        dated = [
            text and f"{shown(cells[self._date])} {text}"
            for text, cells in zip(texts, rows, strict=True)
        ]
        if not self._batches:
            at = len(texts) // 2
            alone, joined = _stamp(texts[at], self._order), _stamp(dated[at], self._order)
            if not (alone and not alone.day and joined and joined.day):
                self._date = self._column
                return texts
        return dated

    def _convert(self, texts: list[str]) -> Array:
        if not self._batches:
            self._written = sum(":" in text for text in texts) > len(texts) / 2
        if not self._written:
            return super()._convert(texts)
        seconds = []
        for text in texts:
            match = _SECONDS.search(text)
            minute = f"{text[: match.start()]}00{text[match.end() :]}" if match else text
            if (index := self._minutes.get(minute)) is None:
                index = self._minutes[minute] = len(self._stamps)
                self._stamps.append(_stamp(minute, self._order))
            self._minute_of_row.append(index)
            within = float(match[0].replace(",", ".")) if match else 0.0
            seconds.append(within if self._stamps[index] else math.nan)
        return np.array(seconds)


def _stamp(text: str, order: str) -> Stamp | None:
    with suppress(InputError):
        return read_stamp(text, order)
    return None


def _seconds(stamp: Stamp | None, order: str) -> float:
    day = getattr(stamp.day, order) if stamp and stamp.day else date(2000, 1, 1)
    if stamp is None or day is None:
        return math.nan
    local = datetime(day.year, day.month, day.day, int(stamp.seconds // 3600) % 24)
    offset = stamp.zone.utcoffset(local) if stamp.zone else None
    return day.toordinal() * DAY + stamp.seconds - (offset.total_seconds() if offset else 0.0)


def _likely_unit(values: Array) -> float | None:
    """Know Unix time, a spreadsheet's days and WinCC's millionths of those, by their size."""
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return None
    middle = float(np.median(known))
    for days in 1.0, 1e-6:
        # Seconds of such a size would lie further apart than these days do.
        if 3e4 < middle * days < 8e4 and np.ptp(known) * days / len(known) < 2e-4:
            return days * DAY
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < middle * unit < 5e9), None)
