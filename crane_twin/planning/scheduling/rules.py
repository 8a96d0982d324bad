"""What every rescheduling of a task list must keep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import StopKey, slot_turns, workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task

# For every stop, the stops that must end before it starts.
Links = Mapping[StopKey, Sequence[StopKey]]
Turns = Mapping[StopKey, StopKey]

# A stop, and the crane that makes it.
Step = tuple[StopKey, int]


def allowed_cranes(site: Site, task: Task) -> list[int]:
    return task.able_cranes(site) if task.crane is None else [task.crane]


def links_of(tasks: Sequence[Task]) -> Links:
    """Return the links that `after` and shared slots make."""
    turns = slot_turns(tasks)
    links: dict[StopKey, list[StopKey]] = {}
    for task in tasks:
        links[task.id, "pick"] = [(earlier, "drop") for earlier in task.after]
        links[task.id, "drop"] = []
    for stop, (carrier, kind) in turns.items():
        links[stop].append((carrier, kind))
        # While one crane carries a load, the other could use first the slot that it came from and
        # then the one that it goes to. No task list can say that, so it is ruled out.
        if kind == "pick" and (before := turns.get((carrier, "drop"))):
            links[stop[0], "drop"].append((before[0], "pick"))
    return links


def in_turn(tasks: Sequence[Task], turns: Turns) -> list[Task]:
    """Return the tasks as near to list order as `after` and their turns at slots allow.

    Each crane's tasks stay in list order too, if that can be done.
    """
    ahead: dict[str, list[str]] = {task.id: [] for task in tasks}
    for (task, _), (earlier, _) in turns.items():
        if earlier != task:
            ahead[task].append(earlier)
    tied = [replace(task, after=(*task.after, *ahead[task.id])) for task in tasks]
    try:
        ordered = workable_order(tied)
    except InputError:
        workable_order(tasks, keep_lists=False)
        try:
            ordered = workable_order(tied, keep_lists=False)
        except InputError as error:
            raise InputError(f"{error}, since tasks use a slot in list order") from None
    by_id = {task.id: task for task in tasks}
    return [by_id[task.id] for task in ordered]
