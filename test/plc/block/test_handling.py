"""The reference block's picks, drops and flights, on sound sensors."""

import pytest
from support.block_crane import AUTO, BOX, MANUAL, SOURCE, TRAVEL_HEIGHT, Rig
from support.structured_text import load

from crane_twin.control.messages import DriveAction, DriveMode


@pytest.fixture
def rig():
    rig = Rig()
    yield rig
    assert not rig.crane.harm


@pytest.fixture
def carrying(rig):
    rig.stop()
    assert rig.crane.carries
    return rig


def test_load_is_picked_carried_and_dropped(rig):
    rig.stop()
    assert (rig.state.loaded, rig.crane.carries, rig.state.stop) == (True, True, 1)
    rig.stop(targets=(8.0, 3.0))
    assert (rig.state.loaded, rig.crane.carries, rig.state.stop) == (False, False, 2)
    assert rig.crane.positions == pytest.approx([8000, 3000, TRAVEL_HEIGHT], abs=20)


def test_crane_without_a_hoist_needs_no_landing():
    rig = Rig(travel_height=0, hoist_axis=load(SOURCE).TwinAxis())
    for loaded in True, False:
        rig.stop()
        assert (rig.state.loaded, rig.crane.carries, rig.state.flies) == (loaded, loaded, False)


@pytest.mark.parametrize("error", [-0.15, 0.31, 0.6, 1.55])
def test_drop_creeps_down_to_a_stack_that_is_not_at_the_expected_height(carrying, error):
    carrying.stop(height=BOX / 1000 + error)
    assert (carrying.fault, carrying.crane.carries, carrying.state.loaded) == (0, False, False)


def test_drop_that_finds_no_landing_keeps_its_load(carrying):
    carrying.stop(height=2 * BOX / 1000)
    carrying.run(2)
    assert carrying.state.reason.endswith("has not landed within the landing window")
    assert carrying.crane.carries
    assert carrying.crane.positions[2] == pytest.approx(2 * BOX - 1600, abs=30)


def test_drop_that_snags_above_the_window_keeps_its_load(carrying):
    carrying.crane.ground += 600
    carrying.stop(height=BOX / 1000)
    carrying.run(3)
    assert carrying.state.reason.endswith("shows landed where it should hang free")
    assert (carrying.crane.turned, carrying.crane.stands) == (1, True)
    carrying.crane.harm.remove("landed hard")  # No sensor shows it coming.


@pytest.mark.parametrize("dropping", [False, True])
def test_locks_that_cannot_finish_are_turned_back_before_the_hoist_rises(rig, dropping):
    if dropping:
        rig.stop()
    rig.crane.jam = lambda _, to: to < 0.5 if dropping else to > 0.5
    rig.stop()
    assert (rig.fault, rig.state.loaded, rig.crane.turned) == (0, dropping, dropping)
    rig.run(3)  # The same number is not begun again.
    assert (rig.state.handling, rig.crane.stands) == (False, True)
    rig.crane.jam = None
    rig.stop()
    assert rig.state.loaded != dropping


@pytest.mark.parametrize("dropping", [False, True])
def test_locks_that_stick_half_turned_keep_the_spreader_down_until_they_are_freed(rig, dropping):
    if dropping:
        rig.stop()
    rig.crane.jam = lambda at, _: 0.4 < at < 0.6
    rig.stop()
    for mode in MANUAL, AUTO:  # Acknowledging it is not enough.
        rig.crane.mode = mode
        rig.run(1)
    assert rig.state.reason.endswith("the twistlocks show neither locked nor unlocked, or both")
    assert rig.crane.clearance < 40
    rig.crane.turned = 0.0
    for mode in MANUAL, AUTO:
        rig.crane.mode = mode
        rig.run(1)
    rig.end_stop()
    assert (rig.state.mode, rig.state.loaded) == (DriveMode.AUTO, False)


def test_locks_that_open_by_themselves_are_a_fault(carrying):
    carrying.crane.turned = 0.0
    carrying.run(0.6)
    assert carrying.state.reason.endswith("the twistlocks have turned without a command")
    carrying.crane.harm.remove("dropped the load")


@pytest.mark.parametrize("moment", [1.0, 3.5, 5.0, 5.4, 6.5])
def test_brake_holds_a_stop_where_it_is_and_a_move_finishes_it(rig, moment):
    rig.begin_stop()
    rig.run(moment)
    rig.command = {}
    rig.run(2.5)
    before = rig.crane.positions, rig.crane.turned
    rig.run(3)
    assert (rig.crane.positions, rig.crane.turned) == before
    rig.order(1.0, 0.0)
    rig.end_stop()
    assert (rig.fault, rig.crane.carries) == (0, True)


