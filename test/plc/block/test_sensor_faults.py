"""The reference block with one sensor failing, in each way and at each moment."""

from copy import deepcopy
from functools import cache

import pytest
from support.block_crane import AXES, MAP, SCAN, Rig, since, stuck

from crane_twin.control.messages import DriveMode

SWITCH_FAULTS = {
    "stuck on": lambda: stuck(True),
    "stuck off": lambda: stuck(False),
    "wrong for a scan": lambda: since(lambda true, ms: true != (ms < SCAN)),
    "wrong for a second": lambda: since(lambda true, ms: true != (ms < 1000)),
    "bouncing": lambda: since(lambda true, ms: true != (ms < 2000 and ms % 100 < 40)),
}
MOMENTS = {
    "in the air": lambda crane: True,
    "on the way down": lambda crane: crane.clearance < 1500,
    "on landing": lambda crane: crane.clearance < 40,
    "as the locks start": lambda crane: crane.block.lock or crane.block.unlock,
    "half turned": lambda crane: 0.4 < crane.turned < 0.6,
    "before the lift": lambda crane: crane.block.hoist_drive.forward,
    "on the way up": lambda crane: crane.clearance > 1500,
}


def copied(rig):
    return deepcopy(rig, {id(MAP): MAP})


@cache
def moments(dropping):
    """Return a sound stop, frozen at each of its moments."""
    rig, frozen = Rig(), {}
    if dropping:
        rig.stop()
    rig.begin_stop()
    for name, reached in MOMENTS.items():
        rig.until(lambda reached=reached: reached(rig.crane))
        frozen[name] = copied(rig)
    return frozen


def struck(dropping, moment, sensor, fault):
    rig = copied(moments(dropping)[moment])
    rig.crane.faults[sensor] = SWITCH_FAULTS[fault]()
    rig.end_stop()
    rig.run(2.2)
    return rig


@pytest.mark.parametrize("fault", SWITCH_FAULTS)
@pytest.mark.parametrize("sensor", ["loaded", "unlocked", "landed"])
@pytest.mark.parametrize("dropping", [False, True], ids=["pick", "drop"])
def test_failing_switch_does_no_harm_and_what_is_reported_is_true(dropping, sensor, fault):
    for moment in MOMENTS:
        rig = struck(dropping, moment, sensor, fault)
        assert not rig.crane.harm, moment
        if rig.fault:
            assert rig.crane.stands, moment
            assert ("landed" if sensor == "landed" else "twistlocks") in rig.state.reason, moment
        else:
            assert rig.state.loaded == rig.crane.carries, moment
        if fault in ("wrong for a scan", "bouncing"):
            assert (rig.fault, rig.crane.carries) == (0, not dropping), moment


@pytest.mark.parametrize(
    ("sensor", "fault", "code"),
    [
        ("loaded", "stuck off", 30043),
        ("unlocked", "stuck on", 30043),
        ("landed", "stuck on", 30041),
    ],
)
def test_switch_that_sticks_with_a_load_in_the_air_is_a_fault_once_it_has_settled(
    sensor, fault, code
):
    rig = copied(moments(False)["on the way up"])
    rig.crane.faults[sensor] = SWITCH_FAULTS[fault]()
    assert rig.until(lambda: rig.fault == code) <= 0.2 + SCAN / 1000
    assert rig.crane.block.status.loaded


@pytest.mark.parametrize(("dropping", "sensor"), [(False, "unlocked"), (True, "loaded")])
def test_both_lock_sensors_on_is_a_fault_and_no_mere_failed_stop(dropping, sensor):
    rig = struck(dropping, "half turned", sensor, "stuck on")
    assert rig.fault == 30043
    assert rig.crane.clearance < 40


@pytest.mark.parametrize("gap", [60, 120, 800, 1500])
def test_landed_that_sticks_on_within_the_window_is_found_before_the_locks_turn(gap):
    rig = copied(moments(True)["on the way down"])
    rig.crane.ground -= 1400  # The stack is lower than the twin expects.
    rig.until(lambda: rig.crane.clearance < gap)
    rig.crane.faults["landed"] = stuck(True)
    rig.end_stop()
    assert (rig.fault, rig.crane.turned, rig.crane.harm) == (30041, 1.0, set())


def test_landed_that_sticks_on_after_its_proof_finds_the_load_all_but_down():
    rig, highest = copied(moments(True)["on landing"]), 0
    while not rig.crane.block.unlock:
        rig.scan()
        highest = max(highest, rig.crane.clearance)
    assert 40 < highest < 100


def test_landed_that_sticks_on_with_no_proof_is_found_only_after_the_drop():
    rig = Rig()
    rig.crane.block.spreader.prove_landing = False
    rig.stop()
    rig.begin_stop()
    rig.until(lambda: rig.crane.clearance < 120)
    rig.crane.faults["landed"] = stuck(True)
    rig.end_stop()
    assert rig.fault == 30041
    assert "dropped the load" in rig.crane.harm


