"""Simulated annealing at one temperature, over the order of all stops and the crane of each.

An *order* is a sequence of codes, which begins with the two openings. A stop's timing has the index
of its position there.
"""

from __future__ import annotations

import math
from collections.abc import MutableSequence
from typing import NamedTuple

from crane_twin.planning.kernel.changes import draw, mend, propose
from crane_twin.planning.kernel.objective import Objective, accrued, charge, value
from crane_twin.planning.kernel.records import (
    NONE,
    OPENINGS,
    Integers,
    Problem,
    Timings,
    copy_of,
    crane_of,
    stop_of,
)
from crane_twin.planning.kernel.timing import begin, time_stop

_GAIN = 1e-6
_CHANCES = 1 << 30


class Chain(NamedTuple):
    """The search's state. A change goes from `order` by way of `draft` to `trial`.

    `positions` is indexed by stop. `best_value` and `random` each hold one number.
    """

    order: Integers
    draft: Integers
    trial: Integers
    positions: Integers
    timings: Timings
    trial_timings: Timings
    best: Integers
    best_value: MutableSequence[float]
    random: Integers


def anneal(
    problem: Problem,
    objective: Objective,
    chain: Chain,
    temperature: float,
    trials: int,
    spread: float,
) -> float:
    """Make so many trials from `chain.order`, and return the value of the order that they lead to.

    While the cranes finish less than `spread` seconds apart, a gain for either counts as one in
    makespan. The best order is recorded by its exact value.
    """
    order, trial, timings, count = chain.order, chain.trial, chain.timings, len(chain.order)
    _time_all(problem, objective, chain)
    until_sorted = 0
    for _ in range(trials):
        if until_sorted == 0:
            _sort_by_start(chain, OPENINGS if problem.first == NONE else OPENINGS + 1)
            _time_all(problem, objective, chain)
            until_sorted = max(count, 100)
        until_sorted -= 1
        low, high = propose(problem, chain.random, order, chain.positions, chain.draft)
        high = mend(order, timings, chain.draft, trial, low, high)
        while low < high and trial[low] == order[low]:
            low += 1
        if low < high:
            _try(problem, objective, chain, low, high, temperature, spread)
    return value(objective, timings, count - 1, 0.0)


def _try(
    problem: Problem,
    objective: Objective,
    chain: Chain,
    low: int,
    high: int,
    temperature: float,
    spread: float,
) -> None:
    """Accept or undo a trial that differs from the order between two positions."""
    order, trial, timings, timed = chain.order, chain.trial, chain.timings, chain.trial_timings
    allowance, count = temperature * _exponential(chain.random), len(order)
    _locate(trial, chain.positions, low, high)
    # A stop's time depends on where the other crane goes next.
    first = end = max(timings[low - 1].other + 1, OPENINGS)
    hopeful, turn = _workable(problem, trial, chain.positions, low, high), 0
    while hopeful and end < count:
        turn = _time(problem, objective, trial, chain.positions, timed, end, turn)
        hopeful = timed[end].end <= objective.deadline and _keeps_its_word(problem, timed, end)
        if hopeful and timed[end].other >= high:
            hopeful = _likely_loss(objective, timings, timed, end) <= allowance + temperature
        end += 1
    last = count - 1
    if hopeful:
        _record(objective, chain)
    if hopeful and (
        value(objective, timed, last, spread) - value(objective, timings, last, spread) <= allowance
    ):
        _copy(trial, order, low, high)
        _copy(trial, chain.draft, low, high)
        _copy_timings(timed, timings, first, end)
    else:
        _copy(order, trial, low, high)
        _copy_timings(timings, timed, first, end)
        _locate(order, chain.positions, low, high)


def _exponential(random: Integers) -> float:
    """Return about -log(u) for a uniform u. A library's logarithm differs between machines."""
    root = math.sqrt(math.sqrt(math.sqrt(math.sqrt((1 + draw(random, _CHANCES)) / _CHANCES))))
    return 16 * (1 / root - 1)


