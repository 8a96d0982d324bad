"""Give each task that names no crane to the one that finishes it soonest."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import task_problems
from crane_twin.planning.route import Start, routes_for
from crane_twin.planning.timetable import StopTimer, Timetable


def allocate(site: Site, tasks: Sequence[Task]) -> list[Task]:
    """Return the tasks, each with a crane, in an order that both cranes can work in."""
    _check(site, tasks)
    ordered = workable_order(tasks)
    if all(task.crane is not None for task in ordered):
        return ordered
    allocator = Allocator(site)
    return [allocator.append(task) for task in ordered]


def _check(site: Site, tasks: Sequence[Task]) -> None:
    """Refuse unfit tasks that a program made, and that no file reader has seen."""
    counts = Counter(task.id for task in tasks)
    problems = [f"task {name}: the id is repeated" for name, count in counts.items() if count > 1]
    for task in tasks:
        unknown = [
            f"it comes after {name}, which is unknown" for name in task.after if not counts[name]
        ]
        problems += [f"task {task.id}: {cause}" for cause in unknown + task_problems(site, task)]
    if problems:
        raise InputError(*problems)


class Allocator:
    """Tries each new task on both cranes, with stops made first come, first served.

    Stops are timed only while both cranes have some left, since a task yet to come may go before
    the rest. So one crane is always free to try, and bounds the time spent on the other.
    """

    def __init__(
        self, site: Site, queued: Sequence[Task] = (), starts: Sequence[Start] | None = None
    ) -> None:
        self._site = site
        self._timer = StopTimer(routes_for(site, queued, starts))
        self._table = self._timer.begin()
        self._undisturbed = [(0, route.free_at, route.depth) for route in self._timer.routes]

    def append(self, task: Task, choices: Sequence[int] | None = None) -> Task:
        """Queue a task, and return it with its crane: its own, or else one of `choices`."""
        while self._busy(self._table, 0) and self._busy(self._table, 1):
            self._table = self._next(self._table)
        if task.crane is None:
            task = self._quickest(task, choices or task.able_cranes(self._site))
        self._timer.add(task)
        return task

    def earliest_finish(self, crane: int) -> float:
        """Return when a crane would end its last task if the other were never in its way."""
        route, (counted, time, depth) = self._timer.routes[crane], self._undisturbed[crane]
        for call in route.calls[counted:]:
            way = route.undisturbed_time(depth, call)
            time, depth = max(time + way, call.release) + call.duration, call.depth
        self._undisturbed[crane] = len(route.calls), time, depth
        return time

    def _quickest(self, task: Task, choices: Sequence[int]) -> Task:
        best, chosen = math.inf, task
        for crane in sorted(choices, key=partial(self._busy, self._table)):
            trial, table = replace(task, crane=crane), self._table
            self._timer.add(trial)
            while self._busy(table, crane) and table.visits[crane].end < best:
                table = self._next(table)
            if table.visits[crane].end < best:
                best, chosen = table.visits[crane].end, trial
            self._timer.remove_last(trial)
        return chosen

    def _busy(self, table: Timetable, crane: int) -> bool:
        return table.visits[crane].number + 1 < len(self._timer.routes[crane].calls)

    def _next(self, table: Timetable) -> Timetable:
        """Add the stop that can start first. In a workable order, one always can."""
        steps = [(self._timer.extend(table, crane), crane) for crane in (0, 1)]
        return min((step.visits[crane].start, crane, step) for step, crane in steps if step)[2]
