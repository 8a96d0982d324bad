"""The loads that stand in the yard."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from crane_twin.model.contents import Contents, overlap
from crane_twin.model.errors import InputError
from crane_twin.model.load import Load as Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks, states_tier
from crane_twin.model.task_checks import load_type_problems, weight_problems


@dataclass(frozen=True)
class Inventory:
    """The loads in the yard, by id. One on a crane's hook is not in it.

    A load may be listed at a gate, where it waits. One that a crane drops at a gate has left,
    but in a lane it stands until it is taken away.
    """

    loads: Mapping[str, Load] = field(default_factory=dict)

    @staticmethod
    def of(site: Site, loads: Iterable[Load]) -> Inventory:
        """Return an inventory, or raise `InputError` if the loads cannot stand so."""
        listed = [_located(site, load) for load in loads]
        if problems := [cause for _, cause in load_problems(site, listed)]:
            raise InputError(*problems)
        return Inventory.measured(site, listed)

    @staticmethod
    def measured(site: Site, loads: Iterable[Load]) -> Inventory:
        """Return an inventory of loads that have been checked, each with its real height."""
        return Inventory(Contents(Stacks(site), loads).loads)

    def __iter__(self) -> Iterator[Load]:
        return iter(self.loads.values())

    def stack_at(self, site: Site, place: Place) -> list[Load]:
        """Return the loads in a place's stack, from the bottom up. A gate has no stack."""
        stacks = Stacks(site)
        key = stacks.key(place)
        found = [load for load in self if key is not None and stacks.key(load.place) == key]
        return sorted(found, key=lambda load: load.place.tier)

    @property
    def clears_at(self) -> float:
        """Return when the next load will be taken away from a lane."""
        times = (load.leaves_at for load in self if load.leaves_at is not None)
        return min(times, default=math.inf)

    def cleared(self, now: float) -> Inventory:
        """Return the inventory without the loads whose time in a lane is over."""
        staying = (load for load in self if load.leaves_at is None or load.leaves_at > now)
        return Inventory({load.id: load for load in staying})

    def later_by(self, seconds: float) -> Inventory:
        """Return the inventory with its times counted from so many seconds earlier."""
        leaving = {
            load.id: replace(load, leaves_at=load.leaves_at + seconds)
            for load in self
            if load.leaves_at is not None
        }
        return Inventory({**self.loads, **leaving}) if leaving else self

    def after_pick(self, load: str) -> Inventory:
        """Return the inventory without a load. One that comes in by a gate need not be in it."""
        loads = dict(self.loads)
        loads.pop(load, None)
        return Inventory(loads)

    def after_drop(self, site: Site, load: Load, now: float = 0.0) -> Inventory:
        """Return the inventory with a load on top of its stack, in its lane, or gone by a gate.

        Raise `InputError` if it cannot stand there.
        """
        rest, stacks = self.after_pick(load.id), Stacks(site)
        if lane := stacks.lane(load.place):
            stay = math.inf if lane.clears_after is None else lane.clears_after
            return rest.with_load(site, replace(load, leaves_at=now + stay))
        if (key := stacks.key(load.place)) is None:
            return rest
        level = min(len(rest.stack_at(site, load.place)) + 1, stacks.capacity(key))
        return rest.with_load(site, replace(load, place=stacks.cell(load.place, level)))

    def after_moves(self, site: Site, moves: Iterable[Move]) -> Inventory:
        """Return the inventory once the moves that were worked out from it are done."""
        contents = Contents(Stacks(site), self)
        for move in moves:
            contents.take(move.load)
            load = move.dropped
            if lane := contents.stacks.lane(load.place):
                if lane.clears_after is None:
                    contents.put(replace(load, leaves_at=math.inf))
            else:
                contents.drop(load)
        return Inventory(contents.loads)

    def without(self, site: Site, load: str) -> Inventory:
        """Return the inventory without a load. Any listed above it are a tier lower."""
        if load not in self.loads:
            raise InputError(f"load {quote(load)} is not in the yard")
        rest = self.after_pick(load)
        settled = Contents(Stacks(site))
        for other in rest.stack_at(site, self.loads[load].place):
            settled.put(replace(other, place=settled.top(other.place, other.load_type)))
        return Inventory({**rest.loads, **settled.loads})

    def with_load(self, site: Site, load: Load) -> Inventory:
        """Return the inventory with a load here, and nowhere else, or raise `InputError`.

        It keeps a known weight and type. It is on top unless its place states a tier. Any listed
        from there up are a tier higher.
        """
        rest = self
        if known := self.loads.get(load.id):
            rest = self.without(site, load.id)
            weight = known.weight if load.weight is None else load.weight
            load = replace(load, weight=weight, load_type=load.load_type or known.load_type)
        if causes := _own_problems(site, load):
            raise InputError(*causes)
        stacks, size = Stacks(site), site.largest_load
        near = (other for other in rest if overlap(load.place, size, other.place, size))
        contents = Contents(stacks, near)
        if refusal := contents.refusal(load):
            raise InputError(str(refusal))
        pile = contents.pile(load.place)
        stated = states_tier(load.place) and stacks.key(load.place) is not None
        level = stacks.level(load.place) if stated else len(pile) + 1
        if level > len(pile) + 1:
            raise InputError(_floating(load, level))
        lifted = [contents.loads[name] for name in pile[level - 1 :]]
        for other in lifted:
            contents.take(other.id)
        for other in (load, *lifted):
            contents.put(replace(other, place=contents.top(other.place, other.load_type)))
        return Inventory({**rest.loads, **contents.loads})