def _likely_loss(objective: Objective, timings: Timings, timed: Timings, index: int) -> float:
    """Guess what a trial loses, once both cranes are past the change.

    What they have lost by then is seldom made up again. What they have gained may be a gain for
    every task that is left, but a delay may end with the next wait for a release.
    """
    one = timed[index].end - timings[index].end
    other = timed[timed[index].other].end - timings[timings[index].other].end
    delay, tasks_left = 0.6 * min(one, other) + 0.4 * max(one, other), (len(timings) - index) / 2
    on_the_rest = objective.longest_turn + tasks_left * (objective.turn_time + objective.lateness)
    return (
        accrued(objective, timed, index)
        - accrued(objective, timings, index)
        + objective.makespan * delay
        + on_the_rest * min(delay, 0.0)
    )


def _record(objective: Objective, chain: Chain) -> None:
    """Keep the trial if it is the best so far, though the rounded makespan may yet refuse it."""
    timings, last = chain.trial_timings, len(chain.order) - 1
    reached = value(objective, timings, last, 0.0)
    if (
        reached < chain.best_value[0] - _GAIN
        and timings[timings[last].other].end <= objective.deadline
    ):
        chain.best_value[0] = reached
        _copy(chain.trial, chain.best, 0, last + 1)


def _workable(problem: Problem, order: Integers, positions: Integers, low: int, high: int) -> bool:
    for index in range(low, high):
        stop = problem.stops[order[index]]
        if stop.duration == math.inf:
            return False
        for link in range(stop.first_link, stop.end_link):
            if positions[stop_of(problem.links[link])] > index:
                return False
    return problem.first == NONE or crane_of(order[OPENINGS]) == problem.first


def _keeps_its_word(problem: Problem, timings: Timings, index: int) -> bool:
    """Tell whether a crane's first stop is the one that it has set off for, if it has."""
    timing = timings[index]
    if timing.previous >= OPENINGS:
        return True
    pinned = problem.openings[timing.crane].pinned
    return pinned == NONE or pinned == timing.code


def _time(
    problem: Problem,
    objective: Objective,
    order: Integers,
    positions: Integers,
    timings: Timings,
    index: int,
    turn: int,
) -> int:
    """Time and charge the stop at a position. Return the position of the other crane's next.

    `turn` is what this returned for the position before, which saves looking again.
    """
    code = order[index]
    stop, crane = problem.stops[code], crane_of(code)
    if turn <= index:
        turn = index + 1
        while turn < len(order) and crane_of(order[turn]) == crane:
            turn += 1
    onward = problem.stops[order[turn]].depth if turn < len(order) else problem.parking[1 - crane]
    ready = stop.release
    for link in range(stop.first_link, stop.end_link):
        delay = stop.delay if link == stop.first_link else 0.0
        ready = max(ready, timings[positions[stop_of(problem.links[link])]].end + delay)
    time_stop(problem, timings, index - 1, index, code, ready, onward)
    charge(problem, objective, timings, index)
    return turn


def _time_all(problem: Problem, objective: Objective, chain: Chain) -> None:
    count, turn = len(chain.order), 0
    begin(problem, chain.timings)
    _locate(chain.order, chain.positions, 0, count)
    for index in range(OPENINGS, count):
        turn = _time(problem, objective, chain.order, chain.positions, chain.timings, index, turn)
    _copy(chain.order, chain.draft, 0, count)
    _copy(chain.order, chain.trial, 0, count)
    _copy_timings(chain.timings, chain.trial_timings, 0, count)


def _sort_by_start(chain: Chain, lowest: int) -> None:
    """Keep neighbours in the order near in time. Stops that conflict are in that order already."""
    order, timings = chain.order, chain.timings
    for index in range(lowest, len(order)):
        code, start, place = order[index], timings[index].start, index
        while place > lowest and timings[place - 1].start > start + _GAIN:
            order[place], timings[place].start = order[place - 1], timings[place - 1].start
            place -= 1
        order[place], timings[place].start = code, start


def _locate(order: Integers, positions: Integers, low: int, high: int) -> None:
    for index in range(low, high):
        positions[stop_of(order[index])] = index


def _copy(source: Integers, target: Integers, low: int, high: int) -> None:
    for index in range(low, high):
        target[index] = source[index]


def _copy_timings(source: Timings, target: Timings, low: int, high: int) -> None:
    for index in range(low, high):
        target[index] = copy_of(source[index])