# What a fault does to a position and to a velocity.
_STUCK = stuck, lambda: stuck(0)
_DROPOUT = (lambda: since(lambda true, ms: 0 if ms < 600 else true),) * 2
AXIS_FAULTS = {
    "stuck": _STUCK,
    "dropping out": _DROPOUT,
    "bouncing": (
        lambda: since(lambda true, ms: true + 1000 * (ms % 100 < 40)),
        lambda: since(lambda true, ms: true * (ms % 100 < 40)),
    ),
    "jumping": (
        lambda: since(lambda true, ms: true + 1000),
        lambda: since(lambda true, ms: true + 1000),
    ),
    "drifting": (
        lambda: since(lambda true, ms: true + ms / 2),
        lambda: since(lambda true, ms: true + ms / 2),
    ),
}


@cache
def _moving(axis, at_speed):
    rig = Rig(travel_height=30_000)
    rig.order(*{"gantry": (30.0, 0.0, 30.0), "trolley": (0.0, 19.0, 30.0)}.get(axis, (0, 0, 4.0)))
    rig.run(2.6 if at_speed else 0)
    return rig


def overrun(axis, faults, at_speed=True):
    """Strike an axis, and return the rig, the seconds to the fault and the metres to the brake."""
    rig = copied(_moving(axis, at_speed))
    drive = rig.crane.drives[axis]
    assert abs(drive.velocity) == pytest.approx(2000 * at_speed, abs=20)
    start = drive.position
    rig.crane.faults = {f"{axis}_{signal}": fault for signal, fault in faults.items()}
    seconds = rig.until(lambda: rig.fault)
    metres = abs(drive.position - start) / 1000
    assert rig.until(lambda: rig.crane.stands) < 2.4
    rig.run(0.4)
    assert rig.state.mode is DriveMode.FAULT
    assert rig.fault // 10 == 3001 + AXES.index(axis)
    return seconds, metres


@pytest.mark.parametrize("fault", AXIS_FAULTS)
@pytest.mark.parametrize("signal", ["position", "velocity"])
@pytest.mark.parametrize("axis", AXES)
def test_failing_position_or_velocity_brakes_the_crane_and_names_the_axis(axis, signal, fault):
    seconds, _ = overrun(axis, {signal: AXIS_FAULTS[fault][signal == "velocity"]()})
    assert seconds <= {"drifting": 3.0, "jumping": 1.4}.get(fault, 0.8)


@pytest.mark.parametrize("factor", [-1, 0.5, 2])
def test_velocity_of_the_wrong_sign_or_scale_brakes_the_crane(factor):
    seconds, _ = overrun("gantry", {"velocity": lambda true, _: factor * true})
    assert seconds <= 0.8


def test_encoder_that_freezes_just_short_of_its_target_overruns_it_by_little():
    rig = Rig()
    rig.order(3.0, 0.0)
    rig.until(lambda: rig.crane.positions[0] > 2900)
    rig.crane.faults = {"gantry_position": stuck(), "gantry_velocity": stuck(0)}
    rig.until(lambda: rig.fault == 30012 and rig.crane.stands)
    assert rig.crane.positions[0] < 3400


@pytest.mark.parametrize(("at_speed", "seconds", "metres"), [(True, 0.3, 0.6), (False, 2.0, 1.6)])
@pytest.mark.parametrize("axis", AXES)
def test_encoder_that_freezes_both_signals_brakes_the_crane(axis, at_speed, seconds, metres):
    found = overrun(axis, {"position": stuck(), "velocity": stuck(0)}, at_speed)
    assert found[0] <= seconds
    assert found[1] <= metres


@pytest.mark.parametrize("axis", AXES)
def test_velocity_that_drops_out_for_a_scan_is_ridden_through(axis):
    rig = copied(_moving(axis, True))
    rig.crane.faults[f"{axis}_velocity"] = since(lambda true, ms: true * (ms >= SCAN))
    rig.run(2)
    assert not rig.fault


@pytest.mark.parametrize("wrong", [0, 2], ids=["fault", "manual"])
@pytest.mark.parametrize("dropping", [False, True], ids=["pick", "drop"])
def test_mode_that_is_wrong_for_a_scan_does_no_harm(dropping, wrong):
    for moment, frozen in moments(dropping).items():
        rig = copied(frozen)
        rig.crane.faults["mode"] = since(lambda true, ms: wrong if ms < SCAN else true)
        rig.end_stop()
        assert not rig.crane.harm, moment
        assert rig.fault or rig.state.loaded == rig.crane.carries, moment


def test_mode_that_bounces_to_manual_acknowledges_no_fault():
    rig = copied(_moving("gantry", True))
    rig.crane.faults["gantry_position"] = since(lambda true, ms: true + 1000 * (ms < SCAN))
    rig.until(lambda: rig.fault)
    rig.crane.faults["mode"] = since(lambda true, ms: 2 if ms % 100 < 40 else true)
    rig.run(3)
    assert (rig.crane.block.fault, rig.crane.stands) == (30011, True)
