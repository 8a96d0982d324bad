"""What every rescheduling of a task list must keep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import StopKey, workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.route import Links

Turns = Mapping[StopKey, StopKey]


def allowed_cranes(site: Site, task: Task) -> list[int]:
    return task.able_cranes(site) if task.crane is None else [task.crane]


def links_of(tasks: Sequence[Task], turns: Turns) -> Links:
    """Return the links that `after` and the turns at stacks make."""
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


def tied_by(tasks: Sequence[Task], turns: Turns) -> list[Task]:
    """Return the tasks with those whose turns come just before theirs added to `after`."""
    ahead: dict[str, list[str]] = {}
    for (task, _), (earlier, _) in turns.items():
        if earlier != task:
            ahead.setdefault(task, []).append(earlier)
    return [replace(t, after=(*t.after, *ahead[t.id])) if t.id in ahead else t for t in tasks]


def in_turn(tasks: Sequence[Task], turns: Turns) -> list[Task]:
    """Return the tasks as near to list order as `after` and their turns at stacks allow.

    Each crane's tasks stay in list order too, if that can be done.
    """
    tied = tied_by(tasks, turns)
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
