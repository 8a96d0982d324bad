"""Time tasks in list order: by a policy that settles the right of way, or in a given order."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move, by_task
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import located
from crane_twin.planning.allocation import allocate
from crane_twin.planning.flight.timetable import flown
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.lists import in_rank, room_for_walk
from crane_twin.planning.kernel.plain import Form
from crane_twin.planning.kernel.records import Problem, Timing, Timings
from crane_twin.planning.kernel.study_rule import REASONS, study_rule
from crane_twin.planning.kernel.sweep import SAME_TIME, WIDTH, sweep
from crane_twin.planning.route import Links, Routes
from crane_twin.planning.solution import Solution
from crane_twin.planning.start import Start
from crane_twin.planning.yard.offline import binding_turns, moves_of

POLICIES = ("optimal", "study")
SOONEST, BEST_SERVED = "that order finishes soonest", "that order serves the tasks best"


def predict(
    site: Site,
    tasks: Sequence[Task],
    policy: str = "optimal",
    *,
    inventory: Inventory | None = None,
) -> Plan:
    """Return the interference-free plan in which each crane does its tasks in list order.

    With an `inventory`, loads are found, dug out and given slots as the tasks need.
    """
    moves = moves_of(site, located(site, tasks), inventory)
    if policy == "optimal":
        forms.expect(2 * len(moves))
    solution = solve(site, allocate(site, moves), policy, turns=binding_turns(site, moves))
    return by_task(flown(solution, inventory).plan(), moves)


@collector_paused()
def solve(
    site: Site,
    moves: Sequence[Move],
    policy: str = "optimal",
    starts: Sequence[Start] | None = None,
    *,
    lag: float = 0.0,
    turns: Mapping[StopKey, StopKey] | None = None,
    first: int | None = None,
    patience: float = math.inf,
    waited: Sequence[float] = (0.0, 0.0),
) -> Solution:
    """Time moves that have cranes and are in a workable order.

    `lag` lengthens every stop, and `turns` names for a stop the one that must end before it. The
    next stop of the crane `first` comes before all others. A ready crane gives way for at most
    `patience` seconds, of which it has `waited` some, except to a stop that was ready before it.
    """
    check_policy(policy)
    form, routes = forms.quickest(), Routes(site, moves, starts, lag=lag, links=links_from(turns))
    problem = form.problem(routes.problem(first=first, patience=patience, waited=waited))
    parked = problem._replace(parking=routes.runway_ends()) if moves else problem
    timings = form.blank(Timing, room_for_walk(problem.untimed))
    reasons = form.integers(range(len(routes.stops)))
    table = form.run(study_rule, parked, timings, reasons)
    if policy == "optimal":
        # The sweep is not exhaustive, and a crane that parks can clear the way a little sooner.
        best = swept(routes, problem)
        if best.makespan <= _last_end(form, timings, table) + SAME_TIME:
            return _most_prompt(routes, problem, best)
    return routes.solution(form, parked, timings, table, lambda code: REASONS[reasons[code]])


def check_policy(policy: str) -> None:
    if policy not in POLICIES:
        raise InputError(f"policy {policy!r} is unknown; choose {' or '.join(POLICIES)}")


def swept(
    routes: Routes, problem: Problem, width: int = WIDTH, deadline: float = math.inf
) -> Solution:
    """Return the best order that a sweep finds, with `width` timetables carried at each step."""
    form = forms.quickest()
    problem, beam = form.problem(problem), form.beam(problem.untimed, width)
    table = form.run(sweep, problem, beam, deadline)
    return routes.solution(form, problem, beam.timings, table, lambda _: SOONEST)


def _most_prompt(routes: Routes, problem: Problem, shortest: Solution) -> Solution:
    """Return an order that is as short, and finishes the tasks sooner in sum if one is found.

    A late release leaves slack before it, in which the makespan says nothing of the order.
    """
    if all(move.ready_at <= 0 for move in routes.moves):
        return shortest
    deadline = shortest.makespan + SAME_TIME
    prompt = swept(routes, problem, deadline=deadline)
    if prompt.makespan > deadline:
        # Keep as much of its beginning as the deadline allows, and go on in the shortest order.
        order, rest, prompt = prompt.order, shortest.order, shortest
        kept, too_many = 0, len(order)
        while too_many - kept > 1:
            count = (kept + too_many) // 2
            joined = follow_order(routes, problem, list(dict.fromkeys(order[:count] + rest)))
            if joined.makespan <= deadline:
                kept, prompt = count, joined
            else:
                too_many = count
    sooner = _sum_of_finishes(prompt) < _sum_of_finishes(shortest) - SAME_TIME
    return prompt if sooner else shortest


def _sum_of_finishes(solution: Solution) -> float:
    return math.fsum(end for _, end in solution.finishes)


def follow_order(
    routes: Routes, problem: Problem, order: Sequence[StopKey], reason: str = SOONEST
) -> Solution:
    """Make the stops in a given order, as far as links and patience allow.

    Those that it leaves out follow, first come, first served.
    """
    form = forms.quickest()
    problem, timings = form.problem(problem), form.blank(Timing, room_for_walk(problem.untimed))
    table = form.run(in_rank, problem, timings, form.integers(routes.ranks(order)))
    return routes.solution(form, problem, timings, table, lambda _: reason)


def retime(site: Site, planned: Solution) -> Solution:
    """Make a plan's stops on another site, in the planned order and none before its time.

    The cranes park after their last stops.
    """
    routes = Routes(site, planned.moves)
    for stop in planned.stops[0] + planned.stops[1]:
        routes.stops[routes.codes[stop.move.id, stop.kind]].release = stop.start
    parked = routes.problem()._replace(parking=routes.runway_ends())
    return follow_order(routes, parked, planned.order, "that is the planned order")


def links_from(turns: Mapping[StopKey, StopKey] | None) -> Links:
    return {stop: (earlier,) for stop, earlier in (turns or {}).items()}


def _last_end(form: Form, timings: Timings, table: int) -> float:
    last = form.read(timings, table)
    return max(last.end, form.read(timings, last.other).end)
