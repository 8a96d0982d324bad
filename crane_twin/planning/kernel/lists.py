"""Timetables for two fixed lists, where all that is left to choose is who goes next."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crane_twin.model.motion import TINY
from crane_twin.planning.kernel.records import (
    EMPTY,
    NONE,
    OPENINGS,
    Problem,
    Timing,
    Timings,
    crane_of,
)
from crane_twin.planning.kernel.timing import begin, ready_since, time_stop


def latest(timings: Timings, table: int, crane: int) -> int:
    """Return a crane's last timing in a timetable."""
    return table if timings[table].crane == crane else timings[table].other


def extend(problem: Problem, timings: Timings, table: int, crane: int, index: int) -> bool:
    """Write a crane's next stop to `timings[index]`, unless it has none or it must wait."""
    stops, last = problem.stops, timings[table]
    own, other = (last, timings[last.other]) if last.crane == crane else (timings[last.other], last)
    code = stops[own.code].following
    if code == NONE or (table == EMPTY and problem.first == 1 - crane):
        return False
    stop = stops[code]
    ready, link = stop.release, stop.first_link
    while link < stop.end_link:
        forerunner = problem.links[link]
        number = stops[forerunner].number
        timing = own if crane_of(forerunner) == crane else other
        if stops[timing.code].number < number:
            return False
        delay = stop.delay if link == stop.first_link else 0.0
        while stops[timing.code].number > number and timing.end + delay > min(own.end, other.end):
            timing = timings[timing.previous]
        ready, link = max(ready, timing.end + delay), link + 1
    ahead = stops[other.code].following
    onward = problem.parking[1 - crane] if ahead == NONE else stops[ahead].depth
    time_stop(problem, timings, table, index, code, ready, onward)
    return True


def conflict(problem: Problem, one: Timing, other: Timing) -> bool:
    """Tell whether the two cranes' stops are too close together to be made at once."""
    return one.depth + other.depth + problem.distance > TINY


def outstays(
    problem: Problem, timings: Timings, goes: Timing, passed: Timing, behind: Timing
) -> bool:
    """Tell whether a stop would keep a crane that was ready before it waiting past its patience.

    `passed` is that crane's stop if it goes first, and `behind` if it does not.
    """
    if not conflict(problem, goes, passed):
        # Either order gives the same times, but a stop left behind holds up those after it unseen.
        return passed.end < goes.start
    if behind.start <= passed.start + TINY:
        return False
    since = ready_since(problem, timings, passed)
    if behind.start - since <= problem.patience:
        return False
    own_since = ready_since(problem, timings, goes)
    return since < own_since or (since == own_since and passed.crane == 0)


def must_yield(problem: Problem, timings: Timings, goes: int, passed: int) -> bool:
    """Tell the same by trying it out. The pool's last timing is the scratch for that."""
    scratch = len(timings) - 1
    return (
        problem.patience < math.inf
        and extend(problem, timings, goes, timings[passed].crane, scratch)
        and outstays(problem, timings, timings[goes], timings[passed], timings[scratch])
    )


def room_for_walk(stops: int) -> int:
    """Return how many timings it takes to try both cranes at every step."""
    return OPENINGS + 2 * stops + 1


def in_rank(problem: Problem, timings: Timings, ranks: Sequence[int]) -> int:
    """Make the stops by rank, which is given by code, as far as links and patience allow.

    Of two that rank alike, the one that can start first goes first. Return the timetable.
    """
    begin(problem, timings)
    table = EMPTY
    for step in range(problem.untimed):
        one = OPENINGS + 2 * step
        two = one + 1
        has_one, has_two = (
            extend(problem, timings, table, 0, one),
            extend(problem, timings, table, 1, two),
        )
        if has_one and has_two:
            lead = ranks[timings[two].code] - ranks[timings[one].code]
            if lead < 0 or (lead == 0 and timings[two].start < timings[one].start):
                one, two = two, one
            table = two if must_yield(problem, timings, one, two) else one
        elif has_one or has_two:
            table = one if has_one else two
    return table
