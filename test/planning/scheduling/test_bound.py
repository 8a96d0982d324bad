import random
from dataclasses import replace

import pytest
from support.orders import shortest_schedule, tasks_sharing_slots
from support.yards import as_moves, move, plain_site, random_site, task

from crane_twin.model.precedence import stack_turns
from crane_twin.planning.scheduling.bound import lower_bound
from crane_twin.planning.scheduling.rules import links_of


def bound(site, tasks):
    moves = as_moves(tasks)
    return lower_bound(site, moves, links_of(moves, stack_turns(site, moves)))


@pytest.mark.parametrize("seed", range(60))
def test_no_schedule_beats_the_bound(seed):
    rng = random.Random(seed)
    site = random_site(rng)
    tasks = [replace(t, crane=None) for t in tasks_sharing_slots(rng, site, rng.randint(1, 4))]
    assert bound(site, tasks) <= shortest_schedule(site, tasks) + 1e-6


def test_cranes_share_the_work_and_the_empty_way_back():
    # Each task takes 10 + 51 + 10 s. Five of the six start with 50 m empty, at 2 m/s.
    tasks = [task(number, 0, 50) for number in range(6)]
    assert bound(plain_site(), tasks) == pytest.approx((6 * 71 + 5 * 25) / 2)


def test_work_that_one_crane_must_do_is_not_shared():
    tasks = [task(number, 20 * number, 20 * number, crane=0) for number in range(4)]
    assert bound(plain_site(), tasks) == pytest.approx(80)


def test_work_cannot_start_before_its_release():
    tasks = [task(number, 20 * number, 20 * number, release=500) for number in range(4)]
    assert bound(plain_site(), tasks) == pytest.approx(540)


def test_a_chain_of_tasks_is_done_one_by_one():
    tasks = [task("a", 0, 0), task("b", 100, 100, after=("a",)), task("c", 0, 0, after=("b",))]
    assert bound(plain_site(), tasks) == pytest.approx(60)


@pytest.mark.parametrize(("apart", "expected"), [(9, 800), (10, 400)])
def test_stops_too_close_for_two_cranes_are_made_one_by_one(apart, expected):
    moves = [move(number, x, x) for number, x in enumerate([0, 0, apart, apart])]
    unlinked = links_of(moves, {})
    assert lower_bound(plain_site(handling_time=100), moves, unlinked) == pytest.approx(expected)
