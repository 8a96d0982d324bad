"""A velocity signal against its position: through a bridge, and over many kinds of motion."""

import math
from contextlib import closing
from random import Random

import pytest
from support.plcs import PlcTime, loaded, map_data, serving
from support.yards import plain_site

from crane_twin.control.messages import DriveMode
from crane_twin.control.settings import Settings
from crane_twin.monitoring.proximity import Level, Lookout
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.emulator.panel import operate
from crane_twin.plc.velocity_check import VelocityCheck

SITE, SETTINGS = plain_site(), Settings()


@pytest.mark.parametrize("command", [False, True])
@pytest.mark.parametrize(
    ("slip", "advice"),
    [({"direction": -1}, "direction"), ({"scale": 0.0001}, "scale"), ({"scale": 0.002}, "scale")],
)
def test_wrong_velocity_is_named_and_replaced_in_time_to_warn(tmp_path, slip, advice, command):
    data = map_data("modbus")
    with serving(loaded(tmp_path, data)[0], SITE) as soft_plc:
        data["signals"]["gantry_velocity"].update(slip)
        time, lookout = PlcTime(soft_plc, scan_time=0.1), Lookout(SITE, SETTINGS)
        plc = loaded(tmp_path, data)[0]
        with closing(Bridge(plc, SITE, 0, SETTINGS, time.timer.now, command=command)) as bridge:
            operate([soft_plc.program], "jog 1 2")
            for _ in range(25):
                time.sleep(SETTINGS.period)
                state = bridge.poll()
    assert state.mode is DriveMode.FAULT
    assert state.reason.startswith("gantry_velocity disagrees with gantry_position")
    assert state.reason.endswith(f"check the {advice} of both")
    assert state.velocities[0] == pytest.approx(2, abs=0.2)
    x = state.positions[0]
    lookout.joints(time.now, ["west_gantry", "east_gantry"], [x, x + 15], [state.velocities[0], 0])
    lookout.drive(0, state)
    assert (lookout.assess(time.now).level, lookout.trouble(0)) == (Level.ON_COURSE, state.reason)


def wander(rng, acceleration, top):
    """Return two minutes of positions and velocities, 10 ms apart, with sudden changes of mind."""
    track, x, v, wanted = [], 0.0, 0.0, 0.0
    for _ in range(12_000):
        if rng.random() < 0.004:
            wanted = rng.choice([0, top, -top, rng.uniform(-top, top)])
        v += max(-acceleration, min(acceleration, (wanted - v) * 100)) / 100
        x += v / 100
        track.append((x, v))
    return track


def first_doubt(seed, scale):
    """Either signal is up to 0.3 s old, and errs by all that the settings allow. One poll in 30
    comes late, and one in 100 brings values that are a second old."""
    rng = Random(seed)
    acceleration = rng.choice([0.3, 1.0, 2.0])
    track, check = wander(rng, acceleration, 4.0), VelocityCheck("gantry", acceleration, SETTINGS)
    lags, offset = (rng.randrange(25), rng.randrange(25)), rng.choice([-0.03, 0.03])
    tick = 150
    while (tick := tick + (20 if rng.random() > 1 / 30 else 100)) < len(track):
        late = rng.randrange(5) if rng.random() > 0.01 else 100
        (x, _), (_, v) = (track[tick - lag - late] for lag in lags)
        check.take(tick / 100, tick / 100, x + rng.uniform(-0.05, 0.05), scale * v + offset)
        if check.distrust:
            return tick / 100
    return math.inf


@pytest.mark.parametrize("seed", range(8))
def test_rough_but_sound_signals_are_trusted_and_wrong_ones_are_not(seed):
    assert first_doubt(seed, 1) == math.inf
    assert max(first_doubt(seed, scale) for scale in (-1, 0, 0.5, 2)) < 60


def test_doubt_outlasts_standstill_and_ends_with_a_move_that_agrees():
    check, x = VelocityCheck("gantry", 1.0, SETTINGS), 0.0
    phases = [(0, 1, "both sensors"), (0, 0, "both sensors"), (1, 1, "")]
    for number, (true, reported, advice) in enumerate(phases):
        for step in range(100):
            time, x = 20 * number + step / 5, x + true / 5
            check.take(time, time, x, reported)
        assert check.distrust.rpartition("check ")[2] == advice
