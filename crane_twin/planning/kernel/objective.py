"""What a search makes small."""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_twin.planning.kernel.records import NONE, Problem, Visits
from crane_twin.planning.kernel.timing import ready_since


class Objective(NamedTuple):
    """The weight of each term. Times are in seconds, and no stop may end after the `deadline`."""

    makespan: float = 0.0
    longest_turn: float = 0.0
    # Summed over the tasks, each times its priority. `ageing` weighs the turn time's square.
    turn_time: float = 0.0
    ageing: float = 0.0
    lateness: float = 0.0
    # Summed over the stops: the wait past the crane's patience, and 1 if the crane is another.
    impatience: float = 0.0
    change_of_crane: float = 0.0
    deadline: float = math.inf


MAKESPAN = Objective(makespan=1.0)
SERVICE = Objective(turn_time=1.0, lateness=3.0)


def charge(problem: Problem, objective: Objective, visits: Visits, index: int) -> None:
    """Add a stop that has just been timed to its timetable's running totals."""
    visit = visits[index]
    call, before = problem.calls[visit.code], visits[visit.before]
    cost, longest = (
        before.cost + objective.change_of_crane * call.changes_crane,
        before.longest_turn,
    )
    if call.priority:
        turn = visit.end - call.ready_at
        waiting = (objective.turn_time + objective.ageing * turn) * turn
        cost += call.priority * (waiting + objective.lateness * max(visit.end - call.due, 0.0))
        longest = max(longest, turn)
    if objective.impatience and visit.blocker != NONE:
        waited = visit.start - ready_since(problem, visits, visit)
        cost += objective.impatience * max(waited - problem.patience, 0.0)
    visit.cost, visit.longest_turn = cost, longest


def accrued(objective: Objective, visits: Visits, table: int) -> float:
    """Return the terms that the tasks done so far have run up."""
    return visits[table].cost + objective.longest_turn * visits[table].longest_turn


def value(objective: Objective, visits: Visits, table: int, spread: float) -> float:
    """Return a whole timetable's value, with the makespan rounded off over `spread` seconds."""
    one, other = visits[table].end, visits[visits[table].other].end
    makespan = (one + other + math.sqrt((one - other) * (one - other) + spread * spread)) / 2
    return objective.makespan * makespan + accrued(objective, visits, table)
