import random
from itertools import pairwise

import pytest

from crane_twin.views.glide import Glide

FRAME = 1 / 30


def shown(position, seconds, jitter=0.0):
    """Each frame's value, for a crane that is measured five times a second."""
    rng, glide, values = random.Random(1), Glide(), []
    samples = [(n / 5 + rng.uniform(0, jitter), position(n / 5)) for n in range(5 * seconds)]
    for frame in range(30 * seconds):
        while samples and samples[0][0] <= frame * FRAME:
            glide.aim(frame * FRAME, samples.pop(0)[1])
        values.append(glide.at(frame * FRAME))
    return values


def test_steady_motion_advances_in_every_frame_though_samples_come_unevenly():
    values = shown(lambda time: 4 * time, 20, jitter=0.04)[90:]
    speeds = [(two - one) / FRAME for one, two in pairwise(values)]
    assert 3 < min(speeds) <= max(speeds) < 5
    assert values[-1] == pytest.approx(80, abs=4 * 0.4)


def test_crane_that_brakes_is_never_shown_past_where_it_stands():
    values = shown(lambda time: min(4 * time, 10), 4)
    assert max(values) == values[-1] == 10


def test_first_value_and_one_after_a_silence_are_shown_at_once():
    glide = Glide()
    assert glide.at(0) is None
    for time, value in (0, 5), (0.2, 5), (60, 90):
        glide.aim(time, value)
        assert glide.at(time) == value
