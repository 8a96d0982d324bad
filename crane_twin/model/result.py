"""What became of each move of a plan or a run, and the energy that it took."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from crane_twin.model.clock import Clock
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


@dataclass(frozen=True)
class CraneEnergy:
    """One crane's energy. `avoidance_kwh` is the part of the total that giving way cost."""

    name: str
    drawn_kwh: float
    recovered_kwh: float
    idle_kwh: float
    avoidance_kwh: float

    @property
    def total_kwh(self) -> float:
        return self.drawn_kwh - self.recovered_kwh + self.idle_kwh


@dataclass(frozen=True)
class RunEnergy:
    """Both cranes' energy. `unweighed` counts the moves whose load was taken to weigh nothing.

    `move_kwh` is by the ids that the plan's stops have, so a plan by task gives it by task.
    """

    cranes: tuple[CraneEnergy, ...]
    move_kwh: Mapping[str, float]
    peak_kw: float
    peak_time: float
    unweighed: int

    @property
    def total_kwh(self) -> float:
        return sum(crane.total_kwh for crane in self.cranes)

    @property
    def recovered_kwh(self) -> float:
        return sum(crane.recovered_kwh for crane in self.cranes)

    @property
    def avoidance_kwh(self) -> float:
        return sum(crane.avoidance_kwh for crane in self.cranes)

    def lines(self, clock: Clock | None = None) -> list[str]:
        """Return the figures as every summary gives them."""
        when = clock.text(self.peak_time) if clock else f"{self.peak_time:.1f} s"
        shares = ", ".join(f"{crane.name} {crane.total_kwh:.2f}" for crane in self.cranes)
        lines = [
            f"Energy: {self.total_kwh:.2f} kWh ({shares})",
            f"  avoidance cost {self.avoidance_kwh:.2f} kWh; "
            f"{self.recovered_kwh:.2f} kWh recovered and already taken off",
            f"  peak power of both cranes {self.peak_kw:.0f} kW at {when}",
        ]
        if self.unweighed:
            lines.append(f"  moves with no weight, counted as 0 kg: {self.unweighed}")
        return lines
