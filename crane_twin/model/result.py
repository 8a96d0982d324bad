"""What became of one move, planned or run."""

from __future__ import annotations

from dataclasses import dataclass

from crane_twin.model.site import Place


@dataclass(frozen=True, kw_only=True)
class MoveResult:
    """One row of the results. Times are seconds from the start, and None is an empty cell."""

    id: str  # The task's; for a dig, that of the task which needs it.
    move: str = "direct"  # direct, first_leg, second_leg or dig
    crane: str = ""
    state: str = "done"  # done, failed, cancelled or left
    load: str = ""
    origin: Place | None = None
    destination: Place | None = None
    arrival: float | None = None
    due: float | None = None
    pick_start: float | None = None
    drop_end: float | None = None
    late_by: float | None = None
    energy_kwh: float | None = None
    extras: tuple[tuple[str, str], ...] = ()  # The list's own columns, as heading and text.
