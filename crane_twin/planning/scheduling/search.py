"""The search's outer loop: rounds of annealing, each longer and hotter than the one before.

Every core anneals a chain of its own. A round starts them all from the best order so far, or afresh
if that has led nowhere, and ends cold, so a good answer is at hand whenever the search is stopped.
The trials depend on the seed and the number of cores alone, unless the clock hurries a round.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from crane_twin.model.precedence import StopKey
from crane_twin.planning.kernel import forms
from crane_twin.planning.kernel.annealing import anneal
from crane_twin.planning.kernel.objective import Objective
from crane_twin.planning.kernel.plain import Form
from crane_twin.planning.route import Routes
from crane_twin.planning.scheduling.bound import typical_time
from crane_twin.resources import cores


class _Cooling(NamedTuple):
    """A round's temperatures, and by how much the cranes' finishing times may stray meanwhile.

    All are shares of the time that a typical task takes.
    """

    hot: float
    cold: float
    imbalance: float


# The chains take these in turn. The first keeps the cranes' work even, and is hot enough to change
# a plan's whole shape. With the second, tasks pass freely between the cranes while every way stays
# short, until the shares happen to match.
_COOLINGS = (
    _Cooling(hot=0.2, cold=0.004, imbalance=0),
    _Cooling(hot=0.06, cold=0.002, imbalance=1.5),
)

# The first round's temperature, and the least spread of the makespan, in temperatures.
_FIRST_HOT, _SPREAD = 0.016, 10.0

# The trials in the first round, a task; in the longest, a pair of tasks; and in any at least.
_FIRST_TRIALS, _MOST_TRIALS, _FEWEST_TRIALS = 100, 150, 20_000

# The trials between two looks at the clock. Python is some hundred times slower.
_TRIALS_COMPILED, _TRIALS_IN_PYTHON = 4000, 20

# The search ends when this many of the longest rounds in a row have found nothing better.
_PATIENCE = 200


class Search:
    """Improves on a workable order of stops. It raises ImportError without Numba.

    It never waits for the compiler. If no machine code is stored, it starts a process to make
    some, and runs plain until that is done.
    """

    def __init__(self, routes: Routes, start: list[StopKey], seed: int) -> None:
        from crane_twin.planning.kernel.compiled import compiler

        self._routes, self._seed, self._rounds = routes, seed, 0
        self._scale = typical_time(routes.site, routes.moves)
        self.best = [codes[0] for codes in routes.lists] + [routes.codes[key] for key in start]
        self._take_form(forms.load(wait=False))
        self._compiler = None if self.compiled else compiler()

    @property
    def compiled(self) -> bool:
        return self._form.compiled

    def value(self, objective: Objective) -> float:
        """Return what the best order so far is worth."""
        chain = self._form.chain(self._problem, self.best)
        return self._form.run(anneal, self._problem, objective, chain, 0.0, 0, 0.0)

    def run(
        self, objective: Objective, seconds: float, *, heat: float = 1.0, effort: float = 1.0
    ) -> Iterator[float]:
        """Search for so long at most, and yield the best value every few milliseconds.

        `heat` is about what the objective loses by a second's delay. With less `effort` than 1,
        the search gives up sooner.
        """
        deadline, count = time.monotonic() + seconds, len(self._routes.moves)
        trials, hot, fruitless, given = _FIRST_TRIALS * count, _FIRST_HOT, 0, self.best
        self._objective, self._value, self._heat = objective, self.value(objective), heat
        with ThreadPoolExecutor(cores(), "search") as pool:
            while fruitless < effort * _PATIENCE and time.monotonic() < deadline:
                before = self._value
                # The best order can be one of a poor kind, which no round is hot enough to leave.
                start = given if fruitless % 4 > 1 else self.best
                yield from self._round(pool, start, max(trials, _FEWEST_TRIALS), hot, deadline)
                longest = trials == _MOST_TRIALS * count**2
                fruitless = fruitless + 1 if longest and self._value == before else 0
                trials, hot = min(2 * trials, _MOST_TRIALS * count**2), min(1.6 * hot, 1.0)

    def _round(
        self, pool: Executor, start: list[int], trials: int, hot: float, deadline: float
    ) -> Iterator[float]:
        self._rounds += 1
        self._restart(start)
        began, tried = time.monotonic(), 0
        while tried < trials and (now := time.monotonic()) < deadline:
            if self._compiler and self._compiler.poll() is not None:
                self._compiler = None
                self._take_form(forms.load(wait=False))
                self._restart(self.best)
            done = max(tried / trials, (now - began) / (deadline - began))
            step = _TRIALS_COMPILED if self.compiled else _TRIALS_IN_PYTHON
            work = partial(self._anneal, hot, done, step)
            others = [pool.submit(work, core) for core in range(1, len(self._chains))]
            work(0)
            for other in others:
                other.result()
            tried += step
            leader = min(self._chains, key=lambda chain: chain.best_value[0])
            if leader.best_value[0] < self._value:
                self._value, self.best = float(leader.best_value[0]), list(map(int, leader.best))
            yield self._value

    def _anneal(self, hottest: float, done: float, trials: int, core: int) -> None:
        cooling = _COOLINGS[(self._rounds + core) % len(_COOLINGS)]
        hot = min(cooling.hot, hottest)
        temperature = self._heat * self._scale * hot * (cooling.cold / hot) ** done
        # Rounded off over s, the makespan rises with the imbalance d as d² / 4s does.
        spread = max(
            _SPREAD * temperature, (cooling.imbalance * self._scale) ** 2 / temperature / 2
        )
        chain = self._chains[core]
        self._form.run(anneal, self._problem, self._objective, chain, temperature, trials, spread)

    def _restart(self, order: list[int]) -> None:
        for chain in self._chains:
            chain.order[:] = order
            chain.best_value[0] = self._value

    def _take_form(self, form: Form) -> None:
        self._form, self._problem = form, form.problem(self._routes.problem())
        self._chains = [
            form.chain(self._problem, self.best, f"{self._seed} {core}")
            for core in range(cores() if form.compiled else 1)
        ]
