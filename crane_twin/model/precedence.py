"""The order that `after`, the cranes' lists and shared stacks impose on tasks."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move, TaskOrMove
from crane_twin.model.site import Site
from crane_twin.model.stacks import StackKey, Stacks
from crane_twin.model.task import STOP_KINDS, StopKind, Task

StopKey = tuple[str, StopKind]
# The things that a task shares with others, which must then be done in list order.
Ties = Callable[[Task | Move], Iterable[Hashable]]


def workable_order(tasks: Sequence[TaskOrMove], *, keep_lists: bool = True) -> list[TaskOrMove]:
    """Return the tasks as near to list order as `after` allows, or name the tasks in a cycle.

    With `keep_lists`, tasks given to the same crane stay in list order. An id in an `after`
    that is not in the list plays no part.
    """
    try:
        return tied_order(tasks, _crane_ties if keep_lists else _no_ties)
    except CycleError as error:
        cycle = " before ".join(tasks[index].id for index in error.args[1])
        cause = "'after' and each crane's list order need" if keep_lists else "'after' needs"
        raise InputError(f"the order cannot be met: {cause} task {cycle}") from None


def arrival_times(tasks: Sequence[Task]) -> dict[str, float]:
    """Return when each task is submitted: on arrival, but not before those that it comes after."""
    times: dict[str, float] = {}
    for task in workable_order(tasks):
        times[task.id] = max([task.arrival, *(times.get(other, 0.0) for other in task.after)])
    return times


def tied_order(
    tasks: Sequence[TaskOrMove], ties: Ties, rank: Callable[[TaskOrMove], float] = lambda _: 0.0
) -> list[TaskOrMove]:
    """Return the tasks by rank and then in list order, as far as `after` and their ties allow.

    Raise `CycleError`, with the tasks' indices, if no order will do.
    """
    index_of = {task.id: index for index, task in enumerate(tasks)}
    sorter: TopologicalSorter[int] = TopologicalSorter()
    last: dict[Hashable, int] = {}
    for index, task in enumerate(tasks):
        sorter.add(index, *(index_of[earlier] for earlier in task.after if earlier in index_of))
        for tie in ties(task):
            if last.get(tie, index) != index:
                sorter.add(index, last[tie])
            last[tie] = index
    sorter.prepare()
    ready: list[tuple[float, int]] = []
    ordered = []
    while sorter.is_active():
        for index in sorter.get_ready():
            heapq.heappush(ready, (rank(tasks[index]), index))
        _, index = heapq.heappop(ready)
        ordered.append(tasks[index])
        sorter.done(index)
    return ordered


def in_task_order(
    site: Site, tasks: Sequence[TaskOrMove], *, keep_lists: bool = True
) -> list[TaskOrMove]:
    """Return the tasks in the order in which their loads are followed through the yard.

    It is list order, as far as `after` allows. Where that moves a task, those that share its
    stack, its load or, with `keep_lists`, its crane move with it if they can.
    """
    stacks: Stacks = Stacks(site)

    def by_load(task: Task | Move) -> list[Hashable]:
        lists: list[Hashable] = _crane_ties(task) if keep_lists else []
        return [*lists, task.load] if task.load else lists

    def by_stack(task: Task | Move) -> list[Hashable]:
        return [*by_load(task), *stacks.used_by(task)]

    return _first_order(tasks, by_stack, by_load, _crane_ties, _no_ties)


def in_stack_order(site: Site, tasks: Sequence[TaskOrMove]) -> list[TaskOrMove]:
    """Return the tasks in the order of their turns at the stacks.

    It is list order, unless `after` contradicts that at some coordinates. At a slot it may not.
    """
    return _first_order(tasks, Stacks(site).used_by, _slot_ties)


def stack_turns(site: Site, moves: Sequence[TaskOrMove]) -> dict[StopKey, StopKey]:
    """Return, for each stop at a stack, the stop that the list puts there just before."""
    stacks = Stacks(site)
    turns = {}
    last_use: dict[StackKey, StopKey] = {}
    for move in in_stack_order(site, moves):
        for kind in STOP_KINDS:
            stack = stacks.key(move.place(kind))
            if stack is not None:
                if stack in last_use:
                    turns[move.id, kind] = last_use[stack]
                last_use[stack] = move.id, kind
    return turns


def _first_order(tasks: Sequence[TaskOrMove], *choices: Ties) -> list[TaskOrMove]:
    """Return the order for the first choice of ties that `after` allows, or else list order."""
    index_of = {task.id: index for index, task in enumerate(tasks)}
    if any(index_of.get(name, -1) > index_of[task.id] for task in tasks for name in task.after):
        for ties in choices:
            with suppress(CycleError):
                return tied_order(tasks, ties)
    return list(tasks)


def _crane_ties(task: Task | Move) -> list[Hashable]:
    return [] if task.crane is None else [("crane", task.crane)]


def _slot_ties(task: Task | Move) -> list[Hashable]:
    return [place.slot for place in (task.origin, task.destination) if place.slot is not None]


def _no_ties(task: Task | Move) -> list[Hashable]:
    return []
