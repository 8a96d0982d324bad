"""The loads that stand in the yard."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.tasks import TaskCode
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import StackKey, Stacks, states_tier
from crane_twin.model.task_checks import weight_problems


@dataclass(frozen=True)
class Load:
    """A container, a coil or the like, and the place where it stands, with its tier."""

    id: str
    place: Place
    weight: float | None = None  # kg


@dataclass(frozen=True)
class Inventory:
    """The loads in the yard, by id. One on a crane's hook is not in it.

    A load may be listed at a gate, where it waits. One that a crane drops at a gate has left.
    """

    loads: Mapping[str, Load] = field(default_factory=dict)

    @staticmethod
    def of(site: Site, loads: Iterable[Load]) -> Inventory:
        """Return an inventory, or raise `InputError` if the loads cannot stand so."""
        listed = list(loads)
        if problems := [cause for _, cause in load_problems(site, listed)]:
            raise InputError(*problems)
        return Inventory({load.id: load for load in listed})

    def __iter__(self) -> Iterator[Load]:
        return iter(self.loads.values())

    def stack_at(self, site: Site, place: Place) -> list[Load]:
        """Return the loads in a place's stack, from the bottom up. A gate has no stack."""
        stacks = Stacks(site)
        key = stacks.key(place)
        found = [load for load in self if key is not None and stacks.key(load.place) == key]
        return sorted(found, key=lambda load: load.place.tier)

    def after_pick(self, load: str) -> Inventory:
        """Return the inventory without a load. One that comes in by a gate need not be in it."""
        loads = dict(self.loads)
        loads.pop(load, None)
        return Inventory(loads)

    def after_drop(self, site: Site, load: Load) -> Inventory:
        """Return the inventory with a load on top of its place's stack, or gone through a gate."""
        rest, stacks = self.after_pick(load.id), Stacks(site)
        if stacks.key(load.place) is None:
            return rest
        top = stacks.cell(load.place, len(rest.stack_at(site, load.place)) + 1)
        return Inventory({**rest.loads, load.id: replace(load, place=top)})

    def after_moves(self, site: Site, moves: Iterable[Move]) -> Inventory:
        """Return the inventory once the moves that were worked out from it are done."""
        stacks, loads = Stacks(site), dict(self.loads)
        for move in moves:
            loads.pop(move.load, None)
            if stacks.key(move.destination) is not None:
                loads[move.load] = Load(move.load, move.destination, move.weight)
        return Inventory(loads)

    def without(self, site: Site, load: str) -> Inventory:
        """Correct the inventory: a load is not there. Any listed above it are a tier lower."""
        if load not in self.loads:
            raise InputError(f"load {quote(load)} is not in the yard")
        rest = self.after_pick(load)
        return rest._restacked(site, rest.stack_at(site, self.loads[load].place))

    def with_load(self, site: Site, load: Load) -> Inventory:
        """Correct the inventory: a load is here, and nowhere else. It keeps a known weight.

        It is on top unless its place states a tier. Any listed from there up are a tier higher.
        """
        known = self.loads.get(load.id)
        rest = self.without(site, load.id) if known else self
        if known and load.weight is None:
            load = replace(load, weight=known.weight)
        stacks, stack = Stacks(site), rest.stack_at(site, load.place)
        if (key := stacks.key(load.place)) is not None and len(stack) >= stacks.capacity(key):
            raise InputError(str(full_stack(load.place, [other.id for other in stack])))
        level = stacks.level(load.place) if states_tier(load.place) else len(stack) + 1
        if key is None or level > len(stack) + 1:
            return Inventory.of(site, [*rest, load])
        stack.insert(level - 1, load)
        return Inventory.of(site, rest._restacked(site, stack))

    def _restacked(self, site: Site, stack: list[Load]) -> Inventory:
        stacks = Stacks(site)
        settled = {
            load.id: replace(load, place=stacks.cell(load.place, level))
            for level, load in enumerate(stack, 1)
        }
        return Inventory({**self.loads, **settled})


def full_stack(place: Place, loads: Sequence[str]) -> Reason:
    """Return why no load can go on a full stack."""
    holds = f"load {quote(loads[0])}" if len(loads) == 1 else f"{len(loads)} loads"
    return TaskCode.STACK_FULL(place=quote(place.label), loads=holds)


def load_problems(site: Site, loads: Iterable[Load]) -> list[tuple[int, str]]:
    """Return the index of each load that cannot stand where it is listed, with the cause."""
    stacks = Stacks(site)
    problems = []
    seen: dict[str, Load] = {}
    cells: dict[tuple[StackKey, int], tuple[int, Load]] = {}
    for index, load in enumerate(loads):
        name, place = f"load {quote(load.id)}", quote(load.place.label)
        causes = [f"{name}: {cause}" for cause in weight_problems(load.weight)]
        if not load.id.strip():
            causes.append(f"the load at {place} has no id")
        elif load.id in seen:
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
            where = f"{quote(load.id)} at {quote(load.place.label)}"
            problems.append((index, f"load {where} is floating: nothing is at tier {level - 1}"))
    return sorted(problems)
