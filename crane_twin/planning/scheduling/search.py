"""The search's outer loop: rounds of annealing, each longer and hotter than the one before.

Every core anneals a chain of its own. Every round starts them all from the best order so far and
ends cold, so a good answer is at hand whenever the search is stopped. The moves depend on the seed
and the number of cores alone, except in a round that the clock hurries.
"""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

from crane_twin.model.precedence import StopKey
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.annealing import Chain, anneal
from crane_twin.planning.kernel.objective import Objective
from crane_twin.planning.kernel.records import OPENINGS
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import typical_time

# Temperatures, as shares of the time that a typical task takes.
_COLD, _HOT = 0.004, 0.2

# The moves in the first round, a task; in the longest, a pair of tasks; and in any at least.
_FIRST_MOVES, _MOST_MOVES, _FEWEST_MOVES = 100, 300, 20_000

# The moves between two looks at the clock. Python is some hundred times slower.
_MOVES_COMPILED, _MOVES_IN_PYTHON = 4000, 20

# The search ends when this many of the longest rounds in a row have found nothing better.
_PATIENCE = 50


class Search:
    """Improves on a workable order of stops. It raises ImportError without Numba.

    It never waits for the compiler. If no machine code is stored, it starts a process to make
    some, and runs plain until that is done.
    """

    def __init__(self, routes: Routes, start: list[StopKey], seed: int) -> None:
        from crane_twin.planning.kernel.compiled import compiler

        self._routes, self._seed = routes, seed
        self._scale = typical_time(routes.site, routes.tasks)
        self.best = [codes[0] for codes in routes.lists] + [routes.codes[key] for key in start]
        self._take_form(forms.load(wait=False))
        self._compiler = None if self.compiled else compiler()

    @property
    def compiled(self) -> bool:
        return self._form.compiled

    def value(self, objective: Objective) -> float:
        """Return what the best order so far is worth."""
        chain = self._form.chain(self._problem, self.best)
        return self._form.run(anneal, self._problem, objective, chain, 0.0, 0)

    def run(self, objective: Objective, seconds: float, heat: float = 1.0) -> Iterator[float]:
        """Search for so long at most, and yield the best value every few milliseconds.

        `heat` is about what the objective loses when all work is a second late.
        """
        deadline, count = time.monotonic() + seconds, len(self._routes.tasks)
        moves, hot, fruitless = _FIRST_MOVES * count, 4 * _COLD, 0
        self._objective, self._value, self._heat = objective, self.value(objective), heat
        with ThreadPoolExecutor(_cores(), "search") as pool:
            while fruitless < _PATIENCE and time.monotonic() < deadline:
                before = self._value
                yield from self._round(pool, max(moves, _FEWEST_MOVES), hot, deadline)
                longest = moves == _MOST_MOVES * count**2
                fruitless = fruitless + 1 if longest and self._value == before else 0
                moves, hot = min(2 * moves, _MOST_MOVES * count**2), min(1.6 * hot, _HOT)

    def _round(self, pool: Executor, moves: int, hot: float, deadline: float) -> Iterator[float]:
        self._restart()
        began, tried = time.monotonic(), 0
        while tried < moves and (now := time.monotonic()) < deadline:
            if self._compiler and self._compiler.poll() is not None:
                self._compiler = None
                self._take_form(forms.load(wait=False))
                self._restart()
            done = max(tried / moves, (now - began) / (deadline - began))
            temperature = self._heat * self._scale * hot * (_COLD / hot) ** done
            step = _MOVES_COMPILED if self.compiled else _MOVES_IN_PYTHON
            own, *others = self._chains
            runs = [pool.submit(self._anneal, chain, temperature, step) for chain in others]
            self._anneal(own, temperature, step)
            for run in runs:
                run.result()
            tried += step
            leader = min(self._chains, key=lambda chain: chain.best_value[0])
            if leader.best_value[0] < self._value:
                self._value, self.best = float(leader.best_value[0]), list(map(int, leader.best))
            yield self._value

    def _anneal(self, chain: Chain, temperature: float, moves: int) -> None:
        self._form.run(anneal, self._problem, self._objective, chain, temperature, moves)

    def _restart(self) -> None:
        for chain in self._chains:
            chain.order[OPENINGS:] = self.best[OPENINGS:]
            chain.best_value[0] = self._value

    def _take_form(self, form: forms.Form) -> None:
        self._form, self._problem = form, form.problem(self._routes.problem())
        self._chains = [
            form.chain(self._problem, self.best, f"{self._seed} {core}")
            for core in range(_cores() if form.compiled else 1)
        ]


def _cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
