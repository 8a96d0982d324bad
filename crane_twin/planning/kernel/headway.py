"""How long a crane must let the other get ahead before it follows."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from crane_twin.model.motion import TINY


class Run(NamedTuple):
    """A gantry's travel from rest to rest, upward, with its limits of speed and acceleration."""

    start: float
    end: float
    speed: float
    rate: float


# Rival timetables ask about the same runs again and again. Machine code does without the cache.
@lru_cache(maxsize=4096)
def headway(leader: Run, follower: Run, braking: bool, lowest: float) -> float:
    """Return the least time by which the follower must set off after the leader.

    The leader's run is that of the line which the follower may not cross. With `braking` it is
    the follower's stopping point that may not. Only levels above `lowest` count. The result is
    negative when the follower may leave first, and -inf when their paths share no level.
    """
    lead_from, lead_to, lead_speed, lead_rate = leader
    own_from, own_to, own_speed, own_rate = follower
    low, high = max(lead_from, lowest), min(lead_to, own_to)
    if high - low <= TINY:
        return -math.inf

    # The headway at one level is the difference of the times at which the two pass it. That
    # peaks at either end, or where the leader becomes the faster. A squared speed is linear in
    # position within each phase, so each pair of phases gives one candidate. An infinite limit
    # makes a candidate infinite or NaN, which the range check below drops.
    push = 2 * own_rate if braking else own_rate
    both_speed_up = own_braking = both_brake = math.nan
    if lead_rate > push:
        both_speed_up = (lead_rate * lead_from - push * own_from) / (lead_rate - push)
    if braking:
        own_turn = own_from + own_speed * own_speed / own_rate
    else:
        own_turn = (lead_rate * lead_from + own_rate * own_to) / (lead_rate + own_rate)
        own_braking = own_to - lead_speed * lead_speed / (2 * own_rate)
        if own_rate > lead_rate:
            both_brake = (own_rate * own_to - lead_rate * lead_to) / (own_rate - lead_rate)
    overtaking = lead_from + own_speed * own_speed / (2 * lead_rate)
    longest = -math.inf
    for level in low, high, overtaking, both_speed_up, own_turn, own_braking, both_brake:
        if low <= level <= high:
            lead = passing_time(leader, level) - passing_time(follower, level, braking)
            longest = max(longest, lead)
    return longest


def passing_time(run: Run, level: float, braking: bool = False) -> float:
    """Return how long after setting off a crane, or its stopping point, gets to a level."""
    start, end, speed, rate = run
    covered, length = level - start, end - start
    if covered <= 0:
        return 0.0
    if rate == math.inf:
        return covered / speed
    peak = min(speed, math.sqrt(rate * length))
    ramp = peak * peak / (2 * rate)
    if braking:
        # While the crane speeds up, its stopping point runs ahead twice as fast.
        if covered <= 2 * ramp:
            return math.sqrt(covered / rate)
        return covered / peak
    if covered <= ramp:
        return math.sqrt(2 * covered / rate)
    if covered <= length - ramp:
        return (covered + ramp) / peak
    return length / peak + peak / rate - math.sqrt(2 * (end - level) / rate)
