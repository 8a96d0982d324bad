"""Which of a site's places are stacks, and how high each may grow."""

from __future__ import annotations

import math

from crane_twin.model.moves import Move
from crane_twin.model.places import at_tier
from crane_twin.model.site import HIGHEST_TIER, Place, Site, Zone
from crane_twin.model.task import Task

# A slot's number, or else x and y in centimetres.
StackKey = int | tuple[int, int]

# Coordinates this near to a slot, in metres, stand for the slot.
_NEAR_SLOT = 0.05


class Stacks:
    """Loads stand on one another at slots and at coordinates. A handover place is a stack of one.

    Any other named place is a gate: it supplies and takes loads in any order. A gate with room
    for only so many is a lane.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        self._handovers = {self._ground(place): place for place in site.handover}
        self._gates = {self._ground(place) for place in site.places.values()}
        self._gates -= self._handovers.keys()
        self._lanes = {self._ground(place): place for place in site.places.values() if place.holds}
        self._low_zones = [zone for zone in site.zones.values() if zone.tiers]

    def key(self, place: Place) -> StackKey | None:
        """Return what all tiers and spellings of a stack share, or None if it is no stack."""
        if place.slot is not None:
            return place.slot
        if not math.isfinite(place.x):
            return None
        ground = self._ground(place)
        return None if ground in self._gates else ground

    def used_by(self, task: Task | Move) -> list[StackKey]:
        """Return the stacks that a task's origin and destination name."""
        keys = self.key(task.origin), self.key(task.destination)
        return [key for key in keys if key is not None]

    def is_stack(self, place: Place) -> bool:
        return self.key(place) is not None

    def is_gate(self, place: Place) -> bool:
        return math.isfinite(place.x) and self.key(place) is None

    def leads_out(self, destination: Place) -> bool:
        """Tell whether a destination is a gate, or a zone of them."""
        return any(map(self.is_gate, self.site.places_meant(destination)))

    def lane(self, place: Place) -> Place | None:
        """Return the site's lane that a place stands for, however it is spelt."""
        if not (self._lanes and self.is_gate(place)):
            return None
        return self._lanes.get(self._ground(place))

    def is_handover(self, key: StackKey | None) -> bool:
        return key in self._handovers

    def is_named(self, key: StackKey) -> bool:
        """Tell whether the site has given a stack's ground to a gate or a handover place."""
        return key in self._gates or key in self._handovers

    def means_top(self, place: Place) -> bool:
        """Tell whether a plan made without an inventory leaves a stop's tier open.

        A hoist is lowered to one height, so with hoists a place without a tier is at the first.
        """
        return not (states_tier(place) or any(crane.hoist for crane in self.site.cranes))

    def capacity(self, key: StackKey) -> int:
        """Return how many loads the site lets a stack hold."""
        if key in self._handovers:
            return 1
        slots = self.site.slots
        if not (slots and isinstance(key, int)):
            return HIGHEST_TIER
        limit = slots.highest_tier
        for zone in self._low_zones:
            if zone.tiers and zone.has_slot(slots, key):
                limit = min(limit, zone.tiers)
        return limit

    def admits(self, key: StackKey, load_type: str) -> bool:
        """Tell whether a stack is in one of a type's zones. A handover place takes any type."""
        zones = self.site.load_type(load_type).zones
        if not zones or key in self._handovers:
            return True
        return any(self.in_zone(key, self.site.zones[name]) for name in zones)

    def in_zone(self, key: StackKey, zone: Zone) -> bool:
        slots = self.site.slots
        return slots is not None and isinstance(key, int) and zone.has_slot(slots, key)

    def cell(self, place: Place, level: int) -> Place:
        """Return the place of the load that is `level`th from the bottom of a place's stack."""
        key = self.key(place)
        if key is not None and key in self._handovers:
            return self._handovers[key]  # It may be a table or a platform, above tier 1.
        return at_tier(self.site, place, level)

    def level(self, place: Place) -> int:
        """Return how far up its stack a place is. This undoes `cell`."""
        return 1 if self.is_handover(self.key(place)) else place.tier

    def _ground(self, place: Place) -> StackKey:
        if slots := self.site.slots:
            bay = _line(place.x - slots.origin[0], slots.bay_pitch, slots.bays)
            row = _line(place.y - slots.origin[1], slots.row_pitch, slots.rows)
            if bay is not None and row is not None:
                return bay * slots.rows + row + 1
        return round(place.x * 100), round(place.y * 100)


def states_tier(place: Place) -> bool:
    """Tell a place that means one tier from one that means a whole stack."""
    return place.tier > 1 or place.tier_stated


def _line(offset: float, pitch: float, count: int) -> int | None:
    """Return the bay or row, counted from 0, that lies at an offset from the first."""
    index = round(offset / pitch) if pitch else 0
    return index if 0 <= index < count and abs(offset - index * pitch) <= _NEAR_SLOT else None
