"""Imperfect cranes finish their work, and one that gets nowhere says so."""

from dataclasses import replace

import pytest
from support.loops import Loop, goal
from support.yards import plain_site

from crane_twin.control.dispatch.execution.orders import Instruction
from crane_twin.control.dispatch.execution.progress import ProgressWatch
from crane_twin.control.messages import Order, TaskState
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.control.settings import Settings
from crane_twin.simulation.disturbances import Disturbances

HEAD_ON = goal("a", 70, 10, 1), goal("b", 30, 90, 2), goal("c", 50, 55, 1), goal("d", 55, 60, 2)
# Each crane goes to the very end of its reach, so the other has no room to spare.
TIGHT = goal("a", 0, 100, 1), goal("b", 100, 0, 2)
FLAWS = [
    {"short": 0.045},
    {"overshoot": 0.045},
    {"lag": 0.4},
    {"speed_offset": 0.025},
    {"short": 0.03, "overshoot": 0.03, "lag": 0.3, "speed_offset": -0.013, "noise": 0.015},
]


@pytest.mark.parametrize("flaws", FLAWS, ids=str)
@pytest.mark.parametrize(("goals", "gap"), [(HEAD_ON, 10.0), (TIGHT, 9.9)], ids=["roomy", "tight"])
def test_cranes_within_their_tolerances_finish_without_an_alarm(flaws, goals, gap):
    loop = Loop(*goals, disturbances=Disturbances(**flaws))
    loop.until(lambda: loop.alarms or not loop.dispatcher.ledger.tasks)
    assert loop.alarms == []
    assert {loop.status(item.id).state for item in goals} == {TaskState.DONE}
    assert loop.least_gap >= gap


def test_crane_outside_its_tolerance_is_named_with_its_task_and_its_miss_within_seconds():
    loop = Loop(goal("a", 20, 30, 1), disturbances=Disturbances(short=0.08))
    loop.until(lambda: loop.x(0) > 19 and loop.standing)
    loop.run(7)
    (alarm,) = loop.alarms
    assert alarm.startswith("west gets nowhere with the pick of task a: its gantry stands 0.080 m")
    assert (
        alarm == f"west {loop.controllers[0].status(loop.now).alarm}" == f"west {loop.activity(0)}"
    )
    plans = len(loop.forecasts)
    loop.run(120)
    assert len(loop.forecasts) == plans


def test_wider_tolerances_let_a_rougher_crane_finish():
    settings = Settings(position_tolerance=0.1, speed_tolerance=0.08)
    loop = Loop(
        *HEAD_ON, settings=settings, disturbances=Disturbances(short=0.08, speed_offset=0.06)
    )
    loop.finish()
    assert loop.least_gap >= 10


def test_crane_that_does_not_begin_its_stop_raises_an_alarm_that_ends_when_it_does():
    loop = Loop(goal("a", 20, 30, 1), disturbances=Disturbances(short=0.03))
    loop.rail.cranes[0].wear.window = 0.01
    loop.until(lambda: loop.alarms, 30)
    assert "it stands over the place, and does not begin" in loop.alarms[0]
    loop.rail.cranes[0].wear.window = 0.05
    loop.run(3)
    assert loop.alarms == []


def test_drive_that_hunts_about_its_target_raises_an_alarm():
    loop = Loop(goal("a", 20, 30, 1), disturbances=Disturbances(short=0.2))
    loop.until(lambda: loop.x(0) > 19 and loop.standing)
    for second in range(12):
        loop.bodies[0].positions[0] = 20.2 if second % 2 else 19.8
        loop.run(1)
    assert "west gets nowhere with the pick of task a" in loop.alarms[0]


def test_stop_that_never_ends_raises_an_alarm():
    loop = Loop(goal("a", 0, 30, 1, pick_time=2))
    loop.rail.cranes[0].wear.handling_factor = 1000
    loop.until(lambda: loop.alarms, 15)
    assert "the pick of task a: it began, and should have taken 2 s" in loop.alarms[0]


def test_cranes_that_wait_for_each_other_are_noticed_whatever_the_reason(monkeypatch):
    loop = Loop(goal("a", 50, 55, 1))
    monkeypatch.setattr(Supervisor, "room", lambda _, crane: -100.0 if crane else 20.0)
    loop.until(lambda: loop.alarms, 30)
    assert loop.alarms == [
        "west and east wait for each other: west, with task a, waits for east to clear the rail; "
        "east has no task"
    ]
    monkeypatch.undo()
    loop.run(4)
    assert loop.alarms == []
    loop.finish()


