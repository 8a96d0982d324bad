"""Which of a long queue's moves the live search looks at, so that its work is bounded."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

from crane_twin.model.moves import Move
from crane_twin.model.precedence import StopKey, ready_first, workable_order
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.scheduling.rules import tied_by

# The window holds this many of each crane's first moves, and of the most urgent among the rest.
_FIRST, _URGENT = 12, 8


def split(
    moves: Sequence[Move],
    pinned: Collection[str],
    turns: Mapping[StopKey, StopKey],
    order: Sequence[StopKey],
) -> tuple[list[Move], list[Move]]:
    """Return the moves to search among and those that follow them, both in a workable order."""
    by_id = {move.id: move for move in moves}
    ranks = {name: rank for rank, (name, kind) in enumerate(order) if kind == "pick"}
    present = sorted(moves, key=lambda t: -1 if t.id in pinned else ranks.get(t.id, len(order)))
    tied, chosen = workable_order(tied_by(present, turns), keep_lists=False), set(by_id)
    if len(tied) > 2 * _FIRST + _URGENT:
        going = max((n for n, move in enumerate(tied, 1) if move.id in pinned), default=0)
        tied[going:] = ready_first(tied[going:], lambda _: (), now=0.0)
        chosen = _window(tied)
    ordered = [by_id[move.id] for move in tied]
    return [t for t in ordered if t.id in chosen], [t for t in ordered if t.id not in chosen]


def _window(tied: Sequence[Move]) -> set[str]:
    """Choose a set that holds each member's forerunners, and none that would hold the others up."""
    after = {move.id: move.after for move in tied}
    chosen: set[str] = set()
    room, horizon = [_FIRST, _FIRST], math.inf  # When the first that is left out is ready.
    for move in tied:
        may_start = all(name in chosen or name not in after for name in move.after)
        if room[move.crane or 0] and may_start and move.ready_at <= horizon:
            room[move.crane or 0] -= 1
            chosen.add(move.id)
        else:
            horizon = min(horizon, max(move.ready_at, 0.0))
    most = len(chosen) + _URGENT
    ready = (move for move in tied if move.id not in chosen and move.ready_at <= horizon)
    for move in sorted(ready, key=_urgency)[: 2 * _URGENT]:
        needed: set[str] = set()
        unseen = [move.id]
        while unseen and len(needed) <= _URGENT:
            name = unseen.pop()
            if name in after and name not in chosen and name not in needed:
                needed.add(name)
                unseen += after[name]
        if len(chosen) + len(needed) <= most:
            chosen |= needed
    return chosen


def _urgency(move: Move) -> tuple[float, float, float]:
    """Rank by what a second's wait costs now, then by due time, then by age."""
    due = math.inf if move.due is None else move.due
    return -move.priority * (SERVICE.turn_time + SERVICE.lateness * (due <= 0)), due, move.ready_at
