"""The check that a running block makes of each new task."""

from __future__ import annotations

from collections.abc import Iterable

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory, full_stack
from crane_twin.model.moves import Move
from crane_twin.model.site import Site
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task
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
    known = inventory.loads.get(task.load)
    loads = {load.id: load for load in (*source, *([known] if known else []))}
    names = {task.load, *loads} if task.load else set(loads)
    if not task.load and (key := stacks.key(task.origin)) is not None:
        names.update(other.load for other in queued if stacks.key(other.destination) == key)
    ids = () if task.load else (*inventory.loads, *(other.load for other in queued))
    namer = LoadNamer(stacks, Inventory(loads), ids)
    for other in queued:
        if other.load in names:
            namer.follow(other)
    named = namer.name(task)
    _check_room(stacks, named, inventory, queued)
    return named


def _check_room(
    stacks: Stacks, task: Task, inventory: Inventory, queued: list[Task | Move]
) -> None:
    """Refuse a drop on a stack that is full, or will be, and from which no task takes a load."""
    key = stacks.key(task.destination)
    if key is None:
        return
    pile = [load.id for load in inventory.stack_at(stacks.site, task.destination)]
    for other in queued:
        if other.load in pile:
            return
        if stacks.key(other.destination) == key:
            pile.append(other.load)
    if task.load not in pile and len(pile) >= stacks.capacity(key):
        raise InputError(str(full_stack(task.destination, pile)))
