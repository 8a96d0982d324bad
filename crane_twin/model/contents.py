"""A working copy of the yard that knows where one more may stand."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from crane_twin.model.load import Load
from crane_twin.model.motion import TINY
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import Stacking
from crane_twin.model.site import Place, Size
from crane_twin.model.stacks import StackKey, Stacks

# Footprints may share this much, in metres, and count as side by side.
_TOUCHING = 0.005


class Contents:
    """`loads` holds each load by id, `piles` the ids in each stack from the bottom up, and
    `lanes` the ids in each lane, by its name.

    `refusal` is the one check of where a load may stand.
    """

    def __init__(self, stacks: Stacks, loads: Iterable[Load] = ()) -> None:
        self.stacks, self._site = stacks, stacks.site
        self.loads: dict[str, Load] = {}
        self.piles: defaultdict[StackKey, list[str]] = defaultdict(list)
        self.lanes: defaultdict[str, list[str]] = defaultdict(list)
        # Every stack that has held a load, by a square of ground that is as large as any load.
        self._squares: defaultdict[tuple[int, int], dict[StackKey, Place]] = defaultdict(dict)
        self._largest = self._site.largest_load
        listed = list(loads)
        for load in sorted(listed, key=lambda load: load.place.tier):
            self.put(load)
        self.loads = {load.id: self.loads[load.id] for load in listed}

    def pile(self, place: Place) -> list[str]:
        key = self.stacks.key(place)
        return [] if key is None else self.piles[key]

    def above(self, load: str) -> list[str]:
        """Return the loads that stand on one, from the top down."""
        pile = self.pile(self.loads[load].place) if load in self.loads else []
        return pile[: pile.index(load) : -1] if pile else []

    def top(self, place: Place, load_type: str = "") -> Place:
        """Return where a load that is dropped at a place comes to stand, with its height."""
        key = self.stacks.key(place)
        cell = place if key is None else self.stacks.cell(place, len(self.piles[key]) + 1)
        return self.measured(cell, load_type)

    def measured(self, cell: Place, load_type: str) -> Place:
        """Return the next place up a stack, with the height of a load's top there."""
        if not self._site.load_types:
            return cell
        if pile := self.pile(cell):
            below = self._site.height(self.loads[pile[-1]].place)
            top = below + self._site.load_size(load_type).height
        else:
            top = self._site.usual_height(cell, load_type)
        return cell if cell.top == top else replace(cell, top=top)

    def refusal(self, load: Load) -> Reason | None:
        """Return why a load cannot go on top of its place's stack, or into its lane."""
        stacks, place = self.stacks, load.place
        key = stacks.key(place)
        if key is None:
            lane = stacks.lane(place)
            if lane and lane.holds and len(standing := self.lanes[lane.name]) >= lane.holds:
                return Stacking.LANE_FULL(place=quote(lane.label), holds=_count(standing))
            return None
        pile = self.piles[key]
        if len(pile) >= stacks.capacity(key):
            return Stacking.STACK_FULL(place=quote(place.label), holds=_count(pile))
        if refusal := self._site.has_flight and self._in_the_way(load):
            return refusal
        if not stacks.admits(key, load.load_type):
            zones = self._site.load_type(load.load_type).zones
            return self._reason(Stacking.WRONG_ZONE, load, zones=" or ".join(map(quote, zones)))
        if pile and not self.fits_on(load.load_type, pile[-1]):
            return self._clash(Stacking.OTHER_FOOTPRINT, load, pile[-1])
        if not pile and self._site.load_types:
            for other in self.overlapped(place, load.load_type):
                if self.piles[other] != [load.id]:  # A load is not in its own way.
                    return self._clash(Stacking.OVERLAP, load, self.piles[other][0])
        return None

    def in_the_way(self, load: Load) -> list[Load]:
        """Return the loads that could be what keeps one from a stack, each stack's from the top."""
        key = self.stacks.key(load.place)
        if key is None or not self.stacks.admits(key, load.load_type):
            return []
        keys = [key] if self.piles[key] else self.overlapped(load.place, load.load_type)
        return [
            self.loads[name]
            for key in keys
            for name in reversed(self.piles[key])
            if name != load.id
        ]

    def fits_on(self, load_type: str, other: str) -> bool:
        """Tell whether a type has the footprint of a load in the yard."""
        own, below = self._site.load_size(load_type), self._size_of(other)
        return math.dist(own[:2], below[:2]) <= _TOUCHING

    def overlapped(self, place: Place, load_type: str) -> list[StackKey]:
        """Return the other stacks that stand on ground which a load at a place would need."""
        size = self._site.load_size(load_type)
        return [
            key
            for key, at in self._around(place)
            if self.piles[key] and overlap(place, size, at, self._size_of(self.piles[key][0]))
        ]

    def neighbours(self, place: Place, load_type: str) -> list[StackKey]:
        """Return the other stacks that may at some time have stood on a load's ground."""
        size = self._site.load_size(load_type)
        return [key for key, at in self._around(place) if overlap(place, size, at, self._largest)]

    def take(self, name: str) -> Load | None:
        """Remove a load, and return it if it was in the yard."""
        load = self.loads.pop(name, None)
        if load and (company := self._company(load.place)):
            company.remove(name)
        return load

    def put(self, load: Load) -> None:
        """Add a load on top of its stack, or to those at its gate. It is not checked."""
        place = self.measured(load.place, load.load_type)
        self.loads[load.id] = load if place is load.place else replace(load, place=place)
        company = self._company(place)
        if not company and (key := self.stacks.key(place)) is not None:
            self._squares[self._square(place)][key] = place
        company.append(load.id)

    def drop(self, load: Load) -> None:
        """Add a load on top of its stack. At a gate, it leaves the yard."""
        if self.stacks.key(load.place) is not None:
            self.put(load)

    def _in_the_way(self, load: Load) -> Reason | None:
        site, cell = self._site, self.top(load.place, load.load_type)
        if obstacle := site.obstacle_at(cell, load.load_type):
            return self._reason(Stacking.IN_OBSTACLE, load, obstacle=quote(obstacle.name))
        if (top := site.height(cell, load.load_type)) > site.clear_height + TINY:
            return self._reason(Stacking.TOO_HIGH, load, why=site.too_high(top))
        return None

    def _company(self, place: Place) -> list[str]:
        lane = self.stacks.lane(place)
        return self.lanes[lane.name] if lane else self.pile(place)

    def _size_of(self, load: str) -> Size:
        return self._site.load_size(self.loads[load].load_type)

    def _square(self, place: Place) -> tuple[int, int]:
        return math.floor(place.x / self._largest.length), math.floor(place.y / self._largest.width)

    def _around(self, place: Place) -> Iterator[tuple[StackKey, Place]]:
        (x, y), own = self._square(place), self.stacks.key(place)
        for square in product((x - 1, x, x + 1), (y - 1, y, y + 1)):
            for key, at in self._squares.get(square, {}).items():
                if key != own:
                    yield key, at

    def _clash(self, code: Stacking, load: Load, name: str) -> Reason:
        other = self.loads[name]
        return self._reason(
            code,
            load,
            other=quote(name),
            other_place=quote(other.place.label),
            other_type=self._site.load_type(other.load_type).name,
        )

    def _reason(self, code: Stacking, load: Load, **values: str) -> Reason:
        kind = self._site.load_type(load.load_type).name
        return code(load=quote(load.id), place=quote(load.place.label), load_type=kind, **values)


def overlap(one: Place, size: Size, other: Place, other_size: Size) -> bool:
    """Tell whether two footprints share ground."""
    return (
        abs(one.x - other.x) < (size.length + other_size.length) / 2 - _TOUCHING
        and abs(one.y - other.y) < (size.width + other_size.width) / 2 - _TOUCHING
    )


def _count(loads: Sequence[str]) -> str:
    return f"load {quote(loads[0])}" if len(loads) == 1 else f"{len(loads)} loads"
