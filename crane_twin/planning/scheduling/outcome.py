"""From a timetable to an order of stops, and from an order to a task list and its plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.predict import Solution, predict
from crane_twin.planning.route import routes_for
from crane_twin.planning.scheduling.rules import Step, Turns, in_turn
from crane_twin.planning.timetable import StopTimer
from crane_twin.planning.verify import TOLERANCE, slots_out_of_turn


def steps_of(solution: Solution) -> list[Step]:
    """Return a solution's stops in the order in which they were timed."""
    ranked = sorted(
        (visit.number + visit.behind, crane, visit.number)
        for crane in (0, 1)
        for visit in solution.table.history(crane)[1:]
    )
    calls = ((solution.routes[crane].calls[number], crane) for _, crane, number in ranked)
    return [((call.task.id, call.kind), crane) for call, crane in calls]


def realise(
    site: Site, tasks: Sequence[Task], turns: Turns, steps: Sequence[Step]
) -> tuple[list[Task], Plan]:
    """Return the task list and the plan of an order of stops."""
    by_id = {task.id: task for task in tasks}
    picked = [replace(by_id[name], crane=crane) for (name, kind), crane in steps if kind == "pick"]
    timer = StopTimer(routes_for(site, picked, turns=turns))
    table = timer.begin()
    for _, crane in steps:
        extended = timer.extend(table, crane)
        assert extended is not None, "the search keeps every link"
        table = extended
    solution = Solution(timer.routes, table, "that order finishes soonest")
    return in_turn(picked, turns), solution.plan()


def predicted_outcome(
    site: Site, tasks: list[Task], turns: Turns, plan: Plan
) -> tuple[list[Task], Plan | None]:
    """Return the list to write, and the plan that `predict` makes of it if that is as good.

    `predict` does not wait for a task's turn at a slot. Where it would jump the queue, `after`
    holds it back, if the plan has the earlier task done by then anyway.
    """
    predicted = predict(site, tasks)
    if slots_out_of_turn(tasks, predicted):
        held = _held_back(tasks, turns, plan)
        if held == tasks:
            return tasks, None
        tasks, predicted = held, predict(site, held)
    as_good = predicted.makespan <= plan.makespan + TOLERANCE
    return tasks, predicted if as_good and not slots_out_of_turn(tasks, predicted) else None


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
