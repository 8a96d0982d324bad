"""Random changes to an order of stops.

A change shuffles a draft of the order without care for what each crane holds, and `mend` then puts
the drops right. Each returns the range of positions that it may have touched.
"""

from __future__ import annotations

import math

from crane_twin.planning.kernel.records import (
    NONE,
    OPENINGS,
    Integers,
    Problem,
    Timings,
    crane_of,
    is_drop,
    on_crane,
    other_stop,
    stop_of,
    task_of,
)

# How many positions apart the two ends of a change may lie. One in four stays near.
_NEAR, _FAR = 6, 120

# Each kind of change is made below its percentile, and a single task is moved above the last.
_RIGHT_OF_WAY, _JOIN, _STRETCHES, _SWAP = 5, 45, 58, 80

# A run of up to so many tasks joins the nearest of a few stops: the first drawn, and its rivals.
_RUN, _RIVALS = 4, 3

_WORD_BITS = 32
_WORD = (1 << _WORD_BITS) - 1


def draw(state: Integers, count: int) -> int:
    """Return a random number below `count`, by Marsaglia's 32-bit xorshift generator."""
    bits = state[0]
    bits ^= (bits << 13) & _WORD
    bits ^= bits >> 17
    bits ^= (bits << 5) & _WORD
    state[0] = bits
    return (bits * count) >> _WORD_BITS


def propose(
    problem: Problem, random: Integers, order: Integers, positions: Integers, draft: Integers
) -> tuple[int, int]:
    """Change the draft, which must equal the order."""
    chosen = OPENINGS + draw(random, len(order) - OPENINGS)
    pick = _pick_of(order, positions, chosen)
    percent = draw(random, 100)
    if (
        percent < _RIGHT_OF_WAY or pick < OPENINGS
    ):  # A load that is on the hook already stays there.
        return _change_right_of_way(random, draft, chosen)
    near = _FAR if draw(random, 4) else _NEAR
    low, high = max(OPENINGS, pick - near), min(len(order), pick + near + 1)
    target = low + draw(random, high - low)
    other_pick = _pick_of(order, positions, target)
    if percent < _JOIN:
        least = _apart(problem, order[pick], order[target])
        for _ in range(_RIVALS):
            rival = low + draw(random, high - low)
            way = _apart(problem, order[pick], order[rival])
            if way < least:
                target, least = rival, way
        return _join(random, draft, pick, target)
    if percent < _STRETCHES:
        return _swap_stretches(random, order, draft, min(pick, target), max(pick, target) + 1)
    if percent < _SWAP and other_pick >= OPENINGS:
        return _swap_tasks(draft, pick, other_pick)
    return _move_task(random, draft, pick, positions[stop_of(other_stop(order[pick]))], target)


def mend(
    order: Integers, timings: Timings, draft: Integers, trial: Integers, low: int, high: int
) -> int:
    """Copy the draft to the trial, so that each crane drops what it holds, before its next pick.

    Return the position from which the trial equals the order again. The draft is restored.
    """
    first, second = _held(order, timings, low - 1)
    end = low
    for index in range(low, len(order)):
        code, draft[index] = draft[index], order[index]
        load = second if crane_of(code) else first
        if load != NONE:
            trial[end] = other_stop(load)
            end += 1
        load = NONE if is_drop(code) else code
        if load != NONE:
            trial[end] = load
            end += 1
        first, second = (first, load) if crane_of(code) else (load, second)
        if index + 1 >= high and (first, second) == _held(order, timings, index):
            return end
    for load in first, second:
        if load != NONE:
            trial[end] = other_stop(load)
            end += 1
    return end


def _pick_of(order: Integers, positions: Integers, index: int) -> int:
    """Return the position of the pick of the task that stops at a position."""
    return positions[stop_of(other_stop(order[index]))] if is_drop(order[index]) else index


def _held(order: Integers, timings: Timings, index: int) -> tuple[int, int]:
    """Return the pick whose load each crane holds after a position."""
    first, second = order[index], order[timings[index].other]
    if crane_of(first):
        first, second = second, first
    return NONE if is_drop(first) else first, NONE if is_drop(second) else second


def _swap_tasks(draft: Integers, pick: int, other_pick: int) -> tuple[int, int]:
    """Each task takes the other's place and crane."""
    one, other = draft[pick], draft[other_pick]
    draft[pick], draft[other_pick] = on_crane(other, crane_of(one)), on_crane(one, crane_of(other))
    return min(pick, other_pick), max(pick, other_pick) + 1


def _move_task(
    random: Integers, draft: Integers, pick: int, drop: int, target: int
) -> tuple[int, int]:
    """The task goes elsewhere in the order, on either crane."""
    crane = draw(random, 2)
    draft[pick], draft[drop] = on_crane(draft[pick], crane), on_crane(draft[drop], crane)
    new_drop = min(target + 1 + draw(random, 3), len(draft) - 1)
    if target > pick:
        _shift(draft, drop, new_drop)
        _shift(draft, pick, min(target, new_drop - 1))
    else:
        _shift(draft, pick, target)
        _shift(draft, drop, new_drop)
    return min(pick, target), max(drop, new_drop) + 1


def _apart(problem: Problem, pick: int, code: int) -> float:
    """Return about how long the empty way is between a task and another's stop.

    The task would come after a drop, and before a pick.
    """
    if task_of(code) == task_of(pick):
        return math.inf
    own, stop = problem.stops[pick if is_drop(code) else other_stop(pick)], problem.stops[code]
    along = own.depth - stop.depth if crane_of(code) == crane_of(pick) else own.depth + stop.depth
    return max(abs(along) / stop.speed, abs(own.y - stop.y) / stop.trolley_speed)


def _join(random: Integers, draft: Integers, pick: int, target: int) -> tuple[int, int]:
    """A run of one crane's tasks goes to the crane of a stop: after a drop, or before a pick."""
    own, crane, last = crane_of(draft[pick]), crane_of(draft[target]), pick
    stops = 2 * (1 if draw(random, 2) else 1 + draw(random, _RUN))
    for index in range(pick, len(draft)):
        if crane_of(draft[index]) == own:
            last, stops = index, stops - 1
            if not stops:
                break
    forward, place = target > last, target + is_drop(draft[target])
    if forward:
        place -= 1
    elif target >= pick:
        place = pick
    for step in range(last + 1 - pick):
        index = last - step if forward else pick + step
        if crane_of(draft[index]) == own:
            draft[index] = on_crane(draft[index], crane)
            _shift(draft, index, place)
            place += -1 if forward else 1
    return min(pick, target), max(last, target) + 1


def _swap_stretches(
    random: Integers, order: Integers, draft: Integers, low: int, high: int
) -> tuple[int, int]:
    """Two neighbouring stretches of both cranes' work change places."""
    source = low + draw(random, high - low)
    for index in range(low, high):
        draft[index] = order[source]
        source = source + 1 if source + 1 < high else low
    return low, high


def _change_right_of_way(random: Integers, draft: Integers, index: int) -> tuple[int, int]:
    """A stop passes up to three of the other crane's."""
    step, target, crane = 1 if draw(random, 2) else -1, index, crane_of(draft[index])
    for _ in range(1 + draw(random, 3)):
        if OPENINGS <= target + step < len(draft) and crane_of(draft[target + step]) != crane:
            target += step
    _shift(draft, index, target)
    return min(index, target), max(index, target) + 1


def _shift(draft: Integers, source: int, target: int) -> None:
    code, step = draft[source], 1 if target > source else -1
    for index in range(source, target, step):
        draft[index] = draft[index + step]
    draft[target] = code
