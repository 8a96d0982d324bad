"""Monitor mode: states from as few signals as a site has, and the warning."""

from dataclasses import replace

import pytest
from support.yards import plain_site

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.monitoring.proximity import Level, assess
from crane_twin.plc.readings import Reader
from crane_twin.plc.tag_map import load_tag_map

SITE, SETTINGS, PLC = plain_site(), Settings(), load_tag_map("s7")[0]


def follower(*extra, **changes):
    names = "gantry_position", "trolley_position", *extra
    plc = replace(PLC, tags={name: PLC.tags[name] for name in names}, **changes)
    reader = Reader(plc, SITE, 0, SETTINGS)
    return lambda time, x, **raw: reader.state(
        time, time, {"gantry_position": x, "trolley_position": 0.0, **raw}
    )


def test_velocity_is_measured_from_noisy_positions():
    read = follower()
    states = [read(step / 5, 1.5 * step / 5 + 0.02 * (-1) ** step) for step in range(20)]
    assert {state.mode for state in states} == {DriveMode.AUTO}
    assert [state.velocities[0] for state in states[6:]] == pytest.approx([1.5] * 14, abs=0.05)


def test_denormal_does_not_pass_for_position_zero():
    assert follower()(0.0, 2.3e-41).reason == "gantry_position is the denormal 2.3e-41"


def test_jump_is_a_fault_for_a_while_and_no_velocity():
    read = follower()
    read(0.0, 10.0)
    assert read(0.2, 15.0)[1:3] == (DriveMode.FAULT, "gantry_position jumped from 10.00 to 15.00 m")
    assert read(0.4, 15.0).velocities[0] == 0
    assert [read(time, 15.0).mode for time in (1.0, 2.0)] == [DriveMode.FAULT, DriveMode.AUTO]


def test_travel_during_an_outage_is_no_jump():
    read = follower()
    read(0.0, 10.0)
    assert read(20.0, 50.0).mode is DriveMode.AUTO


def test_heartbeat_must_be_seen_to_change():
    read = follower("heartbeat")
    beats = [(0.0, 1), (0.2, 1), (1.0, 0), (2.0, 0), (2.6, 0), (2.8, 1)]
    known = [read(time, 0.0, heartbeat=beat).mode is DriveMode.AUTO for time, beat in beats]
    assert known == [False, False, True, True, False, True]


def test_sites_own_mode_numbers_are_understood_and_any_other_is_a_fault():
    read = follower("mode", "fault_code", auto=(4, 5), manual=(1,))
    assert [read(0.0, 0.0, mode=mode).mode.name for mode in (5, 1)] == ["AUTO", "MANUAL"]
    assert read(0.0, 0.0, mode=0, fault_code=17).reason.endswith("mode 0 and fault code 17")


def moving(x, velocity):
    return DriveState(0.0, DriveMode.AUTO, positions=(x,), velocities=(velocity,))


@pytest.mark.parametrize(
    ("west", "east", "level", "least"),
    [
        ((0, 0), (10, 0), Level.CLEAR, 10),
        ((0, 2), (19, 0), Level.CLEAR, 11),  # 6 m in 3 s, and 2 m to stop
        ((0, 2), (17, 0), Level.ON_COURSE, 9),
        ((0, 2), (25, -2), Level.ON_COURSE, 9),
        ((0, 2), (13, 2), Level.CLEAR, 11),
        ((0, 2), (11, 2), Level.ON_COURSE, 9),
        ((0, -2), (11, 0), Level.CLEAR, 11),
        ((0, 0), (9, 0), Level.TOO_CLOSE, 9),
        ((50, 0), (20, 0), Level.TOO_CLOSE, -30),
    ],
)
def test_warning_allows_for_reaction_and_braking(west, east, level, least):
    approach = assess(SITE, SETTINGS, 0.0, [moving(*west), moving(*east)])
    assert (approach.level, approach.least_gap) == (level, least)


@pytest.mark.parametrize(
    "east", [None, DriveState(0.0, DriveMode.UNKNOWN), moving(90, 0)._replace(stamp=-5.0)]
)
def test_crane_that_cannot_be_seen_is_never_called_clear(east):
    assert assess(SITE, SETTINGS, 0.0, [moving(0, 0), east]).level is Level.BLIND
