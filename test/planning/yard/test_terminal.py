"""Plans for a block with load types, zones and lanes."""

import random
from collections import Counter
from dataclasses import replace

import pytest
from support.files import written
from support.stocked_yards import block, order, stocked
from support.terminals import (
    checker_of,
    random_terminal_data,
    random_work,
    random_yard,
    task_of,
    terminal,
    terminal_data,
    yard_of,
)

from crane_twin import InputError, load_plan, load_tasks, predict, save_plan, schedule, verify
from crane_twin.model.contents import Contents
from crane_twin.model.inventory import Inventory, Load
from crane_twin.model.moves import Move, Phase
from crane_twin.model.places import locate
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.task_checks import task_end
from crane_twin.planning.yard.admission import admit
from crane_twin.planning.yard.breakdown import break_down
from crane_twin.planning.yard.lanes import Lanes
from crane_twin.planning.yard.plain_mover import PlainMover

SITE = terminal()


def steps(work):
    return [(move.kind, move.load, move.destination.label) for move in work.moves]


def stops_of(plan):
    stops = (stop for crane in plan.cranes for stop in crane.stops)
    return {(stop.load or stop.task, stop.kind): stop for stop in stops}


def possible_case(seed):
    rng = random.Random(seed)
    data = random_terminal_data(rng)
    site = terminal(**data)
    inventory = random_yard(rng, site, rng.choice([40, 150]))
    tasks = [task_of(site, row) for row in random_work(rng, inventory, 16, rng.choice([0, 90]))]
    while blocked := break_down(site, tasks, inventory).blocked:
        tasks = [task for task in tasks if task.id not in blocked]
    return data, site, inventory, tasks


def act_out(data, inventory, tasks, plan):
    yard, by_id = checker_of(data, inventory), {task.id: task for task in tasks}
    stops = [(crane, stop) for crane in plan.cranes for stop in crane.stops]
    for crane, stop in sorted(stops, key=lambda entry: entry[1].start):
        x, y = (axis.at(stop.start).position for axis in (crane.gantry, crane.trolley))
        z = min(knot.position for knot in crane.hoist.knots if stop.start < knot.time < stop.end)
        task = by_id[stop.task]
        if stop.kind == "pick":
            yard.pick(crane.name, stop.load, task.load_type, x, y, z, stop.start)
        elif yard.drop(crane.name, x, y, z, stop.start, stop.end) == task.load:
            zone = task.destination.name
            if stop.move != "first_leg" and zone in data["zones"]:
                assert zone in yard.zones_at(round(x, 6), round(y, 6))
    return Counter(stop.move for _, stop in stops)


def test_plans_obey_footprints_zones_heights_and_lanes():
    seen = Counter()
    for seed in range(40):
        data, site, inventory, tasks = possible_case(seed)
        plan = predict(site, tasks, inventory=inventory)
        seen += act_out(data, inventory, tasks, plan)
        assert verify(site, tasks, plan, inventory=inventory) == []
    assert seen["dig"] > 100
    assert seen["second_leg"] > 5


@pytest.mark.parametrize("seed", [0, 1])
def test_schedules_do_so_too(seed):
    data, site, inventory, tasks = possible_case(seed)
    plan = schedule(site, tasks, time_limit=0.3, inventory=inventory).plan
    assert act_out(data, inventory, tasks, plan)["direct"]
    assert verify(site, tasks, plan, rescheduled=True, inventory=inventory) == []


@pytest.mark.parametrize(
    ("owner", "name", "bug", "finding"),
    [
        (Contents, "overlapped", lambda *_: [], "overlap"),
        (Contents, "fits_on", lambda *_: True, "other footprint"),
        (Contents, "measured", lambda _, cell, __: cell, "wrong height"),
        (Lanes, "give_back", lambda self, move, _: self.__init__(self._stacks, ()), "overfull"),
    ],
)
def test_checker_and_verify_both_catch_a_careless_planner(monkeypatch, owner, name, bug, finding):
    for seed in range(40):
        data, site, inventory, tasks = possible_case(seed)
        try:
            with monkeypatch.context() as patch:
                patch.setattr(owner, name, bug)
                plan = predict(site, tasks, inventory=inventory)
            act_out(data, inventory, tasks, plan)
        except InputError:
            continue
        except AssertionError as error:
            assert verify(site, tasks, plan, inventory=inventory)
            if finding in str(error):
                return
    pytest.fail("the bug was not found")


def test_plan_file_keeps_types_and_heights(tmp_path):
    _, site, inventory, tasks = possible_case(3)
    save_plan(predict(site, tasks, inventory=inventory), tmp_path / "plan.json")
    assert verify(site, tasks, load_plan(tmp_path / "plan.json"), inventory=inventory) == []


