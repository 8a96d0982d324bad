"""Random yards and shifts, for experiments. The same seed always gives the same one."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from random import Random

from crane_twin.model.contents import Contents
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import ANY_SLOT, WHEREVER, Task

TYPES = "in", "out", "move"


def random_yard(site: Site, fill: float = 0.5, *, seed: int | str = 0) -> Inventory:
    """Return a yard with loads in the share `fill` of its cells, and every cell as likely.

    Each load is of any type that may stand there. A cell in which none may stays empty.
    """
    if site.slots is None:
        raise InputError(f"site {site.name} has no slots to stack loads on")
    if not 0 <= fill <= 1:
        raise InputError(f"fill must be from 0 to 1, not {fill}")
    rng, contents = Random(seed), Contents(Stacks(site))
    cells = _slots(site, None) * _tiers(site)
    for slot in rng.sample(cells, round(fill * len(cells))):
        name = f"C{len(contents.loads) + 1}"
        loads = (
            Load(name, contents.top(slot, load_type), load_type=load_type)
            for load_type in site.load_types or [""]
        )
        if fitting := [load for load in loads if not contents.refusal(load)]:
            contents.put(rng.choice(fitting))
    return Inventory.of(site, contents.loads.values())


def random_tasks(
    site: Site,
    count: int,
    *,
    seed: int | str = 0,
    mix: Sequence[float] = (1, 1, 1),
    per_hour: float | None = None,
    due_after: float | Sequence[float] | None = None,
    inventory: Inventory | None = None,
    gates: tuple[Place | str, Place | str] | None = None,
    bays: Container[int] | None = None,
    name_cranes: bool = False,
) -> list[Task]:
    """Return tasks of the types `in`, `out` and `move`, in random order.

    mix: the three types' shares.
    per_hour: the mean rate of arrivals, as a Poisson process. Without it, all are known at once.
    due_after: the seconds from a task's arrival to its due time, or one such figure for each type.
    inventory: tasks then name its loads, and leave the choice of slots to the twin. Otherwise they
        name slots, and none twice until all have been used.
    gates: where loads come in and where they go out; by default the two cranes' homes.
    bays: the bays that named slots may be in; by default all.
    name_cranes: give `in` to the first crane, `out` to the second, and a `move` to either.
    """
    if count < 0:
        raise InputError(f"count must be 0 or more, not {count}")
    rng, types = Random(seed), _types(count, mix)
    entrance, exit_ = (
        gate if isinstance(gate, Place) else locate(site, gate)
        for gate in gates or (crane.home for crane in site.cranes)
    )
    if inventory is None:
        spots = _slots(site, bays) if site.slots else _places(site, (entrance, exit_))
        empty = Contents(Stacks(site))
        spots = [spot for spot in spots if not empty.refusal(Load("", spot))]
        origins = destinations = iter(_drawn(rng, spots, count + types.count("move")))
    else:
        origins, destinations = iter([WHEREVER] * count), iter([ANY_SLOT] * count)
    tasks = [
        Task(
            id="",
            origin=entrance if kind == "in" else next(origins),
            destination=exit_ if kind == "out" else next(destinations),
            crane=rng.randrange(2) if kind == "move" else TYPES.index(kind),
            type=kind,
        )
        for kind in types
    ]
    rng.shuffle(tasks)
    tasks = [
        replace(task, id=str(number), crane=task.crane if name_cranes else None)
        for number, task in enumerate(tasks, 1)
    ]
    if inventory is not None:
        tasks = list(_with_loads(rng, tasks, inventory))
    if per_hour is not None:
        tasks = _with_arrivals(rng, tasks, per_hour)
    return tasks if due_after is None else _with_due_times(tasks, due_after)


def _types(count: int, mix: Sequence[float]) -> list[str]:
    if len(mix) != len(TYPES) or min(mix) < 0 or not 0 < sum(mix) < math.inf:
        raise InputError(f"mix must be the shares of in, out and move, as (2, 2, 1), not {mix}")
    ends = [round(count * share / sum(mix)) for share in accumulate(mix, initial=0)]
    return [
        kind
        for kind, (start, end) in zip(TYPES, pairwise(ends), strict=True)
        for _ in range(start, end)
    ]


def _slots(site: Site, bays: Container[int] | None) -> list[Place]:
    """Return the slots that both cranes reach."""
    slots = site.slots
    assert slots is not None
    numbers = range(1, slots.count + 1)
    places = (slots.place(n) for n in numbers if bays is None or slots.position(n).bay in bays)
    return [place for place in places if site.reaches(0, place) and site.reaches(1, place)]


def _places(site: Site, gates: Sequence[Place]) -> list[Place]:
    """Return the named places that serve a site without slots in their stead."""
    free = (place for place in site.places.values() if place not in (*gates, *site.handover))
    return [place for place in free if site.reaches(0, place) and site.reaches(1, place)]


def _tiers(site: Site) -> int:
    """Return how high a stack may be. Without `slots.tiers`, a load must still pass over it."""
    assert site.slots is not None
    hoists = [crane.hoist.travel_height for crane in site.cranes if crane.hoist]
    return site.slots.tiers or max(int(min(hoists, default=0.0) / site.tier_height) - 1, 1)


def _drawn(rng: Random, spots: Sequence[Place], count: int) -> list[Place]:
    if count and not spots:
        raise InputError("there is no slot or place for tasks that both cranes reach")
    drawn: list[Place] = []
    while len(drawn) < count:
        drawn += rng.sample(spots, min(count - len(drawn), len(spots)))
    return drawn


def _with_loads(rng: Random, tasks: Sequence[Task], inventory: Inventory) -> Iterator[Task]:
    present = list(inventory.loads)
    for task in tasks:
        if task.type == "in":
            load = f"N{task.id}"
            while load in inventory.loads:
                load += "'"
            present.append(load)
        elif present:
            index = rng.randrange(len(present))
            load = present.pop(index) if task.type == "out" else present[index]
        else:
            raise InputError(f"the yard has no load left for task {task.id}; fill it higher")
        yield replace(task, load=load)


def _with_arrivals(rng: Random, tasks: Sequence[Task], per_hour: float) -> list[Task]:
    if not 0 < per_hour < math.inf:
        raise InputError(f"per_hour must be above 0, not {per_hour}")
    times = accumulate(rng.expovariate(per_hour / 3600) for _ in tasks)
    return [replace(t, arrival=float(round(time))) for t, time in zip(tasks, times, strict=True)]


def _with_due_times(tasks: Sequence[Task], due_after: float | Sequence[float]) -> list[Task]:
    delays = due_after if isinstance(due_after, Sequence) else [due_after] * len(TYPES)
    if len(delays) != len(TYPES):
        raise InputError("due_after must be one time, or one each for in, out and move")
    return [replace(task, due=task.arrival + delays[TYPES.index(task.type)]) for task in tasks]
