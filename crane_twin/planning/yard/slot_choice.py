"""Where to put a load whose place is the twin's to choose."""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import merge
from typing import NamedTuple

from crane_twin.model.contents import Contents, overlap
from crane_twin.model.load import Load
from crane_twin.model.motion import TINY
from crane_twin.model.site import Place, Site, Slots, Zone
from crane_twin.model.stacks import StackKey
from crane_twin.model.task import is_open
from crane_twin.planning.yard.demand import Demand
from crane_twin.planning.yard.look_ahead import Pile, best_pile
from crane_twin.planning.yard.reach import Reach

# Costs, in seconds of travel.
_PER_LOAD_BELOW = 2.0  # A task that is not yet known may want any of them.
_FOR_A_QUIET_STACK = 15.0  # One in which nothing is wanted is best kept for loads that stay.
_FOR_BARE_GROUND = 10.0  # With several footprints, it is the only room that suits them all.

# With no more stacks than this to choose from, room is scarce. A look ahead spans as many.
_FEW = 16


@dataclass(frozen=True, kw_only=True)
class Search:
    """A slot is sought for `load`, which one of `cranes` is to take there from its place.

    A `shared` slot is for a handover: all the cranes serve it, and an empty one is best.
    """

    load: Load
    near: Place
    cranes: Sequence[int]
    zone: Zone | None = None
    keep_clear: Load | None = None  # A load that is to follow, at the place where it will stand.
    keep_free: Place | None = None  # The place of that load now. Nothing may be put on it.
    shared: bool = False


class Harm(NamedTuple):
    """What is wrong with a slot, the worst first."""

    takes_promised_room: bool = False
    is_too_high: bool = False  # For another load to pass over.
    strands_load: bool = False
    buries: float = 0.0  # More, the sooner a load below is wanted before this one.
    is_awaited: bool = False  # A task drops there, on a stack that it expects as it is.
    is_not_free: bool = False


_BURIES = Harm._fields.index("buries")  # No look ahead trades the harms before this for digs.

# A slot's number, after its cost and that part of its harm which is quick to see.
Prospect = tuple[Harm, float, int]


class Choice(NamedTuple):
    """The least harm wins, and then the least cost."""

    harm: Harm
    cost: float
    slot: int
    place: Place


