"""The trace: where every joint is in each control period, and whether each crane is loaded."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from crane_twin.model.errors import InputError
from crane_twin.model.site import Site


class TraceFile:
    """Written row by row, so that it needs no memory and a run that is killed leaves its rows.

    With `go_on`, rows are added to those that are there, as after a node's restart.
    """

    def __init__(self, path: Path, site: Site, go_on: bool = False) -> None:
        self._path = path
        with self._writing():
            self._file = path.open("a" if go_on else "w", 1, encoding="utf-8", newline="")
            self._writer = csv.writer(self._file)
            if not self._file.tell():
                joints = [joint for crane in site.cranes for joint in crane.joints]
                loads = [f"{crane.name}_loaded" for crane in site.cranes]
                self._writer.writerow(["time", *joints, *loads])

    def add(self, time: float, positions: Sequence[float], loaded: Sequence[bool]) -> None:
        """Write a row. `positions` are the first crane's joints, and then the second's."""
        numbers = [round(number, 6) + 0.0 for number in (time, *positions)]
        with self._writing():
            self._writer.writerow([*numbers, *map(int, loaded)])

    def close(self) -> None:
        with self._writing():
            self._file.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None


class MeasuredTrace:
    """The trace of real cranes, which report apart and in their own rhythm.

    A row holds the latest of each. It is written when the first crane reports, or when the second
    does while the first is silent. `origin` is on the real clock.
    """

    def __init__(self, path: Path, site: Site, origin: float, period: float) -> None:
        begun = path.exists() and path.stat().st_mtime > origin
        self._file, self._origin, self._period = TraceFile(path, site, begun), origin, period
        self._positions: list[Sequence[float]] = [(), ()]
        self.loaded = [False, False]
        self._written = -math.inf

    def add(self, crane: int, stamp: float, positions: Sequence[float]) -> None:
        self._positions[crane] = positions
        periods = abs(stamp - self._written) / self._period
        if all(self._positions) and periods > (1.5 if crane else 0.25):
            first, second = self._positions
            self._file.add(stamp - self._origin, [*first, *second], self.loaded)
            self._written = stamp

    def close(self) -> None:
        self._file.close()
