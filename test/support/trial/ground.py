"""Where the loads of a trial truly are. It shares no code with the product's inventory."""

import math
from collections import defaultdict

_NEAR = 0.1  # m by which a load may miss its place


class Ground:
    """Follows each load from the spreaders' locking and unlocking alone."""

    def __init__(self, scenario, complain):
        site = self._site = scenario.site
        self._complain, self._stacked = complain, scenario.inventory is not None
        slots = (site.slots.place(slot) for slot in range(1, site.slots.count + 1))
        self._spots = {(place.x, place.y): place for place in (*slots, *site.places.values())}
        self._stacks = defaultdict(list)
        for load in scenario.loads:
            self._stacks[load.place.x, load.place.y].append(load.id)
        self.hooks = [None, None]
        self.drops = defaultdict(list)  # The spots at which each load has been set down.

    def spot_under(self, body):
        spot = min(self._spots, key=lambda spot: math.dist(spot, body.positions[:2]))
        return spot if math.dist(spot, body.positions[:2]) <= _NEAR else None

    def top(self, spot):
        return self._stacks[spot][-1] if self._stacks[spot] else None

    def pick(self, crane, body, by_hand=False):
        spot = self.spot_under(body)
        if spot is None or not self._stacks[spot]:
            self._complain(f"twice: a pick at {body.positions[:2]}, where no load is")
            return
        if not by_hand:
            self._check_height(body, spot, len(self._stacks[spot]))
        self.hooks[crane] = self._stacks[spot].pop()

    def drop(self, crane, body, by_hand=False):
        spot, load = self.spot_under(body), self.hooks[crane]
        if spot is None:
            self._complain(f"astray: a drop at {body.positions[:2]}, which is no place")
            return
        self.hooks[crane] = None
        self._put(load, spot)
        if not by_hand:
            self._check_height(body, spot, len(self._stacks[spot]))

    def hand_over(self, load):
        """Bring a load that waits at a gate to the front."""
        for spot, stack in self._stacks.items():
            if load in stack and self.is_gate(spot):
                stack.append(stack.pop(stack.index(load)))

    def carry_over(self, load, place):
        """Move a load as a forklift would."""
        self._stacks[self.whereabouts()[load][0]].remove(load)
        self._put(load, (place.x, place.y))

    def whereabouts(self):
        """Return each standing load's spot and tier."""
        return {
            load: (spot, tier)
            for spot, stack in self._stacks.items()
            for tier, load in enumerate(stack, 1)
        }

    def size_on(self, crane):
        """Return the size of a crane's load, or of its empty spreader. Here all are alike."""
        return next(iter(self._site.load_types.values())).size

    def stacks(self):
        """Yield each stack's spot and size. A named place may always have a vehicle."""
        length, width, height = self.size_on(0)
        for spot, place in self._spots.items():
            if count := 1 if place.slot is None else len(self._stacks[spot]):
                yield spot, (length, width, count * height)

    def is_gate(self, spot):
        place = self._spots[spot]
        return place.slot is None and place not in self._site.handover

    def _put(self, load, spot):
        self._stacks[spot].append(load)
        self.drops[load].append(spot)
        room = 1 if self._spots[spot].slot is None else self._site.slots.tiers or math.inf
        if len(self._stacks[spot]) > room and not self.is_gate(spot):
            self._complain(f"astray: {load} is dropped at {spot}, which is full")

    def _check_height(self, body, spot, tier):
        measured = self._stacked and len(body.positions) > 2 and not self.is_gate(spot)
        if measured and abs(body.positions[2] - tier * self._site.tier_height) > 1e-6:
            self._complain(f"astray: a stop at {spot} is not at its top, tier {tier}")
