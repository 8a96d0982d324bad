import math

import pytest
from support.stocked_yards import block, stocked

from crane_twin import InputError
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.places import locate

SITE = block(handovers=(45,))
YARD = stocked(SITE, B1_R1="a b", B2_R1="x y z")


def load(name, place, weight=None):
    return Load(name, locate(SITE, place), weight)


def stack(inventory, place):
    loads = inventory.stack_at(SITE, locate(SITE, place))
    assert [item.place.tier for item in loads] == list(range(1, len(loads) + 1))
    return " ".join(item.id for item in loads)


@pytest.mark.parametrize(
    ("loads", "cause"),
    [
        ([load("a", "1 t2")], "load 'a' at '1 t2' is floating: nothing is at tier 1"),
        ([load("a", "1"), load("a", "2")], "load 'a' is repeated: it is at '1' too"),
        ([load("a", "1"), load("b", "x=10 y=0")], "cannot be at 'x=10 y=0': load 'a' is there"),
        ([load("a", "Table 45"), load("b", "Table 45 t2")], "load 'a' is there"),
        ([load(" ", "1")], "has no id"),
        ([load("a", "1", math.nan)], "weight must be from 0"),
        ([load(str(n), f"x=10 y=0 t{n}") for n in range(1, 5)], "above the limit of 3 tiers"),
    ],
)
def test_loads_that_cannot_stand_so_are_refused(loads, cause):
    with pytest.raises(InputError) as error:
        Inventory.of(SITE, loads)
    [problem] = error.value.problems
    assert cause in problem


def test_any_number_of_loads_may_wait_at_a_gate():
    assert len(Inventory.of(SITE, [load("a", "West"), load("b", "West")]).loads) == 2


def test_drop_goes_on_top_and_leaves_by_a_gate():
    lifted = YARD.after_pick("z")
    assert stack(lifted.after_drop(SITE, load("z", "1")), "1") == "a b z"
    assert lifted.after_drop(SITE, load("z", "East")) == lifted
    assert stack(YARD, "3") == "x y z"


def test_corrections_keep_each_stack_whole():
    assert stack(YARD.without(SITE, "x"), "3") == "y z"
    assert stack(YARD.with_load(SITE, load("n", "1")), "1") == "a b n"
    moved = YARD.with_load(SITE, load("y", "1 t1", 5.0))
    assert (stack(moved, "1"), stack(moved, "3")) == ("y a b", "x z")
    assert moved.with_load(SITE, load("y", "2")).loads["y"].weight == 5.0


@pytest.mark.parametrize(("place", "cause"), [("3", "is full"), ("2 t3", "is floating")])
def test_correction_that_cannot_be_is_refused(place, cause):
    with pytest.raises(InputError, match=cause):
        YARD.with_load(SITE, load("n", place))
    with pytest.raises(InputError, match="load 'n' is not in the yard"):
        YARD.without(SITE, "n")
