"""Flight in the closed loop."""

import math
import random
from dataclasses import replace

import pytest
from support.flying import flying_block, hall, obstacle
from support.loops import Loop, goal
from support.stocked_yards import random_inventory, stocked

from crane_twin import predict, random_tasks
from crane_twin.control.messages import TaskGoal, Verdict
from crane_twin.control.settings import Settings

SITE = flying_block()
MACHINE = obstacle((20, 30), (-4, 4))
TOP = 12.0


class Flown(Loop):
    """`way` has the first crane's positions while it travels with a load."""

    def __init__(self, *goals, **options):
        self.way = []
        super().__init__(*goals, settings=Settings(period=0.5), **options)

    def step(self):
        super().step()
        if self.bodies[0].loaded and any(self.bodies[0].velocities[:2]):
            self.way.append(tuple(self.bodies[0].positions))


def along_the_row(**stacks):
    """Return a block whose first crane has just set off with a load, from x = 30 to 70 m."""
    yard = stocked(SITE, B1_R1="a", **stacks)
    loop = Flown(TaskGoal("1", "", "B9-R1", "1", load="a"), site=SITE, inventory=yard)
    loop.until(lambda: loop.way and loop.x(0) > 33)
    return loop


def test_crane_flies_only_as_high_as_the_stacks_need_and_as_it_was_predicted():
    loop = along_the_row(B5_R1="b c", B5_R3="d e f g")
    loop.finish()
    assert max(z for _, _, z in loop.way) == pytest.approx(6.6)
    first = next(forecast for forecast in loop.forecasts if forecast.moves)
    assert loop.now == pytest.approx(first.origin + first.plan.makespan, abs=1.5)


def test_load_that_is_put_in_the_way_is_cleared_though_no_new_plan_is_made(monkeypatch):
    loop = along_the_row()
    monkeypatch.setattr(loop.dispatcher.planner, "start", lambda now: None)
    loop.ask("put", "x", "B6-R1")
    loop.until(lambda: loop.x(0) > 60)
    assert loop.way[0][2] < 3
    assert min(z for x, _, z in loop.way if abs(x - 55) < 2.5) >= 4.5 - 1e-6


def test_crane_that_hears_nothing_more_stops_short_of_what_it_has_not_yet_cleared():
    loop = along_the_row(B3_R1="b c d e")
    loop.rail.cranes[0]._watchdog = math.inf
    loop.frozen.add("controller_0")
    loop.run(60)
    assert loop.x(0) == pytest.approx(40 - 2.5)


@pytest.mark.parametrize("cause", ["hold", "predictor", "controller_0"])
def test_first_move_after_a_hold_or_a_restart_is_at_travel_height(cause):
    loop = along_the_row()
    if cause == "hold":
        loop.operate("pause")
        loop.run(5)
        loop.operate("resume")
    else:
        loop.restart(cause)
    loop.finish()
    assert {z for x, _, z in loop.way if x > 42} == {TOP}


def test_crane_that_cannot_fly_keeps_to_travel_height_and_goes_round_obstacles():
    loop = Flown(site=hall(MACHINE))
    loop.rail.cranes[0].flies = False
    loop.run(3)
    loop.submit(TaskGoal("1", "x=10 y=0", "x=40 y=0", "1"))
    loop.finish()
    assert {z for _, _, z in loop.way} == {TOP}
    assert min(abs(y) for x, y, _ in loop.way if 18.5 < x < 31.5) >= 5.4
    first = next(forecast for forecast in loop.forecasts if forecast.moves)
    assert loop.now == pytest.approx(first.origin + first.plan.makespan, abs=1.5)


def test_both_cranes_finish_where_one_must_go_past_its_place_to_get_to_it():
    pocket = obstacle((40, 42), (0, 10)), obstacle((40, 60), (0, 1)), obstacle((40, 60), (9, 10))
    goals = [("1", "x=10 y=5", "x=46 y=5", "1"), ("2", "x=64 y=5", "x=66 y=5", "2")]
    goals += [("3", "x=46 y=5", "x=10 y=5", "1"), ("4", "x=66 y=5", "x=64 y=5", "2")]
    loop = Flown(*(TaskGoal(*goal) for goal in goals), site=hall(*pocket))
    loop.finish()
    assert max(x for x, _, _ in loop.way) == pytest.approx(61.5)
    assert loop.least_gap >= 10


def test_crane_says_so_while_a_closure_cuts_its_only_way_round():
    site = hall(obstacle((20, 130), (-1, 1)), across=(-10.0, 10.0))
    site = replace(site, cranes=(site.cranes[0], replace(site.cranes[1], hoist=None)))
    loop = Flown(TaskGoal("1", "x=40 y=-7", "x=40 y=7", "1"), site=site)
    loop.until(lambda: loop.bodies[0].loaded or loop.x(0) > 39)
    loop.operate("close", "pit", (22, 24))
    loop.run(90)
    assert "no way round" in loop.activity(0)
    loop.operate("open", "pit")
    loop.finish()


def test_new_plans_do_not_slow_a_crane_in_flight():
    yard = random_inventory(random.Random(1), SITE, 0.5)
    tasks = random_tasks(SITE, 2, seed=1, mix=(0, 1, 0), inventory=yard, gates=("West", "West"))
    goals = [TaskGoal(task.id, "", "West", "1", load=task.load) for task in tasks]
    calm, busy = (Flown(*goals, site=SITE, inventory=yard) for _ in range(2))
    calm.finish()
    while busy.dispatcher.ledger.tasks:
        busy.dispatcher.planner.ask("a test", urgent=True)
        busy.run(3)
    assert len(busy.forecasts) > 30
    assert busy.now == pytest.approx(calm.now, abs=2)
    tasks = [replace(task, crane=0) for task in tasks]
    assert calm.now == pytest.approx(predict(SITE, tasks, inventory=yard).makespan, rel=0.04)


@pytest.mark.parametrize("way", [-0.2, 0.2])
def test_crane_that_was_nudged_by_hand_hoists_where_it_was_left(way):
    loop = Loop(goal("a", 20, 40, 1, pick_time=30), site=hall())
    crane = loop.rail.cranes[0]
    loop.until(lambda: crane.handling and crane.body.positions[2] < 2.01)
    crane.drive_by_hand(20 + way)
    loop.run(10)
    crane.hand_back()
    loop.run(2)
    assert loop.operate("resume").verdict is Verdict.DONE
    loop.until(lambda: crane.body.positions[2] > 2.3, 60)
    assert loop.x(0) == pytest.approx(20 + way, abs=0.02)
