"""What a search makes small."""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_twin.planning.kernel.records import NONE, Problem, Timings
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


def charge(problem: Problem, objective: Objective, timings: Timings, index: int) -> None:
    """Add a stop that has just been timed to its timetable's running totals."""
    timing = timings[index]
    stop, before = problem.stops[timing.code], timings[timing.before]
    cost, longest = (
        before.cost + objective.change_of_crane * stop.changes_crane,
        before.longest_turn,
    )
    if stop.priority:
        turn = timing.end - stop.ready_at
        waiting = (objective.turn_time + objective.ageing * turn) * turn
        cost += stop.priority * (waiting + objective.lateness * max(timing.end - stop.due, 0.0))
        longest = max(longest, turn)
    if objective.impatience and timing.blocker != NONE:
        waited = timing.start - ready_since(problem, timings, timing)
        cost += objective.impatience * max(waited - problem.patience, 0.0)
    timing.cost, timing.longest_turn = cost, longest


def accrued(objective: Objective, timings: Timings, table: int) -> float:
    """Return the terms that the tasks done so far have run up."""
    return timings[table].cost + objective.longest_turn * timings[table].longest_turn


def value(objective: Objective, timings: Timings, table: int, spread: float) -> float:
    """Return a whole timetable's value, with the makespan rounded off over `spread` seconds."""
    one, other = timings[table].end, timings[timings[table].other].end
    makespan = (one + other + math.sqrt((one - other) * (one - other) + spread * spread)) / 2
    return objective.makespan * makespan + accrued(objective, timings, table)
