"""Whole plans for random yards, acted out from their stops on a separate checker."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from support.stocked_yards import (
    assert_delivered,
    block,
    checker_for,
    order,
    random_block,
    random_inventory,
    random_orders,
    spot,
    spots,
)

from crane_twin import InputError, load_plan, predict, save_plan, schedule, verify
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import by_move, by_task
from crane_twin.planning.yard import offline
from crane_twin.planning.yard.breakdown import break_down


def possible_case(seed):
    rng = random.Random(seed)
    site = random_block(rng)
    inventory = random_inventory(rng, site, rng.choice([0.3, 0.6]))
    tasks, loads = random_orders(rng, site, inventory, 14)
    blocked = break_down(site, tasks, inventory).blocked
    possible = next((tasks[:at] for at, task in enumerate(tasks) if task.id in blocked), tasks)
    return site, inventory, possible, loads


def act_out(site, inventory, tasks, loads, plan):
    yard, by_id = checker_for(site, inventory), {task.id: task for task in tasks}
    stops = [(crane.name, stop) for crane in plan.cranes for stop in crane.stops]
    for crane, stop in sorted(stops, key=lambda entry: entry[1].start):
        getattr(yard, stop.kind)(crane, stop.load, *spot(stop.place))
        if stop.kind == "drop" and stop.move in ("direct", "second_leg"):
            assert stop.load == loads[stop.task]
            assert_delivered(site, by_id.pop(stop.task), stop.place)
    assert not by_id
    assert yard.standing() == spots(inventory.after_moves(site, by_move(plan, tasks)[1]))
    return Counter(stop.move for _, stop in stops)


@pytest.mark.parametrize("policy", ["optimal", "study"])
def test_predicted_plans_pick_from_the_top_drop_on_top_and_lose_nothing(policy):
    seen = Counter()
    for seed in range(30):
        site, inventory, tasks, loads = possible_case(seed)
        plan = predict(site, tasks, policy, inventory=inventory)
        seen += act_out(site, inventory, tasks, loads, plan)
        assert verify(site, tasks, plan, inventory=inventory) == []
    assert min(seen["dig"], seen["second_leg"]) > 20


@pytest.mark.parametrize(("seed", "objective"), [(1, "makespan"), (2, "service"), (5, "makespan")])
def test_scheduled_plans_do_so_too(seed, objective):
    site, inventory, tasks, loads = possible_case(seed)
    result = schedule(site, tasks, time_limit=0.3, objective=objective, inventory=inventory)
    assert act_out(site, inventory, tasks, loads, result.plan)["dig"]
    assert verify(site, tasks, result.plan, rescheduled=True, inventory=inventory) == []
    assert {task.id: task.load for task in result.tasks} == {t.id: loads[t.id] for t in tasks}


def test_checker_and_verify_both_catch_a_planner_that_ignores_the_turns(monkeypatch):
    monkeypatch.setattr(offline, "stack_turns", lambda site, moves: {})
    caught = 0
    for seed in range(10):
        site, inventory, tasks, loads = possible_case(seed)
        plan = predict(site, tasks, inventory=inventory)
        try:
            act_out(site, inventory, tasks, loads, plan)
        except AssertionError:
            caught += 1
            assert verify(site, tasks, plan, inventory=inventory)
    assert caught


@pytest.mark.parametrize("policy", ["optimal", "study"])
def test_opposing_handovers_through_one_place_all_arrive(policy):
    site, rng = block(handovers=(45,)), random.Random(0)
    tasks = [order(site, n, *rng.sample(["West", "East"], 2)) for n in range(30)]
    plan = predict(site, tasks, policy)
    stops = sorted((s for crane in plan.cranes for s in crane.stops), key=lambda s: s.start)
    at_table = [(stop.task, stop.kind) for stop in stops if stop.place.name == "Table 45"]
    assert at_table == [(task.id, kind) for task in tasks for kind in ("drop", "pick")]
    assert verify(site, tasks, plan) == []


def test_after_that_points_down_the_list_holds_for_digs_and_legs():
    site = block(handovers=(45,))
    tasks = [order(site, 1, "West", "East", after=("2",)), order(site, 2, "East", "West")]
    assert verify(site, tasks, predict(site, tasks)) == []
    with pytest.raises(InputError, match="the order cannot be met"):
        predict(site, [tasks[0], replace(tasks[1], after=("1",))])


def test_impossible_task_refuses_the_list():
    site = block()
    with pytest.raises(InputError, match=r"^task 1: no load is at origin '3'$"):
        predict(site, [order(site, 1, "3", "West")], inventory=Inventory())


def test_plan_keeps_its_moves_through_a_file_and_through_either_view(tmp_path):
    site, inventory, tasks, _ = possible_case(1)
    plan = predict(site, tasks, inventory=inventory)
    save_plan(plan, tmp_path / "plan.json")
    assert load_plan(tmp_path / "plan.json") == plan
    assert by_task(*by_move(plan, tasks)) == plan