class SlotChooser:
    """Looks at bays from the nearest outward, until none further off can be better."""

    def __init__(
        self, contents: Contents, reach: Reach, demand: Demand, barred: Container[StackKey]
    ) -> None:
        self._contents, self._reach, self._demand, self._barred = contents, reach, demand, barred
        self._stacks, self._site = contents.stacks, contents.stacks.site
        self._cells: dict[tuple[int, int], Place] = {}
        self._serving: dict[tuple[int, float], frozenset[int]] = {}
        self._usual_height = _usual_height(self._site)
        self._mixed = len({kind.size[:2] for kind in self._site.load_types.values()}) > 1

    def choose(self, search: Search) -> Choice | None:
        """Return the best slot that has room, if any has."""
        onward = None if search.shared else self._onward_cranes(search.load.id)
        prospects, full = self._prospects(search, onward)
        scarce = len(prospects) <= _FEW
        choices: list[Choice] = []
        for prospect in sorted(prospects):
            if choices and not scarce and prospect >= choices[0][:3]:
                break
            if choice := self._rate(search, prospect, onward):
                insort(choices, choice)
        if scarce and len(choices) > 1 and not search.shared:
            return self._with_foresight(search, choices, full)
        return choices[0] if choices else None

    def _prospects(
        self, search: Search, onward: Sequence[int] | None
    ) -> tuple[list[Prospect], list[int]]:
        """Return the slots that may be the best, and the full ones among them."""
        contents, load = self._contents, search.load
        wanted_at = self._demand.wanted_at[load.id]
        prospects: list[Prospect] = []
        full: list[int] = []
        to_beat = math.inf  # The cost of the best slot that does no harm.
        for along, travel, slot in self._slots_from(search):
            pile, plenty = contents.piles[slot], len(prospects) > _FEW
            cost = travel + _PER_LOAD_BELOW * len(pile)
            if plenty and along >= to_beat:
                break
            if (plenty and cost >= to_beat) or (self._mixed and not self._may_fit(load, slot)):
                continue
            if len(pile) >= self._stacks.capacity(slot):
                full.append(slot)
                continue
            first_wanted = self._demand.first_wanted(pile)
            if wanted_at < first_wanted == math.inf:
                cost += _FOR_A_QUIET_STACK
            if self._mixed and not pile:
                cost += _FOR_BARE_GROUND
            too_high = self._height_on(pile, load) > self._usual_height
            buries = 1 / (1 + first_wanted) if first_wanted < wanted_at else 0.0
            prospects.append((Harm(False, too_high, False, buries), cost, slot))
            if cost < to_beat and not (too_high or buries):
                choice = self._rate(search, prospects[-1], onward)
                to_beat = cost if choice and not any(choice.harm) else to_beat
        return prospects, full

    def _may_fit(self, load: Load, slot: int) -> bool:
        if pile := self._contents.piles[slot]:
            return self._contents.fits_on(load.load_type, pile[-1])
        overlapped = self._contents.overlapped(self._cell(slot, 1), load.load_type)
        return all(self._contents.piles[key] == [load.id] for key in overlapped)

    def taken(self, search: Search) -> Iterator[Place]:
        """Yield the slots that would do for a load if other loads were not in the way."""
        for _, _, slot in self._slots_from(search):
            place = self._cell(slot, 1)
            if self._is_open_to(search, slot, place):
                yield place

    def _slots_from(self, search: Search) -> Iterator[tuple[float, float, int]]:
        """Yield the gantry's time, the whole time and the number of each slot in the zones."""
        slots, cranes, stacks = self._site.slots, search.cranes, self._stacks
        if slots is None or not cranes:
            return
        crane = self._site.cranes[cranes[0]]
        own = [stacks.key(place) for place in (search.load.place, search.keep_free) if place]
        zones = [self._site.zones[z] for z in self._site.load_type(search.load.load_type).zones]
        across = [
            crane.trolley.travel_time(slots.origin[1] + row * slots.row_pitch - search.near.y, True)
            for row in range(slots.rows)
        ]
        for distance, bay, x in _bays_from(slots, search.near.x):
            if zones and not any(bay + 1 in zone.bays for zone in zones):
                continue
            if not any(self._reach.passes(index, x) for index in cranes):
                continue
            along = crane.gantry.travel_time(distance, True)
            for slot, time in enumerate(across, bay * slots.rows + 1):
                in_zone = search.zone is None or search.zone.has_slot(slots, slot)
                if in_zone and slot not in own and slot not in self._barred:
                    yield along, max(along, time), slot

    def _is_open_to(self, search: Search, slot: int, place: Place) -> bool:
        """Tell whether the twin may take a load to a place unasked, if it has room."""
        load, site = search.load, self._site
        needed = len(search.cranes) if search.shared else 1
        if len(self._served_by(slot, place, load).intersection(search.cranes)) < needed:
            return False
        if (next_load := search.keep_clear) and not is_open(next_load.place):
            sizes = site.load_size(load.load_type), site.load_size(next_load.load_type)
            is_stack = self._stacks.key(next_load.place) is not None
            if is_stack and overlap(place, sizes[0], next_load.place, sizes[1]):
                return False
        return self._stacks.admits(slot, load.load_type)

    def _height_on(self, pile: Sequence[str], load: Load) -> float:
        if not self._site.load_types:
            return (len(pile) + 1) * self._site.tier_height
        below = self._site.height(self._contents.loads[pile[-1]].place) if pile else 0.0
        return below + self._site.load_size(load.load_type).height

    def _rate(
        self, search: Search, prospect: Prospect, onward: Sequence[int] | None
    ) -> Choice | None:
        """Return a slot with the rest of its harm, unless the load cannot go there."""
        contents, demand, load = self._contents, self._demand, search.load
        harm, cost, slot = prospect
        pile = contents.piles[slot]
        place = contents.measured(self._cell(slot, len(pile) + 1), load.load_type)
        if not self._is_open_to(search, slot, place):
            return None
        if contents.refusal(Load(load.id, place, load.weight, load.load_type)):
            return None
        # Without load types sizes are a guess, which is only good enough to guide a choice.
        if not (pile or self._site.load_types) and contents.overlapped(place, load.load_type):
            return None
        if demand.drops.loads:
            harm = harm._replace(
                takes_promised_room=self._is_promised(slot, place, load),
                is_awaited=demand.first_drop(place) < demand.wanted_at[load.id],
            )
        if onward is not None and self._served_by(slot, place, load).isdisjoint(onward):
            harm = harm._replace(strands_load=True)
        if search.shared and pile:
            harm = harm._replace(is_not_free=True)
        return Choice(harm, cost, slot, place)

    def _is_promised(self, slot: int, place: Place, load: Load) -> bool:
        """Tell whether a load at a place would be in the way of drops that tasks name."""
        drops = self._demand.drops
        if self._site.load_types and drops.overlapped(place, load.load_type):
            return True
        if not (coming := drops.piles[slot]):
            return False
        highest = replace(place, tier=place.tier + len(coming), top=None)
        return (
            highest.tier > self._stacks.capacity(slot)
            or self._site.height(highest, load.load_type) > self._usual_height
            or not drops.fits_on(load.load_type, coming[0])
        )

    def _with_foresight(self, search: Search, choices: list[Choice], full: list[int]) -> Choice:
        """Return the choice that leads to the fewest digs among these and some full stacks."""
        contents, load = self._contents, search.load
        equals = [each for each in choices if each.harm[:_BURIES] == choices[0].harm[:_BURIES]]
        keys: list[StackKey] = [choice.slot for choice in equals]
        keys += full[: _FEW - len(keys)]
        if (source := self._stacks.key(load.place)) is not None:
            keys.append(source)
        turns = self._demand.wanted_at
        piles = [
            Pile(
                [turns[name] for name in contents.piles[key] if name != load.id],
                self._stacks.capacity(key),
            )
            for key in keys
        ]
        return equals[best_pile(piles, len(equals), turns[load.id])]

    def _onward_cranes(self, load: str) -> tuple[int, ...] | None:
        """Return the cranes that could do a load's next task alone, if it has one that any can."""
        task = self._demand.next_task(load)
        if task is None:
            return None
        ends = self._site.places_meant(task.destination)
        if not ends:
            return self._reach.cranes(task) or None
        return tuple({crane for end in ends for crane in self._reach.cranes(task, end)}) or None

    def _cell(self, slot: int, tier: int) -> Place:
        if (slot, tier) not in self._cells:
            assert self._site.slots
            self._cells[slot, tier] = self._stacks.cell(self._site.slots.place(slot), tier)
        return self._cells[slot, tier]

    def _served_by(self, slot: int, place: Place, load: Load) -> frozenset[int]:
        key = slot, self._site.height(place, load.load_type)
        if key not in self._serving:
            cranes = () if self._stacks.is_named(slot) else (0, 1)
            serving = (c for c in cranes if self._reach.serves(c, place, load.load_type))
            self._serving[key] = frozenset(serving)
        return self._serving[key]


def _usual_height(site: Site) -> float:
    """Return how high the twin stacks: so that a load still passes over, or to the site's limit."""
    heights = [crane.hoist.travel_height for crane in site.cranes if crane.hoist]
    if not heights or (site.slots and site.slots.tiers and not site.load_types):
        return math.inf
    tallest = site.largest_load.height
    return max(min(heights) - tallest, tallest) + TINY


def _bays_from(slots: Slots, x: float) -> Iterator[tuple[float, int, float]]:
    """Yield each bay's distance from an x, its number from 0 and its own x, the nearest first."""
    first, pitch = slots.origin[0], slots.bay_pitch
    split = min(max(math.ceil((x - first) / pitch), 0), slots.bays) if pitch else 0

    def measured(bay: int) -> tuple[float, int, float]:
        return abs(first + bay * pitch - x), bay, first + bay * pitch

    return merge(map(measured, range(split, slots.bays)), map(measured, range(split - 1, -1, -1)))
