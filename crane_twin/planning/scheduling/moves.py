"""Random changes to an order of stops. Numba compiles every function here.

A move shuffles a draft of the order without care for what each crane holds, and `mend` then puts
the drops right. Each returns the range of positions that it may have changed.
"""

from __future__ import annotations

from crane_twin.planning.scheduling.problem import CRANE, DROP, HOMES, Integers, Records

# How many positions apart the two ends of a move may lie. One move in four stays near.
_NEAR, _FAR = 6, 120


def draw(state: Integers, count: int) -> int:
    """Return a random number below `count`, by a 32-bit xorshift generator."""
    bits = int(state[0])
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    state[0] = bits
    return (bits * count) >> 32


def propose(
    random: Integers, order: Integers, positions: Integers, draft: Integers
) -> tuple[int, int]:
    """Change the draft, which must equal the order."""
    task = 1 + draw(random, len(order) // 2 - 1)
    pick, drop = positions[2 * task], positions[2 * task + 1]
    reach = _FAR if draw(random, 4) else _NEAR
    low, high = max(HOMES, pick - reach), min(len(order), pick + reach + 1)
    target = low + draw(random, high - low)
    percent = draw(random, 100)
    if percent < 35:
        return _swap_tasks(draft, pick, positions[order[target] >> 2 << 1])
    if percent < 70:
        return _move_task(random, draft, pick, drop, target)
    if percent < 95:
        return _swap_stretches(random, order, draft, min(pick, target), max(pick, target) + 1)
    return _change_right_of_way(random, draft, drop if draw(random, 2) else pick)


def mend(
    order: Integers, visits: Records, draft: Integers, trial: Integers, low: int, high: int
) -> int:
    """Copy the draft to the trial, so that each crane drops what it holds, before its next pick.

    Return the position from which the trial equals the order again. The draft is restored.
    """
    first, second = _held(order, visits, low - 1)
    end = low
    for index in range(low, len(order)):
        code, draft[index] = draft[index], order[index]
        load = second if code & CRANE else first
        if load:
            trial[end] = load ^ DROP
            end += 1
        load = 0 if code & DROP else code
        if load:
            trial[end] = load
            end += 1
        first, second = (first, load) if code & CRANE else (load, second)
        if index + 1 >= high and (first, second) == _held(order, visits, index):
            return end
    for load in first, second:
        if load:
            trial[end] = load ^ DROP
            end += 1
    return end


def _held(order: Integers, visits: Records, index: int) -> tuple[int, int]:
    """Return the pick whose load each crane holds after a position, or 0 for none."""
    first, second = order[index], order[visits[index]["other"]]
    if first & CRANE:
        first, second = second, first
    return 0 if first & DROP else first, 0 if second & DROP else second


def _swap_tasks(draft: Integers, pick: int, other_pick: int) -> tuple[int, int]:
    """Each task takes the other's place and crane."""
    difference = (draft[pick] ^ draft[other_pick]) & ~CRANE
    draft[pick] ^= difference
    draft[other_pick] ^= difference
    return min(pick, other_pick), max(pick, other_pick) + 1


def _move_task(
    random: Integers, draft: Integers, pick: int, drop: int, target: int
) -> tuple[int, int]:
    """The task goes elsewhere in the order, on either crane."""
    change = draw(random, 2)
    draft[pick] ^= change
    draft[drop] ^= change
    new_drop = min(target + 1 + draw(random, 3), len(draft) - 1)
    if target > pick:
        _shift(draft, drop, new_drop)
        _shift(draft, pick, min(target, new_drop - 1))
    else:
        _shift(draft, pick, target)
        _shift(draft, drop, new_drop)
    return min(pick, target), max(drop, new_drop) + 1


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
    step, target = 1 if draw(random, 2) else -1, index
    for _ in range(1 + draw(random, 3)):
        if HOMES <= target + step < len(draft) and (draft[target + step] ^ draft[index]) & CRANE:
            target += step
    _shift(draft, index, target)
    return min(index, target), max(index, target) + 1


def _shift(draft: Integers, source: int, target: int) -> None:
    code, step = draft[source], 1 if target > source else -1
    for index in range(source, target, step):
        draft[index] = draft[index + step]
    draft[target] = code
