import random

import pytest
from support.orders import shortest_order
from support.yards import plain_site, random_site, random_tasks, task

from crane_twin.planning.allocation import allocate
from crane_twin.planning.predict import solve, swept
from crane_twin.planning.route import Routes


def random_case(seed, count):
    rng = random.Random(seed)
    site = random_site(rng)
    return site, allocate(site, random_tasks(rng, site, count))


@pytest.mark.parametrize("seed", range(150))
def test_sweep_finds_what_exhaustive_search_finds(seed):
    site, tasks = random_case(seed, 1 + seed % 6)
    routes = Routes(site, tasks)
    assert swept(routes, routes.problem()).makespan == pytest.approx(shortest_order(site, tasks))


@pytest.mark.parametrize("seed", range(30))
def test_optimal_is_never_longer_than_the_studys_rule(seed):
    site, tasks = random_case(seed, 15)
    assert solve(site, tasks).makespan <= solve(site, tasks, "study").makespan + 1e-6


def test_the_crane_with_more_work_ahead_goes_first():
    for busy, home in (0, 0), (1, 100):
        tasks = [task(crane, 50, 50, crane) for crane in (0, 1)]
        tasks.append(task("long", home, home, busy, pick_time=500))
        cranes = solve(plain_site(), tasks).plan().cranes
        assert cranes[busy].stops[1].end < cranes[1 - busy].stops[0].start
