import math

import pytest
from support.loops import Loop, goal
from support.watched_yard import WatchedYard, fetch

from crane_twin.control.messages import TaskState, Verdict
from crane_twin.simulation.disturbances import Disturbances

DONE = Verdict.DONE, ""


def test_amended_task_keeps_its_id_and_its_followers_through_a_restart():
    first = goal("a", 60, 20, 1, due=50.0)
    loop = Loop(first, goal("b", 90, 95, 2, after=("a",)))
    loop.run(5)
    changes = {"destination": "x=30 y=0", "release": 200.0, "due": math.inf, "priority": 3.0}
    assert loop.amend("a", crane="east", **changes) == DONE
    loop.restart("predictor")
    (task, _) = loop.dispatcher.overview(loop.now)["tasks"]
    assert (task["ready_at"], task["due"], task["priority"]) == (200, None, 3)
    loop.finish()
    a, b = (move for move in loop.moves if move.state is TaskState.DONE)
    assert (a.task, a.crane, a.destination, b.task) == ("a", "east", "x=30 y=0", "b")
    assert a.pick_start == pytest.approx(200, abs=0.5)
    assert not loop.submit(first).refused


def test_release_can_be_brought_forward():
    loop = Loop(goal("a", 5, 10, 1, release=3600.0))
    loop.run(20)
    assert loop.amend("a", release=loop.now) == DONE
    loop.until(lambda: loop.status("a").state is TaskState.DONE, 40)


@pytest.mark.parametrize(
    ("destination", "where"), [("B3-R2", (30, 3, 2)), ("B1-R1", (10, 0, 1)), ("any", None)]
)
def test_carried_load_is_sent_elsewhere_or_back(destination, where):
    loop = WatchedYard(fetch("a", "A", "East", 1), B1_R1="A", B3_R2="x")
    loop.until(lambda: loop.bodies[0].loaded and loop.x(0) > 40)
    assert loop.amend("a", destination=destination) == DONE
    loop.restart("predictor")
    standing = loop.settle()
    assert standing["A"] == (where or standing["A"])
    assert loop.status("a").state is TaskState.DONE
    assert loop.status("a").destination != "any"


def test_amendment_at_any_moment_changes_where_the_load_goes_or_is_refused():
    verdicts = set()
    for periods in range(0, 90, 3):
        loop = WatchedYard(fetch("a", "A", "B2-R1", 1), B1_R1="A")
        loop.run(periods * 0.2)
        verdicts.add(verdict := loop.amend("a", destination="B3-R1").verdict)
        assert loop.settle()["A"] == (30 if verdict is Verdict.DONE else 20, 0, 1)
    assert verdicts == {Verdict.DONE, Verdict.REFUSED}


@pytest.mark.parametrize(
    ("changes", "verdict", "cause"),
    [
        ({}, Verdict.INVALID, "give a destination"),
        ({"destination": "Nowhere"}, Verdict.INVALID, "unknown place"),
        ({"destination": "B2-R1"}, Verdict.INVALID, "is full"),
        ({"priority": -1.0}, Verdict.INVALID, "priority must be positive"),
        ({"release": math.nan}, Verdict.INVALID, "release must be"),
        ({"release": 900.0}, Verdict.REFUSED, "its release can no longer change"),
        ({"crane": "2"}, Verdict.REFUSED, "its crane can no longer change"),
    ],
)
def test_amendment_that_cannot_be_met_changes_nothing(changes, verdict, cause):
    loop = WatchedYard(fetch("a", "A", "B9-R1", 1), B1_R1="A", B2_R1="x y z")
    loop.until_carrying("a")
    answer = loop.amend("a", **changes)
    assert (answer.verdict, cause in answer.message) == (verdict, True), answer
    assert loop.settle()["A"] == (90, 0, 1)
    assert loop.amend("a", priority=2.0) == (Verdict.REFUSED, "it is done")


def test_load_that_a_later_task_is_to_fetch_is_not_sent_elsewhere():
    loop = Loop(goal("a", 10, 20, release=50.0), goal("b", 20, 30))
    assert "task b is to fetch its load" in loop.amend("a", destination="x=25 y=0").message


def test_load_that_cannot_be_unlocked_is_taken_somewhere_else():
    loop = Loop(goal("a", 10, 20, 1), disturbances=Disturbances(drop_jam=20))
    loop.until(lambda: loop.alarms)
    assert loop.amend("a", destination="x=30 y=0") == DONE
    loop.finish()
    assert (loop.x(0), loop.bodies[0].loaded, loop.alarms) == (30, False, [])


@pytest.mark.parametrize("heard", [True, False], ids=["paused", "silent"])
def test_load_of_a_task_that_is_cancelled_on_the_hook_is_put_back(heard):
    loop = WatchedYard(fetch("a", "A", "East", 1), fetch("b", "B", "West", 1), B1_R1="B A")
    loop.until(lambda: loop.bodies[0].loaded and loop.x(0) > 40)
    loop.operate("pause")
    loop.frozen = set() if heard else {"controller_0"}
    loop.run(3)
    if heard:
        assert "still carries its load" in loop.resolve("a", "done").message
    assert loop.resolve("a", "cancel") == DONE
    assert loop.status("a").reason == "cancelled by request; west takes its load back"
    loop.frozen = set()
    loop.run(3)
    loop.operate("resume")
    assert loop.settle().keys() == {"A"}
    assert (loop.status("a").state, loop.status("b").state) == (TaskState.CANCELLED, TaskState.DONE)


def test_drop_that_was_made_unseen_is_not_amended():
    loop = Loop(goal("a", 10, 20, 1, drop_time=0))
    loop.until(lambda: loop.x(0) > 19.9)
    loop.frozen = {"predictor"}
    loop.until(lambda: not loop.bodies[0].loaded, 1)
    loop.rail.cranes[0].restart()
    loop.frozen = set()
    assert loop.amend("a", destination="x=30 y=0") == (Verdict.REFUSED, "it is done")
