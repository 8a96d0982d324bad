import pytest

from crane_twin.control.messages import (
    CraneStatus,
    DriveMode,
    DriveState,
    Restrictions,
    Withdrawal,
)
from crane_twin.control.settings import Settings
from crane_twin.views.crane_view import CraneView, commanded, restricted, silent, watched

WELL = CraneStatus(0, 1, 1, 1, True, 1, 0.0, problem="", fault="", activity="works")
VIEW = CraneView(30, 0)


def headline(view):
    return view.sign and view.sign.headline


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, None),
        ({"fault": "tripped", "halted": True}, "FAULT"),
        ({"problem": "unread"}, "NO SIGNAL"),
        ({"alarm": "gets nowhere"}, "STALLED"),
        ({"landing": True, "halted": True}, "MANUAL LANDING"),
        ({"supervised": False}, "HALTED"),
        ({"halted": True, "restrictions": Restrictions(hold="paused")}, None),
    ],
)
def test_each_trouble_has_its_own_headline(changes, expected):
    view = commanded(VIEW, WELL._replace(**changes), None, Settings())
    assert headline(view) == expected
    assert changes.get("alarm", "works") in view.words


@pytest.mark.parametrize(
    ("mode", "expected"),
    [(DriveMode.MANUAL, None), (DriveMode.FAULT, "FAULT"), (DriveMode.UNKNOWN, "NO SIGNAL")],
)
def test_crane_that_is_only_watched_may_be_driven_by_hand(mode, expected):
    view = watched(VIEW, DriveState(0, mode, "the cause"), Settings())
    assert headline(view) == expected
    assert view.words.endswith("the cause")


@pytest.mark.parametrize(("confined", "expected"), [(True, "WITHDRAWN"), (False, "NO SIGNAL")])
def test_only_a_confined_crane_may_fall_silent(confined, expected):
    restrictions = Restrictions(withdrawals=(Withdrawal(1, confined),))
    assert headline(restricted(silent(VIEW), 1, restrictions)) == expected
    assert headline(restricted(VIEW, 1, restrictions)) == "WITHDRAWN"
    assert headline(restricted(VIEW, 0, restrictions)) is None
