"""What `schedule` searches for, in which order, and for how long."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median_low

from crane_twin.model.plan import TOLERANCE
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.objective import MAKESPAN, SERVICE, Objective
from crane_twin.planning.kernel.records import OPENINGS
from crane_twin.planning.kernel.sweep import SAME_TIME
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.outcome import service
from crane_twin.planning.scheduling.search import Search
from crane_twin.planning.scheduling.time_limit import TimeLimit
from crane_twin.planning.solution import Solution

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
class Progress:
    """The best schedule so far. Until it is `compiled`, the search is slow."""

    elapsed: float
    makespan: float
    given_makespan: float
    compiled: bool
    service: float = math.nan
    given_service: float = math.nan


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
