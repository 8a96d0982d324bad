import random
from dataclasses import replace

import pytest
from support.stocked_yards import block, order, random_inventory, spots, stocked

from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move
from crane_twin.model.places import locate
from crane_twin.model.reasons.tasks import Blockage
from crane_twin.model.site import Hoist, Place
from crane_twin.planning.yard.breakdown import break_down

OPEN = block(overhang=10)  # Either crane reaches both gates.
SPLIT = block(handovers=(45,))
TABLE = SPLIT.handover[0]
PILE = stocked(OPEN, B5_R1="a b c")


def steps(work):
    return [(move.kind, move.load, move.destination.label) for move in work.moves]


def blocked(work):
    return {task: str(reason) for task, reason in work.blocked.items()}


def test_plain_tasks_are_done_as_listed():
    tasks = [order(OPEN, 1, "West", "3"), order(OPEN, 2, "3", "East", crane=1)]
    work = break_down(OPEN, tasks)
    assert list(work.moves) == list(map(Move.of, tasks))
    assert work.choices == ({"1": (0, 1), "2": (1,)})
    assert work.turns == {("2", "pick"): ("1", "drop")}


def test_buried_load_is_dug_out_to_the_nearest_stack():
    work = break_down(OPEN, [order(OPEN, 1, "", "East", "a", due=50.0, pick_time=3.0)], PILE)
    assert steps(work) == [
        ("dig", "c", "B5-R2-T1"),
        ("dig", "b", "B5-R2-T2"),
        ("direct", "a", "East"),
    ]
    assert [(move.task.id, move.due, move.handling_time(OPEN, "pick")) for move in work.moves] == [
        ("1", None, OPEN.handling_time),
        ("1", None, OPEN.handling_time),
        ("1", 50.0, 3.0),
    ]
    assert work.moves[2].after == ("1 (dig c)", "1 (dig b)")


def test_dig_does_not_bury_a_load_that_is_wanted_sooner():
    inventory = stocked(OPEN, B5_R1="a b", B5_R2="x")
    tasks = [order(OPEN, load, "", "East", load) for load in "axb"]
    assert [move.kind for move in break_down(OPEN, tasks, inventory).moves].count("dig") == 1


def test_dig_stays_in_reach_of_the_crane_that_will_fetch_the_load():
    site = block(rows=1, overhang=10)
    inventory = stocked(site, B5_R1="a b", B6_R1="x y z")
    tasks = [order(site, 1, "", "West", "a"), order(site, 2, "", "East", "b", crane=1)]
    work = break_down(site, tasks, inventory, spans=[(0, 100), (45, 100)])
    assert steps(work)[0] == ("dig", "b", "B7-R1-T1")


def test_digs_stay_within_a_fifth_of_the_loads_in_the_way():
    site = block(rows=4, tiers=5, overhang=10)
    for seed in range(10):
        rng = random.Random(seed)
        inventory = random_inventory(rng, site, 0.7)
        wanted = rng.sample(list(inventory.loads), len(inventory.loads))
        work = break_down(site, [order(site, n, "", "East", n) for n in wanted], inventory)
        in_the_way = sum(
            any(
                below.place.slot == load.place.slot
                and below.place.tier < load.place.tier
                and wanted.index(below.id) < wanted.index(load.id)
                for below in inventory
            )
            for load in inventory
        )
        assert in_the_way <= len(work.moves) - len(wanted) <= 1.2 * in_the_way


@pytest.mark.parametrize(
    ("origin", "load"), [("B5-R1", "c"), ("9", "c"), ("B5-R1-T1", "a"), ("x=50 y=0 tier 2", "b")]
)
def test_origin_means_its_tier_or_else_the_top(origin, load):
    assert break_down(OPEN, [order(OPEN, 1, origin, "East")], PILE).moves[-1].load == load


def test_origin_means_the_load_that_stood_there_before_the_digs():
    tasks = [order(OPEN, tier, f"B5-R1-T{tier}", "East") for tier in (1, 3, 2)]
    moves = break_down(OPEN, tasks, PILE).moves
    assert [move.load for move in moves if move.ends_task] == ["a", "c", "b"]


