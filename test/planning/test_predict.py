import random
from dataclasses import replace

import pytest
from support.yards import as_moves, as_tasks, at, move, plain_site, random_site, random_tasks, task

from crane_twin.model.errors import InputError
from crane_twin.model.motion import Knot
from crane_twin.model.site import Axis, Hoist
from crane_twin.planning.allocation import allocate
from crane_twin.planning.predict import POLICIES, predict, solve
from crane_twin.planning.separation import least_gap
from crane_twin.planning.start import Start
from crane_twin.planning.verify import verify


def crane_of(plan, task_id):
    return next(c.name for c in plan.cranes for stop in c.stops if stop.task == task_id)


@pytest.mark.parametrize("policy", POLICIES)
def test_plans_for_random_sites_and_tasks_are_valid_and_complete(policy):
    for seed in range(400):
        rng = random.Random(seed)
        site = random_site(rng)
        tasks = random_tasks(rng, site, rng.randint(0, 10))
        assert verify(site, tasks, predict(site, tasks, policy)) == [], seed


def test_stop_with_a_hoist_is_lowering_handling_and_raising():
    site = plain_site(tier_height=2.0)
    west = replace(site.cranes[0], hoist=Hoist(2.0, 1.0, 1.0, travel_height=12.0))
    site = replace(site, cranes=(west, site.cranes[1]))
    crane = predict(site, [task(1, at(0, 0, tier=1), at(0, 0, tier=3), 0)]).cranes[0]
    assert [stop.end - stop.start for stop in crane.stops] == pytest.approx([28, 22])
    assert [crane.hoist.at(time).position for time in (10, 28, 40)] == pytest.approx([2, 12, 6])


def test_task_without_a_crane_goes_to_the_one_that_finishes_it_soonest():
    assert crane_of(predict(plain_site(), [task("x", 40, 45)]), "x") == "west"
    busy = [task("long", 0, 5, 0, pick_time=300), task("x", 40, 45)]
    assert crane_of(predict(plain_site(), busy), "x") == "east"


def test_task_without_a_crane_does_not_queue_behind_a_late_release():
    waiting = [task("late", 60, 50, 0, release=1000), task("x", 45, 40)]
    plan = predict(plain_site(), waiting)
    assert crane_of(plan, "x") == "east"
    assert plan.cranes[1].stops[-1].end < 100


def test_task_without_a_crane_goes_only_to_one_that_reaches_it():
    busy = [task("long", 0, 5, 0, pick_time=900), task("x", -5, 45)]
    assert crane_of(predict(plain_site(), busy), "x") == "west"


@pytest.mark.parametrize("policy", POLICIES)
def test_waiting_for_a_release_does_not_block_the_other_crane(policy):
    late, prompt = task("late", 70, 75, 0, release=1000), task("prompt", 60, 50, 1)
    plan = predict(plain_site(), [late, prompt], policy)
    assert plan.cranes[0].stops[0].start == 1000
    assert plan.cranes[1].stops[-1].end == pytest.approx(predict(plain_site(), [prompt]).makespan)


@pytest.mark.parametrize("policy", POLICIES)
def test_task_may_come_after_one_listed_later(policy):
    tasks = [task("second", 50, 10, 0, after=("first",)), task("first", 90, 50, 1)]
    assert verify(plain_site(), tasks, predict(plain_site(), tasks, policy)) == []


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([task("a", 0, 1, 0, after=("b",)), task("b", 0, 1, 0)], "task a before b before a"),
        ([task("a", 0, 1, after=("z",))], "after z, which is unknown"),
        ([task("a", 0, 1), task("a", 0, 1)], "task a: the id is repeated"),
        ([task("a", 0, 105, 0)], "west cannot reach"),
    ],
)
def test_impossible_list_is_refused(tasks, cause):
    with pytest.raises(InputError, match=cause):
        predict(plain_site(), tasks)


def test_moving_crane_that_need_not_stop_keeps_its_speed():
    starts = [Start(Knot(0, 20, 2.0), Knot(0, 0)), Start(Knot(0, 100), Knot(0, 0))]
    west = solve(plain_site(braking=True), [move(1, 60, 60, 0)], starts=starts).plan().cranes[0]
    assert west.stops[0].start == pytest.approx(21)
    assert west.gantry.at(10) == pytest.approx((10, 40, 2, 0))


