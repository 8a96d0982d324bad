import random
from dataclasses import replace

import pytest
from support.yards import at, plain_site, random_site, random_tasks, task

from crane_twin.planning.predict import predict
from crane_twin.planning.verify import verify

WEST, EAST = 0, 1


def by_rule(*tasks, site=None):
    """Plan on the plain site: 2 m/s empty, 1 m/s loaded, 1 m/s², stops of 10 s, 10 m apart."""
    site = site or plain_site()
    plan = predict(site, tasks, "study")
    assert verify(site, tasks, plan) == []
    return plan


def stop(plan, name, kind):
    stops = {(item.task, item.kind): item for crane in plan.cranes for item in crane.stops}
    return stops[name, kind]


def undisturbed(plan, *tasks):
    """Tell whether one crane's tasks are made just when they would be with the other idle."""
    alone = by_rule(*tasks).cranes[tasks[0].crane].stops
    return plan.cranes[tasks[0].crane].stops[: len(alone)] == alone


def yields(plan):
    return [(avoidance.crane, avoidance.kind, avoidance.reason) for avoidance in plan.avoidances]


def test_cranes_that_keep_apart_do_not_delay_each_other():
    west, east = task("w", 10, 45, WEST), task("e", 90, 55, EAST)
    plan = by_rule(west, east)
    assert undisturbed(plan, west)
    assert undisturbed(plan, east)
    assert plan.avoidances == ()


def test_a_shared_place_is_no_interference_when_the_visits_do_not_overlap():
    west, east = task("w", 40, 0, WEST), task("e", 100, 40, EAST)
    plan = by_rule(west, east)
    assert undisturbed(plan, west)
    assert undisturbed(plan, east)


def test_loaded_crane_keeps_right_of_way():
    # The empty crane has further to go, and would be there first.
    loaded, empty = task("w", 0, 30, WEST), task("e", 32, 100, EAST)
    plan = by_rule(loaded, empty)
    assert undisturbed(plan, loaded)
    assert stop(plan, "e", "pick").start > stop(plan, "w", "drop").end
    assert yields(plan) == [("east", "wait", "the loaded crane goes first")]


def test_load_counts_where_the_cranes_would_meet_and_not_where_they_set_off():
    # Both set off empty, west on the shorter move. Only its drop is in east's way.
    loaded, empty = task("w", 2, 25, WEST), task("e", 28, 100, EAST)
    assert undisturbed(by_rule(loaded, empty), loaded)


@pytest.mark.parametrize(("place", "winner"), [(55, WEST), (45, EAST)])
def test_empty_crane_with_less_to_travel_yields(place, winner):
    tasks = task("w", place, 0, WEST), task("e", place, 100, EAST)
    plan = by_rule(*tasks)
    assert undisturbed(plan, tasks[winner])
    assert not undisturbed(plan, tasks[1 - winner])
    assert plan.avoidances[0].reason == "the crane with further to travel goes first"


def test_loaded_crane_with_less_to_travel_yields():
    # West has the longer way to its pick and the longer task, but the shorter loaded move.
    west, east = task("w", 20, 55, WEST), task("e", 98, 58, EAST)
    plan = by_rule(west, east)
    assert undisturbed(plan, east)
    assert stop(plan, "w", "pick") == stop(by_rule(west), "w", "pick")
    assert yields(plan) == [("west", "wait", "the crane with further to travel goes first")]


def test_waiting_crane_follows_once_the_pick_is_over():
    plan = by_rule(task("w", 55, 0, WEST), task("e", 55, 100, EAST))
    assert stop(plan, "w", "pick").end < stop(plan, "e", "pick").start
    assert stop(plan, "e", "pick").end < stop(plan, "w", "drop").start
    assert plan.avoidances[0].position == 100


def test_yielding_crane_retreats_clear_of_both_the_origin_and_the_destination():
    site = plain_site()
    site = replace(site, cranes=(site.cranes[WEST], replace(site.cranes[EAST], home=at(50))))
    west = task("w", 55, 70, WEST)
    plan = by_rule(west, task("e", at(50, 40), 100, EAST), site=site)
    assert (plan.avoidances[0].kind, plan.avoidances[0].position) == ("retreat", 80)
    assert undisturbed(plan, west)


