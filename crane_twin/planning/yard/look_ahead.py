"""Which of a few stacks to put a load on, so that the fewest digs follow.

This is the block relocation problem. Each choice is played to the end by a simple rule, and the
best outcome wins. A load is here just the turn at which it is wanted, or infinity.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

# A choice is played out for so many of the wanted loads, which bounds its cost.
_HORIZON = 60


class Pile(NamedTuple):
    loads: Sequence[float]  # From the bottom up.
    capacity: int


def best_pile(piles: Sequence[Pile], choices: int, load: float) -> int:
    """Return the best of the first `choices` piles for a load. Of equals, it is the first."""
    best, fewest = 0, math.inf
    for index in range(choices):
        trial = [list(pile.loads) for pile in piles]
        trial[index].append(load)
        buries = load > min(piles[index].loads, default=math.inf)
        count = buries + _burials(trial, [pile.capacity for pile in piles], fewest - buries)
        if count < fewest:
            best, fewest = index, count
        if fewest == 0:
            break
    return best


def _burials(piles: list[list[float]], capacities: Sequence[int], enough: float) -> float:
    """Take the wanted loads out in turn. Count the digs that bury one, up to `enough`.

    Each costs one more dig. The other digs are the same whatever is chosen.
    """
    soonest = [min(pile, default=math.inf) for pile in piles]
    count = 0
    for _ in range(_HORIZON):
        wanted = min(soonest)
        if wanted == math.inf or count >= enough:
            break
        source = soonest.index(wanted)
        while (load := piles[source].pop()) != wanted:
            target = _simple_choice(piles, capacities, soonest, source, load)
            if target is None:
                return count + _HORIZON
            count += load > soonest[target]
            piles[target].append(load)
            soonest[target] = min(soonest[target], load)
        soonest[source] = min(piles[source], default=math.inf)
    return count


def _simple_choice(
    piles: Sequence[Sequence[float]],
    capacities: Sequence[int],
    soonest: Sequence[float],
    source: int,
    load: float,
) -> int | None:
    """Return the pile that is wanted soonest after a load, or else the one that is wanted last."""
    after: int | None = None
    last: int | None = None
    for index, wanted in enumerate(soonest):
        if index == source or len(piles[index]) >= capacities[index]:
            continue
        if wanted >= load:
            if after is None or wanted < soonest[after]:
                after = index
        elif last is None or wanted > soonest[last]:
            last = index
    return last if after is None else after