def test_lane_is_cleared_for_each_drop_and_no_crane_waits_loaded():
    inventory = yard_of(SITE, "B5-R1: a", "B5-R2: b", "Quay 1: n")
    tasks = [order(SITE, load, "", "Quay 1", load, crane=None) for load in "ab"]
    tasks.append(order(SITE, "n", "Quay 1", "any"))
    stops = stops_of(predict(SITE, tasks, inventory=inventory))
    assert stops["n", "pick"].end <= stops["a", "drop"].start
    assert stops["b", "drop"].start == pytest.approx(stops["a", "drop"].end + 60)
    carries = [stops[load, "drop"].start - stops[load, "pick"].end for load in "ab"]
    assert carries[1] == pytest.approx(carries[0], abs=0.1)


@pytest.mark.parametrize(("release", "first"), [(0, "n"), (3600, "a")])
def test_load_that_comes_in_takes_the_room_once_it_is_ready(release, first):
    tasks = [
        order(SITE, "a", "B5-R1", "Quay 1"),
        order(SITE, "n", "Quay 1", "B7-R1", release=release),
    ]
    plan = predict(SITE, tasks)
    assert min(stops_of(plan).values(), key=lambda stop: stop.start).task == first
    assert verify(SITE, tasks, plan) == []


def test_zone_of_lanes_means_the_one_that_has_room_first():
    tasks = [order(SITE, n, f"B{5 + 2 * n}-R1", "quay") for n in range(3)]
    work = break_down(SITE, tasks)
    assert Counter(move.destination.name for move in work.moves) == {"Quay 1": 1, "Quay 2": 2}
    assert verify(SITE, tasks, predict(SITE, tasks)) == []


def test_lane_that_nobody_clears_takes_no_second_load():
    tasks = [order(SITE, n, f"B{5 + 2 * n}-R1", "Truck") for n in range(2)]
    with pytest.raises(InputError, match="task 1: 'Truck' has no room until load '0' is taken"):
        predict(SITE, tasks)


def test_heavy_load_goes_to_the_crane_that_may_lift_it():
    cranes = terminal_data()["cranes"]
    site = terminal(cranes=[cranes[0] | {"rated_load": "20 t"}, cranes[1]])
    task = order(site, 1, "Quay 1", "B5-R1", weight=30_000)
    plan = predict(site, [task])
    assert [len(crane.stops) for crane in plan.cranes] == [0, 2]
    with pytest.raises(InputError, match=r"above the rated load of west \(20,000 kg\)"):
        predict(site, [replace(task, crane=0)])
    assert "rated load of west" in verify(site, [task], predict(SITE, [task]))[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Road,B6-R1,n,dry20", "cannot take a dry20, which needs zone 'odd'"),
        ("Road,odd,n,reefer", "cannot take a reefer"),
        ("Road,any,n,dry45", "load_type 'dry45' is unknown"),
        ("Road,rack,n,reefer", "unknown place or zone; did you mean 'racks'"),
        (",B6-R2,a,", "cannot take a dry20"),
        (",Road,a,reefer", "load 'a' is a dry20, not a reefer"),
        ("Road,B6-R1,n,dry40", "would overlap load 'a'"),
    ],
)
def test_task_that_cannot_be_done_is_refused(tmp_path, row, cause):
    path = written(tmp_path / "tasks.csv", f"origin,destination,load,load_type\n{row}\n")
    with pytest.raises(InputError, match=cause):
        admit(SITE, *load_tasks(path, SITE, with_inventory=True), yard_of(SITE, "B5-R1: a"))


def test_load_is_refused_if_no_crane_that_may_lift_it_reaches_its_zone():
    cranes = terminal_data()["cranes"]
    site = terminal(runway=[0, 80], cranes=[cranes[0] | {"rated_load": "20 t"}, cranes[1]])
    task = order(site, 1, "Road", "any", "n", load_type="reefer", weight=30_000)
    with pytest.raises(InputError, match="only east may lift the load, and it cannot reach zone"):
        admit(site, task, Inventory())
    assert admit(site, replace(task, weight=10_000), Inventory())


def test_slot_is_not_chosen_beside_a_stack_between_bays():
    site = block(rows=1, overhang=10)
    inventory = Inventory.of(site, [Load("long", locate(site, "x=15 y=0"))])
    work = break_down(site, [order(site, 1, "West", "any")], inventory)
    assert steps(work) == [("direct", "1", "B3-R1-T1")]


def test_load_is_stacked_toward_where_it_is_wanted_next():
    site = block(overhang=10)
    tasks = [order(site, 1, "West", "any", "n"), order(site, 2, "", "East", "n", release=3600)]
    assert 60 <= break_down(site, tasks, Inventory()).moves[0].destination.x <= 70


