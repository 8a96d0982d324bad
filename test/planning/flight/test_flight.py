import math
import random
from dataclasses import replace

import pytest
from support.flying import HOIST, flying_block, hall, obstacle, random_hall, tasks_in
from support.stocked_yards import order, random_inventory, stocked
from support.yards import at, task

from crane_twin import InputError, predict, random_tasks, schedule, verify
from crane_twin.model.energy import energy_of
from crane_twin.model.motion import Trajectory
from crane_twin.model.moves import by_move
from crane_twin.model.site import EnergyFigures
from crane_twin.planning.flight.terrain import Terrain

MACHINE = obstacle((20, 30), (-4, 4))
HEADROOM = 0.1


def samples(crane, start, end):
    times = (start + (end - start) * step / 500 for step in range(501))
    return [[axis.at(time).position for axis in crane.axes.values()] for time in times]


def carry(site, tasks, inventory=None, crane=0):
    """Return the positions on the way from a crane's first pick to its drop."""
    plan = predict(site, tasks, inventory=inventory)
    assert verify(site, tasks, plan, inventory=inventory) == []
    pick, drop = plan.cranes[crane].stops[:2]
    return samples(plan.cranes[crane], pick.end, drop.start)


def test_load_is_lifted_only_over_what_is_in_its_way():
    site = flying_block()
    yard = stocked(site, B1_R1="a", B3_R1="b c", B3_R3="d e f g")
    way = carry(site, [order(site, 1, "", "B6-R1", "a", crane=0)], yard)
    assert max(z for _, _, z in way) == pytest.approx(2 * 2 + 0.5 + 2 + HEADROOM)


def test_gantry_sets_off_while_the_hoist_rises_and_arrives_as_it_falls():
    site = flying_block()
    yard = stocked(site, B1_R1="a", B5_R1="b c d e")
    way = carry(site, [order(site, 1, "", "B9-R1", "a", crane=0)], yard)
    assert next(z for x, _, z in way if x > 31) < 6
    assert max(z for _, _, z in way) == pytest.approx(10.5 + HEADROOM)
    assert way[-1][2] < 6


def test_without_an_inventory_every_slot_counts_as_full():
    site = flying_block()
    way = carry(site, [order(site, 1, "B1-R1-T1", "B2-R1-T1", crane=0)])
    assert max(z for _, _, z in way) == pytest.approx(4 * 2 + 0.5 + 2 + HEADROOM)


def test_flight_allows_for_what_the_other_crane_stacks_meanwhile():
    site = flying_block()
    yard = stocked(site, B1_R1="a", B3_R1="b")
    tasks = [
        order(site, 1, "East", "B3-R1", crane=1),
        order(site, 2, "", "B5-R1", "a", crane=0, after=("1",)),
    ]
    assert max(z for _, _, z in carry(site, tasks, yard)) == pytest.approx(
        2 * 2 + 0.5 + 2 + HEADROOM
    )


@pytest.mark.parametrize(
    ("site", "goes_round"),
    [
        (hall(replace(MACHINE, height=9.5)), False),
        (hall(replace(MACHINE, height=9.6)), True),
        (hall(replace(MACHINE, height=1), hoist=None), True),
        (hall(MACHINE, clearance=None), True),
    ],
)
def test_load_goes_round_an_obstacle_only_if_it_cannot_pass_over(site, goes_round):
    way = carry(site, [task(1, 10, 40, 0)])
    beside = [abs(position[1]) for position in way if 19 < position[0] < 31]
    assert min(beside) > 5 if goes_round else max(beside) == 0


def test_way_from_one_side_of_a_machine_to_the_other_is_round_the_cranes_own_end():
    tasks = [task(1, at(28, -7), at(28, 7), 0)]
    xs = [x for x, _, _ in carry(hall(MACHINE), tasks)]
    assert (min(xs), max(xs)) == pytest.approx((18.5, 28))


def test_other_crane_makes_room_for_the_way_into_a_pocket():
    pocket = obstacle((40, 42), (0, 10)), obstacle((40, 60), (0, 1)), obstacle((40, 60), (9, 10))
    tasks = [task(1, at(10, 5), at(46, 5), 0), task(2, at(90, 5), at(64, 5), 1)]
    site = hall(*pocket)
    assert max(x for x, _, _ in carry(site, tasks)) == pytest.approx(61.5)
    assert predict(site, tasks).cranes[1].gantry.knots[-1].position >= 64