def test_drop_goes_on_top_with_a_warning_if_it_names_another_tier():
    tasks = [order(OPEN, 1, "West", "B2-R1-T3"), order(OPEN, 2, "West", "B2-R1", "n")]
    work = break_down(OPEN, tasks, Inventory())
    assert steps(work) == [("direct", "1", "B2-R1-T1"), ("direct", "n", "B2-R1-T2")]
    [warning] = work.warnings
    assert "task 1 names 'B2-R1-T3'" in warning


def test_any_slot_spares_gates_and_the_room_that_tasks_count_on():
    gate = Place("Reefer", 10.0, 0.0)
    site = replace(block(tiers=1, overhang=10), places={**OPEN.places, "Reefer": gate})
    tasks = [order(site, 1, "West", "any"), order(site, 2, "West", "B1-R2")]
    work = break_down(site, tasks, Inventory())
    assert steps(work) == [("direct", "1", "B2-R1-T1"), ("direct", "2", "B1-R2-T1")]


def test_without_a_limit_the_top_tier_of_the_hoists_is_a_last_resort():
    hoist = Hoist(1, 1, 1, travel_height=6.0)
    site = block(bays=2, rows=1, tiers=None, overhang=10)
    site = replace(site, cranes=tuple(replace(crane, hoist=hoist) for crane in site.cranes))
    work = break_down(site, [order(site, n, "West", "any") for n in range(5)], Inventory())
    assert [move.destination.tier for move in work.moves] == [1, 1, 2, 2]
    assert blocked(work) == {"4": "no slot in reach has room"}


def test_load_that_leaves_by_one_gate_may_come_back_by_it():
    tasks = [order(OPEN, 1, "", "East", "c"), order(OPEN, 2, "East", "1", "c")]
    work = break_down(OPEN, tasks, PILE)
    assert work.moves[1].after == ("1",)
    assert spots(work.inventory_after)["c"] == (10, 0, 1)


@pytest.mark.parametrize(
    ("origin", "destination", "load", "cause"),
    [
        ("", "East", "bb", "load 'bb' is not in the yard; did you mean 'b'?"),
        ("1", "East", "", "no load is at origin '1'"),
        ("1", "East", "a", "load 'a' is at 'B5 R1 tier 1', not at '1'"),
        ("West", "1", "a", "load 'a' is at 'B5 R1 tier 1', not at 'West'"),
        ("West", "9", "", "the stack at '9' is full: it holds 3 loads"),
    ],
)
def test_impossible_task_is_blocked_with_the_cause(origin, destination, load, cause):
    work = break_down(OPEN, [order(OPEN, 1, origin, destination, load)], PILE)
    assert blocked(work)["1"].startswith(cause)
    assert (work.moves, work.inventory_after) == ((), PILE)


def test_task_that_runs_out_of_room_leaves_no_digs_behind():
    site = block(bays=2, rows=1, overhang=10)
    inventory = stocked(site, B1_R1="a b c", B2_R1="x y")
    work = break_down(site, [order(site, 1, "", "East", "a")], inventory)
    assert "under load 'b', and no slot in reach has room" in blocked(work)["1"]
    assert (work.moves, work.inventory_after) == ((), inventory)


def test_held_task_blocks_what_must_follow_it_and_nothing_else():
    tasks = [
        order(OPEN, "held", "", "1", "b"),
        order(OPEN, "after", "West", "East", after=("held",)),
        order(OPEN, "same stack", "West", "1"),
        order(OPEN, "beneath", "", "East", "a"),
        order(OPEN, "above", "", "East", "c"),
    ]
    work = break_down(OPEN, tasks, PILE, held={"held": Blockage.NO_ROOM()})
    assert [move.id for move in work.moves] == ["above"]
    assert work.blocked.pop("held") == Blockage.NO_ROOM()
    assert all("task 'held', which cannot be done now" in why for why in blocked(work).values())


def test_opposing_handovers_take_turns_at_one_place():
    tasks = [order(SPLIT, 1, "West", "East"), order(SPLIT, 2, "East", "West")]
    work = break_down(SPLIT, tasks)
    assert [(move.id, work.choices[move.id]) for move in work.moves] == [
        ("1 (first leg)", (0,)),
        ("1", (1,)),
        ("2 (first leg)", (1,)),
        ("2", (0,)),
    ]
    assert work.turns["2 (first leg)", "drop"] == ("1", "pick")


