"""What became of one move, planned or run."""

from __future__ import annotations

from dataclasses import dataclass

from crane_twin.model.moves import Move
from crane_twin.model.service import hour_of, late_by
from crane_twin.model.site import Place, Site
from crane_twin.model.task import is_open


@dataclass(frozen=True, kw_only=True)
class MoveResult:
    """One row of the results. Times are seconds from the start, and None is an empty cell."""

    id: str  # The task's; for a dig, that of the task which needs it.
    move: str = "direct"  # Its kind.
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
    load_type: str = ""
    reason: str = ""  # Why it was not done.
    type: str = ""  # Of the task.
    hour: int | None = None  # Of the run, in which the task was ready.
    turn_time: float | None = None  # From then to the drop that ends it.
    extras: tuple[tuple[str, str], ...] = ()  # The list's own columns, as heading and text.


def result_of(
    site: Site, move: Move, kwh: float | None, state: str = "done", reason: str = ""
) -> MoveResult:
    return MoveResult(
        id=move.task.id,
        move=move.kind,
        crane="" if move.crane is None else site.cranes[move.crane].name,
        state=state,
        load=move.load,
        origin=None if is_open(move.origin) else move.origin,
        destination=None if is_open(move.destination) else move.destination,
        arrival=move.task.arrival,
        due=move.due,
        pick_start=move.pick_start,
        drop_end=move.drop_end,
        late_by=None if move.drop_end is None else late_by(move, move.drop_end),
        energy_kwh=kwh,
        load_type=move.load_type,
        reason=reason,
        type=move.task.type,
        hour=hour_of(move.task),
        turn_time=None
        if move.drop_end is None or not move.ends_task
        else move.drop_end - move.task.ready_at,
        extras=move.task.extras,
    )
