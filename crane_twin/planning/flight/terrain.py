"""All that stands up from the ground: stacks, places and obstacles."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

from crane_twin.model.airspace import Box
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.site import Place, Site, Size
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import StopKind

_ON_THE_GROUND = 1e-3  # m
_ON_EDGE = 1e-7  # m; what reaches into a box by less than this only touches it.


class Thing(NamedTuple):
    """A top, and the ground beneath it."""

    top: float
    x_low: float
    x_high: float
    y_low: float
    y_high: float


class Terrain:
    """A named place counts as holding a load at its tier, since a vehicle may stand there.

    Without an inventory every slot counts as full, the open ground as one load high, and each of
    `places` as holding a load.
    """

    def __init__(
        self, site: Site, inventory: Inventory | None, places: Iterable[Place] = ()
    ) -> None:
        self._site, self._stacks, self._known = site, Stacks(site), inventory is not None
        self._xs: list[float] = []
        self._columns: dict[float, dict[float, Thing]] = {}
        self._fixed = [Thing(item.height, *item.box) for item in site.obstacles]
        self.ground = 0.0 if self._known else site.largest_load.height
        held = {*site.places.values(), *site.handover}
        if inventory is None:
            self._fixed += self._full_slots()
            held.update(place for place in places if place.slot is None and place.tier > 1)
        by_tier = sorted(inventory or (), key=attrgetter("place.tier"))
        for load in {(load.place.x, load.place.y): load for load in by_tier}.values():
            if self._stacks.key(load.place) is None:
                held.add(load.place)
            else:
                top = site.height(load.place, load.load_type)
                self._set(load.place, site.load_size(load.load_type), top)
        self._fixed += map(self.load_at, held)

    def load_at(self, place: Place) -> Thing:
        """Return the largest load that could stand at a place."""
        site = self._site
        top = max(site.height(place, name) for name in site.load_types or [""])
        return _thing(place, site.largest_load, top)

    def stack_with(self, move: Move, kind: StopKind) -> Thing:
        """Return the stack at one end of a move, as it is with the move's load on it."""
        size = self._site.load_size(move.load_type)
        return _thing(move.place(kind), size, move.height(self._site, kind))

    def make(self, move: Move, kind: StopKind) -> None:
        """Take a move's load off its stack, or put it on the other."""
        place, size = move.place(kind), self._site.load_size(move.load_type)
        if self._known and self._stacks.key(place) is not None:
            top = move.height(self._site, kind)
            self._set(place, size, top - size.height if kind == "pick" else top)

    def within(self, box: Box, more: Iterable[Thing] = ()) -> list[Thing]:
        """Return the things that reach into a box, of these and some `more`, highest first."""
        x_low, x_high, y_low, y_high = box.grown(-_ON_EDGE, -_ON_EDGE)
        xs, half = self._xs, self._site.largest_load.length / 2
        near = xs[bisect_left(xs, x_low - half) : bisect_right(xs, x_high + half)]
        groups = [self._fixed, more, *(self._columns[x].values() for x in near)]
        things = [
            thing
            for group in groups
            for thing in group
            if thing[3] < y_high and y_low < thing[4] and thing[1] < x_high and x_low < thing[2]
        ]
        return sorted(things, reverse=True)

    def _set(self, place: Place, size: Size, top: float) -> None:
        x, y = round(place.x, 2), round(place.y, 2)
        if x not in self._columns:
            insort(self._xs, x)
        column = self._columns.setdefault(x, {})
        if top > _ON_THE_GROUND:
            column[y] = _thing(place, size, top)
        else:
            column.pop(y, None)

    def _full_slots(self) -> list[Thing]:
        slots, size = self._site.slots, self._site.largest_load
        if slots is None:
            return []
        first, last = slots.place(1), slots.place(slots.count)
        box = Box.at(first.x, first.y).including(last.x, last.y)
        top = min(slots.highest_tier * size.height, self._site.clear_height)
        return [Thing(top, *box.grown(size.length / 2, size.width / 2))]


def _thing(place: Place, size: Size, top: float) -> Thing:
    along, across = size.length / 2, size.width / 2
    return Thing(top, place.x - along, place.x + along, place.y - across, place.y + across)