def load_problems(site: Site, loads: Sequence[Load]) -> list[tuple[int, str]]:
    """Return the index of each load that cannot stand where it is listed, with the cause."""
    stacks = Stacks(site)
    if problems := _listing_problems(stacks, loads):
        return problems
    contents = Contents(stacks)
    for index, load in sorted(enumerate(loads), key=lambda item: item[1].place.tier):
        if refusal := contents.refusal(load):
            problems.append((index, str(refusal)))
        contents.put(load)
    return sorted(problems)


def _listing_problems(stacks: Stacks, loads: Sequence[Load]) -> list[tuple[int, str]]:
    """Return what keeps a list from being read as stacks at all."""
    problems = []
    seen: dict[str, Load] = {}
    cells: dict[tuple[StackKey, int], tuple[int, Load]] = {}
    for index, load in enumerate(loads):
        name, place = f"load {quote(load.id)}", quote(load.place.label)
        causes = _own_problems(stacks.site, load)
        if load.id.strip() and load.id in seen:
            causes.append(f"{name} is repeated: it is at {quote(seen[load.id].place.label)} too")
        seen.setdefault(load.id, load)
        key, level = stacks.key(load.place), stacks.level(load.place)
        if key is not None:
            first, other = cells.setdefault((key, level), (index, load))
            if first != index and other.id != load.id:
                causes.append(f"{name} cannot be at {place}: load {quote(other.id)} is there")
            elif level > stacks.capacity(key):
                causes.append(
                    f"{name} at {place} is above the limit of {stacks.capacity(key)} tiers"
                )
        problems += [(index, cause) for cause in causes]
    for (key, level), (index, load) in cells.items():
        if level > 1 and (key, level - 1) not in cells:
            problems.append((index, _floating(load, level)))
    return sorted(problems)


def _own_problems(site: Site, load: Load) -> list[str]:
    causes = [*weight_problems(load.weight), *load_type_problems(site, load.load_type)]
    problems = [f"load {quote(load.id)}: {cause}" for cause in causes]
    if not load.id.strip():
        problems.append(f"the load at {quote(load.place.label)} has no id")
    return problems


def _floating(load: Load, level: int) -> str:
    where = f"{quote(load.id)} at {quote(load.place.label)}"
    return f"load {where} is floating: nothing is at tier {level - 1}"


def _located(site: Site, load: Load) -> Load:
    """A program may give a load's place as text."""
    place: object = load.place
    return load if isinstance(place, Place) else replace(load, place=locate(site, str(place)))
