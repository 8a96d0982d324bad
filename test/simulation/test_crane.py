import math
from dataclasses import replace

import pytest
from support.yards import plain_site

from crane_twin import load_site
from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.site import Hoist
from crane_twin.simulation.crane import SimulatedCrane
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.rail import SimulatedRail

GO = DriveCommand(0.0, 1, 1, DriveAction.MOVE, (50.0, 0.0), (99.0, 99.0))


def crane_after(*commands, seconds=5.0, watchdog=100.0):
    crane = SimulatedCrane(plain_site(), 0, watchdog)
    for command in commands:
        crane.accept(command)
    for step in range(1, round(seconds * 10) + 1):
        crane.advance(step / 10)
    return crane


def test_crane_lags_a_command_that_asks_for_more_than_it_can_do():
    state = crane_after(GO).state()
    assert (state.positions[0], state.velocities[0]) == pytest.approx((8, 2))


@pytest.mark.parametrize(
    ("targets", "reason"), [((math.nan, 0.0), "not finite"), ((200.0, 0.0), "off the runway")]
)
def test_bad_command_is_refused_and_not_acknowledged(targets, reason):
    state = crane_after(GO, GO._replace(sequence=2, targets=targets)).state()
    assert (state.positions[0], state.sequence) == (0, 1)
    assert reason in state.reason


def test_crane_brakes_when_commands_stop_and_ignores_a_late_one():
    crane = crane_after(GO, seconds=10, watchdog=2.05)
    crane.accept(GO._replace(sequence=2, stamp=1.0))
    crane.advance(11)
    assert crane.state().positions[0] == pytest.approx(4.2)


def test_overtaken_command_is_ignored():
    assert crane_after(DriveCommand(0.0, 1, 2), GO).state().positions[0] == 0


def test_pick_is_made_once_however_often_it_is_commanded():
    pick = GO._replace(action=DriveAction.PICK, targets=(1.0, 0.0), stop=8, dwell=2.0)
    assert crane_after(pick, seconds=3).state()[5:8] == (False, True, 8)
    assert crane_after(pick, seconds=20).state()[5:8] == (True, False, 8)


def test_sensors_are_noisy_and_late_as_the_seed_says():
    def reports(text):
        yard = SimulatedRail(plain_site(), Settings(), Disturbances.parse(text))
        return [(yard.advance(step / 5), yard.sense()[0])[1] for step in range(1, 21)]

    noisy = reports("noise=0.01,delay=0.4,seed=3")
    assert noisy == reports("noise=0.01 delay=0.4 seed=3") != reports("noise=0.01,delay=0.4")
    assert noisy[-1].stamp == pytest.approx(3.6)
    assert all(0 < abs(state.positions[0]) <= 0.01 for state in noisy)


@pytest.mark.parametrize("text", ["slw=1", "slow=1", "noise=nan", "delay", "fault=-1"])
def test_bad_disturbance_is_refused(text):
    with pytest.raises(InputError, match="disturbance"):
        Disturbances.parse(text)


PICK = GO._replace(action=DriveAction.PICK, targets=(1.0, 0.0), stop=8, dwell=2.0)


def stops_begun(rail, command, seconds=20):
    """Send a command to the first crane, and count how often its spreader tries to lock."""
    crane, tries = rail.cranes[0], []
    jams = crane.wear.jams
    crane.wear.jams = lambda body: tries.append(1) or jams(body)
    for _ in range(seconds * 5):
        crane.accept(command._replace(stamp=rail.time, sequence=crane.state().sequence + 1))
        rail.advance(rail.time + 0.2)
    crane.wear.jams = jams
    return len(tries)


def rail_with(text):
    return SimulatedRail(plain_site(), Settings(), Disturbances.parse(text))


@pytest.mark.parametrize(
    ("text", "begun"), [("short=0.04", 1), ("overshoot=0.04", 1), ("short=0.08", 0)]
)
def test_stop_begins_only_within_the_window_of_its_target(text, begun):
    assert stops_begun(rail_with(text), PICK) == begun


@pytest.mark.parametrize("text", ["failed_picks=1", "pick_jam=1"])
def test_failed_pick_is_tried_again_only_under_a_new_number(text):
    rail = rail_with(text)
    assert stops_begun(rail, PICK) == stops_begun(rail, PICK._replace(stop=9)) == 1
    assert rail.cranes[0].state()[5:8] == (False, False, 9)


