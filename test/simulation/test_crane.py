import math

import pytest
from support.yards import plain_site

from crane_twin.control.messages import DriveAction, DriveCommand
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.simulation.crane import SimulatedCrane
from crane_twin.simulation.rail import Disturbances, SimulatedRail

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
        return [(yard.advance(step / 5), yard.sense()[0])[1] for step in range(20)]

    noisy = reports("noise=0.01,delay=0.4,seed=3")
    assert noisy == reports("noise=0.01 delay=0.4 seed=3") != reports("noise=0.01,delay=0.4")
    assert noisy[-1].stamp == pytest.approx(3.4)
    assert all(0 < abs(state.positions[0]) <= 0.01 for state in noisy)


@pytest.mark.parametrize("text", ["slw=1", "slow=1", "noise=nan", "delay", "fault=-1"])
def test_bad_disturbance_is_refused(text):
    with pytest.raises(InputError, match="disturbance"):
        Disturbances.parse(text)
