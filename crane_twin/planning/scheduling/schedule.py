"""Choose the allocation and the order of tasks within a time limit."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from crane_twin.model.errors import InputError
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import slot_turns
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.allocation import allocate
from crane_twin.planning.predict import solve
from crane_twin.planning.scheduling.bound import lower_bound
from crane_twin.planning.scheduling.outcome import predicted_outcome, realise, steps_of
from crane_twin.planning.scheduling.rules import in_turn, links_of
from crane_twin.planning.verify import TOLERANCE

if TYPE_CHECKING:
    from crane_twin.planning.scheduling.search import Search

_PROGRESS_PERIOD = 0.5

# Seconds that may run past the time limit: of search, if loading Numba took all the time there
# was, and of predicting the new list.
_LEAST_SEARCH, _GRACE = 0.2, 0.5


@dataclass(frozen=True)
class ScheduleResult:
    """`tasks` is the new list, each task with its crane.

    `given_makespan` is that of the list as given, with its slots used in list order. No valid plan
    is shorter than `lower_bound`. `predictable` says that `predict` was seen to make this very plan
    of the new list.
    """

    tasks: tuple[Task, ...]
    plan: Plan
    given_makespan: float
    lower_bound: float
    predictable: bool
    interrupted: bool


@dataclass(frozen=True)
class Progress:
    """The best makespan so far. Until it is `compiled`, the search is slow."""

    elapsed: float
    makespan: float
    given_makespan: float
    compiled: bool


def schedule(
    site: Site,
    tasks: Sequence[Task],
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    keep_cranes: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> ScheduleResult:
    """Return the best allocation, order and plan found in `time_limit` seconds, or by Ctrl-C.

    Releases, `after`, reach and the list order of tasks that share a slot are kept. With
    `keep_cranes`, so is the crane of every task that names one. `progress` is called twice a
    second.
    """
    if not time_limit >= 0:
        raise InputError(f"the time limit must be 0 s or more, not {time_limit:g}")
    with _Clock(time_limit) as clock:
        turns, links = slot_turns(tasks), links_of(tasks)
        listed = in_turn(tasks, turns)
        new = allocate(site, listed)
        given = solve(site, new, turns=turns)
        prediction_time = clock.elapsed
        free = listed if keep_cranes else [replace(task, crane=None) for task in listed]
        bound = lower_bound(site, free, links)

        better = None
        if given.makespan > bound + TOLERANCE and clock.left:
            search = _search_class()(site, free, links, steps_of(given), given.makespan, seed)
            # What follows the search takes up to two predictions and three plans.
            _run(search, clock, min(3 * prediction_time, clock.left / 2), bound, progress)
            better = search.best()
        new, plan = realise(site, tasks, turns, better) if better else (new, given.plan())

        predicted = None
        if prediction_time < clock.left + _GRACE:
            new, predicted = predicted_outcome(site, new, turns, plan)
        plan = predicted or plan
    bound = min(bound, plan.makespan)  # Rounding must not put it above.
    return ScheduleResult(
        tuple(new), plan, given.makespan, bound, predicted is not None, clock.interrupted
    )


def _search_class() -> type[Search]:
    try:
        from crane_twin.planning.scheduling.search import Search
    except ImportError as error:
        hint = "pip install 'crane_twin[schedule]'"
        raise ImportError(f"scheduling needs Numba ({hint}): {error}") from error
    return Search


def _run(
    search: Search,
    clock: _Clock,
    reserve: float,
    bound: float,
    progress: Callable[[Progress], None] | None,
) -> None:
    given, due = search.makespan, 0.0
    for _ in search.run(max(clock.left - reserve, _LEAST_SEARCH)):
        if progress and clock.elapsed >= due:
            progress(Progress(clock.elapsed, search.makespan, given, search.compiled))
            due = clock.elapsed + _PROGRESS_PERIOD
        if clock.interrupted or search.makespan <= bound + TOLERANCE:
            return


class _Clock:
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

    def __enter__(self) -> _Clock:
        if self._listens:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if self._listens:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True
