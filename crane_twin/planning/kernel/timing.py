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
    Problem,
    RouteStop,
    Timing,
    Timings,
    crane_of,
    other_stop,
)

_BISECTIONS = 12


def begin(problem: Problem, timings: Timings) -> None:
    """Write the two openings."""
    for crane in range(OPENINGS):
        opening, timing = problem.openings[crane], timings[crane]
        timing.code, timing.crane = opening.code, crane
        timing.depth = timing.wait_at = opening.depth
        timing.depart = -math.inf
        timing.start = timing.end = opening.free_at
        timing.floor, timing.other_floor = opening.floor, problem.openings[1 - crane].floor
        timing.before = timing.previous = NONE
        timing.other = 1 - crane


def time_stop(
    problem: Problem,
    timings: Timings,
    before: int,
    index: int,
    code: int,
    ready: float,
    onward: float,
) -> None:
    """Write to `timings[index]` the stop that follows the timetable `before`.

    It may start at `ready`. `onward` is the depth to which the other crane goes next.
    """
    stop, last, timing, crane = problem.stops[code], timings[before], timings[index], crane_of(code)
    if last.crane == crane:
        previous, other, floor, other_floor = before, last.other, last.floor, last.other_floor
    else:
        previous, other, floor, other_floor = last.other, before, last.other_floor, last.floor
    own, depth = timings[previous], stop.depth
    wait_at = floor if floor < depth else depth
    clear = -depth - problem.distance
    timing.code, timing.crane, timing.ready = code, crane, ready
    timing.before, timing.previous, timing.other, timing.blocker = before, previous, other, NONE
    timing.depth, timing.wait_at, timing.floor = depth, wait_at, depth
    timing.other_floor = clear if clear < other_floor else other_floor

    arrive = own.end
    if own.depth > wait_at:
        arrive += travel_time(own.depth - wait_at, stop.speed, stop.rate)
    timing.depart = arrive
    if depth > wait_at:
        if previous < OPENINGS and wait_at == own.depth and problem.openings[crane].pace > 0:
            arrive = _roll_on(problem, timings, timing, onward)
        else:
            _follow(problem, timings, timing, wait_at, onward)
            arrive = timing.depart + travel_time(depth - wait_at, stop.speed, stop.rate)
    timing.start = max(arrive, _trolley_arrival(problem, timings, timing), ready)
    timing.end = timing.start + stop.duration


def unhindered_time(origin: RouteStop, stop: RouteStop) -> float:
    """Return the time from one stop to the next, with the other crane out of the way."""
    return max(
        travel_time(abs(stop.depth - origin.depth), stop.speed, stop.rate),
        travel_time(abs(stop.y - origin.y), stop.trolley_speed, stop.trolley_rate),
    )


def ready_since(problem: Problem, timings: Timings, timing: Timing) -> float:
    """Return when a stop would have started if its crane had never given way on the way to it."""
    stop, own = problem.stops[timing.code], timings[timing.previous]
    arrive = own.end + travel_time(abs(stop.depth - own.depth), stop.speed, stop.rate)
    since = min(max(arrive, _trolley_arrival(problem, timings, timing), timing.ready), timing.start)
    return since - problem.openings[timing.crane].waited if timing.previous < OPENINGS else since


def _trolley_arrival(problem: Problem, timings: Timings, timing: Timing) -> float:
    stop = problem.stops[timing.code]
    speed, rate = stop.trolley_speed, stop.trolley_rate
    if timing.previous >= OPENINGS:
        own = timings[timing.previous]
        return own.end + travel_time(abs(stop.y - problem.stops[own.code].y), speed, rate)
    opening = problem.openings[timing.crane]
    way = abs(stop.y - opening.y)
    pace = opening.trolley_velocity if stop.y >= opening.y else -opening.trolley_velocity
    offset, ramp_time = stopping_offset(pace, rate), abs(pace) / rate
    if pace < 0 or offset > way + TINY:
        return opening.trolley_free_at + ramp_time + travel_time(abs(way - offset), speed, rate)
    return opening.trolley_free_at - ramp_time + travel_time(way + offset, speed, rate)


def _follow(
    problem: Problem, timings: Timings, timing: Timing, origin: float, onward: float
) -> None:
    """Put off a timing's departure until its rise from the depth `origin` is clear."""
    distance, margin = problem.distance, problem.time_margin
    other, floor = timing.other, onward if onward < timing.other_floor else timing.other_floor
    while other != NONE:
        ahead = timings[other]
        line = -ahead.depth - distance
        if line < timing.depth and floor < ahead.depth:
            away, free_at = problem.stops[other_stop(ahead.code)], ahead.end + margin
            # No headway is longer than the leader's whole way out, and most are long past.
            if free_at + travel_time(timing.depth - line, away.speed, away.rate) > timing.depart:
                stop = problem.stops[timing.code]
                fall = Run(line, -floor - distance, away.speed, away.rate)
                rise = Run(origin, timing.depth, stop.speed, stop.rate)
                clear_at = free_at + headway(fall, rise, problem.braking, timing.wait_at)
                if clear_at > timing.depart:
                    timing.depart, timing.blocker = clear_at, other
        if ahead.depart + margin <= timing.depart:
            return  # Every earlier fall was over before this timing's rise began.
        floor, other = ahead.wait_at, ahead.previous


def _roll_on(problem: Problem, timings: Timings, timing: Timing, onward: float) -> float:
    """Time the first rise of a gantry already on its way, and return when it arrives.

    It brakes no more than it must, and `depart` is when it ceases to.
    """
    clear, blocked = 0.0, problem.openings[timing.crane].pace
    arrive = _slow_to(problem, timings, timing, blocked, onward)
    blocker = timing.blocker
    if blocker == NONE:
        return arrive
    arrive = _slow_to(problem, timings, timing, clear, onward)
    if timing.blocker != NONE:
        return arrive
    for _ in range(_BISECTIONS):
        pace = (clear + blocked) / 2
        _slow_to(problem, timings, timing, pace, onward)
        clear, blocked = (pace, blocked) if timing.blocker == NONE else (clear, pace)
    arrive = _slow_to(problem, timings, timing, clear, onward)
    timing.blocker = blocker
    return arrive


def _slow_to(
    problem: Problem, timings: Timings, timing: Timing, pace: float, onward: float
) -> float:
    """Braking to `pace` and going on equals a rise from rest, earlier and further back."""
    stop, opening = problem.stops[timing.code], problem.openings[timing.crane]
    origin = opening.depth - pace * pace / stop.rate
    timing.depart, timing.blocker = opening.free_at - 2 * pace / stop.rate, NONE
    _follow(problem, timings, timing, origin, onward)
    arrive = timing.depart + travel_time(timing.depth - origin, stop.speed, stop.rate)
    timing.depart += pace / stop.rate
    return arrive
