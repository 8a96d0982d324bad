"""The moves of a whole list, for a plan that must do all of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey, stack_turns, workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import task_problems
from crane_twin.planning.yard.breakdown import break_down


def moves_of(site: Site, tasks: Sequence[Task], inventory: Inventory | None = None) -> list[Move]:
    """Return the moves that do a list, or raise `InputError` with the cause for each that fails.

    Tasks that need no inventory, lane or handover are done as they are listed.
    """
    check_tasks(site, tasks, inventory is not None)
    if inventory is None and not site.has_lanes and all(task.able_cranes(site) for task in tasks):
        return [Move.of(task) for task in tasks]
    workable_order(tasks, keep_lists=False)
    work = break_down(site, tasks, inventory)
    if work.blocked:
        raise InputError(*(f"task {name}: {cause}" for name, cause in work.blocked.items()))
    return list(work.moves)


def binding_turns(site: Site, moves: Sequence[Move]) -> dict[StopKey, StopKey]:
    """Return the turns that a prediction waits for: all of them, once the twin adds any move.

    A list of plain tasks is predicted as it stands, and a stop out of turn is only warned of.
    """
    return {} if all(move.as_listed for move in moves) else stack_turns(site, moves)


def tasks_in_order(tasks: Sequence[Task], moves: Sequence[Move]) -> list[Task]:
    """Return tasks in the order of the moves that end them, each with its load and its crane.

    A task that is handed over has no one crane.
    """
    by_id = {task.id: task for task in tasks}
    return [
        replace(
            by_id[move.id],
            load=move.load,
            crane=move.crane if move.kind == "direct" else None,
            after=move.after if move.as_listed else by_id[move.id].after,
        )
        for move in moves
        if move.ends_task
    ]


def check_tasks(site: Site, tasks: Sequence[Task], with_inventory: bool) -> None:
    """Refuse unfit tasks that a program made, and that no file reader has seen."""
    counts = Counter(task.id for task in tasks)
    problems = [f"task {name}: the id is repeated" for name, count in counts.items() if count > 1]
    for task in tasks:
        causes = [
            f"it comes after {name}, which is unknown" for name in task.after if not counts[name]
        ]
        causes += task_problems(site, task, with_inventory=with_inventory)
        problems += [f"task {task.id}: {cause}" for cause in causes]
    if problems:
        raise InputError(*problems)