def test_follower_that_is_a_little_early_only_slows_down():
    site = plain_site(braking=True)
    west = replace(site.cranes[0], gantry=Axis(2.0, 1.0, 0.5))
    site = replace(site, cranes=(west, site.cranes[1]))
    starts = [Start(Knot(0, 30, 2.0), Knot(0, 0)), Start(Knot(0, 44.5), Knot(0, 0))]
    plan = solve(site, [move(1, 60, 60, 0), move(2, 100, 100, 1)], starts=starts).plan()
    slowest = min(plan.cranes[0].gantry.at(step / 10).velocity for step in range(100))
    assert 0.5 < slowest < 2
    assert least_gap(site, plan).distance == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("policy", POLICIES)
def test_replanning_in_mid_move_stays_apart_and_within_limits(policy):
    for seed in range(150):
        rng = random.Random(seed)
        site = random_site(rng, finite=True)
        site = replace(site, separation=replace(site.separation, braking=True, time_margin=0.0))
        moves = allocate(site, as_moves(random_tasks(rng, site, 6)))
        plan = predict(site, as_tasks(moves), policy)
        now = rng.uniform(0, plan.makespan)
        starts, done = [], set()
        for crane in plan.cranes:
            done |= {s.task for s in crane.stops if s.kind == "drop" and s.end <= now}
            stop = next((stop for stop in crane.stops if stop.end > now), None)
            began = stop.start if stop and stop.start <= now else None
            carrying = bool(stop and stop.kind == "drop")
            starts.append(Start(crane.gantry.at(now), crane.trolley.at(now), carrying, began))
        left = [one for one in moves if one.id not in done]
        again = solve(site, left, policy, starts).plan()
        assert least_gap(site, again).distance > site.separation.distance - 1e-5, seed
        assert sum(stop.kind == "drop" for c in again.cranes for stop in c.stops) == 6 - len(done)
        for crane, start in zip(again.cranes, starts, strict=True):
            assert crane.gantry.at(now)[:3] == pytest.approx(start.gantry[:3], abs=1e-6), seed
        if policy == "optimal":
            assert again.makespan < plan.makespan * 1.02, seed


def test_arrival_holds_a_task_back_as_a_release_does():
    assert (
        predict(plain_site(), [task(1, 0, 5, 0, arrival=70, release=30)]).cranes[0].stops[0].start
        == 70
    )


def test_hoist_lowers_only_once_the_crane_has_settled():
    site = plain_site(tier_height=2.0)
    hoist = Hoist(2.0, 1.0, 1.0, travel_height=12.0)
    site = replace(
        site, cranes=(replace(site.cranes[0], hoist=hoist, settling_time=4), site.cranes[1])
    )
    tasks = [task(1, 0, 10, 0)]
    plan = predict(site, tasks)
    assert verify(site, tasks, plan) == []
    assert [plan.cranes[0].hoist.at(time).position for time in (4, 11, 32)] == pytest.approx(
        [12, 2, 12]
    )


def test_a_crane_parks_within_its_range():
    site = plain_site()
    site = replace(site, cranes=(replace(site.cranes[0], range=(-2, 90)), site.cranes[1]))
    assert predict(site, [task(1, 30, 40, 0)], "study").cranes[0].gantry.knots[-1].position == -2


@pytest.mark.parametrize("velocity", [-0.9, 0.0, 0.3, 0.9, 5.0])
@pytest.mark.parametrize("y", [-20.0, 0.2, 20.0])
def test_a_stop_starts_as_a_moving_trolley_arrives(velocity, y):
    starts = [Start(Knot(0, 0), Knot(0, 0, velocity)), Start.at_home(plain_site(), 1)]
    west = solve(plain_site(), [move(1, at(0, y), at(0, y), 0)], starts=starts).plan().cranes[0]
    assert west.stops[0].start == pytest.approx(west.trolley.knots[-1].time)
    assert west.trolley.knots[-1].position == y
