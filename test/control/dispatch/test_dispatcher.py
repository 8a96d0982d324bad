import math

import pytest
from support.loops import Loop, goal

from crane_twin.control.messages import Action, TaskGoal, TaskState
from crane_twin.control.settings import Settings
from crane_twin.simulation.disturbances import Disturbances


def test_task_passes_through_each_state_and_ends_when_predicted():
    loop = Loop(goal("a", 10, 30))
    loop.finish()
    states = list(dict.fromkeys(status.state.name for status in loop.news))
    assert states == ["ACCEPTED", "PICKING", "CARRYING", "DROPPING", "DONE"]
    assert all(s.predicted_finish == pytest.approx(loop.now, abs=1.5) for s in loop.news)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (TaskGoal("x", "Nowhere", "x=1 y=0"), "origin 'Nowhere' is an unknown place"),
        (goal("x", 0, 105, 1), "west cannot reach"),
        (goal("x", 0, 5, 3), "unknown crane"),
        (goal("", 0, 5), "the id is empty"),
        (goal("x", 0, 5, release=math.nan), "release must be"),
        (goal("x", 0, 5, pick_time=-2), "pick_time must be"),
        (goal("x", 0, 5, after=("z",)), "task z, which has not been accepted"),
        (goal("x", 0, 5, type="x" * 30_000), "more than 20,000 characters"),
    ],
)
def test_bad_goal_is_rejected_with_its_reason_and_the_run_goes_on(bad, reason):
    loop = Loop(goal("a", 10, 30))
    answer = loop.submit(bad)
    assert answer.state is TaskState.REJECTED
    assert reason in answer.reason.replace('"', "'")
    loop.finish()
    assert loop.status("a").state is TaskState.DONE


def test_repeated_id_is_the_same_task_even_after_it_is_done():
    loop = Loop(goal("a", 10, 30), goal("a", 10, 30))
    assert len(loop.dispatcher.ledger.tasks) == 1
    loop.finish()
    assert loop.submit(goal("a", 10, 30))[2:5] == (TaskState.DONE, "", False)
    assert loop.submit(TaskGoal("a", "", ""))[2:5] == (TaskState.DONE, "", False)
    assert loop.submit(goal("a", 10, 31)).refused
    assert not loop.dispatcher.ledger.tasks


def test_same_id_with_other_times_is_refused_unless_a_task_file_is_played_again():
    loop = Loop(goal("a", 10, 30, release=50.0, priority=2.0))
    assert loop.submit(goal("a", 10, 30, release=50.0, priority=3.0)).refused
    later = goal("a", 10, 30, release=20.0, priority=2.0)
    assert loop.submit(later).code == "other_times"
    loop.dispatcher.desk.submit(0.0, later, scripted=True)
    assert not loop.dispatcher.take_outbox().tasks[0].refused


def test_goals_past_the_queue_limit_are_rejected_until_there_is_room():
    loop = Loop(goal("a", 0, 1), goal("b", 0, 1), settings=Settings(queue_limit=2))
    assert "the queue is full: it holds 2" in loop.submit(goal("c", 0, 1)).reason
    loop.finish()
    assert loop.submit(goal("c", 0, 1)).state is TaskState.ACCEPTED


def test_new_goal_does_not_slow_a_crane_that_need_not_stop():
    loop = Loop(goal("a", 60, 0, 1))
    loop.until(lambda: loop.speed(0) == 2)
    assert loop.submit(goal("b", 90, 95)).crane == "east"
    while loop.x(0) < 57:
        assert loop.speed(0) == 2
        loop.step()
    assert len(loop.forecasts) == 2


def test_release_counts_from_acceptance():
    loop = Loop()
    loop.run(100)
    loop.submit(goal("a", 0, 5, release=50))
    loop.until(lambda: loop.status("a").state is TaskState.PICKING)
    assert loop.now == pytest.approx(150.5, abs=0.5)


