import pytest
from support.loops import Loop, goal

from crane_twin import load_site, load_tasks
from crane_twin.control.goals import goals_from
from crane_twin.control.messages import DriveMode, TaskState
from crane_twin.resources import shipped
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.lossy_link import LinkFaults

HEAD_ON = goal("a", 70, 10, 1), goal("b", 30, 90, 2)


@pytest.mark.parametrize("name", ["study", "stacking", "factory"])
def test_undisturbed_run_keeps_to_its_first_plan(name):
    site = load_site(shipped("config") / f"{name}_site.yaml")
    loop = Loop(*goals_from(load_tasks(shipped("config") / f"{name}_tasks.csv", site)), site=site)
    loop.finish()
    (forecast,) = loop.forecasts
    assert loop.now == pytest.approx(forecast.origin + forecast.plan.makespan, rel=0.005)
    assert loop.least_gap >= site.separation.distance - 1e-9


def test_pause_brakes_within_limits_and_outlives_the_supervisor():
    loop = Loop(*HEAD_ON)
    loop.until(lambda: loop.speed(0) == 2)
    start = loop.x(0)
    loop.supervisors[0].pause()
    loop.run(3)
    assert loop.x(0) - start == pytest.approx(2.0)
    loop.restart("supervisor_0")
    loop.run(30)
    assert loop.standing
    assert loop.activity(0) == "is stopped: paused by request"
    assert loop.supervisors[0].resume() == ""
    loop.finish()


@pytest.mark.parametrize(
    ("node", "reason"),
    [
        ("supervisor_0", "the supervisor is silent"),
        ("predictor", "the predictor is silent"),
        ("controller_1", "east's controller is silent"),
    ],
)
def test_frozen_node_stops_the_cranes_by_name_and_work_resumes_by_itself(node, reason):
    loop = Loop(*HEAD_ON)
    loop.until(lambda: loop.speed(0) == 2)
    loop.frozen = {node}
    loop.run(5)
    assert loop.standing
    assert reason in loop.activity(0)
    loop.frozen = set()
    loop.finish()
    assert loop.least_gap >= 10


def test_work_resumes_by_itself_once_the_link_is_back():
    loop = Loop(*HEAD_ON)
    loop.run(10)
    loop.link.faults = LinkFaults(loss=1.0)
    loop.run(5)
    assert loop.standing
    assert "stale" in loop.activity(1)
    loop.link.faults = LinkFaults()
    loop.finish()


@pytest.mark.parametrize(
    ("disturbances", "reason"),
    [
        (Disturbances(fault=10), "has a fault: the gantry drive tripped"),
        (Disturbances(runaway=32), "moved without a command"),
    ],
)
def test_fault_or_uncommanded_motion_holds_both_cranes_until_resume(disturbances, reason):
    loop = Loop(goal("a", 30, 10, 1), goal("b", 70, 90, 2, pick_time=20), disturbances=disturbances)
    loop.until(lambda: reason in loop.supervisors[0].halt)
    assert reason in loop.supervisors[0].resume()
    loop.run(60)
    assert loop.standing
    assert all(reason in loop.activity(crane) for crane in (0, 1))
    assert loop.supervisors[0].resume() == ""
    loop.finish()
    assert loop.status("a").state == loop.status("b").state == TaskState.DONE


def test_crane_moved_by_hand_goes_on_from_where_it_was_left():
    loop = Loop(*HEAD_ON)
    loop.run(5)
    west = loop.rail.cranes[0]
    west.mode = DriveMode.MANUAL
    loop.run(5)
    west.body.positions[0], west.mode = 40.0, DriveMode.AUTO
    loop.run(5)
    assert loop.supervisors[0].resume() == ""
    loop.finish()
    assert loop.least_gap >= 10


def test_second_supervisor_stands_by_and_takes_over_when_the_first_falls_silent():
    loop = Loop(*HEAD_ON, supervisors=2)
    loop.run(10)
    (standby,) = (number for number, item in loop.supervisors.items() if item.standing_by)
    loop.frozen = {f"supervisor_{1 - standby}"}
    loop.run(10)
    assert not loop.supervisors[standby].standing_by
    loop.frozen = set()
    loop.finish()
    assert loop.supervisors[1 - standby].standing_by
    assert loop.least_gap >= 10


def test_task_on_the_hook_is_finished_after_every_node_and_the_crane_restart():
    loop = Loop(goal("a", 10, 30, 1))
    loop.until(lambda: loop.bodies[0].loaded)
    for node in loop.nodes:
        loop.restart(node)
    loop.rail.cranes[0].restart()
    loop.until(lambda: not loop.bodies[0].loaded)
    assert loop.x(0) == 30
    loop.run(60)
    assert (loop.status("a").state, loop.bodies[0].loaded) == (TaskState.DONE, False)


def test_power_cut_stops_everything_and_the_work_is_finished_afterwards():
    loop = Loop(*HEAD_ON)
    loop.until(lambda: loop.speed(0) == 2)
    before = loop.dispatcher
    loop.power_cut(20)
    loop.run(19)
    assert loop.standing
    loop.run(2)
    assert loop.dispatcher is not before
    loop.finish()
    assert loop.status("a").state == loop.status("b").state == TaskState.DONE


def test_crane_that_is_switched_off_falls_silent():
    loop = Loop(*HEAD_ON)
    loop.until(lambda: loop.speed(0) == 2)
    loop.switch_off(0)
    loop.run(10)
    assert loop.standing
    assert "stale" in loop.activity(0)
    loop.switch_on(0)
    loop.finish()


def test_clocks_that_are_wrong_together_change_nothing():
    right, wrong = Loop(), Loop()
    wrong.step_clock(3600)
    for loop in right, wrong:
        for item in HEAD_ON:
            loop.dispatcher.desk.submit(loop.clock("predictor"), item)
        loop.finish()
    assert wrong.now == pytest.approx(right.now, abs=0.5)
