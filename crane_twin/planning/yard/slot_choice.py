"""Where to put a load whose place is the twin's to choose."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Container, Iterator, Sequence
from heapq import merge
from typing import NamedTuple

from crane_twin.model.contents import Contents
from crane_twin.model.motion import TINY
from crane_twin.model.site import HIGHEST_TIER, Place, Site, Slots
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import ANY_SLOT, Task
from crane_twin.planning.yard.reach import Reach

# Costs, in seconds of travel.
_PER_LOAD_BELOW = 2.0  # A task that is not yet known may want any of them.
_FOR_A_QUIET_STACK = 15.0  # One in which nothing is wanted is best kept for loads that stay.


class Harm(NamedTuple):
    """What is wrong with a slot, the worst first. The least harm wins, and then the least cost."""

    takes_promised_room: bool = False
    is_too_high: bool = False  # For another load to pass over.
    strands_load: bool = False
    buries: float = 0.0  # More, the sooner a load below is wanted before this one.
    is_awaited: bool = False  # A task drops there, on a stack that it expects as it is.
    is_not_free: bool = False


class Demand:
    """When each load is wanted and each stack is dropped on, as places in the order of tasks."""

    def __init__(self, stacks: Stacks) -> None:
        self._stacks = stacks
        self._tasks: list[Task] = []
        self._picks: defaultdict[str, deque[int]] = defaultdict(deque)
        self.drops: defaultdict[StackKey | None, deque[int]] = defaultdict(deque)
        self.wanted_at: dict[str, float] = {}

    def expect(self, tasks: Sequence[Task]) -> None:
        for index, task in enumerate(tasks, len(self._tasks)):
            self._picks[task.load].append(index)
            self.drops[self._stacks.key(task.destination)].append(index)
            self.wanted_at.setdefault(task.load, index)
        self._tasks += tasks

    def pass_over(self, task: Task) -> None:
        """Forget a task, if it is the first of those that are left."""
        picks = self._picks[task.load]
        if not picks or self._tasks[picks[0]] is not task:
            return
        self.drops[self._stacks.key(task.destination)].popleft()
        picks.popleft()
        self.wanted_at[task.load] = picks[0] if picks else math.inf

    def next_task(self, load: str) -> Task | None:
        picks = self._picks.get(load)
        return self._tasks[picks[0]] if picks else None


class SlotChooser:
    """Looks at bays from the nearest outward, until none further off can be better."""

    def __init__(
        self, contents: Contents, reach: Reach, demand: Demand, barred: Container[StackKey]
    ) -> None:
        self._contents, self._reach, self._demand, self._barred = contents, reach, demand, barred
        self._site = contents.stacks.site
        self._cells: dict[tuple[int, int], tuple[Place, frozenset[int]]] = {}
        self._usual_tiers = _working_height(self._site)

    def choose(
        self, load: str, near: Place, cranes: Sequence[int], *off: Place, shared: bool = False
    ) -> Place | None:
        """Return the best place that one of some cranes serves, `off` the stacks given.

        A `shared` place is for a handover: all the cranes serve it, and an empty slot is best.
        """
        slots, own = self._site.slots, set(map(self._contents.stacks.key, off))
        if slots is None or not cranes:
            return None
        crane, needed = self._site.cranes[cranes[0]], len(cranes) if shared else 1
        wanted_at = self._demand.wanted_at.get(load, math.inf)
        onward = None if shared else self._onward_cranes(load)
        across = [
            crane.trolley.travel_time(slots.origin[1] + row * slots.row_pitch - near.y, True)
            for row in range(slots.rows)
        ]
        best: tuple[Harm, float] | None = None
        chosen, to_beat = None, math.inf  # The cost of the best slot that does no harm.
        ceiling: float = slots.highest_tier  # No stack of this height can be the best.
        for distance, bay, x in _bays_from(slots, near.x):
            along = crane.gantry.travel_time(distance, True)
            if along >= to_beat:
                break
            if sum(self._reach.passes(index, x) for index in cranes) < needed:
                continue
            for slot, time in enumerate(across, bay * slots.rows + 1):
                pile = self._contents.piles[slot]
                if len(pile) >= ceiling or slot in own or slot in self._barred:
                    continue
                cost = max(along, time) + _PER_LOAD_BELOW * len(pile)
                if cost >= to_beat:
                    continue
                place, serving = self._cell(slots, slot, len(pile) + 1)
                if len(serving.intersection(cranes)) < needed:
                    continue
                first_wanted = self._first_wanted(pile)
                if wanted_at < first_wanted == math.inf:
                    cost += _FOR_A_QUIET_STACK
                drops = self._demand.drops[slot]
                harm = Harm(
                    takes_promised_room=bool(drops) and len(pile) + len(drops) >= self._usual_tiers,
                    is_too_high=len(pile) >= self._usual_tiers,
                    strands_load=onward is not None and serving.isdisjoint(onward),
                    buries=1 / (1 + first_wanted) if first_wanted < wanted_at else 0.0,
                    is_awaited=bool(drops) and drops[0] < wanted_at,
                    is_not_free=shared and bool(pile),
                )
                if best is None or (harm, cost) < best:
                    best, chosen = (harm, cost), place
                    to_beat = math.inf if any(harm) else cost
                    if not (harm.takes_promised_room or harm.is_too_high):
                        ceiling = self._usual_tiers
        return chosen

    def _first_wanted(self, pile: Sequence[str]) -> float:
        wanted_at = self._demand.wanted_at
        return min((wanted_at.get(load, math.inf) for load in pile), default=math.inf)

    def _onward_cranes(self, load: str) -> tuple[int, ...] | None:
        """Return the cranes that could do a load's next task alone, if it has one that any can."""
        task = self._demand.next_task(load)
        if task is None:
            return None
        ends = () if task.destination == ANY_SLOT else (task.destination,)
        return self._reach.cranes(task, *ends) or None

    def _cell(self, slots: Slots, slot: int, tier: int) -> tuple[Place, frozenset[int]]:
        """Return a place in a slot and the cranes that may put a load there unasked."""
        if (slot, tier) not in self._cells:
            stacks = self._contents.stacks
            place = stacks.cell(slots.place(slot), tier)
            cranes = () if stacks.is_named(slot) else (0, 1)
            serving = frozenset(crane for crane in cranes if self._reach.serves(crane, place))
            self._cells[slot, tier] = place, serving
        return self._cells[slot, tier]


def _working_height(site: Site) -> float:
    """Return how high the twin stacks: to the site's limit, or so that a load still passes over."""
    if site.slots and site.slots.tiers:
        return site.slots.tiers
    heights = [crane.hoist.travel_height for crane in site.cranes if crane.hoist]
    return max(int(min(heights) / site.tier_height + TINY) - 1, 1) if heights else HIGHEST_TIER


def _bays_from(slots: Slots, x: float) -> Iterator[tuple[float, int, float]]:
    """Yield each bay's distance from an x, its number from 0 and its own x, the nearest first."""
    first, pitch = slots.origin[0], slots.bay_pitch
    split = min(max(math.ceil((x - first) / pitch), 0), slots.bays) if pitch else 0

    def measured(bay: int) -> tuple[float, int, float]:
        return abs(first + bay * pitch - x), bay, first + bay * pitch

    return merge(map(measured, range(split, slots.bays)), map(measured, range(split - 1, -1, -1)))
