import math

import pytest

from crane_twin import InputError, Task, load_site
from crane_twin.model.places import locate
from crane_twin.model.task_checks import crane_index, task_problems
from crane_twin.resources import shipped

SITE = load_site(shipped("config") / "stacking_site.yaml")


def problems(origin="1", destination="2", name="a", **fields):
    task = Task(name, locate(SITE, origin), locate(SITE, destination), **fields)
    return task_problems(SITE, task)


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
        ({"origin": "x=280 y=0", "crane": 0}, "crane_1 cannot reach origin 'x=280 y=0'"),
        ({"destination": "x=300 y=0"}, "no crane can reach destination"),
        ({"origin": "x=-10 y=0", "destination": "x=290 y=0"}, "no crane can reach both"),
        ({"origin": "B1-R1-T7"}, "tier 7 is 20.3 m up, above a travel height of 18 m"),
    ],
)
def test_one_mistake_is_one_problem(fields, cause):
    [problem] = problems(**fields)
    assert cause in problem