def test_cancel_turns_a_crane_from_its_pick_and_takes_later_tasks_with_it():
    loop = Loop(goal("a", 60, 0, 1), goal("b", 90, 95, 2, after=("a",)), goal("c", 5, 6, 1))
    loop.run(10)
    assert loop.cancel("a").state is TaskState.CANCELLED
    assert loop.status("b").reason == "it comes after task a, which was cancelled"
    loop.until(lambda: loop.bodies[0].loaded)
    assert loop.x(0) == 5


def test_cancel_at_any_moment_either_prevents_the_pick_or_is_refused():
    outcomes = set()
    for periods in range(10, 30):
        loop = Loop(goal("a", 2, 5, 1, pick_time=0))
        loop.run(periods * 0.2)
        loop.cancel("a")
        loop.finish()
        loop.run(20)
        state = loop.status("a").state
        assert not loop.bodies[0].loaded
        assert (loop.x(0) == 5) == (state is TaskState.DONE)
        assert any(status.refused for status in loop.news) == (state is TaskState.DONE)
        outcomes.add(state)
    assert outcomes == {TaskState.DONE, TaskState.CANCELLED}


@pytest.mark.parametrize("policy", ["optimal", "study"])
def test_slow_cranes_are_followed_by_new_plans_that_name_the_drift(policy):
    goals = goal("a", 70, 10, 1), goal("b", 30, 90, 2)
    loop = Loop(*goals, policy=policy, disturbances=Disturbances(slow=0.7, handling=1, seed=1))
    loop.finish()
    first, *later = loop.forecasts
    assert loop.now > first.plan.makespan + 50
    assert all("s behind its plan" in forecast.cause for forecast in later)
    assert later[-1].origin + later[-1].plan.makespan == pytest.approx(loop.now, abs=6)
    assert loop.least_gap >= 10


def test_standing_crane_says_why():
    loop = Loop(goal("a", 50, 55, 1), goal("b", 50, 45, 2, after=("a",)))
    loop.run(30)
    assert loop.activity(0) == "is making the pick of task a"
    assert loop.activity(1).startswith("waits at x = 100.0 m for west's task a")


def test_idle_crane_in_the_way_is_told_to_evade():
    loop = Loop(goal("a", 0, 100, 1))
    loop.run(3)
    command = loop.supervisors[0].step(loop.now)[1]
    assert (command.action, command.limit) == (Action.EVADE, 110)
    assert command.reason == "retreats to x = 110.0 m for west's task a: it has no task of its own"


def test_load_that_belongs_to_no_task_keeps_the_crane_standing():
    loop = Loop(goal("a", 10, 30, 1))
    loop.bodies[0].loaded = True
    loop.run(20)
    assert loop.x(0) == 0
    assert "holds a load that belongs to no task" in loop.activity(0)
    loop.bodies[0].loaded = False
    loop.finish()


def test_task_whose_load_was_set_down_by_hand_can_be_cancelled():
    loop = Loop(goal("a", 10, 60, 1))
    loop.until(lambda: loop.x(0) > 20)
    assert loop.cancel("a").code == "pick_has_begun"
    loop.bodies[0].loaded = False
    loop.run(5)
    assert "lost the load of task a" in loop.activity(0)
    assert loop.cancel("a").state is TaskState.CANCELLED


def test_drop_that_a_restarted_crane_has_forgotten_cannot_be_cancelled():
    loop = Loop(goal("a", 10, 60, 1, drop_time=0))
    loop.until(lambda: loop.x(0) > 20)
    loop.until(lambda: not loop.bodies[0].loaded)
    loop.rail.cranes[0].restart()
    while loop.dispatcher.ledger.tasks:
        loop.dispatcher.desk.cancel(loop.now, "a")
        loop.step()
    assert loop.status("a").state is TaskState.DONE


def test_cancel_is_refused_if_the_lost_load_is_picked_up_again_meanwhile():
    loop = Loop(goal("a", 10, 60, 1))
    loop.until(lambda: loop.x(0) > 20)
    loop.bodies[0].loaded = False
    loop.run(5)
    loop.dispatcher.desk.cancel(loop.now, "a")
    loop.bodies[0].loaded = True
    loop.news.clear()
    loop.run(2)
    assert [status.code for status in loop.news if status.refused] == ["pick_has_begun"]
    loop.finish()
    assert loop.status("a").state is TaskState.DONE
