"""Choose the allocation and the order of tasks within a time limit."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from statistics import median_low

from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move, by_task
from crane_twin.model.plan import TOLERANCE, Plan
from crane_twin.model.precedence import stack_turns
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import located
from crane_twin.planning.allocation import allocate
from crane_twin.planning.flight.timetable import flown
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.objective import MAKESPAN, SERVICE, Objective
from crane_twin.planning.kernel.records import OPENINGS
from crane_twin.planning.kernel.sweep import SAME_TIME
from crane_twin.planning.predict import BEST_SERVED, SOONEST, follow_order, solve
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import lower_bound
from crane_twin.planning.scheduling.rules import Turns, allowed_cranes, in_turn, links_of
from crane_twin.planning.scheduling.search import Search
from crane_twin.planning.solution import Solution
from crane_twin.planning.yard.inference import stops_out_of_turn
from crane_twin.planning.yard.offline import moves_of, tasks_in_order

# Each objective, and what a crane that gives way for it is told.
OBJECTIVES = {"makespan": SOONEST, "service": BEST_SERVED}


# Seconds by which predicting the new list may run past the time limit.
_GRACE = 0.5

_PROGRESS_PERIOD = 0.5

# Seconds of search that may run past the time limit, if loading Numba took all the time there was.
_LEAST_SEARCH = 0.2

# A delay costs the service objective about this many times what it costs the makespan.
_SERVICE_HEAT = 12.0

# The share of the time that goes to the makespan. The rest is for choosing among equal ones,
# which is given up sooner.
_MAKESPAN_SHARE, _TIE_EFFORT = 0.9, 0.1

# A weight so large that its term is never traded for another.
_FIRST = 1e4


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


@dataclass(frozen=True)
class Progress:
    """The best schedule so far. Until it is `compiled`, the search is slow."""

    elapsed: float
    makespan: float
    given_makespan: float
    compiled: bool
    service: float = math.nan
    given_service: float = math.nan


class TimeLimit:
    """A time limit, which Ctrl-C cuts short. A program's own signal handler is left alone."""

    def __init__(self, limit: float) -> None:
        self._began, self._limit = time.monotonic(), limit
        self._listens = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        self.interrupted = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(self._limit - self.elapsed, 0.0)

    def __enter__(self) -> TimeLimit:
        if self._listens:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._listens:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True


class Stages:
    """Searches for one objective after another, and returns the order if it is a new one.

    `reserve` seconds of the time limit are left for what follows.
    """

    def __init__(
        self,
        routes: Routes,
        given: Solution,
        seed: int,
        clock: TimeLimit,
        reserve: float,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        try:
            self._search = Search(routes, given.order, seed)
        except ImportError as error:
            raise ImportError(f"scheduling needs Numba ({forms.INSTALL_HINT}): {error}") from error
        self._moves, self._clock, self._progress, self._due = routes.moves, clock, progress, 0.0
        self._end = clock.elapsed + max(clock.left - reserve, clock.left / 2, _LEAST_SEARCH)
        self._start, self._given = self._search.best, (given.makespan, service(given))

    def for_service(self) -> list[int] | None:
        priority = median_low(move.priority for move in self._moves)
        self._run(SERVICE, 1.0, heat=_SERVICE_HEAT * priority)
        return self._found()

    def for_makespan(self, bound: float) -> list[int] | None:
        self._run(MAKESPAN, _MAKESPAN_SHARE, enough=bound + TOLERANCE)
        deadline = self._search.value(MAKESPAN) + SAME_TIME
        if len({move.ready_at for move in self._moves}) > 1:
            self._run(Objective(longest_turn=1.0, deadline=deadline), 0.5, effort=_TIE_EFFORT)
        early = Objective(longest_turn=_FIRST, turn_time=1.0, deadline=deadline)
        self._run(early, 1.0, effort=_TIE_EFFORT)
        return self._found()

    def _found(self) -> list[int] | None:
        return None if self._search.best == self._start else self._search.best[OPENINGS:]

    def _run(
        self,
        objective: Objective,
        share: float,
        *,
        heat: float = 1.0,
        effort: float = 1.0,
        enough: float = -math.inf,
    ) -> None:
        search, clock = self._search, self._clock
        if clock.interrupted or search.value(objective) <= enough:
            return
        seconds = share * (self._end - clock.elapsed)
        for value in search.run(objective, seconds, heat=heat, effort=effort):
            if self._progress and clock.elapsed >= self._due:
                self._progress(
                    Progress(
                        elapsed=clock.elapsed,
                        makespan=search.value(MAKESPAN),
                        given_makespan=self._given[0],
                        compiled=search.compiled,
                        service=search.value(SERVICE),
                        given_service=self._given[1],
                    )
                )
                self._due = clock.elapsed + _PROGRESS_PERIOD
            if clock.interrupted or value <= enough:
                return


def service(solution: Solution) -> float:
    """Return the service objective's value, in seconds."""
    return math.fsum(
        move.priority * (SERVICE.turn_time * (end - move.ready_at) + SERVICE.lateness * late_by)
        for move, end in solution.finishes
        for late_by in [0.0 if move.due is None else max(end - move.due, 0.0)]
    )


def longest_turn(solution: Solution) -> float:
    return max((end - move.ready_at for move, end in solution.finishes), default=0.0)


# What each objective judges a solution by, the first above all.
_MEASURES: dict[str, Sequence[Callable[[Solution], float]]] = {
    "makespan": (lambda solution: solution.makespan, longest_turn),
    "service": (service,),
}


def predicted_outcome(
    site: Site, moves: list[Move], turns: Turns, plan: Plan, as_good: Callable[[Solution], bool]
) -> tuple[list[Move], Solution | None]:
    """Return the list to write, and what `predict` makes of it if that is as good.

    `predict` does not wait for a task's turn at a stack. Where it would jump the queue, `after`
    holds it back, if the plan has the earlier move done by then anyway.
    """
    predicted = flown(solve(site, allocate(site, moves)), None)
    if stops_out_of_turn(site, moves, predicted.plan()):
        held = _held_back(moves, turns, plan)
        if held == moves:
            return moves, None
        moves, predicted = held, flown(solve(site, allocate(site, held)), None)
        if stops_out_of_turn(site, moves, predicted.plan()):
            return moves, None
    return moves, predicted if as_good(predicted) else None


def _held_back(moves: Sequence[Move], turns: Turns, plan: Plan) -> list[Move]:
    stops = {(stop.task, stop.kind): stop for crane in plan.cranes for stop in crane.stops}
    rank = {move.id: index for index, move in enumerate(moves)}
    held = list(moves)
    for (name, _), (earlier, _) in turns.items():
        move = held[rank[name]]
        if (
            move.crane != moves[rank[earlier]].crane
            and earlier not in move.after
            and stops[earlier, "drop"].end <= stops[name, "pick"].start
        ):
            held[rank[name]] = replace(move, after=(*move.after, earlier))
    return held
