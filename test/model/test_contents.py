import math

import pytest
from support.terminals import terminal, terminal_data, typed, yard_of

from crane_twin import InputError
from crane_twin.files.inventory import load_inventory, save_inventory
from crane_twin.model.inventory import Inventory
from crane_twin.model.places import locate

SITE = terminal()
YARD = yard_of(
    SITE, "B6-R1: a low40, b dry40", "B9-R1: c", "B2-R1: r reefer, s reefer", "Quay 1: q"
)
MISPLACED = [
    ("B7-R1", "dry20", "would overlap load 'a'"),
    ("B10-R1", "dry40", "would overlap load 'c'"),
    ("B11-R1", "dry40", "a dry40 is stacked only in 'even'"),
    ("x=40 y=20", "dry20", "a dry20 is stacked only in 'odd'"),
    ("B14-R1", "reefer", "stacked only in 'racks'"),
    ("B2-R1-T3", "reefer", "is full|limit of 2 tiers"),
    ("Quay 1", "dry20", "'Quay 1' has no room: it holds load 'q'"),
    ("x=0 y=0", "dry20", "'Quay 1' has no room"),
    ("B13-R1", "dry21", "load_type 'dry21' is unknown; did you mean 'dry20'"),
]


@pytest.mark.parametrize(("place", "kind", "cause"), MISPLACED)
def test_every_way_in_refuses_a_load_that_cannot_stand_there(place, kind, cause):
    load = typed(SITE, "n", place, kind)
    for change in (
        lambda: YARD.with_load(SITE, load),
        lambda: YARD.after_drop(SITE, load),
        lambda: Inventory.of(SITE, [*YARD, load]),
    ):
        with pytest.raises(InputError, match=cause):
            change()


@pytest.mark.parametrize(
    ("place", "kind"), [("B7-R2", ""), ("B11-R1", "DRY20"), ("Road", "reefer")]
)
def test_load_stands_beside_others(place, kind):
    assert "n" in YARD.with_load(SITE, typed(SITE, "n", place, kind)).loads


def test_load_stands_only_on_its_own_footprint():
    site = terminal(load_types={"short": {"size": [6, 2, 2]}, "long": {"size": [12, 2, 2]}})
    with pytest.raises(InputError, match="a long does not fit on load 'a', which is a short"):
        yard_of(site, "B5-R1: a, b long")


def test_heights_come_from_the_loads_beneath():
    def heights(inventory):
        return [SITE.height(load.place) for load in inventory.stack_at(SITE, locate(SITE, "B6-R1"))]

    assert heights(YARD) == pytest.approx([1.3, 4.2])
    assert heights(YARD.without(SITE, "a")) == pytest.approx([2.9])
    under = YARD.with_load(SITE, typed(SITE, "n", "B6-R1-T1", "dry40"))
    assert heights(under) == pytest.approx([2.9, 4.2, 7.1])
    assert SITE.height(YARD.loads["q"].place) == 2.59


def test_load_dropped_in_a_lane_stands_there_until_it_leaves():
    def leaves_at(place):
        return YARD.after_drop(SITE, typed(SITE, "n", place), 100.0).loads["n"].leaves_at

    assert (leaves_at("Quay 2"), leaves_at("Truck")) == (160.0, math.inf)
    assert "n" not in YARD.after_drop(SITE, typed(SITE, "n", "Road")).loads


def test_inventory_file_keeps_types(tmp_path):
    save_inventory(YARD, tmp_path / "yard.csv")
    assert load_inventory(tmp_path / "yard.csv", SITE) == YARD


@pytest.mark.parametrize(
    ("zone", "cause"),
    [
        ({"z": {"bays": [3, 20]}}, r"zones.z.bays: must run upward within 1 to 19"),
        ({"z": {"places": ["Quay 3"]}}, r"places\[0\]: 'Quay 3' is an unknown place; did you"),
        ({"z": {"places": ["Road"], "rows": [1, 1]}}, "places or slots, not both"),
        ({"road": {}}, "already stands for a place"),
        ({"Any": {}}, "already stands for a place"),
        ({"ODD": {}}, "cannot be told from 'odd'"),
    ],
)
def test_faulty_zone_is_refused(zone, cause):
    with pytest.raises(InputError, match=cause):
        terminal(zones=terminal_data()["zones"] | zone)


def test_type_with_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match=r"load_types.t.zones\[0\]: 'rack' is an unknown zone"):
        terminal(load_types={"t": {"size": [1, 1, 1], "zones": ["rack"]}})


@pytest.mark.parametrize(
    ("code", "text"), [("{bay:02}{row:A}{tier}", "06B2"), ("Y-{row:HJ}-{bay}.{tier}", "Y-J-6.2")]
)
def test_position_code_may_have_letters_for_rows(code, text):
    site = terminal(slots=terminal_data()["slots"] | {"code": code})
    assert locate(site, "B6-R2-T2").name == text
    assert locate(site, text.lower()) == locate(site, "B6-R2-T2")
    with pytest.raises(InputError, match="has 2 letters for 3 rows"):
        terminal(slots=terminal_data()["slots"] | {"rows": 3, "code": "{bay}{row:AB}"})
