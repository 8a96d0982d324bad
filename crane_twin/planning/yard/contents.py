"""A working copy of an inventory, on which moves are tried one after another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from crane_twin.model.inventory import Load
from crane_twin.model.site import Place
from crane_twin.model.stacks import StackKey, Stacks


class Contents:
    """`loads` holds each load by id, and `piles` the ids in each stack from the bottom up."""

    def __init__(self, stacks: Stacks, loads: Iterable[Load]) -> None:
        self.stacks = stacks
        self.loads = {load.id: load for load in loads}
        self.piles: defaultdict[StackKey, list[str]] = defaultdict(list)
        for load in sorted(self.loads.values(), key=lambda load: load.place.tier):
            if (key := stacks.key(load.place)) is not None:
                self.piles[key].append(load.id)

    def pile(self, place: Place) -> list[str]:
        key = self.stacks.key(place)
        return [] if key is None else self.piles[key]

    def above(self, load: str) -> list[str]:
        """Return the loads that stand on one, from the top down."""
        pile = self.pile(self.loads[load].place) if load in self.loads else []
        return pile[: pile.index(load) : -1] if pile else []

    def top(self, place: Place) -> Place:
        """Return where a load that is dropped at a place comes to stand."""
        key = self.stacks.key(place)
        return place if key is None else self.stacks.cell(place, len(self.piles[key]) + 1)

    def is_full(self, place: Place) -> bool:
        key = self.stacks.key(place)
        return key is not None and len(self.piles[key]) >= self.stacks.capacity(key)

    def take(self, name: str) -> Load | None:
        """Remove a load, and return it if it was in the yard."""
        load = self.loads.pop(name, None)
        if load and (pile := self.pile(load.place)):
            pile.remove(name)
        return load

    def put(self, load: Load) -> None:
        """Add a load on top of its stack, or to those that wait at its gate."""
        self.loads[load.id] = load
        self.pile(load.place).append(load.id)

    def drop(self, load: Load) -> None:
        """Add a load on top of its stack. At a gate, it leaves the yard."""
        if self.stacks.key(load.place) is not None:
            self.put(load)
