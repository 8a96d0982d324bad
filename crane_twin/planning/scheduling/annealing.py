"""Simulated annealing at one temperature: the search's inner loop, which Numba compiles."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_twin.planning.scheduling.moves import draw, mend, propose
from crane_twin.planning.scheduling.problem import HOMES, Integers, Problem, Records
from crane_twin.planning.scheduling.timing import blank_visits, time_stop

# In temperatures: while the cranes finish closer together than this, a gain for either counts.
_SPREAD = 10.0
_GAIN = 1e-6
_CHANCES = 1 << 30


class Chain(NamedTuple):
    """The search's state. A move goes from `order` by way of `draft` to `trial`."""

    order: Integers
    draft: Integers
    trial: Integers
    positions: Integers
    visits: Records
    trial_visits: Records
    best: Integers
    best_makespan: NDArray[np.float64]
    random: Integers

    @staticmethod
    def starting_at(problem: Problem, order: Integers, makespan: float, seed: int) -> Chain:
        """Return a chain that records only orders shorter than `makespan`."""
        order, draft, trial, positions, best = (order.copy() for _ in range(5))
        visits, trial_visits = (blank_visits(problem, len(order)) for _ in range(2))
        record = np.array([makespan], np.float64)
        random = np.random.default_rng(seed % 2**64).integers(1, 2**32, 1, np.int64)
        return Chain(order, draft, trial, positions, visits, trial_visits, best, record, random)


def anneal(problem: Problem, chain: Chain, temperature: float, moves: int) -> None:
    """Try so many moves, starting from `chain.order`."""
    order, trial, visits, count = chain.order, chain.trial, chain.visits, len(chain.order)
    _time_all(problem, chain)
    until_sorted = 0
    for _ in range(moves):
        if until_sorted == 0:
            _sort_by_start(chain)
            _time_all(problem, chain)
            until_sorted = max(count, 100)
        until_sorted -= 1
        low, high = propose(chain.random, order, chain.positions, chain.draft)
        high = mend(order, visits, chain.draft, trial, low, high)
        while low < high and trial[low] == order[low]:
            low += 1
        if low < high:
            _try(problem, chain, low, high, temperature)


def _try(problem: Problem, chain: Chain, low: int, high: int, temperature: float) -> None:
    """Accept or undo a trial that differs from the order between two positions."""
    order, trial, visits, timed = chain.order, chain.trial, chain.visits, chain.trial_visits
    allowance = -temperature * math.log((1 + draw(chain.random, _CHANCES)) / _CHANCES)
    _locate(trial, chain.positions, low, high)
    # A stop's time depends on where the other crane goes next.
    first = end = max(visits[low - 1]["other"] + 1, HOMES)
    hopeful = _workable(problem, trial, chain.positions, low, high)
    while hopeful and end < len(order):
        time_stop(problem, trial, chain.positions, timed, end)
        if timed[end]["other"] >= high:
            # Both cranes are past the change, and what they have lost is seldom made up again.
            (one, other), (one_before, other_before) = _ends(timed, end), _ends(visits, end)
            delays = one - one_before, other - other_before
            hopeful = 0.6 * min(delays) + 0.4 * max(delays) <= allowance + temperature
        end += 1
    spread = _SPREAD * temperature
    if hopeful and _cost(timed, end - 1, spread) - _cost(visits, end - 1, spread) <= allowance:
        _copy(trial, order, low, high)
        _copy(trial, chain.draft, low, high)
        _copy(timed, visits, first, end)
        makespan = max(_ends(visits, end - 1))
        if makespan < chain.best_makespan[0] - _GAIN:
            chain.best_makespan[0] = makespan
            _copy(order, chain.best, 0, end)
    else:
        _copy(order, trial, low, high)
        _copy(visits, timed, first, end)
        _locate(order, chain.positions, low, high)


def _workable(problem: Problem, order: Integers, positions: Integers, low: int, high: int) -> bool:
    for index in range(low, high):
        stop = order[index] >> 1
        if problem.calls[order[index]]["duration"] == math.inf:
            return False
        for link in range(problem.first_link[stop], problem.first_link[stop + 1]):
            if positions[problem.links[link]] > index:
                return False
    return True


def _ends(visits: Records, index: int) -> tuple[float, float]:
    """Return when each crane is free after a position, the one that stops there first."""
    return visits[index]["end"], visits[visits[index]["other"]]["end"]


def _cost(visits: Records, index: int, spread: float) -> float:
    """Return the later of the cranes' times, rounded off over `spread`."""
    one, other = _ends(visits, index)
    return (one + other + math.sqrt((one - other) ** 2 + spread**2)) / 2


def _time_all(problem: Problem, chain: Chain) -> None:
    count = len(chain.order)
    _locate(chain.order, chain.positions, 0, count)
    for index in range(HOMES, count):
        time_stop(problem, chain.order, chain.positions, chain.visits, index)
    _copy(chain.order, chain.draft, 0, count)
    _copy(chain.order, chain.trial, 0, count)
    _copy(chain.visits, chain.trial_visits, 0, count)


def _sort_by_start(chain: Chain) -> None:
    """Keep neighbours in the order near in time. Stops that conflict are in that order already."""
    order, visits = chain.order, chain.visits
    for index in range(HOMES, len(order)):
        code, start, place = order[index], visits[index]["start"], index
        while visits[place - 1]["start"] > start + _GAIN:
            order[place], visits[place]["start"] = order[place - 1], visits[place - 1]["start"]
            place -= 1
        order[place], visits[place]["start"] = code, start


def _locate(order: Integers, positions: Integers, low: int, high: int) -> None:
    for index in range(low, high):
        positions[order[index] >> 1] = index


def _copy(source: Records, target: Records, low: int, high: int) -> None:
    for index in range(low, high):
        target[index] = source[index]
