"""A log in a table: a trace, or a historian's export with headings and dates of its own."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import islice
from pathlib import Path

import numpy as np

from crane_twin.calibration.log import TIME, Array, Log, Progress, Signal, elapsed
from crane_twin.calibration.sources import Sources
from crane_twin.files.quantities import Notation
from crane_twin.files.reading import MEGABYTE, refuse
from crane_twin.files.tables.grid import Grid, open_grid
from crane_twin.files.times.dates import Day, Stamp, likely_orders, read_stamp
from crane_twin.model.clock import DAY
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote

MAX_LOG_BYTES = 200 * MEGABYTE  # A million rows of a historian are more than a list may be.

_BATCH = 500  # rows; larger batches keep the garbage collector busy.
_FLAGS = {"true": 1.0, "on": 1.0, "yes": 1.0, "false": 0.0, "off": 0.0, "no": 0.0}
_SECONDS = re.compile(r"(?<=\d:\d\d:)[0-5]\d(?:[.,]\d+)?")


def read_table_log(path: Path, sources: Sources, progress: Progress) -> Log:
    def score(cells: Sequence[str]) -> int:
        # Any row of words may be the header, so that a message can list a log's own headings.
        return 2 * len(sources.find(cells)) + min(sum(cell[0].isalpha() for cell in cells), 2)

    grid = open_grid(path, score, names=sources.headings.values(), max_bytes=MAX_LOG_BYTES)
    refuse(path, [f"{path}: {problem}" for problem in sources.problems(grid.headings, "column")])
    found = sources.find(grid.headings)
    clock = _Times(grid, found[TIME].column)
    columns = {name: _Numbers(grid, at.column) for name, at in found.items() if name != TIME}
    width, size, done = len(grid.headings), os.path.getsize(path), 0
    while batch := list(islice(grid.rows, _BATCH)):
        numbers = [number for number, _ in batch]
        rows = [cells if len(cells) >= width else cells + [""] * width for _, cells in batch]
        for column in clock, *columns.values():
            column.read(numbers, rows)
        done += len(batch) * len(",".join(batch[len(batch) // 2][1]))
        progress(done / max(size, done))
    times = elapsed(clock.seconds(found[TIME].unit))
    remarks = [remark for column in (clock, *columns.values()) if (remark := column.remark())]
    if not np.isfinite(times).any():
        raise InputError(f"{path}: {remarks[0] if remarks else 'has no rows with a time'}")
    signals = {
        name: Signal.of(times, column.values() * (found[name].unit or 1.0))
        for name, column in columns.items()
    }
    return Log(signals, tuple(remarks))


class _Numbers:
    """One column, read a batch of rows at a time. A cell that is no number becomes NaN."""

    expected = "a number"

    def __init__(self, grid: Grid, column: int) -> None:
        self._grid, self._column = grid, column
        self._batches: list[Array] = []
        self._unread, self._first_unread = 0, ""

    def read(self, numbers: Sequence[int], rows: Sequence[Sequence[str]]) -> None:
        texts = [cells[self._column] for cells in rows]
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

    def __init__(self, grid: Grid, column: int) -> None:
        super().__init__(grid, column)
        self._written = False  # as dates or times of day, and not as numbers
        # Reading a date is slow, so each minute is read once. Its number stands for it meanwhile.
        self._minutes: dict[str, int] = {}
        self._stamps: list[Stamp | None] = []
        self._minute_of_row: list[int] = []

    def seconds(self, unit: float | None) -> Array:
        values = self.values()
        if not self._written:
            return values * (unit or _likely_unit(values))
        days = [stamp.day for stamp in self._stamps if stamp and stamp.day]
        readings = [
            np.array([_seconds(stamp, order) for stamp in self._stamps])
            for order in likely_orders(set(days)) or Day._fields
        ]
        # Where day and month could be either way round, the log is the one that spans less.
        minutes = min(readings, key=lambda reading: np.ptp(np.nan_to_num(reading)))
        seconds: Array = minutes[self._minute_of_row] + values
        return seconds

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
                self._stamps.append(_stamp(minute))
            self._minute_of_row.append(index)
            within = float(match[0].replace(",", ".")) if match else 0.0
            seconds.append(within if self._stamps[index] else math.nan)
        return np.array(seconds)


def _stamp(text: str) -> Stamp | None:
    with suppress(InputError):
        return read_stamp(text)
    return None


def _seconds(stamp: Stamp | None, order: str) -> float:
    day = getattr(stamp.day, order) if stamp and stamp.day else date(2000, 1, 1)
    if stamp is None or day is None:
        return math.nan
    local = datetime(day.year, day.month, day.day, int(stamp.seconds // 3600) % 24)
    offset = stamp.zone.utcoffset(local) if stamp.zone else None
    return day.toordinal() * DAY + stamp.seconds - (offset.total_seconds() if offset else 0.0)


def _likely_unit(values: Array) -> float:
    """Know Unix time in ms, µs or ns, and a spreadsheet's days, by their size."""
    known = values[np.isfinite(values)]
    if len(known) < 2:
        return 1.0
    middle = float(np.median(known))
    if 3e4 < middle < 8e4 and np.ptp(known) / len(known) < 2e-4:
        return DAY
    return next((unit for unit in (1e-3, 1e-6, 1e-9) if 1e9 < middle * unit < 5e9), 1.0)
