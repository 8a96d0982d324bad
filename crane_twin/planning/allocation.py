"""Give each task that names no crane to the one that finishes it soonest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.kernel.lists import extend, latest
from crane_twin.planning.kernel.records import EMPTY, NONE, OPENINGS, RouteStop, Timing
from crane_twin.planning.kernel.timing import begin, unhindered_time
from crane_twin.planning.route import Routes
from crane_twin.planning.start import Start


def allocate(site: Site, tasks: Sequence[Task]) -> list[Task]:
    """Return the moves of a list, each with a crane, in an order that both cranes can work in."""
    ordered = list(tasks) if _follows_after(tasks) else workable_order(tasks)
    if all(task.crane is not None for task in ordered):
        return ordered
    allocator = Allocator(site)
    return [allocator.append(task) for task in ordered]


def _follows_after(tasks: Sequence[Task]) -> bool:
    """Tell whether every task is listed behind those that it comes after, as most are."""
    seen: set[str] = set()
    for task in tasks:
        if not seen.issuperset(task.after):
            return False
        seen.add(task.id)
    return True


class Allocator:
    """Tries each new task on both cranes, with stops made first come, first served.

    Stops are timed only while both cranes have some left, since a task yet to come may go before
    the rest. So one crane is always free to try, and bounds the time spent on the other.
    """

    def __init__(
        self, site: Site, queued: Sequence[Task] = (), starts: Sequence[Start] | None = None
    ) -> None:
        self._routes = Routes(site, queued, starts)
        self._problem = self._routes.problem()
        self._visits = [Timing() for _ in range(OPENINGS)]
        begin(self._problem, self._visits)
        self._table = EMPTY
        # For each crane: how many of its codes `earliest_finish` has counted, and the time then.
        self._unhindered = [(1, opening.free_at) for opening in self._routes.openings]

    def append(self, task: Task, choices: Sequence[int] | None = None) -> Task:
        """Queue a task, and return it with its crane: its own, or else one of `choices`."""
        while self._busy(self._table, 0) and self._busy(self._table, 1):
            self._table = self._next(self._table)
        if task.crane is None:
            task = self._quickest(task, choices or task.able_cranes(self._routes.site))
        self._routes.add(task)
        return task

    def earliest_finish(self, crane: int) -> float:
        """Return when a crane would end its last task if the other were never in its way."""
        codes, stops = self._routes.lists[crane], self._routes.stops
        opening, (counted, time) = self._routes.openings[crane], self._unhindered[crane]
        for number in range(counted, len(codes)):
            stop = stops[codes[number]]
            origin = (
                stops[codes[number - 1]]
                if number > 1
                else RouteStop(depth=opening.depth, y=opening.y)
            )
            time = max(time + unhindered_time(origin, stop), stop.release) + stop.duration
        self._unhindered[crane] = len(codes), time
        return time

    def _quickest(self, task: Task, choices: Sequence[int]) -> Task:
        best, chosen, settled = math.inf, task, len(self._visits)
        for crane in sorted(choices, key=partial(self._busy, self._table)):
            trial, table = replace(task, crane=crane), self._table
            self._routes.add(trial)
            while self._busy(table, crane) and self._latest(table, crane).end < best:
                table = self._next(table)
            if self._latest(table, crane).end < best:
                best, chosen = self._latest(table, crane).end, trial
            self._routes.remove_last()
            del self._visits[settled:]
        return chosen

    def _latest(self, table: int, crane: int) -> Timing:
        return self._visits[latest(self._visits, table, crane)]

    def _busy(self, table: int, crane: int) -> bool:
        return self._routes.stops[self._latest(table, crane).code].following != NONE

    def _next(self, table: int) -> int:
        """Add the stop that can start first. In a workable order, one always can."""
        timings, steps = self._visits, []
        for crane in 0, 1:
            timings.append(Timing())
            if extend(self._problem, timings, table, crane, len(timings) - 1):
                steps.append((timings[-1].start, len(timings) - 1))
        return min(steps)[1]