def test_crane_has_priority_after_waiting_for_the_drop():
    # West's second task would otherwise win as well, by its move of 62 m against 60 m.
    plan = by_rule(task("w1", 0, 38, WEST), task("w2", 100, 0, WEST), task("e", 40, 100, EAST))
    assert stop(plan, "w1", "drop").end < stop(plan, "e", "pick").start
    assert stop(plan, "e", "drop").end < stop(plan, "w2", "pick").start
    assert ("west", "retreat", "the other has waited its turn") in yields(plan)


def test_a_stop_under_way_is_not_called_off_for_a_task_that_begins_later():
    slow_pick = task("e", 60, 100, EAST, pick_time=200.0)
    plan = by_rule(task("w1", 0, 5, WEST), task("w2", 5, 60, WEST), slow_pick)
    assert undisturbed(plan, slow_pick)
    assert yields(plan) == [("west", "wait", "the other's stop is under way")]


def test_trolley_moves_on_while_its_gantry_waits():
    plan = by_rule(task("w", 60, 62, WEST), task("e", at(60, 20), 100, EAST))
    [wait] = plan.avoidances
    assert wait.crane == "east"
    assert plan.cranes[EAST].trolley.at(wait.end).position == pytest.approx(20)
    assert plan.cranes[EAST].gantry.at(wait.end).position == pytest.approx(100)


def test_crane_with_no_tasks_left_parks_at_its_end_of_the_runway():
    plan = by_rule(task("w", 10, 30, WEST), task("e", 90, 70, EAST))
    assert [crane.gantry.knots[-1].position for crane in plan.cranes] == [-10, 110]


def test_head_on_tasks_are_done_one_after_the_other():
    west = task("w", 0, 100, WEST)
    plan = by_rule(west, task("e", 100, 0, EAST))
    assert undisturbed(plan, west)
    assert yields(plan)[0] == ("east", "retreat", "the first crane wins a tie")
    assert stop(plan, "e", "drop").start > stop(plan, "w", "drop").end + 100


def test_one_slot_serves_both_cranes_in_turn():
    plan = by_rule(*(task(number, 50, 50, number % 2) for number in range(6)))
    stops = sorted((s for crane in plan.cranes for s in crane.stops), key=lambda s: s.start)
    assert [item.task for item in stops] == list("001122334455")


def test_idle_crane_gets_out_of_the_way():
    plan = by_rule(task("w", 100, 100, WEST))
    assert plan.makespan == pytest.approx(100 / 2 + 2 + 20)
    assert plan.cranes[EAST].gantry.at(plan.makespan).position == 110


def test_no_tasks_leave_both_cranes_at_home():
    plan = by_rule()
    assert plan.makespan == 0
    assert [crane.gantry.knots[-1].position for crane in plan.cranes] == [0, 100]


def test_move_of_no_length_takes_only_its_handling():
    assert by_rule(task("w", 0, 0, WEST), task("e", 100, 100, EAST)).makespan == 20


@pytest.mark.parametrize("release", [25.0, 50.0, 1000.0])
def test_a_release_never_blocks_the_other_crane(release):
    # East would win the same tasks by its longer move.
    west = task("w", 40, 45, WEST)
    plan = by_rule(west, task("e", 40, 100, EAST, release=release))
    assert undisturbed(plan, west)


def test_task_that_waits_for_the_other_crane_does_not_deadlock_it():
    plan = by_rule(task("e", 20, 100, EAST, after=("w",)), task("w", 25, 30, WEST))
    assert stop(plan, "e", "pick").start > stop(plan, "w", "drop").end


def test_random_lists_on_random_sites_give_valid_plans():
    for seed in range(200):
        rng = random.Random(seed)
        site = random_site(rng)
        tasks = random_tasks(rng, site, rng.randint(1, 12))
        assert verify(site, tasks, predict(site, tasks, "study")) == [], seed
