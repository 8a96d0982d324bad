import random

import pytest

from crane_twin.model.motion import Knot, Trajectory, move
from crane_twin.simulation.drive import Drive


def path(drive, target, top=2.0, position=0.0, velocity=0.0, seconds=60, step=0.1):
    samples = []
    for _ in range(round(seconds / step)):
        position, velocity, _ = drive.run(position, velocity, target, top, step)
        samples.append((position, velocity))
    return samples


def test_flawless_drive_moves_as_the_planner_expects_and_lands_exactly():
    rng = random.Random(1)
    for _ in range(100):
        start, target, velocity = rng.uniform(-9, 9), rng.uniform(-9, 9), rng.uniform(-3, 3)
        top, rate = rng.uniform(1, 2.5), rng.uniform(0.5, 2)
        planned = Trajectory(tuple(move(Knot(0.0, start, velocity), target, top, rate)))
        driven = path(Drive(rate), target, top, start, velocity, step=0.5)
        for number, (position, _) in enumerate(driven, 1):
            assert position == pytest.approx(planned.at(number / 2).position, abs=1e-6)
        assert driven[-1] == (target, 0)


def test_lagging_drive_follows_a_finely_stepped_first_order_filter():
    drive = Drive(1.0)
    drive.lag = 0.5
    ideal = Trajectory(tuple(move(Knot(0.0, 0.0), 10.0, 2.0, 1.0)))
    driven, filtered = path(drive, 10.0, seconds=15), 0.0
    for tick in range(15_000):
        filtered += (ideal.at((tick + 0.5) / 1000).position - filtered) / 0.5 / 1000
        if tick % 100 == 99:
            assert driven[tick // 100][0] == pytest.approx(filtered, abs=0.004)
    assert driven[-1] == (10.0, 0)


@pytest.mark.parametrize("lag", [0.0, 0.4])
@pytest.mark.parametrize(
    ("miss", "target", "rest"),
    [(0.03, 9, 8.97), (0.03, -9, -8.97), (-0.03, 9, 9.03), (0.03, 0.02, 0)],
)
def test_drive_rests_short_of_its_target_or_past_it_and_stays_there(lag, miss, target, rest):
    drive = Drive(1.0)
    drive.lag, drive.miss = lag, miss
    position, velocity = path(drive, target)[-1]
    assert (position, velocity) == (pytest.approx(rest), 0)
    drive.run(position, velocity, None, 2.0, 1.0)
    assert path(drive, target, position=position)[-1] == (position, 0)
