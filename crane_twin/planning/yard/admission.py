"""The check that a running block makes of each new task."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from crane_twin.model.contents import Contents, overlap
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.load import Load
from crane_twin.model.moves import Move
from crane_twin.model.site import Place, Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import WHEREVER, Task, is_open
from crane_twin.model.task_checks import task_problems
from crane_twin.planning.yard.naming import LoadNamer


def admit(
    site: Site, task: Task, inventory: Inventory | None = None, queued: Iterable[Task | Move] = ()
) -> Task:
    """Return a task as it is to be stored, or raise `InputError` if waiting cannot help it.

    With an inventory, the result names its load, and has an origin only if that is a gate: digs
    may move the load before its turn comes. `queued` are the digs under way and then the
    unfinished tasks, as admitted. Only those that touch this task's load or stacks cost any work.
    """
    if problems := task_problems(site, task, with_inventory=inventory is not None):
        raise InputError(*problems)
    if inventory is None:
        return task
    stacks, queued = Stacks(site), list(queued)
    source = inventory.stack_at(site, task.origin)
    if lane := stacks.lane(task.origin):
        source = [load for load in inventory if stacks.lane(load.place) is lane]
    known = inventory.loads.get(task.load)
    loads = {load.id: load for load in (*source, *([known] if known else []))}
    names = {task.load, *loads} if task.load else set(loads)
    if not task.load and (key := stacks.key(task.origin)) is not None:
        names.update(other.load for other in queued if stacks.key(other.destination) == key)
    others = (name for name in inventory.loads if name not in loads)
    ids = () if task.load else (*others, *(other.load for other in queued))
    namer = LoadNamer(stacks, Inventory(loads), ids)
    for other in queued:
        if other.load in names:
            namer.follow(other)
    named = namer.name(task)
    found = replace(named, origin=_start_of(named, inventory, queued))
    if problems := task_problems(site, found, with_inventory=True):
        raise InputError(*problems)
    _check_room(stacks, named, inventory, queued)
    return named


def _start_of(task: Task, inventory: Inventory, queued: list[Task | Move]) -> Place:
    """Return where a task will find its load, unless the twin is yet to choose that."""
    if task.origin != WHEREVER:
        return task.origin
    if earlier := [other.destination for other in queued if other.load == task.load]:
        return WHEREVER if is_open(earlier[-1]) else earlier[-1]
    return inventory.loads[task.load].place


def _check_room(
    stacks: Stacks, task: Task, inventory: Inventory, queued: list[Task | Move]
) -> None:
    """Refuse a drop that cannot be made once the queue is done, whatever the twin clears away."""
    goal, size = task.destination, stacks.site.largest_load
    if stacks.key(goal) is None:
        return
    near = (load for load in inventory if overlap(goal, size, load.place, size))
    contents = Contents(stacks, near)
    for other in queued:
        if other.load in contents.pile(goal):
            return  # The stack may yet be emptied further.
        _dig_out(contents, other.load)
        if overlap(goal, size, other.destination, size):
            contents.drop(Load(other.load, other.destination, load_type=other.load_type))
    if task.load in contents.pile(goal):
        return
    _dig_out(contents, task.load)
    load = Load(task.load, goal, task.weight, task.load_type)
    while refusal := contents.refusal(load):
        in_the_way = contents.in_the_way(load)
        if not (in_the_way and in_the_way[0].chosen_in):
            raise InputError(str(refusal))
        contents.take(in_the_way[0].id)


def _dig_out(contents: Contents, load: str) -> None:
    for name in (*contents.above(load), load):
        contents.take(name)
