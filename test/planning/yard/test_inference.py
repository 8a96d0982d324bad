from dataclasses import replace

import pytest
from support.stocked_yards import block, order

from crane_twin.model.site import Hoist
from crane_twin.planning.yard.inference import list_warnings

FLAT = block(handovers=(45,), overhang=10)
HOIST = Hoist(1, 1, 1, travel_height=12.0)
SITE = replace(FLAT, cranes=tuple(replace(crane, hoist=HOIST) for crane in FLAT.cranes))


def warnings(stops, site=SITE):
    """Each stop is a place after `+` for a drop, or `-` for a pick."""
    ends = [("West", s[1:]) if s[0] == "+" else (s[1:], "East") for s in stops.split(", ")]
    return list_warnings(site, [order(site, n, *pair) for n, pair in enumerate(ends, 1)])


@pytest.mark.parametrize(
    ("stops", "warning"),
    [
        ("+1 t1, +1 t1", "task 2 drops at '1 t1', which is full: task 1 drops at '1 t1' before it"),
        ("+x=33 y=1, +x=33 y=1", "task 2 drops at 'x=33 y=1', which is full"),
        ("+1, +x=10 y=0", "which is full"),
        ("+1 t3, +1 t1", "which is full"),
        ("+Table 45, +Table 45", "which is full"),
        ("+1 t1, +1 t2, -1 t1", "task 3 picks from '1 t1', which is buried: task 2 drops at"),
        ("-1 t1, -1 t2", "while that is still buried"),
        ("-1 t2, -1 t2", "where no load has come: task 1 picks from"),
        ("+1 t1, -1 t2", "where no load has come"),
        ("-1 t1, +1 t2", "task 2 drops at '1 t2', over nothing"),
    ],
)
def test_stop_that_the_list_rules_out_is_one_warning(stops, warning):
    [found] = warnings(stops)
    assert warning in found


@pytest.mark.parametrize(
    "stops", ["-1 t3, -1 t2, +1 t2, +1 t3, -1 t3", "+1 t3, +2 t3", "+East, +East, -West, -West"]
)
def test_sound_list_has_no_warning(stops):
    assert warnings(stops) == []


def test_without_hoists_a_slot_is_a_stack_of_any_height_up_to_the_limit():
    assert warnings("+1, +1, +1, -1, -1, -1, -1", FLAT) == []
    assert len(warnings("+1, +1, +1, +1", FLAT)) == 1
    assert len(warnings("+1 t1, +1 t1", FLAT)) == 1
