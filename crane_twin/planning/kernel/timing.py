"""When a stop is made, given all that come before it in the order. Every planner times by this.

Between two of its stops a gantry makes at most two runs. It *falls* back at once to the least
depth that it must, waits there, and then *rises* to its next stop, as soon as that run stays clear
of the other crane's falls. A stop therefore depends only on stops timed before it, and a later
stop can only make a fall deeper, which keeps every earlier result valid.
"""

from __future__ import annotations

import math

from crane_twin.model.motion import TINY, stopping_offset, travel_time
from crane_twin.planning.kernel.headway import Run, headway
from crane_twin.planning.kernel.records import (
    NONE,
    OPENINGS,
    Call,
    Problem,
    Visit,
    Visits,
    crane_of,
    other_stop,
)

_BISECTIONS = 12


def begin(problem: Problem, visits: Visits) -> None:
    """Write the two openings."""
    for crane in range(OPENINGS):
        opening, visit = problem.openings[crane], visits[crane]
        visit.code, visit.crane = opening.code, crane
        visit.depth = visit.wait_at = opening.depth
        visit.depart = -math.inf
        visit.start = visit.end = opening.free_at
        visit.floor, visit.other_floor = opening.floor, problem.openings[1 - crane].floor
        visit.before = visit.previous = NONE
        visit.other = 1 - crane


def time_stop(
    problem: Problem,
    visits: Visits,
    before: int,
    index: int,
    code: int,
    ready: float,
    onward: float,
) -> None:
    """Write to `visits[index]` the stop that follows the timetable `before`.

    It may start at `ready`. `onward` is the depth to which the other crane goes next.
    """
    call, last, visit, crane = problem.calls[code], visits[before], visits[index], crane_of(code)
    if last.crane == crane:
        previous, other, floor, other_floor = before, last.other, last.floor, last.other_floor
    else:
        previous, other, floor, other_floor = last.other, before, last.other_floor, last.floor
    own, depth = visits[previous], call.depth
    wait_at = floor if floor < depth else depth
    clear = -depth - problem.distance
    visit.code, visit.crane, visit.ready = code, crane, ready
    visit.before, visit.previous, visit.other, visit.blocker = before, previous, other, NONE
    visit.depth, visit.wait_at, visit.floor = depth, wait_at, depth
    visit.other_floor = clear if clear < other_floor else other_floor

    arrive = own.end
    if own.depth > wait_at:
        arrive += travel_time(own.depth - wait_at, call.speed, call.rate)
    visit.depart = arrive
    if depth > wait_at:
        if previous < OPENINGS and wait_at == own.depth and problem.openings[crane].pace > 0:
            arrive = _roll_on(problem, visits, visit, onward)
        else:
            _follow(problem, visits, visit, wait_at, onward)
            arrive = visit.depart + travel_time(depth - wait_at, call.speed, call.rate)
    visit.start = max(arrive, _trolley_arrival(problem, visits, visit), ready)
    visit.end = visit.start + call.duration


def unhindered_time(origin: Call, call: Call) -> float:
    """Return the time from one stop to the next, with the other crane out of the way."""
    return max(
        travel_time(abs(call.depth - origin.depth), call.speed, call.rate),
        travel_time(abs(call.y - origin.y), call.trolley_speed, call.trolley_rate),
    )


def ready_since(problem: Problem, visits: Visits, visit: Visit) -> float:
    """Return when a stop would have started if its crane had never given way on the way to it."""
    call, own = problem.calls[visit.code], visits[visit.previous]
    arrive = own.end + travel_time(abs(call.depth - own.depth), call.speed, call.rate)
    since = min(max(arrive, _trolley_arrival(problem, visits, visit), visit.ready), visit.start)
    return since - problem.openings[visit.crane].waited if visit.previous < OPENINGS else since


def _trolley_arrival(problem: Problem, visits: Visits, visit: Visit) -> float:
    call = problem.calls[visit.code]
    speed, rate = call.trolley_speed, call.trolley_rate
    if visit.previous >= OPENINGS:
        own = visits[visit.previous]
        return own.end + travel_time(abs(call.y - problem.calls[own.code].y), speed, rate)
    opening = problem.openings[visit.crane]
    way = abs(call.y - opening.y)
    pace = opening.trolley_velocity if call.y >= opening.y else -opening.trolley_velocity
    offset, ramp_time = stopping_offset(pace, rate), abs(pace) / rate
    if pace < 0 or offset > way + TINY:
        return opening.trolley_free_at + ramp_time + travel_time(abs(way - offset), speed, rate)
    return opening.trolley_free_at - ramp_time + travel_time(way + offset, speed, rate)


def _follow(problem: Problem, visits: Visits, visit: Visit, origin: float, onward: float) -> None:
    """Put off a visit's departure until its rise from the depth `origin` is clear."""
    distance, margin = problem.distance, problem.time_margin
    other, floor = visit.other, onward if onward < visit.other_floor else visit.other_floor
    while other != NONE:
        ahead = visits[other]
        line = -ahead.depth - distance
        if line < visit.depth and floor < ahead.depth:
            away, free_at = problem.calls[other_stop(ahead.code)], ahead.end + margin
            # No headway is longer than the leader's whole way out, and most are long past.
            if free_at + travel_time(visit.depth - line, away.speed, away.rate) > visit.depart:
                call = problem.calls[visit.code]
                fall = Run(line, -floor - distance, away.speed, away.rate)
                rise = Run(origin, visit.depth, call.speed, call.rate)
                clear_at = free_at + headway(fall, rise, problem.braking, visit.wait_at)
                if clear_at > visit.depart:
                    visit.depart, visit.blocker = clear_at, other
        if ahead.depart + margin <= visit.depart:
            return  # Every earlier fall was over before this visit's rise began.
        floor, other = ahead.wait_at, ahead.previous


def _roll_on(problem: Problem, visits: Visits, visit: Visit, onward: float) -> float:
    """Time the first rise of a gantry already on its way, and return when it arrives.

    It brakes no more than it must, and `depart` is when it ceases to.
    """
    clear, blocked = 0.0, problem.openings[visit.crane].pace
    arrive = _slow_to(problem, visits, visit, blocked, onward)
    blocker = visit.blocker
    if blocker == NONE:
        return arrive
    arrive = _slow_to(problem, visits, visit, clear, onward)
    if visit.blocker != NONE:
        return arrive
    for _ in range(_BISECTIONS):
        pace = (clear + blocked) / 2
        _slow_to(problem, visits, visit, pace, onward)
        clear, blocked = (pace, blocked) if visit.blocker == NONE else (clear, pace)
    arrive = _slow_to(problem, visits, visit, clear, onward)
    visit.blocker = blocker
    return arrive


def _slow_to(problem: Problem, visits: Visits, visit: Visit, pace: float, onward: float) -> float:
    """Braking to `pace` and going on equals a rise from rest, earlier and further back."""
    call, opening = problem.calls[visit.code], problem.openings[visit.crane]
    origin = opening.depth - pace * pace / call.rate
    visit.depart, visit.blocker = opening.free_at - 2 * pace / call.rate, NONE
    _follow(problem, visits, visit, origin, onward)
    arrive = visit.depart + travel_time(visit.depth - origin, call.speed, call.rate)
    visit.depart += pace / call.rate
    return arrive
