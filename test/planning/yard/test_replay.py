from dataclasses import replace

import pytest
from support.stocked_yards import block, order, stocked

from crane_twin import predict, verify
from crane_twin.model.moves import by_task
from crane_twin.model.places import locate
from crane_twin.planning.allocation import allocate
from crane_twin.planning.predict import solve
from crane_twin.planning.yard.offline import moves_of

SITE = block(handovers=(45,))
YARD = stocked(SITE, **{"x=5 y=0": "a b"})  # Out of the east crane's reach.
TASKS = [
    order(SITE, "out", "", "East", "a"),
    order(SITE, "in", "West", "B3-R1", "n"),
    order(SITE, "more", "West", "B3-R1", "m"),
]
MOVES = moves_of(SITE, TASKS, YARD)
DIG, FIRST_LEG, SECOND_LEG, IN, MORE = MOVES


def plan_of(moves):
    """A plan that does some moves one after another, whatever they are."""
    names = [(), *((move.id,) for move in moves)]
    chained = [replace(move, after=after) for move, after in zip(moves, names, strict=False)]
    return by_task(solve(SITE, allocate(SITE, chained)).plan(), moves)


def changed(move, **changes):
    ends = {k: locate(SITE, v) for k, v in changes.items() if k in ("origin", "destination")}
    return [replace(move, **changes | ends) if other is move else other for other in MOVES]


def test_moves_of_the_twin_pass():
    assert verify(SITE, TASKS, plan_of(MOVES), inventory=YARD) == []


@pytest.mark.parametrize(
    ("moves", "fault"),
    [
        (MOVES[1:], "it is under load 'b'"),
        ([DIG, SECOND_LEG, FIRST_LEG, IN, MORE], "second leg that starts before the first"),
        ([DIG, SECOND_LEG, IN, MORE], "does not have one first leg and one second leg"),
        ([DIG, FIRST_LEG, IN, MORE], "task out is done 0 times"),
        ([*MOVES[:3], MORE, IN], "task more drops at 'B3-R1' before task in"),
        (changed(DIG, destination="B4-R1-T2"), "it would float"),
        (changed(DIG, destination="West"), "which is no slot"),
        (changed(DIG, origin="x=5 y=0 t3"), "it is not there"),
        (changed(MORE, destination="B3-R1-T1"), "there is no room"),
        (changed(MORE, destination="B4-R1-T1"), "task more ends at 'B4-R1-T1', not at 'B3-R1'"),
        (changed(IN, load="b"), "task in moves load 'b', not 'n'"),
        (changed(IN, load="b"), "it stands in the yard"),
        (changed(SECOND_LEG, origin="B6-R1"), "does not start where the first ends"),
        (changed(FIRST_LEG, destination="x=33 y=0"), "which is no handover place"),
    ],
)
def test_move_that_cannot_be_made_or_misses_its_task_is_a_fault(moves, fault):
    assert any(fault in found for found in verify(SITE, TASKS, plan_of(moves), inventory=YARD))


def test_plan_made_without_the_inventory_is_replayed_on_it():
    top, bottom = [order(SITE, 1, "x=5 y=0", "West")], [order(SITE, 1, "x=5 y=0 t1", "West")]
    assert verify(SITE, top, predict(SITE, top), inventory=YARD) == []
    [fault] = verify(SITE, bottom, predict(SITE, bottom), inventory=YARD)
    assert "it is under load 'b'" in fault


def test_handover_place_holds_one_load_even_without_an_inventory():
    tasks = [order(SITE, 1, "West", "East"), order(SITE, 2, "East", "West")]
    east, on_east, west, on_west = moves_of(SITE, tasks)
    assert verify(SITE, tasks, predict(SITE, tasks)) == []
    faults = verify(SITE, tasks, plan_of([east, west, on_east, on_west]))
    assert faults[0] == "task 2 (first leg) finds the load of task 1 at 'Table 45'"
