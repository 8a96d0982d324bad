"""What a click in the live scene points at: a load, a slot, a named place or the floor."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from crane_twin.model.errors import InputError
from crane_twin.model.places import at_tier, locate
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.views.dimensions import dimensions_of
from crane_twin.views.load_boxes import LoadBoxes
from crane_twin.views.loads import Cell, Loads
from crane_twin.views.steelwork import Box, Vector


class Target(NamedTuple):
    """`load` is given only where the block can find a load by its id."""

    place: Place
    box: Box
    load: str = ""
    load_type: str = ""


class Targets:
    """Points are in site coordinates. One that makes no sense raises `InputError`."""

    def __init__(self, site: Site, loads: Loads) -> None:
        self._site, self._loads, self._stacks = site, loads, Stacks(site)
        self._dimensions = dimensions_of(site)
        self._boxes = LoadBoxes(site, self._dimensions)

    def origin(self, point: Vector) -> Target:
        """Return the load at a point. Without an inventory, it is the top of a stack or a place."""
        loads, cell = self._loads, self._cell(point)
        place = self._place_of(cell) if cell else self._on_the_ground(point)
        if cell and loads.has_inventory and (load := loads.id_at(cell)):
            return self._target(place, cell[2], loads.type_at(cell), load)
        if loads.has_inventory and self._stacks.is_stack(place):
            raise InputError(f"no load stands at {place.label}")
        tier = self._height(place) or place.tier
        return self._target(place, tier, loads.type_at((place.x, place.y, tier)))

    def destination(self, point: Vector, origin: Target) -> Target | None:
        """Return the top of a stack, or a place. A click on the origin again returns None."""
        cell = self._cell(point)
        place = self._place_of(cell) if cell else self._on_the_ground(point, origin.load_type)
        if (place.x, place.y) == (origin.place.x, origin.place.y):
            return None
        return self._target(place, self._height(place) + 1, origin.load_type)

    def _target(self, place: Place, tier: int, load_type: str, load: str = "") -> Target:
        if place.name in self._site.places:
            tier = place.tier
        elif self._loads.has_inventory and not load:
            place = self._whole_stack(place)  # Its height may yet change, as the block knows.
        elif tier > 1:
            place = at_tier(self._site, place, tier)
        box = self._boxes.box(self._loads, (place.x, place.y, tier), load_type)
        return Target(place, box, load, load_type)

    def _whole_stack(self, place: Place) -> Place:
        """Return a slot in words that state no tier, as its code would."""
        slots = self._site.slots
        if not (slots and slots.code and place.slot):
            return place
        bay, row = divmod(place.slot - 1, slots.rows)
        return replace(place, spelling=f"B{bay + 1}-R{row + 1}")

    def _height(self, place: Place) -> int:
        cells = (cell for some in self._loads.cells() for cell in some)
        return max((tier for x, y, tier in cells if (x, y) == (place.x, place.y)), default=0)

    def _is_low(self, point: Vector) -> bool:
        """Bands and lines lie a little above the ground, and RViz picks those too."""
        return abs(point[2]) <= 5 * self._dimensions.lift

    def _cell(self, point: Vector) -> Cell | None:
        """The ids on a stack's lid stand out from it, and RViz picks those too."""
        within = self._dimensions.lift if self._is_low(point) else self._dimensions.beam
        return self._boxes.cell_at(self._loads, point, within)

    def _place_of(self, cell: Cell) -> Place:
        site, (x, y, _) = self._site, cell
        for place in site.places.values():
            if (place.x, place.y) == (x, y):
                return place
        place = locate(site, f"x={x} y={y}")
        key = self._stacks.key(place)
        return site.slots.place(key) if site.slots and isinstance(key, int) else place

    def _on_the_ground(self, point: Vector, load_type: str = "") -> Place:
        """Return a named place, or else a slot. On a site without slots, all the floor will do."""
        site, (x, y, _) = self._site, point
        (low, high), (near, far) = site.runway, self._dimensions.rails
        along, across = self._dimensions.place_outline
        if self._is_low(point):
            named = [
                place
                for place in site.places.values()
                if abs(place.x - x) <= along and abs(place.y - y) <= across
            ]
            if places := named or self._slots(x, y, load_type):
                return min(places, key=lambda place: math.hypot(place.x - x, place.y - y))
            if not site.slots and low <= x <= high and near <= y <= far:
                return locate(site, f"x={round(x, 1):.8g} y={round(y, 1):.8g}")
        raise InputError("there is no load or place there")

    def _slots(self, x: float, y: float, load_type: str) -> list[Place]:
        """Return the slots in which a load of this type would cover a point, or else its own."""
        slots = self._site.slots
        if slots is None:
            return []
        bay = round((x - slots.origin[0]) / slots.bay_pitch)
        row = round((y - slots.origin[1]) / slots.row_pitch)
        if not (0 <= bay < slots.bays and 0 <= row < slots.rows):
            return []
        reach = math.ceil(self._site.load_size(load_type).length / 2 / slots.bay_pitch)
        bays = range(max(bay - reach, 0), min(bay + reach + 1, slots.bays))
        near = (other * slots.rows + row + 1 for other in bays)
        fitting = [slot for slot in near if self._stacks.admits(slot, load_type)]
        return [slots.place(slot) for slot in fitting or [bay * slots.rows + row + 1]]