def test_staggered_walls_are_passed_in_turn():
    site = hall(obstacle((20, 22), (-20, 12)), obstacle((30, 32), (0, 30)))
    ys = [y for _, y, _ in carry(site, [task(1, at(10, 5), at(40, 5), 0)])]
    assert (max(ys), min(ys)) == pytest.approx((13.5, -1.5))


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        (at(25, 0), "inside obstacle 'machine'"),
        (at(60, 0), "no way to it past the obstacles"),
        (at(10, 0, tier=5), "passes only over 9.5 m"),
    ],
)
def test_place_that_flight_rules_out_is_refused_with_the_cause(place, cause):
    site = hall(MACHINE, obstacle((50, 51), (-30, 30), name="wall"))
    with pytest.raises(InputError, match=cause):
        predict(site, [task(1, 5, place, 0)])


@pytest.mark.parametrize("seed", range(40))
def test_random_halls_give_valid_plans(seed):
    rng = random.Random(seed)
    site = random_hall(rng)
    tasks = tasks_in(rng, site, 8)
    assert verify(site, tasks, predict(site, tasks, rng.choice(["optimal", "study"]))) == []


def stocked_case(seed):
    site = flying_block(obstacle((14, 20), (-3, 12)), obstacle((80, 84), (2, 9), 5, "bench"))
    yard = random_inventory(random.Random(seed), site, 0.5)
    return site, random_tasks(site, 10, seed=seed, inventory=yard), yard


@pytest.mark.parametrize("seed", range(6))
def test_random_yards_give_valid_plans_that_are_shorter_than_at_travel_height(seed):
    site, tasks, yard = stocked_case(seed)
    plan = predict(site, tasks, inventory=yard)
    assert verify(site, tasks, plan, inventory=yard) == []
    assert plan.makespan < predict(replace(site, clearance=None), tasks, inventory=yard).makespan


def test_schedule_is_valid_and_between_its_bound_and_the_list_as_given():
    pytest.importorskip("numba")
    site, tasks, yard = stocked_case(0)
    result = schedule(site, tasks, time_limit=0.5, inventory=yard)
    assert verify(site, tasks, result.plan, rescheduled=True, inventory=yard) == []
    assert result.lower_bound <= result.plan.makespan <= result.given_makespan


def test_verify_finds_a_planner_that_forgets_what_was_stacked(monkeypatch):
    monkeypatch.setattr(Terrain, "make", lambda *_: None)
    site, tasks, yard = stocked_case(0)
    faults = verify(site, tasks, predict(site, tasks, inventory=yard), inventory=yard)
    assert any("too near the load at" in fault for fault in faults)


@pytest.mark.parametrize("change", [{"above": 0.601}, {"beside": 0.501}])
def test_verify_finds_a_clearance_that_is_a_millimetre_short(change):
    site, tasks = hall(MACHINE), [task(1, 10, 40, 0)]
    stricter = replace(site, clearance=replace(site.clearance, **change))
    assert "too near" in verify(stricter, tasks, predict(site, tasks))[0]


def test_verify_finds_a_straight_way_through_an_obstacle():
    tasks = [task(1, 10, 40, 0)]
    (fault,) = verify(hall(MACHINE), tasks, predict(hall(), tasks))
    assert "brings the load of task 1 too near obstacle 'machine'" in fault


def test_verify_finds_a_spreader_that_sinks_into_its_load_after_the_stop():
    site, tasks = hall(), [task(1, 10, 40, 0)]
    plan = predict(site, tasks)
    west = plan.cranes[0]
    knots = [knot for knot in west.hoist.knots if knot.time < west.stops[-1].end - 1]
    time, height = west.stops[-1].end, knots[-1].position
    for dt, drop, velocity, rate in (0, 0, 0, -0.5), (1, 0.25, -0.5, 0.5), (2, 0.5, 0, 0):
        knots.append(knots[0]._make((time + dt, height - drop, velocity, rate)))
    sunk = replace(plan, cranes=(replace(west, hoist=Trajectory(tuple(knots))), plan.cranes[1]))
    assert verify(site, tasks, sunk) == ["west lowers through the drop of task 1"]


def test_energy_counts_only_the_lift_that_is_made():
    figures = EnergyFigures(1000, 1000, 1000, 0, efficiency=1, regeneration=0, idle_power=0)
    tasks, drawn = [task(1, 0, 40, 0, weight=9000)], []
    for height in 3, 7:
        site = hall(replace(MACHINE, height=height), hoist=replace(HOIST, acceleration=100))
        site = replace(site, cranes=tuple(replace(c, energy=figures) for c in site.cranes))
        plan, moves = by_move(predict(site, tasks), tasks)
        energy = energy_of(site, moves, plan)
        assert energy.avoidance_kwh == 0
        drawn.append(energy.total_kwh * 3.6e6)
    assert math.isclose(drawn[1] - drawn[0], 10_000 * 9.81 * 4, rel_tol=0.01)
