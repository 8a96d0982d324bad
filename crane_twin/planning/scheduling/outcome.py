"""How good a schedule is, the list that stands for it, and how `predict` would time that."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.allocation import allocate
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.predict import solve
from crane_twin.planning.scheduling.rules import Turns
from crane_twin.planning.solution import Solution
from crane_twin.planning.yard.inference import stops_out_of_turn


def service(solution: Solution) -> float:
    """Return the service objective's value, in seconds."""
    return math.fsum(
        task.priority * (SERVICE.turn_time * (end - task.ready_at) + SERVICE.lateness * late_by)
        for task, end in _finishes(solution)
        for late_by in [0.0 if task.due is None else max(end - task.due, 0.0)]
    )


def longest_turn(solution: Solution) -> float:
    return max((end - task.ready_at for task, end in _finishes(solution)), default=0.0)


def _finishes(solution: Solution) -> Iterator[tuple[Task, float]]:
    for stop in solution.stops[0] + solution.stops[1]:
        if stop.kind == "drop" and stop.task.ends_task:
            yield stop.task, stop.end


def predicted_outcome(
    site: Site, tasks: list[Task], turns: Turns, plan: Plan, as_good: Callable[[Solution], bool]
) -> tuple[list[Task], Solution | None]:
    """Return the list to write, and what `predict` makes of it if that is as good.

    `predict` does not wait for a task's turn at a stack. Where it would jump the queue, `after`
    holds it back, if the plan has the earlier task done by then anyway.
    """
    predicted = solve(site, allocate(site, tasks))
    if stops_out_of_turn(site, tasks, predicted.plan()):
        held = _held_back(tasks, turns, plan)
        if held == tasks:
            return tasks, None
        tasks, predicted = held, solve(site, allocate(site, held))
        if stops_out_of_turn(site, tasks, predicted.plan()):
            return tasks, None
    return tasks, predicted if as_good(predicted) else None


def _held_back(tasks: Sequence[Task], turns: Turns, plan: Plan) -> list[Task]:
    stops = {(stop.task, stop.kind): stop for crane in plan.cranes for stop in crane.stops}
    rank = {task.id: index for index, task in enumerate(tasks)}
    held = list(tasks)
    for (name, _), (earlier, _) in turns.items():
        task = held[rank[name]]
        if (
            task.crane != tasks[rank[earlier]].crane
            and earlier not in task.after
            and stops[earlier, "drop"].end <= stops[name, "pick"].start
        ):
            held[rank[name]] = replace(task, after=(*task.after, earlier))
    return held