# Accepted work is never stranded.

SMALL = block(bays=3, rows=1, tiers=2, overhang=10)


def test_own_dig_is_moved_again_for_a_task_that_needs_its_place():
    inventory = stocked(SMALL, B1_R1="a b", B2_R1="c", B3_R1="d e")
    out, drop = order(SMALL, "out", "", "East", "a"), order(SMALL, "in", "West", "B2-R1", "n")
    after_out = break_down(SMALL, [out], inventory, now=0).inventory_after
    work = break_down(SMALL, [admit(SMALL, drop, after_out)], after_out, now=0)
    assert steps(work) == [("dig", "b", "B1-R1-T1"), ("direct", "n", "B2-R1-T2")]


def test_own_load_is_moved_before_it_is_buried_by_loads_that_need_its_room():
    inventory = Inventory.of(SMALL, [Load("x", locate(SMALL, "B2-R1"), chosen_in="any")])
    work = break_down(SMALL, [order(SMALL, n, "West", "B2-R1") for n in "mn"], inventory)
    assert [step[:2] for step in steps(work)] == [("dig", "x"), ("direct", "m"), ("direct", "n")]


def test_own_loads_are_cleared_from_a_zone_for_a_load_that_has_no_other():
    types = terminal_data()["load_types"] | {"dry20": {"size": [6.06, 2.44, 2.59]}}
    site = terminal(load_types=types)
    loads = (replace(load, chosen_in="any") for load in yard_of(site, "B1-R1: a", "B3-R2: b"))
    task = order(site, 1, "Road", "any", "r", load_type="reefer")
    work = break_down(site, [task], Inventory.of(site, loads))
    assert [move.kind for move in work.moves] == ["dig", "direct"]
    assert work.moves[1].destination.x == locate(site, "B2-R1").x


def test_own_load_is_moved_from_the_only_slot_that_serves_for_a_handover():
    site = block(bays=3, rows=1, tiers=1)
    west, east = site.cranes
    site = replace(site, cranes=(replace(west, range=(0, 55)), replace(east, range=(45, 100))))
    inventory = Inventory.of(site, [Load("x", locate(site, "B2-R1"), chosen_in="any")])
    tasks = [order(site, 1, "West", "East")]
    plan = predict(site, tasks, inventory=inventory)
    assert sum(stop.move == "dig" for stop in stops_of(plan).values()) == 2
    assert verify(site, tasks, plan, inventory=inventory) == []


@pytest.mark.parametrize("delay", ["release", "closure"])
def test_later_task_leaves_the_room_for_an_earlier_one_to_dig(delay):
    inventory = stocked(SMALL, B3_R1="a b", B2_R1="c")
    tasks = [order(SMALL, "out", "", "East", "a", release=600.0 * (delay == "release"))]
    tasks += [order(SMALL, n, "West", "any") for n in range(3)]
    spans = [(0, 60), None] if delay == "closure" else None
    work = break_down(SMALL, tasks, inventory, spans=spans, now=0)
    assert [move.id for move in work.moves[:2]] == ["0", "1"]
    assert work.blocked["2"].code is Blockage.ROOM_KEPT


def test_earlier_load_coming_in_leaves_the_room_that_one_going_out_needs_to_dig():
    site = block(bays=2, rows=1, tiers=2, overhang=10)
    tasks = [order(site, "in", "West", "any"), order(site, "out", "", "East", "a")]
    work = break_down(site, tasks, stocked(site, B1_R1="a b", B2_R1="c"), now=0)
    assert [move.load for move in work.moves] == ["b", "a"]
    assert work.blocked["in"].code is Blockage.ROOM_KEPT


def test_no_room_is_kept_for_a_task_that_it_would_not_help():
    site = block(bays=2, rows=1, overhang=10)
    tasks = [order(site, "out", "", "East", "a"), order(site, "in", "West", "any")]
    work = break_down(site, tasks, stocked(site, B1_R1="a b c", B2_R1="x y"), now=0)
    assert list(work.blocked) == ["out"]


# Digging ahead.


def test_buried_loads_that_are_known_in_time_are_delivered_as_quickly_as_those_on_top():
    def finishes(*stacks):
        tasks = [
            order(SITE, load, "", "Road", load, release=at) for load, at in (("a", 900), ("x", 901))
        ]
        inventory = yard_of(SITE, *stacks)
        plan = predict(SITE, tasks, inventory=inventory)
        assert verify(SITE, tasks, plan, inventory=inventory) == []
        return [stops_of(plan)[load, "drop"].end for load in "ax"]

    buried, on_top = finishes("B17-R1: a, b, c", "B13-R1: x, y"), finishes("B17-R1: a", "B13-R1: x")
    assert buried[0] == on_top[0]
    assert buried[1] <= on_top[1]


