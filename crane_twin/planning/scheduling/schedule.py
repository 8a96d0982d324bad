"""Choose the allocation and the order of tasks within a time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import by_task
from crane_twin.model.plan import TOLERANCE, Plan
from crane_twin.model.precedence import stack_turns
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import located
from crane_twin.planning.allocation import allocate
from crane_twin.planning.flight.timetable import flown
from crane_twin.planning.predict import BEST_SERVED, SOONEST, follow_order, solve
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import lower_bound
from crane_twin.planning.scheduling.outcome import longest_turn, predicted_outcome, service
from crane_twin.planning.scheduling.rules import allowed_cranes, in_turn, links_of
from crane_twin.planning.scheduling.stages import Progress, Stages
from crane_twin.planning.scheduling.time_limit import TimeLimit
from crane_twin.planning.solution import Solution
from crane_twin.planning.yard.offline import moves_of, tasks_in_order

__all__ = ["OBJECTIVES", "Progress", "ScheduleResult", "schedule"]

# Each objective, and what a crane that gives way for it is told.
OBJECTIVES = {"makespan": SOONEST, "service": BEST_SERVED}

_MEASURES: dict[str, Sequence[Callable[[Solution], float]]] = {
    "makespan": (lambda solution: solution.makespan, longest_turn),
    "service": (service,),
}

# Seconds by which predicting the new list may run past the time limit.
_GRACE = 0.5


@dataclass(frozen=True)
class ScheduleResult:
    """`tasks` is the new list, each task with its crane.

    `given_makespan` is that of the list as given, with its stacks used in list order. No valid plan
    is shorter than `lower_bound`. `predictable` says that `predict` was seen to make this very plan
    of the new list. `service` is the sum of priority x (turn time + 3 x lateness), in seconds.
    """

    tasks: tuple[Task, ...]
    plan: Plan
    given_makespan: float
    lower_bound: float
    predictable: bool
    interrupted: bool
    objective: str = "makespan"
    service: float = math.nan
    given_service: float = math.nan


def schedule(
    site: Site,
    tasks: Sequence[Task],
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    keep_cranes: bool = False,
    progress: Callable[[Progress], None] | None = None,
    objective: str = "makespan",
    inventory: Inventory | None = None,
) -> ScheduleResult:
    """Return the best allocation, order and plan found in `time_limit` seconds, or by Ctrl-C.

    Releases, `after`, reach and the list order of tasks that share a stack are kept. With
    `keep_cranes`, so is the crane of every task that names one. `progress` is called twice a
    second. Of equal makespans, the one whose tasks finish earliest is best.
    """
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 s or more, not {time_limit:g}")
    if objective not in OBJECTIVES:
        raise InputError(f"unknown objective {objective!r}: choose {' or '.join(OBJECTIVES)}")
    tasks = located(site, tasks)
    with TimeLimit(time_limit) as clock:
        moves = moves_of(site, tasks, inventory)
        turns = stack_turns(site, moves)
        listed, links = in_turn(moves, turns), links_of(moves, turns)
        new = allocate(site, listed)
        best = given = flown(solve(site, new, turns=turns), inventory)
        prediction_time = clock.elapsed
        free = listed if keep_cranes else [replace(move, crane=None) for move in listed]
        bound = lower_bound(site, free, links)

        # At the bound only ties are left to break, which is no reason to insist on Numba.
        at_bound = objective == "makespan" and given.makespan <= bound + TOLERANCE
        settled = not moves or (at_bound and (len(moves) == 1 or not find_spec("numba")))
        if clock.left and not settled:
            choices = {move.id: allowed_cranes(site, move) for move in free}
            routes = Routes(site, new, links=links, choices=choices)
            # What follows the search takes up to two predictions and three plans.
            stages = Stages(routes, given, seed, clock, 3 * prediction_time, progress)
            order = stages.for_service() if objective == "service" else stages.for_makespan(bound)
            if order:
                chosen = Routes(site, routes.picked(order), links=links)
                found = follow_order(
                    chosen, chosen.problem(), list(map(routes.key, order)), OBJECTIVES[objective]
                )
                found, measure = flown(found, inventory), _MEASURES[objective][0]
                # The search only estimates flights, and may have been misled.
                if not site.has_flight or measure(found) <= measure(given):
                    best, new = found, in_turn(chosen.moves, turns)

        def as_good(rival: Solution) -> bool:
            measures = _MEASURES[objective]
            return all(measure(rival) <= measure(best) + TOLERANCE for measure in measures)

        predicted = None
        if prediction_time < clock.left + _GRACE and all(move.as_listed for move in moves):
            new, predicted = predicted_outcome(site, new, turns, best.plan(), as_good)
        best = predicted or best
    return ScheduleResult(
        tasks=tuple(tasks_in_order(tasks, new)),
        plan=by_task(best.plan(), new),
        given_makespan=given.makespan,
        # Only rounding may be taken off: a bound that is wrong must show.
        lower_bound=best.makespan if 0 < bound - best.makespan <= TOLERANCE else bound,
        predictable=predicted is not None,
        interrupted=clock.interrupted,
        objective=objective,
        service=service(best),
        given_service=service(given),
    )
