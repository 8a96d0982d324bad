import random

import pytest
from support.yards import plain_site

from crane_twin.model.motion import Knot, Trajectory, move
from crane_twin.planning.separation import gaps


def path(start, *moves):
    knots = [Knot(0.0, start)]
    for wait, target in moves:
        knots += move(Knot(knots[-1].time + wait, knots[-1].position), target, 2.0, 1.0)
    return Trajectory(tuple(knots))


def least(first, second, **rule):
    return min(gaps(plain_site(**rule), first, second))


def test_least_gap_is_found_between_knots():
    first = Trajectory((Knot(0, 0, 3, -1), Knot(6, 0, -3, 1), Knot(9, -4.5)))
    assert least(first, path(20)) == pytest.approx((15.5, 3))


def test_braking_adds_the_followers_stopping_distance():
    follower, leader = path(0, (0, 50)), path(10, (0, 60))
    assert least(follower, leader).distance == pytest.approx(10)
    assert least(follower, leader, braking=True).distance == pytest.approx(8)


def test_time_margin_compares_different_moments():
    follower, leader = path(0, (0, 50)), path(10, (0, 60))
    assert least(follower, leader, time_margin=1.5).distance == pytest.approx(7)


def test_exact_gap_agrees_with_fine_stepping():
    rng = random.Random(3)
    for _ in range(20):
        first, second = (
            path(home, *((rng.uniform(0, 3), home + rng.uniform(-8, 8)) for _ in range(3)))
            for home in (0, 20)
        )
        steps = [step / 20 for step in range(900)]
        near = [(s.position + max(s.velocity, 0) ** 2 / 2) for s in map(first.at, steps)]
        far = [(s.position - min(s.velocity, 0) ** 2 / 2) for s in map(second.at, steps)]
        stepped = min(min(far[max(i - 40, 0) : i + 41]) - x for i, x in enumerate(near))
        exact = least(first, second, braking=True, time_margin=2.0).distance
        assert stepped - 0.1 <= exact <= stepped + 1e-9