def test_load_is_hoisted_at_the_loaded_speed(rig):
    fastest = {False: 0, True: 0}

    def note():
        speed = abs(rig.crane.drives["hoist"].velocity)
        fastest[rig.crane.carries] = max(fastest[rig.crane.carries], speed)

    rig.each_scan = note
    rig.stop()
    rig.stop()
    assert fastest[True] == pytest.approx(1000, abs=5)
    assert fastest[False] > 1400


def test_move_needs_no_height_within_the_hoists_range_but_a_pick_does(rig):
    rig.order(1.0, 0.0, height=0.0)
    rig.run(4)
    assert (rig.state.reason, round(rig.state.positions[0], 1)) == ("", 1.0)
    rig.order(1.0, 0.0, action=DriveAction.PICK, stop=1, height=0.2)
    rig.run(1)
    assert (rig.state.reason, rig.state.stop) == ("the PLC refused a command as out of range", 0)


def test_velocity_offset_that_the_twin_tolerates_does_not_keep_a_stop_from_beginning(rig):
    rig.crane.offset = 28
    rig.stop(targets=(1.0, 1.0))
    rig.run(10)
    assert (rig.fault, rig.crane.carries) == (0, True)


@pytest.mark.parametrize(
    "flaw", [{"lag": 200}, {"brake_time": 1000}, {"strength": 0.3}, {"strength": 1.05}], ids=str
)
def test_honest_drive_that_is_late_or_slow_is_no_fault(rig, flaw):
    for drive in rig.crane.drives.values():
        vars(drive).update(flaw)
    rig.crane.noise = 8
    for x in 9.0, 2.0, 6.0:
        rig.order(x, x / 2)
        rig.run(3)
    rig.stop(targets=(4.0, 0.0))
    assert (rig.fault, rig.crane.carries) == (0, True)


def test_hoist_follows_its_target_while_the_crane_travels(rig):
    together = []
    rig.each_scan = lambda: together.append(all(d.velocity for d in rig.crane.drives.values()))
    rig.order(6.0, 4.0, 3.5)
    for _ in range(35):
        rig.run(0.2)
        assert (rig.state.flies, rig.state.handling) == (True, False)
    assert any(together)
    assert rig.crane.positions == pytest.approx([6000, 4000, 3500], abs=20)
    rig.command = {}
    rig.run(1)
    assert not rig.state.handling


def test_stop_in_flight_ends_as_the_locks_have_turned_and_the_hoist_goes_to_its_target(rig):
    rig.begin_stop(targets=(0.0, 0.0, 3.2))
    rig.until(lambda: rig.crane.block.status.loaded)
    assert not rig.crane.block.status.handling
    rig.run(4)
    assert rig.crane.positions[2] == pytest.approx(3200, abs=20)


def test_spreader_lifts_off_before_a_flight_may_move_it_sideways(rig):
    rig.begin_stop(targets=(0.0, 0.0, 3.2))
    rig.command["targets"] = 3.0, 0.0, 3.2
    rig.run(14)
    assert rig.crane.positions == pytest.approx([3000, 0, 3200], abs=20)


def test_move_without_a_hoist_target_first_rises_to_travel_height(rig):
    rig.order(0.0, 0.0, 3.5)
    rig.run(5)
    rig.order(5.0, 0.0)
    rig.run(0.6)
    assert rig.state.handling
    rig.until(lambda: rig.crane.drives["gantry"].velocity)
    assert rig.crane.positions[2] == pytest.approx(TRAVEL_HEIGHT, abs=20)


def test_flight_that_sets_down_on_something_is_a_fault(rig):
    rig.order(0.0, 0.0, 2.5)
    rig.run(6)
    assert rig.state.reason.endswith("shows landed where it should hang free")
    rig.crane.harm.discard("landed hard")


def test_hoist_target_is_not_sent_to_a_crane_that_may_not_fly():
    rig = Rig(may_fly=False)
    rig.order(5.0, 0.0, 3.5)
    rig.run(2)
    assert (rig.state.flies, rig.crane.positions) == (False, [0, 0, TRAVEL_HEIGHT])
    assert rig.state.reason.endswith("the PLC does not show flies")