def test_digging_ahead_does_not_delay_a_task_that_is_ready_sooner():
    tasks = [
        order(SITE, "a", "", "Road", "a", release=5),
        order(SITE, "x", "", "Road", "x", release=900),
    ]
    work = break_down(SITE, tasks, yard_of(SITE, "B17-R1: a", "B13-R1: x, y"), now=0)
    assert [move.load for move in work.moves] == ["a", "y", "x"]


# A load on the hook.


def carrying(task, destination, kind="direct"):
    ends = locate(SITE, "Road"), task_end(SITE, destination, "destination")
    move = replace(Move.of(task), origin=ends[0], destination=ends[1], crane=1, as_listed=False)
    return replace(move, kind=kind, phase=Phase.CARRYING, pick_end=1.0)


@pytest.mark.parametrize(
    ("asked", "heading_for", "kind", "found"),
    [
        ("B5-R1", "B5-R1-T1", "direct", "B5-R1-T2"),
        ("any", "B7-R2-T1", "direct", "B5-R1-T2"),
        ("quay", "quay", "direct", "Quay 1"),
        ("Road", "any", "put_back", "B19-R1-T1"),
    ],
)
def test_load_on_the_hook_is_given_another_place(asked, heading_for, kind, found):
    task = order(SITE, 1, "Road", asked, "n")
    going, inventory = (
        carrying(task, heading_for, kind),
        yard_of(SITE, "B5-R1: a", "B6-R2: b dry40"),
    )
    work = break_down(SITE, [task] * going.delivers, inventory, under_way=[going], now=0)
    assert (steps(work), work.stale) == ([(kind, "n", found)], ())


def test_crane_that_has_nowhere_to_put_its_load_gets_no_other_work():
    tasks = [order(SITE, 1, "Road", "B7-R1", "n"), order(SITE, 2, "Road", "any")]
    going, inventory = carrying(tasks[0], "B7-R1-T1"), yard_of(SITE, "B6-R1: b dry40")
    work = break_down(SITE, tasks, inventory, under_way=[going], now=0)
    assert "would overlap load 'b'" in str(work.blocked["1"])
    assert work.choices == {"2": (0,)}


def test_task_is_refused_if_its_crane_can_never_reach_its_load():
    site = block()
    inventory = stocked(site, B9_R1="a")
    site = replace(site, cranes=(replace(site.cranes[0], range=(0, 60)), site.cranes[1]))
    task = order(site, 1, "", "West", "a", crane=0)
    with pytest.raises(InputError, match="west cannot reach origin"):
        admit(site, task, inventory)
    assert admit(site, task, inventory, [order(site, 0, "", "any", "a")])


def test_load_is_dug_out_while_its_lane_is_taken():
    inventory = yard_of(SITE, "B17-R1: a, b", "Truck: x")
    work = break_down(SITE, [order(SITE, 1, "", "Truck", "a")], inventory, now=0)
    assert [move.load for move in work.moves] == ["b"]
    assert work.blocked["1"].code is Blockage.LANE_TAKEN


def test_load_that_is_too_heavy_for_a_tasks_crane_is_dug_by_the_other():
    cranes = terminal_data()["cranes"]
    site = terminal(cranes=[cranes[0] | {"rated_load": "20 t"}, cranes[1]])
    inventory = yard_of(site, "B9-R1: a").with_load(site, Load("b", locate(site, "B9-R1"), 30_000))
    tasks = [order(site, 1, "", "Quay 1", "a", crane=0)]
    plan = predict(site, tasks, inventory=inventory)
    assert [[stop.load for stop in crane.stops[::2]] for crane in plan.cranes] == [["a"], ["b"]]
    assert verify(site, tasks, plan, inventory=inventory) == []


def test_tasks_that_wait_for_a_lane_are_not_tried_again_for_every_load_that_comes_in(monkeypatch):
    tries, do = [], PlainMover.do
    monkeypatch.setattr(PlainMover, "do", lambda self, task: (tries.append(task), do(self, task)))
    ends = [("Road", "Quay 1"), ("Quay 1", "Road")] * 100
    assert not break_down(SITE, [order(SITE, n, *way) for n, way in enumerate(ends)]).blocked
    assert len(tries) <= 2 * len(ends)


def test_flying_cranes_keep_the_lanes_and_heights_too():
    for seed in range(4):
        data, _, inventory, tasks = possible_case(seed)
        site = terminal(**data, clearance={"above": 0.3, "beside": 0.2})
        plan = predict(site, tasks, inventory=inventory)
        assert verify(site, tasks, plan, inventory=inventory) == []
