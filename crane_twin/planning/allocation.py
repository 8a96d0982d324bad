"""Give each task that names no crane to the one that finishes it soonest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import task_problems
from crane_twin.planning.route import Start, routes_for
from crane_twin.planning.timetable import Timer, Timetable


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
    """Times tasks as they come, each behind all before it, to see which crane is quicker."""

    def __init__(
        self, site: Site, queued: Sequence[Task] = (), starts: Sequence[Start] | None = None
    ) -> None:
        self._site = site
        self._timer = Timer(routes_for(site, queued, starts))
        self._table = self._timer.begin()
        for task in queued:
            self._table = self._finish(task)

    def append(self, task: Task) -> Task:
        """Queue a task, and return it with its crane."""
        if task.crane is None:
            choices = (replace(task, crane=crane) for crane in task.able_cranes(self._site))
            task = min(choices, key=self._try)
        self._timer.add(task)
        self._table = self._finish(task)
        return task

    def free_at(self, crane: int) -> float:
        """Return when a crane ends the last task queued for it."""
        return self._table.visits[crane].end

    def _try(self, task: Task) -> float:
        self._timer.add(task)
        end = self._finish(task).visits[task.crane or 0].end
        self._timer.remove_last(task)
        return end

    def _finish(self, task: Task) -> Timetable:
        crane, drop = self._timer.numbers[task.id, "drop"]
        table = self._table
        while table.visits[crane].number < drop:
            extended = self._timer.extend(table, crane)
            assert extended is not None, "tasks come after their forerunners"
            table = extended
        return table
