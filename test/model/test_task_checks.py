import math
from dataclasses import replace

import pytest

from crane_twin import InputError, Task, load_site
from crane_twin.model.places import locate
from crane_twin.model.task_checks import crane_index, task_end, task_problems
from crane_twin.resources import shipped

SITE = load_site(shipped("config") / "stacking_site.yaml")


def problems(origin="1", destination="2", name="a", site=SITE, with_inventory=False, **fields):
    ends = task_end(site, origin, "origin"), task_end(site, destination, "destination")
    return task_problems(site, Task(name, *ends, **fields), with_inventory=with_inventory)


@pytest.mark.parametrize(
    ("text", "index"),
    [("1", 0), ("2.0", 1), ("crane_2", 1), (" Crane 1 ", 0), ("", None), ("any", None)],
)
def test_crane_by_number_or_name(text, index):
    assert crane_index(SITE, text) == index


@pytest.mark.parametrize("text", ["0", "3", "-1", "1.5", "crane_3", "1 2"])
def test_unknown_crane_is_refused_with_the_choices(text):
    with pytest.raises(InputError, match="write 1, 2, crane_1 or crane_2"):
        crane_index(SITE, text)


def test_task_at_the_edge_of_reach_is_sound():
    assert problems("x=275 y=0", "B1-R1-T6", crane=0, pick_time=0.0) == []


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"name": " "}, "the id is empty"),
        ({"after": ("a",)}, "after itself"),
        ({"release": -1.0}, "release must be from 0"),
        ({"pick_time": math.nan}, "pick_time must be from 0"),
        ({"drop_time": math.inf}, "drop_time must be from 0"),
        ({"arrival": -1.0}, "arrival must be from 0"),
        ({"due": math.nan}, "due must be a finite time"),
        ({"due": math.inf}, "due must be a finite time"),
        ({"priority": 0.0}, "priority must be positive"),
        ({"priority": math.nan}, "priority must be positive"),
        ({"priority": math.inf}, "priority must be positive"),
        ({"weight": -5.0}, "weight must be from 0"),
        ({"weight": math.inf}, "weight must be from 0"),
        ({"origin": ""}, "origin is empty"),
        ({"origin": "", "with_inventory": True}, "origin is empty"),
        ({"origin": "", "load": "C1"}, "it takes an inventory to find load 'C1'"),
        ({"destination": " Any"}, "it takes an inventory to choose a slot"),
        ({"origin": "x=280 y=0", "crane": 0}, "crane_1 cannot reach origin 'x=280 y=0'"),
        ({"destination": "x=300 y=0"}, "no crane can reach destination"),
        ({"origin": "x=-10 y=0", "destination": "x=290 y=0"}, "no crane can reach both"),
        ({"origin": "B1-R1-T7"}, "tier 7 is 20.3 m up, above a travel height of 18 m"),
    ],
)
def test_one_mistake_is_one_problem(fields, cause):
    [problem] = problems(**fields)
    assert cause in problem


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ({"range": (0.0, 8.0)}, "x = 10 m is outside crane_1's range of 0 to 8 m"),
        ({"trolley_range": (1.0, 20.0)}, "y = 0 m is outside the trolley's range of 1 to 20 m"),
    ],
)
def test_task_outside_a_range_is_refused_unless_the_other_crane_may_do_it(ranges, cause):
    site = replace(SITE, cranes=(replace(SITE.cranes[0], **ranges), SITE.cranes[1]))
    assert problems("1", "Entrance", site=site, crane=0) == [
        f"crane_1 cannot reach origin '1': {cause}"
    ]
    assert problems("41", "Exit", site=site) == []


def test_task_that_no_one_crane_can_do_needs_a_place_for_a_handover():
    ends = "x=-10 y=0", "x=290 y=0"
    assert problems(*ends, site=replace(SITE, handover=(locate(SITE, "200"),))) == []
    assert problems(*ends, with_inventory=True) == []
    assert "cannot reach destination" in problems(*ends, with_inventory=True, crane=0)[0]


def test_place_that_the_site_calls_any_stays_that_place():
    site = replace(SITE, places={"Any": replace(SITE.places["Exit"], name="Any")})
    assert task_end(site, "any", "destination") == site.places["Any"]
