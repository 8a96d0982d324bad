"""The order that `after` and the cranes' lists impose on tasks."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from crane_twin.model.errors import InputError
from crane_twin.model.task import STOP_KINDS, StopKind, Task

StopKey = tuple[str, StopKind]


def workable_order(tasks: Sequence[Task], *, keep_lists: bool = True) -> list[Task]:
    """Return the tasks as near to list order as `after` allows, or name the tasks in a cycle.

    With `keep_lists`, tasks given to the same crane stay in list order. An id in an `after`
    that is not in the list plays no part.
    """
    index_of = {task.id: index for index, task in enumerate(tasks)}
    sorter: TopologicalSorter[int] = TopologicalSorter()
    last_of_crane: dict[int, int] = {}
    for index, task in enumerate(tasks):
        sorter.add(index, *(index_of[earlier] for earlier in task.after if earlier in index_of))
        if keep_lists and task.crane is not None:
            if task.crane in last_of_crane:
                sorter.add(index, last_of_crane[task.crane])
            last_of_crane[task.crane] = index
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = " before ".join(tasks[index].id for index in error.args[1])
        cause = "'after' and each crane's list order need" if keep_lists else "'after' needs"
        raise InputError(f"the order cannot be met: {cause} task {cycle}") from None
    ready: list[int] = []
    ordered = []
    while sorter.is_active():
        for index in sorter.get_ready():
            heapq.heappush(ready, index)
        index = heapq.heappop(ready)
        ordered.append(tasks[index])
        sorter.done(index)
    return ordered


def slot_turns(tasks: Sequence[Task]) -> dict[StopKey, StopKey]:
    """Return, for each stop at a numbered slot, the stop that the list puts there just before."""
    turns = {}
    last_use: dict[int, StopKey] = {}
    for task in tasks:
        for kind in STOP_KINDS:
            slot = task.place(kind).slot
            if slot is not None:
                if slot in last_use:
                    turns[task.id, kind] = last_use[slot]
                last_use[slot] = task.id, kind
    return turns
