import random
from dataclasses import replace
from itertools import product

import pytest

from crane_twin import InputError, load_site
from crane_twin.model.places import at_tier, locate
from crane_twin.model.site import Place, Slots

SITE = replace(
    load_site(),
    slots=Slots(40, 10, 4.0, 6.0, (4.0, 0.0)),
    places={"Entrance": Place("Entrance", 0.0, 30.0), "Exit": Place("Exit", 164.0, 30.0)},
)


@pytest.mark.parametrize("text", ["Entrance", "ENTRANCE", " entrance\xa0", "Entrance tier 1"])
def test_name_matches_in_any_case(text):
    assert locate(SITE, text) == Place("Entrance", 0.0, 30.0)


@pytest.mark.parametrize(
    "text", ["123", "123.0", "123,0", "0123", "slot 123", "B13-R3", "b13r3t1", "bay 13, row 3"]
)
def test_slot_by_number_or_by_bay_and_row(text):
    assert locate(SITE, text) == Place("123", 52.0, 12.0, slot=123)


@pytest.mark.parametrize(
    "text",
    ["B13-R3-T2", "B13R03T2", "Bay 13 Row 3 Tier 2", "bay=13 row=3 tier=2", "13/3/2", "123-T2"],
)
def test_every_tier_of_a_stack_has_the_same_slot(text):
    assert locate(SITE, text) == Place("B13-R3-T2", 52.0, 12.0, tier=2, slot=123)


@pytest.mark.parametrize(
    "text",
    ["x=12.5 y=-3", "X: 12,5; Y: -3", "(12.5, -3)", "[12.5,-3]", "12.5,-3", "12,5; -3", "12.5 -3"],
)
def test_coordinates(text):
    assert locate(SITE, text) == Place("x=12.5 y=-3", 12.5, -3.0)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Entrnace", "did you mean 'Entrance'?"),
        ("0", "slots run from 1 to 400"),
        ("401", "slots run from 1 to 400"),
        ("-5", "slots run from 1 to 400"),
        ("B41-R1", "bays run from 1 to 40"),
        ("B1-R11", "rows run from 1 to 10"),
        ("x=0 y=1e999", "more than 1,000,000 m from the origin"),
        ("12/3/2002", "tiers run from 1 to 99"),
        *((text, "unknown place") for text in ("", "12.5", "12,5", "1 234", "1.234,0", "3-Dec")),
        *((text, "unknown place") for text in ("(1, 2, 3)", "9" * 5000)),
    ],
)
def test_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError) as error:
        locate(SITE, text)
    assert cause in str(error.value)
    assert len(str(error.value)) < 200


def test_thousands_mark_is_refused_only_where_both_slots_exist():
    assert locate(SITE, "1.000").slot == 1
    with pytest.raises(InputError, match="slot 1 or slot 1000"):
        locate(replace(SITE, slots=Slots(200, 10, 1.0, 1.0)), "1.000")


def test_number_is_no_place_without_a_grid():
    with pytest.raises(InputError, match="write a name such as 'Entrance' or x="):
        locate(replace(SITE, slots=None), "12")


def test_name_of_a_place_leads_back_to_it():
    rng = random.Random(4)
    for _ in range(1000):
        x, y = (rng.uniform(-1, 1) * 10 ** rng.randint(-9, 6) for _ in "xy")
        base = rng.choice(["exit", f"{rng.randint(1, 400)}", f"({x}, {y})"])
        place = locate(SITE, base + rng.choice(["", f" T{rng.randint(1, 6)}"]))
        assert locate(SITE, place.name) == place


CODES = [
    "A1-{bay:03}-{row:02}-{tier}",
    "{bay:02}{row:02}{tier:02}",
    "{bay:02}{row:02}",
    "{row}.{bay}.{tier}",
    "Lane {row} / {bay:03}",
    "{tier}{row:02}{bay:03}X",
    "7{bay:02}0{row:02}",
]


def coded(code):
    return replace(SITE, slots=replace(SITE.slots, code=code, tiers=5))


@pytest.mark.parametrize("code", ["", *CODES])
def test_name_and_label_of_every_cell_lead_back_to_it(code):
    site = coded(code)
    for slot, tier in product(range(1, 401, 3), (1, 2, 5)):
        place = at_tier(site, locate(site, f"slot {slot} tier 3"), tier)
        assert (place.slot, place.tier) == (slot, tier)
        assert locate(site, place.name) == locate(site, place.label) == place
        assert locate(site, place.label).tier_stated


@pytest.mark.parametrize(
    "text",
    ["A1-023-04-2", "a1-23-4-2", "A1 023 04 2", "A1023042", "023-04-2", "0230402", "B23-R4-T2"],
)
def test_site_code_is_read_and_written(text):
    place = locate(coded(CODES[0]), text)
    assert (place.name, place.label, place.slot, place.tier) == ("A1-023-04-2", text, 224, 2)


def test_code_of_digits_survives_the_loss_of_its_leading_zero():
    assert locate(coded(CODES[1]), "50302").name == "050302"


@pytest.mark.parametrize(
    ("code", "text", "cause"),
    [
        (CODES[0], "A1-041-04-2", "bays run from 1 to 40"),
        (CODES[0], "A1-023-04-6", "tiers run from 1 to 5"),
        (CODES[0], "B2-023-04-2", "write a name such as 'Entrance', a slot from 1 to 400, A1-001"),
        (CODES[2], "104", "could be '0104' or 'slot 104'"),
        ("{bay}-{row}-{tier}", "12.5 3", "could be '12-5-3' or 'x=12.5 y=3'"),
        ("", "A1-023-04-2", "give the site's own code as slots.code"),
        ("", "0230402", "the site has no slots.code"),
    ],
)
def test_refusal_of_a_code_names_the_cause(code, text, cause):
    with pytest.raises(InputError, match=cause):
        locate(coded(code), text)


@pytest.mark.parametrize(
    ("text", "stated"), [("41", False), ("b5 r1", False), ("B5-R1-T1", True), ("exit T1", True)]
)
def test_place_keeps_its_spelling_and_whether_that_gave_the_tier(text, stated):
    place = locate(SITE, text)
    assert (place.label, place.tier_stated) == (text, stated)


@pytest.mark.parametrize("text", ["Exit", "x=3 y=4"])
def test_any_tier_of_a_stack_leads_to_any_other(text):
    upper = at_tier(SITE, locate(SITE, f"{text} tier 2"), 3)
    assert upper == locate(SITE, f"{text} tier 3")
    assert at_tier(SITE, upper, 1) == locate(SITE, text)
