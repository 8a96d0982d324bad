import random
from dataclasses import replace

import pytest
from support.terminals import terminal
from support.yards import as_moves, at, plain_site, task

from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.moves import by_move
from crane_twin.model.site import Slots
from crane_twin.model.task import ANY_SLOT, WHEREVER
from crane_twin.planning.predict import predict
from crane_twin.planning.yard.breakdown import break_down
from crane_twin.views.stays import stays

GATE = replace(at(50, 20), name="Gate")
SITE = plain_site(slots=Slots(6, 3, 10, 4, (20, 0)), places={"Gate": GATE})


def standing(found, time):
    return sorted((s.load, s.place.name) for s in found if s.start <= time < s.end)


@pytest.mark.parametrize("seed", range(10))
def test_replay_starts_and_ends_with_the_inventory(seed):
    rng = random.Random(seed)
    cells = [(slot, tier) for slot in range(1, 19) for tier in range(1, rng.randint(1, 4))]
    before = Inventory.of(SITE, [Load(f"C{s}.{t}", SITE.slots.place(s, t)) for s, t in cells])
    tasks = [
        task(n, WHEREVER, rng.choice([GATE, ANY_SLOT]), load=load.id)
        for n, load in enumerate(rng.sample(list(before), 6))
    ]
    tasks.append(task("in", GATE, ANY_SLOT, load="new", arrival=30))
    breakdown = break_down(SITE, tasks, before)
    plan, moves = by_move(predict(SITE, tasks, inventory=before), tasks)
    found = stays(SITE, moves, plan, before)
    for time, inventory in (0, before), (plan.makespan, breakdown.inventory_after):
        assert standing(found, time) == sorted((load.id, load.place.name) for load in inventory)
    assert ("new", "Gate") in standing(found, 30)


def test_without_an_inventory_a_load_is_where_the_last_task_left_it():
    tasks = [task("bring", 10, 20, 0), task("on", 20, 30, 0), task("never begun", 70, 80)]
    plan = predict(SITE, tasks[:2])
    found = stays(SITE, as_moves(tasks), plan, None)
    for time, xs in (0, [10, 70]), (plan.cranes[0].stops[1].end, [20, 70]), (1e6, [30, 70]):
        assert standing(found, time) == [("", at(x).name) for x in xs]


@pytest.mark.parametrize("named", [("coil", ""), ("", "coil")])
def test_load_that_only_one_of_its_tasks_names_is_not_doubled(named):
    tasks = [task("bring", 10, 20, 0, load=named[0]), task("on", 20, 30, 0, load=named[1])]
    found = stays(SITE, as_moves(tasks), predict(SITE, tasks), None)
    assert [stay.place.x for stay in found] == [10, 20, 30]


def test_load_stands_in_its_lane_until_that_clears_and_the_next_comes_only_then():
    site = terminal()
    tasks = [task("a", site.slots.place(9), site.places["Quay 1"], load="a", load_type="dry20")]
    tasks.append(task("n", site.places["Quay 1"], site.places["Road"], release=70))
    plan, moves = by_move(predict(site, tasks), tasks)
    dropped, coming = (stay for stay in stays(site, moves, plan, None) if stay.place.x == 0)
    end = moves[0].drop_end
    assert (dropped.start, dropped.end, dropped.load_type) == (end, end + 60, "dry20")
    assert coming.start == dropped.end
