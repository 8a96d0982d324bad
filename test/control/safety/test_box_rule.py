import pytest
from support.flying import hall, obstacle

from crane_twin.control.messages import Action, AvoidanceCommand, DriveMode, DriveState, Order
from crane_twin.control.safety.box_rule import BoxRule
from crane_twin.control.safety.corridor import Corridor
from crane_twin.control.settings import Settings
from crane_twin.model.airspace import Box, FlightStep

SITE = hall(obstacle((-6, -4), (-1, 1)))
STEPS = (
    FlightStep(Box(10, 14, 0, 0), floor=4, gantry=14, trolley=0, hoist=8),
    FlightStep(Box(10, 40, 0, 6), floor=8, gantry=40, trolley=6, hoist=8),
    FlightStep(Box(30, 40, 5, 6), floor=3, gantry=40, trolley=6, hoist=3),
)


def heading(position, sent=None, limit=40.0, steps=STEPS, flies=True):
    """Return what a standing crane is told, which may still obey the targets `sent`."""
    corridors = [Corridor(at, 1.0, Settings()) for at in position]
    for corridor, target in zip(corridors, sent or position, strict=True):
        corridor.include(target)
    state = DriveState(0, DriveMode.AUTO, positions=position, velocities=(0, 0, 0), flies=flies)
    order = Order(gantry=40, trolley=6, steps=steps)
    command = AvoidanceCommand(0, 1, 1, 1, Action.PROCEED, limit, "", False, 0, order)
    return BoxRule(SITE, 0, Settings()).heading(state, corridors, command)


@pytest.mark.parametrize(
    ("position", "targets"),
    [
        ((10, 0, 2), (10, 0, 8)),
        ((10, 0, 4), (14, 0, 8)),
        ((14, 0, 7.9), (14, 0, 8)),
        ((14, 0, 8), (40, 6, 8)),
        ((35, 4, 8), (40, 6, 8)),
        ((35, 5, 8), (40, 6, 3)),
    ],
)
def test_crane_takes_the_last_step_that_holds_it(position, targets):
    assert heading(position).targets == targets


def test_command_that_may_still_be_in_force_counts_as_where_the_crane_is():
    assert heading((35, 5, 8), sent=(20, 5, 8)).targets == (40, 6, 8)
    assert heading((14, 0, 8), sent=(14, 0, 5)).targets == (14, 0, 8)


def test_limit_short_of_a_box_keeps_the_hoist_from_coming_down():
    assert heading((28, 5, 8), limit=29).targets == (29, 6, 8)


@pytest.mark.parametrize("steps", [STEPS, ()])
def test_backing_off_is_done_at_travel_height(steps):
    assert heading((20, 0, 8), limit=15, steps=steps).targets == (20, 0, 12)
    assert heading((20, 0, 12), limit=15, steps=steps).targets == (15, 6, 12)


def test_crane_does_not_back_into_an_obstacle():
    assert heading((0, 0, 12), limit=-5) == ((0, 0, 12), True)


def test_crane_that_cannot_fly_is_sent_no_target_for_its_hoist():
    assert heading((10, 0, 12), flies=False).targets == (40, 6)
