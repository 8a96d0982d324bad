from collections import Counter
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, stdev

import pytest
from support.terminals import terminal

import crane_twin
from crane_twin import InputError, random_tasks, random_yard
from crane_twin.resources import shipped

SITE = crane_twin.load_site(shipped("config") / "stacking_site.yaml")
FACTORY = crane_twin.load_site(shipped("config") / "factory_site.yaml")


def test_seed_settles_the_yard_and_the_tasks():
    def draw(seed):
        yard = random_yard(SITE, 0.2, seed=seed)
        return yard, random_tasks(SITE, 20, seed=seed, per_hour=30, inventory=yard)

    assert draw(1) == draw(1)
    assert all(one != other for one, other in zip(draw(1), draw(2), strict=True))


@pytest.mark.parametrize(("fill", "loads"), [(0, 0), (0.3, 600), (1, 2000)])
def test_yard_is_as_full_as_asked_and_leaves_room_to_pass_over_it(fill, loads):
    yard = random_yard(SITE, fill)
    assert len({(load.place.slot, load.place.tier) for load in yard}) == loads
    assert all(load.place.tier <= 5 for load in yard)


def test_types_arrivals_and_due_times_are_as_asked():
    tasks = random_tasks(SITE, 2000, mix=(2, 1, 1), per_hour=36, due_after=(400, 500, 1600))
    assert Counter((task.type, task.due - task.arrival) for task in tasks) == {
        ("in", 400): 1000,
        ("out", 500): 500,
        ("move", 1600): 500,
    }
    gaps = [later.arrival - earlier.arrival for earlier, later in pairwise(tasks)]
    assert (fmean(gaps), stdev(gaps)) == pytest.approx((100, 100), rel=0.1)
    assert {task.crane for task in tasks} == {None}


def test_gates_can_be_named():
    tasks = random_tasks(SITE, 10, mix=(1, 1, 0), gates=("exit", "Entrance"))
    assert {task.origin.name for task in tasks if task.type == "in"} == {"Exit"}
    assert {task.destination.name for task in tasks if task.type == "out"} == {"Entrance"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case", ["slots", "inventory", "no slots"])
def test_tasks_can_all_be_done(case, seed):
    site = FACTORY if case == "no slots" else SITE
    yard = random_yard(site, 0.4, seed=seed) if case == "inventory" else None
    tasks = random_tasks(site, 25, seed=seed, per_hour=40, inventory=yard)
    plan = crane_twin.predict(site, tasks, inventory=yard)
    assert crane_twin.verify(site, tasks, plan, inventory=yard) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"mix": (1, 1)}, "shares of in, out and move"),
        ({"mix": (0, 0, 0)}, "shares of in, out and move"),
        ({"per_hour": 0}, "per_hour must be above 0"),
        ({"due_after": (1, 2)}, "one each for in, out and move"),
        ({"bays": range(90, 99)}, "no slot or place"),
        ({"gates": ("Entrnace", "Exit")}, "did you mean 'Entrance'"),
        ({"mix": (0, 1, 0), "inventory": random_yard(SITE, 0)}, "no load left"),
    ],
)
def test_request_that_cannot_be_met_is_refused_with_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        random_tasks(SITE, 5, **options)


def test_yard_needs_slots_and_a_share():
    with pytest.raises(InputError, match="has no slots"):
        random_yard(replace(SITE, slots=None))
    with pytest.raises(InputError, match="from 0 to 1, not 50"):
        random_yard(SITE, 50)


def test_loads_keep_to_the_zones_of_their_types():
    site = terminal()
    yard = random_yard(site, 0.3)
    assert {load.load_type for load in yard} == set(site.load_types)
    tasks = random_tasks(site, 12, inventory=yard, mix=(0, 0, 1))
    plan = crane_twin.predict(site, tasks, inventory=yard)
    assert crane_twin.verify(site, tasks, plan, inventory=yard) == []
