from dataclasses import replace

import pytest
from support.yards import at, plain_site, task

from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.site import Axis, Hoist, Place
from crane_twin.planning.predict import predict
from crane_twin.planning.verify import verify

SITE = plain_site()
TASKS = [task("a", 10, 70, 0), task("b", 60, 30, 1), task("c", 20, 20, 0)]
PLAN = predict(SITE, TASKS)


def with_crane(site, **changes):
    return replace(site, cranes=(replace(site.cranes[0], **changes), site.cranes[1]))


def with_west(**changes):
    return replace(PLAN, cranes=(replace(PLAN.cranes[0], **changes), PLAN.cranes[1]))


def with_task(index, **changes):
    return [replace(item, **changes) if i == index else item for i, item in enumerate(TASKS)]


def test_predicted_plan_has_no_fault():
    assert verify(SITE, TASKS, PLAN) == []


@pytest.mark.parametrize(
    ("site", "fault"),
    [
        (plain_site(distance=10.1), "the gap is 10.000 m"),
        (plain_site(time_margin=3), "the gap is"),
        (plain_site(handling_time=11), "is too short"),
        (plain_site(runway=(5, 110)), "leaves the runway"),
        (with_crane(SITE, home=at(1)), "does not start at home"),
        (with_crane(SITE, gantry=Axis(1.5, 1, 1)), "exceeds its speed"),
        (with_crane(SITE, gantry=Axis(2, 0.9, 1)), "exceeds its loaded speed"),
        (with_crane(SITE, gantry=Axis(1, 2, 1)), "exceeds its empty speed"),
        (with_crane(SITE, gantry=Axis(2, 1, 0.9)), "exceeds its acceleration"),
        (with_crane(SITE, name="north"), "the site has north here"),
    ],
)
def test_plan_fails_on_a_stricter_site(site, fault):
    assert any(fault in found for found in verify(site, TASKS, PLAN))


@pytest.mark.parametrize(
    ("tasks", "fault"),
    [
        (TASKS[:2], "task c is not in the task list"),
        ([*TASKS, task("d", 0, 1)], "task d is done 0 times"),
        (TASKS[::-1], "in list order"),
        (with_task(1, crane=0), "in list order"),
        (with_task(0, release=500), "before its release"),
        (with_task(0, after=("c",)), "task a starts before task c is done"),
        (with_task(0, origin=at(10, 1)), "not made at rest over x=10 y=1"),
    ],
)
def test_plan_fails_for_other_tasks(tasks, fault):
    assert any(fault in found for found in verify(SITE, tasks, PLAN))


@pytest.mark.parametrize(
    ("knots", "fault"),
    [
        ([Knot(0, 0), Knot(1, 5)], "jumps"),
        ([Knot(0, 0, 0, 0.1)], "does not end at rest"),
        ([Knot(0, float("nan"))], "not finite"),
        ([Knot(0, 0), Knot(2, 0), Knot(1, 0)], "time runs backwards"),
    ],
)
def test_broken_trajectory_is_named(knots, fault):
    faults = verify(SITE, TASKS, with_west(trolley=Trajectory(tuple(knots))))
    assert any("west trolley" in found and fault in found for found in faults)


@pytest.mark.parametrize(
    ("hoist", "tier", "fault"),
    [
        (Hoist(2, 0.9, 1, travel_height=10), 1, "exceeds the hoist's loaded speed"),
        (Hoist(2, 1, 1, travel_height=10), 2, "does not hold the hoist at 5.8 m"),
        (Hoist(2, 1, 1, travel_height=9), 1, "does not leave the hoist at travel height"),
    ],
)
def test_hoist_must_make_the_whole_stop(hoist, tier, fault):
    planned = with_crane(SITE, hoist=Hoist(2, 1, 1, travel_height=10))
    plan = predict(planned, [task("a", 5, 20, 0)])
    faults = verify(with_crane(SITE, hoist=hoist), [task("a", at(5, 0, tier), 20, 0)], plan)
    assert any(fault in found for found in faults)


def test_rescheduled_plan_may_change_order_but_not_the_turns_at_a_slot():
    slot = Place("7", 50, 0, slot=7)
    tasks = [task("in", 0, slot, 0), task("out", slot, 100, 1)]
    plan = predict(SITE, tasks)
    assert verify(SITE, TASKS[::-1], PLAN, rescheduled=True) == []
    assert verify(SITE, tasks, plan, rescheduled=True) == [
        "task out uses slot 7 before task in, which the list puts first"
    ]


@pytest.mark.parametrize(
    ("site", "tasks", "fault"),
    [
        (with_crane(SITE, range=(0, 69)), TASKS, "west leaves its range"),
        (with_crane(SITE, trolley_range=(1, 9)), TASKS, "west leaves its trolley's range"),
        (SITE, with_task(0, arrival=500), "before its release"),
    ],
)
def test_plan_fails_outside_a_range_or_before_an_arrival(site, tasks, fault):
    assert any(fault in found for found in verify(site, tasks, PLAN))
