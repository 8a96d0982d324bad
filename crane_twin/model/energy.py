"""The electrical energy of a plan, or of a recorded run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from crane_twin.model.clock import Clock
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.site import Crane, Site
from crane_twin.model.task import Task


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


def energy_of(site: Site, moves: Iterable[Task | Move], plan: Plan) -> RunEnergy | None:
    """Return the energy of a plan whose stops name these moves or tasks, from time 0 on.

    There is none unless both cranes have `energy` figures and finite limits.
    """
    if not all(crane.energy and _has_finite_limits(crane) for crane in site.cranes):
        return None
    from crane_twin.model.energy_meter import metered  # NumPy is slow to import.

    return metered(site, moves, plan)


def _has_finite_limits(crane: Crane) -> bool:
    return all(
        math.isfinite(axis.speed_empty + axis.speed_loaded + axis.acceleration)
        for axis in crane.axes.values()
    )
