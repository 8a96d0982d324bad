import math
import random
from itertools import pairwise

import pytest

from crane_twin.model.motion import Knot, Trajectory, brake, move, travel_time


@pytest.mark.parametrize(
    ("distance", "speed", "acceleration", "expected"),
    [
        (10, 2, 1, 7),
        (4, 2, 1, 4),
        (3, 2, 1, 2 * math.sqrt(3)),
        (0, 2, 1, 0),
        (10, 2, math.inf, 5),
        (9, math.inf, 1, 6),
        (10, math.inf, math.inf, 0),
    ],
)
def test_travel_time_reaches_full_speed_only_from_speed_squared_over_acceleration(
    distance, speed, acceleration, expected
):
    assert travel_time(distance, speed, acceleration) == pytest.approx(expected)
    assert move(Knot(0, 0), -distance, speed, acceleration)[-1] == pytest.approx(
        (expected, -distance, 0, 0)
    )


def test_axis_that_cannot_stop_in_time_overshoots_and_returns():
    trajectory = Trajectory(tuple(move(Knot(0, 0, 2), 1, 2, 1)))
    assert max(trajectory.at(time).position for time in trajectory.breaks()) == pytest.approx(2)
    assert trajectory.knots[-1] == pytest.approx((4, 1, 0, 0))


def test_braking_ends_at_the_stopping_point():
    assert brake(Knot(1, 5, -3), 0.5)[-1] == pytest.approx((7, -4, 0, 0))


def test_move_from_any_state_is_continuous_within_limits_and_cannot_be_bettered_half_way():
    rng = random.Random(1)
    for _ in range(500):
        speed, rate, target = rng.uniform(0.5, 4), rng.uniform(0.2, 2), rng.uniform(-30, 30)
        start = Knot(0, rng.uniform(-30, 30), rng.uniform(-5, 5))
        knots = move(start, target, speed, rate)
        assert knots[0][:3] == start[:3]
        for knot, following in pairwise(knots):
            assert knot.at(following.time)[:3] == pytest.approx(following[:3], abs=1e-7)
            assert abs(knot.acceleration) <= rate
            assert abs(following.velocity) <= speed + 1e-9
        half_way = Trajectory(tuple(knots)).at(knots[-1].time * rng.random())
        assert move(half_way, target, speed, rate)[-1] == pytest.approx(knots[-1], abs=1e-3)
