"""The results file: one row for each move."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from crane_twin.files.tables.writer import with_extras, write_table
from crane_twin.model.clock import DAY, Clock
from crane_twin.model.result import MoveResult
from crane_twin.model.site import Place
from crane_twin.model.task import is_open

COLUMNS = (
    *("id", "move", "crane", "state", "load", "origin", "destination"),
    *(f"{end}_{part}" for end in ("origin", "destination") for part in ("x", "y", "tier")),
    *("arrival", "due", "pick_start", "drop_end", "late_by", "energy_kwh", "load_type", "reason"),
    *("type", "hour", "turn_time"),
)


def save_results(
    rows: Sequence[MoveResult], path: str | Path, *, clock: Clock | None = None
) -> None:
    """Write results as xlsx by that suffix, or else CSV. With a `clock`, times are clock times."""
    cells = [_cells(row, clock) for row in rows]
    write_table(path, *with_extras(COLUMNS, cells, [row.extras for row in rows]))


def _cells(row: MoveResult, clock: Clock | None) -> list[object]:
    ends = (row.origin, row.destination)
    return [
        *(row.id, row.move, row.crane, row.state, row.load),
        *(place and place.label for place in ends),
        *(cell for place in ends for cell in _coordinates(place)),
        *(_time(time, clock) for time in (row.arrival, row.due, row.pick_start, row.drop_end)),
        _rounded(row.late_by),
        _rounded(row.energy_kwh),
        *(row.load_type, row.reason),
        *(row.type, row.hour, _rounded(row.turn_time)),
    ]


def _coordinates(place: Place | None) -> tuple[float | None, ...]:
    if place is None or is_open(place):
        return None, None, None
    return _rounded(place.x), _rounded(place.y), place.tier


def _time(seconds: float | None, clock: Clock | None) -> object:
    if seconds is None or clock is None:
        return _rounded(seconds)
    moment = clock.to_the_second(seconds)
    if clock.dated:
        return moment
    return moment.time() if seconds < DAY else clock.text(seconds)


def _rounded(value: float | None) -> float | None:
    """Return a number without the digits that only rounding errors fill."""
    return None if value is None else round(value, 9) + 0.0
