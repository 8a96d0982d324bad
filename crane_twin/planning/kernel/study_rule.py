"""The right of way of Zhao et al. (2022), section 4.3, as an order of stops.

The cranes' next stops are tried out together, and made as they come unless they interfere. If they
do, the rule looks at the runs on which the cranes would meet: an empty crane yields to a loaded
one, and otherwise the shorter run yields. The winner keeps the right of way to the end of its
task. The other follows it after the pick if it can; if it must wait for the drop, it is next.
"""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.model.motion import TINY
from crane_twin.planning.kernel.headway import Run, passing_time
from crane_twin.planning.kernel.lists import conflict, extend, must_yield
from crane_twin.planning.kernel.records import (
    EMPTY,
    NONE,
    OPENINGS,
    Integers,
    Problem,
    Timing,
    Timings,
    is_drop,
)
from crane_twin.planning.kernel.timing import begin

# Why a stop goes first, as the crane that gives way is told. The kernel knows them by number.
REASONS = (
    "the other was on its way first",
    "the other's stop is under way",
    "the other keeps the right of way until its drop",
    "the other has waited its turn",
    "the loaded crane goes first",
    "the first crane wins a tie",
    "the crane with further to travel goes first",
    "the other has given way for as long as it may",
)
_EARLIER, _UNDER_WAY, _KEEPS, _ITS_TURN, _LOADED, _TIE, _FURTHER, _PATIENCE = range(len(REASONS))


class _Right(NamedTuple):
    """The right of way: who has it, and why."""

    crane: int
    reason: int


def study_rule(problem: Problem, timings: Timings, reasons: Integers) -> int:
    """Time every stop by the rule, and return the timetable. `reasons` is filled in by code."""
    begin(problem, timings)
    table, held = EMPTY, _Right(NONE, _EARLIER)  # It is held until the crane's next drop.
    task_began = 0.0, 0.0
    for step in range(problem.untimed):
        bids = OPENINGS + 2 * step
        one, two = timings[bids], timings[bids + 1]
        has_one = extend(problem, timings, table, 0, bids)
        has_two = extend(problem, timings, table, 1, bids + 1)
        if not (has_one or has_two):
            break
        contested = has_one and has_two and _interfere(problem, one, two)
        if contested:
            crane, reason = _right_of_way(timings, one, two, task_began, held)
        else:
            crane = 0 if has_one and not (has_two and two.end < one.end) else 1
            reason = _EARLIER
        in_conflict = has_one and has_two and conflict(problem, one, two)
        if in_conflict and must_yield(problem, timings, bids + crane, bids + 1 - crane):
            crane, reason, contested = 1 - crane, _PATIENCE, True
        table = bids + crane
        winner = timings[table]
        reasons[winner.code] = reason
        if is_drop(winner.code):
            task_began = (task_began[0], winner.end) if crane else (winner.end, task_began[1])
            if contested:
                held = _Right(1 - crane, _ITS_TURN)
            elif held.crane == crane:
                held = _Right(NONE, _EARLIER)
        elif contested:
            held = _Right(crane, _KEEPS)
    return table


def _interfere(problem: Problem, one: Timing, two: Timing) -> bool:
    """Tell whether each crane would come too close to the other's stop before that is over."""
    return (
        conflict(problem, one, two)
        and _intrudes_at(problem, one, two) < two.end
        and _intrudes_at(problem, two, one) < one.end
    )


def _intrudes_at(problem: Problem, own: Timing, other: Timing) -> float:
    """Return from when a crane with a task to do would be too close to the other's stop."""
    line, stop = -other.depth - problem.distance, problem.stops[own.code]
    if own.wait_at > line:
        return own.ready
    rise = Run(own.wait_at, own.depth, stop.speed, stop.rate)
    passes = own.depart + passing_time(rise, line, problem.braking)
    return max(passes - problem.time_margin, own.ready)


def _right_of_way(
    timings: Timings, one: Timing, two: Timing, task_began: tuple[float, float], held: _Right
) -> _Right:
    # Interference is looked for when a task begins, too late to stop off an earlier stop.
    if one.start < max(task_began[1], two.ready):
        return _Right(0, _UNDER_WAY)
    if two.start < max(task_began[0], one.ready):
        return _Right(1, _UNDER_WAY)
    if held.crane != NONE:
        return held
    if is_drop(one.code) != is_drop(two.code):
        return _Right(0 if is_drop(one.code) else 1, _LOADED)
    further = abs(one.depth - timings[one.previous].depth) - abs(
        two.depth - timings[two.previous].depth
    )
    if abs(further) <= TINY:
        return _Right(0, _TIE)
    return _Right(0 if further > 0 else 1, _FURTHER)
