"""The search's outer loop: rounds of annealing, each longer and hotter than the one before.

Every round starts from the best order so far and ends cold, so a good answer is at hand whenever
the search is stopped. The moves depend on the seed alone, except in a round that the clock hurries.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from statistics import fmean

from crane_twin.model.site import Site
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.scheduling.annealing import Chain
from crane_twin.planning.scheduling.bound import move_time
from crane_twin.planning.scheduling.compiled import inner_loop
from crane_twin.planning.scheduling.problem import decode_order, encode, encode_order
from crane_twin.planning.scheduling.rules import Links, Step, allowed_cranes

# Temperatures, as shares of the time that a typical task takes.
_COLD, _HOT = 0.004, 0.2

# The moves in the first round, a task; in the longest, a pair of tasks; and in any at least.
_FIRST_MOVES, _MOST_MOVES, _FEWEST_MOVES = 100, 300, 20_000

# The search ends when this many of the longest rounds in a row have found nothing better.
_PATIENCE = 50


class Search:
    """Improves on a workable order of stops. A task that names a crane keeps it."""

    def __init__(
        self,
        site: Site,
        tasks: Sequence[Task],
        links: Links,
        start: Sequence[Step],
        makespan: float,
        seed: int,
    ) -> None:
        self._tasks, self._to_beat, self._loop = tasks, makespan, inner_loop()
        self._problem = encode(site, tasks, links)
        self._chain = Chain.starting_at(self._problem, encode_order(tasks, start), makespan, seed)
        self._scale = fmean(_typical_time(site, task) for task in tasks)

    @property
    def makespan(self) -> float:
        return float(self._chain.best_makespan[0])

    @property
    def compiled(self) -> bool:
        return self._loop.compiled

    def best(self) -> list[Step] | None:
        """Return the best order, or None if that is still the one it started with."""
        if self.makespan == self._to_beat:
            return None
        return decode_order(self._tasks, self._chain.best)

    def run(self, seconds: float) -> Iterator[None]:
        """Search for so long at most, and yield every few milliseconds."""
        deadline, count = time.monotonic() + seconds, len(self._tasks)
        moves, hot, fruitless = _FIRST_MOVES * count, 4 * _COLD, 0
        while fruitless < _PATIENCE and time.monotonic() < deadline:
            before = self.makespan
            yield from self._round(max(moves, _FEWEST_MOVES), hot, deadline)
            longest = moves == _MOST_MOVES * count**2
            fruitless = fruitless + 1 if longest and self.makespan == before else 0
            moves, hot = min(2 * moves, _MOST_MOVES * count**2), min(1.6 * hot, _HOT)

    def _round(self, moves: int, hot: float, deadline: float) -> Iterator[None]:
        self._chain.order[:] = self._chain.best
        began, tried = time.monotonic(), 0
        while tried < moves and (now := time.monotonic()) < deadline:
            done = max(tried / moves, (now - began) / (deadline - began))
            temperature = self._scale * hot * (_COLD / hot) ** done
            tried += self._loop.run(self._problem, self._chain, temperature)
            yield


def _typical_time(site: Site, task: Task) -> float:
    """Return the time to do a task, or to come to it from home if that is longer."""
    crane = allowed_cranes(site, task)[0]
    limits = site.cranes[crane]
    stops = sum(task.stop_time(site, crane, kind) for kind in STOP_KINDS)
    approach = move_time(limits, limits.home, task.origin, False)
    return max(approach, stops + move_time(limits, task.origin, task.destination, True))
