import math
import random

import pytest

from crane_twin.model.motion import Knot, Trajectory, move, stopping_offset
from crane_twin.planning.kernel.headway import headway


def run(rng, start):
    rate = math.inf if rng.random() < 0.15 else rng.uniform(0.2, 2)
    return start, start + rng.uniform(0.5, 40), rng.uniform(0.5, 4), rate


def worst_lead(leader, follower, braking, delay):
    """Return the least lead of the leader, by stepping through time."""
    ahead, behind = (
        Trajectory(tuple(move(Knot(time, start), end, speed, rate)))
        for time, (start, end, speed, rate) in ((0, leader), (delay, follower))
    )
    end = max(ahead.times[-1], behind.times[-1])
    times = [min(delay, 0) + (end - min(delay, 0)) * step / 1000 for step in range(1001)]
    return min(
        ahead.at(time).position - x - braking * stopping_offset(v, follower[3])
        for time, x, v, _ in map(behind.at, times + ahead.times + behind.times)
    )


@pytest.mark.parametrize("braking", [False, True])
def test_headway_is_enough_and_no_less_would_be(braking):
    rng, checked = random.Random(2), 0
    while checked < 60:
        leader, follower = run(rng, rng.uniform(0, 15)), run(rng, 0.0)
        if leader[0] + 0.5 < follower[1] <= leader[1]:
            delay = headway(leader, follower, braking, 0.0)
            assert worst_lead(leader, follower, braking, delay) > -1e-7
            assert worst_lead(leader, follower, braking, delay - 0.1) < -1e-7
            checked += 1


def test_paths_that_share_no_level_need_no_headway():
    assert headway((20, 30, 1, 1), (0, 20, 1, 1), False, 0) == -math.inf
