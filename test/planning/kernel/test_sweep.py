import random
from dataclasses import replace

import pytest
from support.orders import every_timetable, shortest_order
from support.yards import as_moves, as_tasks, move, plain_site, random_site, random_tasks

import crane_twin
from crane_twin.planning.allocation import allocate
from crane_twin.planning.predict import solve, swept
from crane_twin.planning.route import Routes


def random_case(seed, count):
    rng = random.Random(seed)
    site = random_site(rng)
    return site, allocate(site, as_moves(random_tasks(rng, site, count)))


@pytest.mark.parametrize("seed", range(150))
def test_sweep_finds_what_exhaustive_search_finds(seed):
    site, moves = random_case(seed, 1 + seed % 6)
    routes = Routes(site, moves)
    assert swept(routes, routes.problem()).makespan == pytest.approx(
        shortest_order(site, as_tasks(moves))
    )


@pytest.mark.parametrize("seed", range(30))
def test_optimal_is_never_longer_than_the_studys_rule(seed):
    site, moves = random_case(seed, 15)
    assert solve(site, moves).makespan <= solve(site, moves, "study").makespan + 1e-6


def test_the_crane_with_more_work_ahead_goes_first():
    for busy, home in (0, 0), (1, 100):
        moves = [move(crane, 50, 50, crane) for crane in (0, 1)]
        moves.append(move("long", home, home, busy, pick_time=500))
        cranes = solve(plain_site(), moves).plan().cranes
        assert cranes[busy].stops[1].end < cranes[1 - busy].stops[0].start


@pytest.mark.parametrize("seed", range(60))
def test_of_the_shortest_orders_the_one_that_finishes_the_tasks_soonest_is_found(seed):
    rng = random.Random(seed)
    site = random_site(rng)
    tasks = random_tasks(rng, site, 2 + seed % 5)
    gap = rng.choice([60, 300, 3600])
    moves = allocate(site, as_moves(replace(t, release=gap * n) for n, t in enumerate(tasks)))
    every = [
        (max(ends.values()), sum(ends.values())) for ends in every_timetable(site, as_tasks(moves))
    ]
    shortest = min(every)[0]
    solution = solve(site, moves)
    drops = [stop.end for stops in solution.stops for stop in stops if stop.kind == "drop"]
    assert solution.makespan <= shortest + 1e-6
    if solution.makespan == pytest.approx(shortest, abs=1e-6):  # Or a crane parks, and gains.
        assert sum(drops) <= min(total for last, total in every if last <= shortest + 1e-6) + 1e-3


@pytest.mark.parametrize("seed", range(5))
def test_hourly_tasks_wait_for_no_later_one_even_before_a_rush_that_has_no_slack(seed):
    site = crane_twin.load_site()
    tasks = [
        replace(task, release=3600.0 * min(number, 8))
        for number, task in enumerate(crane_twin.random_tasks(site, 48, seed=seed))
    ]
    plan, routes = crane_twin.predict(site, tasks), Routes(site, allocate(site, as_moves(tasks)))
    ends = {stop.task: stop.end for crane in plan.cranes for stop in crane.stops}
    assert max(ends[task.id] - task.release for task in tasks[:8]) < 900
    assert plan.makespan <= swept(routes, routes.problem()).makespan + 1e-6
    assert crane_twin.verify(site, tasks, plan) == []
