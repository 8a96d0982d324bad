"""Which load each task means.

A list's author knows the inventory and the list, but not the digs and slots that the twin will
choose. So places are turned into loads first, and from then on a task follows its load.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.names import hint, quote
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks, states_tier
from crane_twin.model.task import WHEREVER, Task, is_open

# Looking for a near id is slow in a full yard.
_MOST_HINTS = 5


class LoadNamer:
    """Follows a list as its author sees it, and names the load of each task in turn."""

    def __init__(self, stacks: Stacks, inventory: Inventory, ids: Collection[str] = ()) -> None:
        """`ids` are those of loads that tasks bring in, which no other load may be given."""
        self._stacks = stacks
        # A load whose time in a lane is running may be gone before a crane comes.
        staying = (load for load in inventory if load.leaves_at in (None, math.inf))
        self._places = {load.id: load.place for load in staying}
        self._weights = {load.id: load.weight for load in inventory}
        self._types = {load.id: load.load_type for load in inventory}
        # The loads that are listed in lanes, to come in, and that no task has taken yet.
        self._waiting = {
            load.id: lane
            for load in inventory
            if load.leaves_at is None and (lane := stacks.lane(load.place))
        }
        self._ids = {*ids, *inventory.loads}
        self._taken_out_by: dict[str, str] = {}
        self._hints = _MOST_HINTS
        # A load that has been dug away still answers to the tier at which the author saw it.
        self._cells: defaultdict[StackKey, dict[int, str]] = defaultdict(dict)
        self._piles: defaultdict[StackKey, list[str]] = defaultdict(list)
        for name in ids:
            self._waiting.pop(name, None)
        for load in sorted(inventory, key=lambda load: load.place.tier):
            self._put(load.id, load.place)

    def name(self, task: Task) -> Task:
        """Return a task with its load, and with an origin only if that is a gate.

        Raise `InputError` if there is no such load. Call `follow` if the task is to be done.
        """
        key = self._stacks.key(task.origin)
        if task.load:
            load, origin = task.load, self._origin_of(task)
        elif key is None:
            load, origin = self._waiting_at(task.origin) or self._new_id(task), task.origin
        else:
            load, origin = self._load_at(key, task.origin), WHEREVER
        weight = self._weights.get(load) if task.weight is None else task.weight
        return replace(
            task, load=load, origin=origin, weight=weight, load_type=self._type(task, load)
        )

    def follow(self, task: Task | Move) -> None:
        """Move the load of a task that names one."""
        place = self._places.pop(task.load, None)
        if place and (key := self._stacks.key(place)) is not None:
            cells, pile = self._cells[key], self._piles[key]
            self._cells[key] = {level: load for level, load in cells.items() if load != task.load}
            if task.load in pile:
                del pile[pile.index(task.load) :]
        self._places[task.load], self._weights[task.load] = task.destination, task.weight
        self._types[task.load] = task.load_type
        self._waiting.pop(task.load, None)
        self._ids.add(task.load)
        self._taken_out_by.pop(task.load, None)
        if self._stacks.leads_out(task.destination):
            self._taken_out_by[task.load] = task.id
        self._put(task.load, task.destination)

    def _put(self, load: str, place: Place) -> None:
        if (key := self._stacks.key(place)) is not None:
            self._piles[key].append(load)
            self._cells[key][len(self._piles[key])] = load
            if states_tier(place):
                self._cells[key].setdefault(self._stacks.level(place), load)

    def _origin_of(self, task: Task) -> Place:
        name, place = f"load {quote(task.load)}", self._places.get(task.load)
        gone = task.load in self._taken_out_by
        if self._stacks.is_gate(task.origin) and (place is None or gone):
            return task.origin
        if place is None:
            self._hints -= 1
            advice = hint(task.load, self._places) if self._hints >= 0 else ""
            raise InputError(f"{name} is not in the yard{advice}")
        if gone:
            by = quote(self._taken_out_by[task.load])
            raise InputError(f"{name} leaves the yard with task {by}, at {quote(place.label)}")
        if task.origin != WHEREVER and not self._same(place, task.origin):
            where = (
                "in a slot of the twin's choice" if is_open(place) else f"at {quote(place.label)}"
            )
            raise InputError(
                f"{name} is {where}, not at {quote(task.origin.label)}; "
                "leave the origin empty to fetch it from there"
            )
        return place if self._stacks.is_gate(place) else WHEREVER

    def _load_at(self, key: StackKey, place: Place) -> str:
        cells, pile = self._cells[key], self._piles[key]
        if states_tier(place):
            load = cells.get(self._stacks.level(place))
        else:
            load = pile[-1] if pile else cells.get(max(cells, default=0))
        if load is None:
            height = f": the stack is {len(pile)} high" if pile else ""
            raise InputError(f"no load is at origin {quote(place.label)}{height}")
        return load

    def _waiting_at(self, place: Place) -> str:
        lane = self._stacks.lane(place)
        return next((load for load, at in self._waiting.items() if at is lane), "")

    def _type(self, task: Task, load: str) -> str:
        """Return a load's type by the site's name for it. A task may not contradict the yard."""
        site, known = self._stacks.site, self._types.get(load)
        if load in self._taken_out_by and task.load_type:
            known = None
        if not site.load_types:
            return task.load_type or known or ""
        name = site.load_type(task.load_type if known is None else known).name
        if task.load_type and site.load_type(task.load_type).name != name:
            raise InputError(f"load {quote(load)} is a {name}, not a {task.load_type}")
        return name

    def _new_id(self, task: Task) -> str:
        """Return an id for a load that comes in without one: the task's, if that is free."""
        name, count = task.id, 1
        while name in self._ids:
            count += 1
            name = f"{task.id}-{count}"
        return name

    def _same(self, one: Place, other: Place) -> bool:
        key = self._stacks.key(one)
        if key is None:
            return (one.x, one.y) == (other.x, other.y)
        return key == self._stacks.key(other)


def name_loads(
    site: Site, tasks: Sequence[Task], inventory: Inventory
) -> tuple[list[Task], dict[str, str]]:
    """Return a list with each task's load named, and the cause for each task that has none.

    Such a task is returned as it is.
    """
    stacks = Stacks(site)
    namer = LoadNamer(stacks, inventory, {t.load for t in tasks if stacks.is_gate(t.origin)})
    named, causes = [], {}
    for task in tasks:
        try:
            named.append(namer.name(task))
            namer.follow(named[-1])
        except InputError as error:
            named.append(task)
            causes[task.id] = str(error)
    return named, causes