def test_crane_that_waits_for_a_slow_plan_is_in_no_gridlock():
    loop = Loop(goal("a", 0, 50, 1), goal("b", 50, 40, 1))
    loop.until(lambda: loop.status("a").state is TaskState.DROPPING)
    loop.submit(goal("c", 20, 30, 1))
    loop.dispatcher.planner.ask("a test", urgent=True)
    work = loop.dispatcher.replan(loop.now)
    loop.run(60)
    assert (loop.status("b").state, loop.alarms) == (TaskState.ACCEPTED, [])
    loop.dispatcher.adopt(loop.now, work())
    loop.finish()


def test_long_waits_that_are_meant_raise_no_alarm():
    goals = goal("a", 50, 55, 1, release=90, pick_time=120), goal("b", 50, 45, 2, after=("a",))
    loop = Loop(*goals)
    loop.until(lambda: loop.alarms or not loop.dispatcher.ledger.tasks)
    assert loop.alarms == []


def test_idle_crane_just_past_the_end_of_the_runway_halts_nobody():
    site = plain_site()
    east = replace(site.cranes[1], home=replace(site.cranes[1].home, x=110.005))
    loop = Loop(goal("a", 10, 100, 1), site=replace(site, cranes=(site.cranes[0], east)))
    loop.run(2)
    loop.until(lambda: loop.supervisors[0].halt or not loop.dispatcher.ledger.tasks)
    assert loop.status("a").state is TaskState.DONE


@pytest.mark.parametrize("step", [-3600, 3600])
def test_clock_step_costs_seconds_and_keeps_a_release_as_far_off(step):
    def finish_time(step):
        loop = Loop()
        loop.step_clock(7200)
        loop.run(3)
        loop.submit(*HEAD_ON[:2], goal("late", 10, 20, 1, release=400))
        loop.run(20)
        loop.step_clock(step)
        loop.dispatcher.clock_stepped(loop.now, step)
        loop.finish()
        return loop.now

    assert finish_time(step) == pytest.approx(finish_time(0), abs=5)


def test_report_from_before_a_step_back_is_not_taken_for_motion_without_a_command():
    loop = Loop(goal("a", 60, 10, 1))
    loop.step_clock(7200)
    loop.run(5)
    straggler = loop.controllers[0].state
    loop.run(1)
    loop.step_clock(-3600)
    loop.run(1)
    loop.controllers[0].observe(loop.clock("controller_0"), straggler)
    loop.run(1)
    assert (loop.supervisors[0].hold, loop.speed(0)) == ("", 2)


def test_clock_that_stepped_back_while_no_predictor_ran_costs_seconds():
    loop = Loop()
    loop.step_clock(7200)
    loop.submit(goal("a", 0, 5, release=30))
    loop.power_cut(5)
    loop.step_clock(-3600)
    loop.until(lambda: loop.status("a").state is TaskState.DONE, 90)


@pytest.mark.parametrize(
    ("nodes", "reason"),
    [
        (["controller_1", "crane_1"], "the clock of east's controller is about 2 s ahead"),
        (["predictor"], "the clock of the predictor is about 2 s ahead"),
        (["crane_0"], "west reports by a clock that is about 2 s ahead"),
    ],
)
def test_clocks_that_disagree_are_given_as_the_reason(nodes, reason):
    loop = Loop(*HEAD_ON)
    loop.run(5)
    loop.step_clock(2.2, nodes)
    loop.run(5)
    assert loop.standing
    assert reason in loop.activity(1)
    loop.step_clock(-2.2, nodes)
    loop.finish()


def test_time_spent_idle_does_not_count_as_waiting_for_each_other():
    watch = ProgressWatch(plain_site(), Settings())
    loop = Loop()
    loop.run(3)
    statuses = loop.dispatcher.cranes.trusted
    orders = [Order(gantry=status.gantry, trolley=status.trolley) for status in statuses.values()]

    def gridlocked_at(time):
        now = {crane: status._replace(stamp=time) for crane, status in statuses.items()}
        watch.step(now, [Instruction(order) for order in orders])
        return watch.gridlocked

    assert [gridlocked_at(time) for time in (0, 100)] == [False, False]
    orders[1] = orders[1]._replace(task="new")
    assert [gridlocked_at(time) for time in (101, 102, 110)] == [False, False, True]
