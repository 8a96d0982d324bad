"""A ready crane's patience, under every way of choosing who goes next."""

import math
import random
from functools import partial

import pytest
from support.rolling import finishes, roll
from support.yards import as_moves, as_tasks, move, plain_site, task

from crane_twin import verify
from crane_twin.planning.predict import solve
from crane_twin.planning.reorder import reorder

SITE = plain_site()
PLANNERS = {
    "optimal": lambda site, moves, starts=None, **rest: solve(
        site, moves, "optimal", starts, **rest
    ),
    "study": lambda site, moves, starts=None, **rest: solve(site, moves, "study", starts, **rest),
    "reorder": reorder,
}

# West has work at the gate for a long time, and east has one load to bring there.
LONE = task("lone", 100, 2, 1)
AT_THE_GATE = as_moves([*(task(number, 0, 4, 0, priority=9) for number in range(30)), LONE])


def longest_hold(solution):
    """The most by which any stop starts later than its crane could have driven to it."""
    holds = []
    for limits, stops in zip(SITE.cranes, solution.stops, strict=True):
        for (x, free_at), stop in zip(
            [(limits.home.x, 0)] + [(s.x, s.end) for s in stops], stops, strict=False
        ):
            way = limits.gantry.travel_time(stop.x - x, stop.kind == "drop")
            holds.append(stop.start - free_at - way)
    return max(holds)


@pytest.mark.parametrize("name", ["optimal", "reorder"])
def test_a_crane_that_would_wait_for_all_the_others_work_waits_only_so_long(name):
    plan_for = partial(PLANNERS[name], SITE, AT_THE_GATE)
    assert longest_hold(plan_for()) > 300
    assert longest_hold(plan_for(patience=200)) <= 200
    lone = plan_for(patience=200, waited=(0, 150)).stops[1]
    assert lone[0].start == 0, "what it has waited concerns only its next stop"


@pytest.mark.parametrize("name", PLANNERS)
def test_time_already_waited_counts(name):
    moves = [
        move("long", 50, 0, 0, pick_time=100, priority=9),
        move("more", 0, 0, 0, pick_time=900),
        move("near", 55, 100, 1, pick_time=150),
    ]
    patient = PLANNERS[name](SITE, moves, patience=300)
    tired = PLANNERS[name](SITE, moves, patience=300, waited=(0, 250))
    assert (patient.order[0], tired.order[0]) == (("long", "pick"), ("near", "pick"))


@pytest.mark.parametrize("name", PLANNERS)
def test_replanning_at_every_arrival_does_not_renew_the_wait(name):
    stream = [task(n, 0, 4, 0, arrival=max(28.0 * (n - 10), 0)) for n in range(60)]
    stream.insert(0, LONE)

    def planner(now):
        pins = {"pinned": now.pinned} if name == "reorder" else {}
        return PLANNERS[name](SITE, now.tasks, now.starts, **now.options, **pins)

    unhindered = 10 + 99 + 10
    assert finishes(roll(SITE, stream, planner, patience=200))["lone"] <= unhindered + 200


@pytest.mark.parametrize("name", ["optimal", "reorder"])
def test_no_stop_of_a_random_list_is_held_past_the_patience(name):
    longest = {math.inf: 0.0, 150: 0.0}
    for seed in range(12):
        rng = random.Random(seed)
        moves = [
            move(n, rng.uniform(30, 60), rng.uniform(30, 60), int(rng.random() < 0.2), pick_time=40)
            for n in range(12)
        ]
        for patience in longest:
            solution = PLANNERS[name](SITE, moves, patience=patience)
            assert verify(SITE, as_tasks(solution.moves), solution.plan()) == []
            longest[patience] = max(longest[patience], longest_hold(solution))
    assert longest[150] <= 150 + 1e-6 < longest[math.inf]
