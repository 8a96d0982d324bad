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
    Visit,
    Visits,
    crane_of,
)
from crane_twin.planning.kernel.timing import begin, ready_since, time_stop


def latest(visits: Visits, table: int, crane: int) -> int:
    """Return a crane's last visit in a timetable."""
    return table if visits[table].crane == crane else visits[table].other


def extend(problem: Problem, visits: Visits, table: int, crane: int, index: int) -> bool:
    """Write a crane's next stop to `visits[index]`, unless it has none or must wait for another."""
    calls, last = problem.calls, visits[table]
    own, other = (last, visits[last.other]) if last.crane == crane else (visits[last.other], last)
    code = calls[own.code].following
    if code == NONE or (table == EMPTY and problem.first == 1 - crane):
        return False
    call = calls[code]
    ready, link = call.release, call.first_link
    while link < call.end_link:
        forerunner = problem.links[link]
        number = calls[forerunner].number
        visit = own if crane_of(forerunner) == crane else other
        if calls[visit.code].number < number:
            return False
        while calls[visit.code].number > number and visit.end > min(own.end, other.end):
            visit = visits[visit.previous]
        ready, link = max(ready, visit.end), link + 1
    ahead = calls[other.code].following
    onward = problem.parking[1 - crane] if ahead == NONE else calls[ahead].depth
    time_stop(problem, visits, table, index, code, ready, onward)
    return True


def conflict(problem: Problem, one: Visit, other: Visit) -> bool:
    """Tell whether the two cranes' stops are too close together to be made at once."""
    return one.depth + other.depth + problem.distance > TINY


def outstays(problem: Problem, visits: Visits, goes: Visit, passed: Visit, behind: Visit) -> bool:
    """Tell whether a stop would keep a crane that was ready before it waiting past its patience.

    `passed` is that crane's stop if it goes first, and `behind` if it does not.
    """
    if not conflict(problem, goes, passed):
        # Either order gives the same times, but a stop left behind holds up those after it unseen.
        return passed.end < goes.start
    if behind.start <= passed.start + TINY:
        return False
    since = ready_since(problem, visits, passed)
    if behind.start - since <= problem.patience:
        return False
    own_since = ready_since(problem, visits, goes)
    return since < own_since or (since == own_since and passed.crane == 0)


def must_yield(problem: Problem, visits: Visits, goes: int, passed: int) -> bool:
    """Tell the same by trying it out. The pool's last visit is the scratch for that."""
    scratch = len(visits) - 1
    return (
        problem.patience < math.inf
        and extend(problem, visits, goes, visits[passed].crane, scratch)
        and outstays(problem, visits, visits[goes], visits[passed], visits[scratch])
    )


def room_for_walk(stops: int) -> int:
    """Return how many visits it takes to try both cranes at every step."""
    return OPENINGS + 2 * stops + 1


def in_rank(problem: Problem, visits: Visits, ranks: Sequence[int]) -> int:
    """Make the stops by rank, which is given by code, as far as links and patience allow.

    Of two that rank alike, the one that can start first goes first. Return the timetable.
    """
    begin(problem, visits)
    table = EMPTY
    for step in range(problem.stops):
        one = OPENINGS + 2 * step
        two = one + 1
        has_one, has_two = (
            extend(problem, visits, table, 0, one),
            extend(problem, visits, table, 1, two),
        )
        if has_one and has_two:
            lead = ranks[visits[two].code] - ranks[visits[one].code]
            if lead < 0 or (lead == 0 and visits[two].start < visits[one].start):
                one, two = two, one
            table = two if must_yield(problem, visits, one, two) else one
        elif has_one or has_two:
            table = one if has_one else two
    return table