def test_crane_can_be_made_to_repeat_a_failed_stop_while_it_is_commanded():
    assert stops_begun(rail_with("pick_jam=1,repeat_stops=1"), PICK) > 5


def test_jam_spares_other_places_and_the_other_kind_of_stop():
    rail = rail_with("pick_jam=5,drop_jam=1")
    stops_begun(rail, PICK)
    assert rail.cranes[0].body.loaded
    assert stops_begun(rail, PICK._replace(action=DriveAction.DROP, stop=9)) == 1
    assert rail.cranes[0].body.loaded


def test_standing_axis_can_report_a_speed():
    assert rail_with("speed_offset=0.013").sense()[0].velocities == (0.013, 0.013)


def test_load_landed_by_hand_is_not_handled_again_when_the_crane_is_handed_back():
    rail = rail_with("")
    crane = rail.cranes[0]
    stops_begun(rail, PICK, seconds=3)
    assert crane.handling
    crane.drive_by_hand()
    rail.advance(4.0)
    assert not crane.handling
    crane.land_by_hand()
    crane.hand_back()
    assert stops_begun(rail, PICK) == 0
    assert crane.body.loaded


def test_crane_driven_by_hand_ignores_commands():
    rail = rail_with("")
    rail.cranes[0].drive_by_hand(3.0)
    stops_begun(rail, GO)
    assert rail.cranes[0].body.positions[0] == 3


def test_crane_stands_for_its_settling_time_before_it_begins_a_stop():
    site = plain_site()
    slow = replace(site, cranes=(replace(site.cranes[0], settling_time=3.0), site.cranes[1]))
    crane = SimulatedCrane(slow, 0, 100.0)
    crane.accept(PICK._replace(targets=(0.0, 0.0)))
    seen = [(crane.advance(time), crane.state()[5:7])[1] for time in (2.9, 3.1, 4.9, 5.1)]
    assert seen == [(False, False), (False, True), (False, True), (True, False)]


def hoisting_crane(command, seconds, flies=True):
    site, hoist = plain_site(), Hoist(1.0, 1.0, 1.0, travel_height=10.0)
    site = replace(site, cranes=tuple(replace(crane, hoist=hoist) for crane in site.cranes))
    crane = SimulatedCrane(site, 0, watchdog=100.0)
    crane.flies = flies
    crane.accept(command)
    for step in range(1, seconds * 10 + 1):
        crane.advance(step / 10)
    return crane.state()


FLY = GO._replace(targets=(50.0, 0.0, 5.0), speeds=(9.0, 9.0, 9.0))


def test_hoist_runs_to_its_own_target_while_the_gantry_travels():
    state = hoisting_crane(FLY, 5)
    assert state.positions == pytest.approx((8.0, 0.0, 5.5))
    assert not state.handling


def test_stop_in_flight_ends_with_the_locks_and_the_hoist_goes_to_its_target():
    pick = FLY._replace(action=DriveAction.PICK, targets=(0, 0, 5), stop=1, height=3.0, dwell=1.5)
    assert hoisting_crane(pick, 9)[5:7] == (False, True)
    assert hoisting_crane(pick, 10)[5:7] == (True, False)
    assert hoisting_crane(pick, 30).positions[2] == 5


def test_crane_that_cannot_fly_refuses_a_target_for_its_hoist():
    state = hoisting_crane(FLY, 5, flies=False)
    assert (state.positions, state.sequence, state.flies) == ((0, 0, 10), 0, False)
    assert "hoist" in state.reason


def test_crane_is_not_steady_when_its_dwell_ends_just_with_a_step():
    site = load_site("stacking")
    crane, home = SimulatedCrane(site, 0, watchdog=99), site.cranes[0].home
    pick = {"targets": (home.x, home.y), "speeds": (1.0, 1.0), "height": 17.5, "dwell": 1.0}
    crane.accept(DriveCommand(0.0, 1, 1, action=DriveAction.PICK, stop=1, **pick))
    crane.advance(2.5)  # It takes 2 s to lower.
    assert crane.steady_for <= 0.5
    crane.advance(3.0)
    assert (crane.body.loaded, crane.steady_for) == (True, 0)
