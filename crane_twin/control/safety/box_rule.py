"""The box rule: a crane is sent only where the whole box from it to its targets is clear.

Its axes each run to their own target, at a pace that nobody here controls, and it may never hear
another command. Separation does not rest on this: the rule only ever holds a crane back.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from crane_twin.control.messages import AvoidanceCommand, DriveState
from crane_twin.control.safety.corridor import Corridor
from crane_twin.control.safety.motion_watch import GANTRY, HOIST, TROLLEY
from crane_twin.control.settings import Settings
from crane_twin.model.airspace import Box
from crane_twin.model.motion import TINY, stopping_offset
from crane_twin.model.site import TOWARD, Site

_ROUNDING = 1e-6  # m


class Heading(NamedTuple):
    """Targets for gantry and trolley, and for the hoist if the crane flies.

    It is `blocked` if the crane is at travel height, and an obstacle keeps it from its order.
    """

    targets: tuple[float, ...]
    blocked: bool = False


class BoxRule:
    def __init__(self, site: Site, crane: int, settings: Settings) -> None:
        self._site, self._crane, self._toward = site, crane, TOWARD[crane]
        self._limits, self._tolerance = site.cranes[crane], settings.position_tolerance
        self._top = self._limits.hoist.travel_height if self._limits.hoist else 0.0
        sizes = site.largest_load._replace(height=0.0), site.largest_load
        self._walls = [site.passages(crane, size, site.runway).walls for size in sizes]

    def heading(
        self, state: DriveState, corridors: Sequence[Corridor], command: AvoidanceCommand
    ) -> Heading:
        """Return the targets of the order's last step that holds the crane.

        In none, it stands and hoists. From travel height it may go straight where it is ordered.
        """
        order, slack, toward = command.order, self._tolerance + _ROUNDING, self._toward
        ground = Box(*(end for axis in corridors[:HOIST] for end in (axis.low, axis.high)))
        lowest = corridors[HOIST].low if self.flies(state) else math.inf
        rear, front = sorted((toward * ground.x_low, toward * ground.x_high))
        limit, wanted = toward * command.limit, toward * order.gantry
        backs_off = limit < min(wanted - TINY, rear - slack)
        # A crane that is to fall back has a limit behind it, and may still have to wait here.
        deepest = limit if limit < wanted - TINY else max(limit, front)
        height = self._top
        for step in () if backs_off else reversed(order.steps):
            x = toward * min(toward * step.gantry, deepest) + 0.0
            if step.box.holds(ground.including(x, step.trolley), slack):
                height = max(step.hoist, step.floor)
                if lowest + slack >= step.floor:
                    return Heading(self._with_hoist(state, (x, step.trolley), height))
        if lowest + slack < self._top:
            return Heading(self.standing(state, corridors, height))
        straight = toward * min(limit, wanted) + 0.0, order.trolley
        way = ground.including(*straight).grown(-slack, -slack)
        if any(wall.overlaps(way) for wall in self._walls[state.loaded]):
            return Heading(self.standing(state, corridors), blocked=True)
        return Heading(self._with_hoist(state, straight, self._top))

    def standing(
        self, state: DriveState, corridors: Sequence[Corridor], height: float | None = None
    ) -> tuple[float, ...]:
        """Return targets that brake gantry and trolley, and send the hoist up."""
        x, y = (
            corridors[axis].nearest(
                state.positions[axis] + stopping_offset(state.velocities[axis], limits.acceleration)
            )
            for axis, limits in ((GANTRY, self._limits.gantry), (TROLLEY, self._limits.trolley))
        )
        low, high = self._site.runway
        return self._with_hoist(state, (min(max(x, low), high), y), height or self._top)

    def region(self, corridors: Sequence[Corridor], positions: Sequence[float]) -> Box:
        """Return the ground that a step's box must hold, for the crane to be in it."""
        if not corridors:
            return Box.at(positions[GANTRY], positions[TROLLEY])
        ends: list[float] = []
        for axis in corridors[:HOIST]:
            inset = min(self._tolerance, (axis.high - axis.low) / 2)
            ends += axis.low + inset, max(axis.high - inset, axis.low + inset)
        return Box(*ends)

    def _with_hoist(
        self, state: DriveState, point: tuple[float, ...], height: float
    ) -> tuple[float, ...]:
        return (*point, height) if self.flies(state) else point

    def flies(self, state: DriveState) -> bool:
        return state.flies and self._site.flies(self._crane)