def test_move_ids_avoid_those_of_tasks():
    tasks = [order(SPLIT, 1, "West", "East"), order(SPLIT, "1 (first leg)", "West", "1")]
    assert len({move.id for move in break_down(SPLIT, tasks).moves}) == 3


def test_load_standing_in_the_handover_place_occupies_it():
    task = order(SPLIT, 1, "West", "East")
    assert (
        "'Table 45' cannot take a load" in blocked(break_down(SPLIT, [task], occupied=[TABLE]))["1"]
    )
    assert break_down(SPLIT, [order(SPLIT, 1, "West", "Table 45")], occupied=[TABLE]).blocked
    work = break_down(SPLIT, [task], stocked(SPLIT, Table_45="x"))
    assert steps(work) == [("first_leg", "1", "B5-R1-T1"), ("second_leg", "1", "East")]


def test_load_between_its_legs_goes_first():
    between = order(SPLIT, 2, "Table 45", "West")
    work = break_down(SPLIT, [order(SPLIT, 1, "West", "East"), between], between_legs=["2"])
    assert [move.id for move in work.moves] == ["2", "1 (first leg)", "1"]


def test_handover_comes_and_goes_with_the_spans():
    site = block(handovers=(45,), overhang=10)
    tasks = [order(site, 1, "West", "East"), order(site, 2, "1", "2", crane=1)]
    assert len(break_down(site, tasks).moves) == 2
    assert len(break_down(site, tasks[:1], spans=[(0, 50), (40, 100)]).moves) == 2
    work = break_down(site, tasks, spans=[(0, 100), None])
    assert work.choices == {"1": (0,)}
    assert blocked(work) == {"2": "'1' is out of reach: east takes no work"}


def test_running_block_does_ready_tasks_first_but_keeps_each_stack_in_order():
    tasks = [
        order(OPEN, "late", "West", "1", release=3600.0),
        order(OPEN, "same stack", "1", "East"),
        order(OPEN, "ready", "West", "2"),
    ]
    assert [move.id for move in break_down(OPEN, tasks, now=0).moves] == [
        "ready",
        "late",
        "same stack",
    ]


def test_running_crane_never_waits_for_a_stack_with_a_load():
    tasks = [order(OPEN, 1, "1", "East"), order(OPEN, 2, "West", "1"), order(OPEN, 3, "5", "6")]
    work = break_down(OPEN, [*tasks, order(OPEN, 4, "6", "1")], now=0)
    assert work.turns["2", "pick"] == ("1", "pick")
    assert (work.turns["4", "pick"], work.moves[3].after) == (("3", "drop"), ("2",))


def test_move_under_way_stays_unless_the_stack_has_changed_before_its_pick():
    tasks = [order(OPEN, 1, "", "East", "b")]
    ends = {"origin": locate(OPEN, "B5-R1-T3"), "destination": locate(OPEN, "B9-R2-T1")}
    dig = Move(id="1 (dig c)", task=tasks[0], kind="dig", crane=1, load="c", **ends)
    work = break_down(OPEN, tasks, PILE, under_way=[dig], now=0)
    assert steps(work) == [("dig", "c", "B9-R2-T1"), ("direct", "b", "East")]
    assert work.choices[work.moves[0].id] == (1,)
    work = break_down(OPEN, tasks, PILE.without(OPEN, "c"), under_way=[dig], now=0)
    assert (steps(work), work.stale) == ([("direct", "b", "East")], (dig,))


def test_task_that_makes_room_may_dig_onto_the_stack_of_one_that_waits_for_room():
    site = block(bays=2, rows=1, overhang=10)
    inventory = stocked(site, B1_R1="a b c", B2_R1="x y")
    waits, frees = order(site, "waits", "", "East", "x"), order(site, "frees", "", "West", "b")
    work = break_down(site, [waits, frees], inventory, now=0.0)
    assert list(work.blocked) == ["waits"]
    assert steps(work) == [("dig", "c", "B2-R1-T3"), ("direct", "b", "West")]
    assert not break_down(site, [waits], work.inventory_after, now=0.0).blocked
