"""The electrical energy of a plan, or of a recorded run."""

from __future__ import annotations

import math
from collections.abc import Iterable

from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.result import RunEnergy
from crane_twin.model.site import Crane, Site
from crane_twin.model.task import Task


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
