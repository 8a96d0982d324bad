"""No stop is made against the inventory as it is then, however old the plan."""

from dataclasses import replace

import pytest
from support.stocked_yards import order, stocked
from support.watched_yard import SITE, WatchedYard, fetch

from crane_twin.control.dispatch.execution.gate import objection_to
from crane_twin.control.dispatch.execution.phases import advance
from crane_twin.control.dispatch.ledger.ledger import Change
from crane_twin.control.messages import TaskState, Verdict
from crane_twin.model.moves import Move, Phase

YARD = stocked(SITE, B1_R1="a b", B2_R1="x y z")


@pytest.mark.parametrize(
    ("load", "origin", "destination", "picked", "code"),
    [
        ("b", "B1-R1-T2", "East", False, None),
        ("new", "West", "B3-R1-T1", False, None),
        ("a", "B1-R1-T1", "East", False, "covered"),
        ("b", "B1-R1-T3", "East", False, "other_height"),
        ("b", "B3-R1-T1", "East", False, "not_there"),
        ("gone", "B1-R1-T2", "East", False, "not_there"),
        ("b", "West", "East", False, "not_there"),
        ("new", "West", "B1-R1-T3", True, None),
        ("new", "West", "East", True, None),
        ("new", "West", "B1-R1-T2", True, "other_height"),
        ("new", "West", "B3-R1-T2", True, "other_height"),
        ("new", "West", "B2-R1-T3", True, "no_room"),
    ],
)
def test_stop_is_held_against_its_load_stack_and_height(load, origin, destination, picked, code):
    move = Move.of(order(SITE, "t", origin, destination, load))
    objection = objection_to(SITE, YARD, replace(move, pick_end=1.0 if picked else None))
    assert (objection and objection.name) == code


def test_load_goes_on_top_of_one_that_was_taken_there_by_hand_meanwhile():
    goals = fetch("b", "B", "B9-R1", 1), fetch("a", "A", "B9-R1", release=500.0)
    loop = WatchedYard(*goals, B1_R1="B", B2_R1="A")
    loop.until_carrying("b")
    assert loop.resolve("a", "done").verdict is Verdict.DONE
    loop.shift_load("A", 90, 0)
    assert loop.settle() == {"A": (90, 0, 1), "B": (90, 0, 2)}


def test_task_is_not_marked_done_while_its_load_is_being_dug_away_for_another():
    goals = fetch("a", "A", "West", 1), fetch("b", "B", "East", release=500.0)
    loop = WatchedYard(*goals, B1_R1="A B")
    loop.until(lambda: any(move.picked for move in loop.dispatcher.ledger.moves.values()))
    assert "is moving load 'B'" in loop.resolve("b", "done").message
    assert loop.status("b").state is TaskState.ACCEPTED


def test_pick_is_not_made_through_a_load_that_was_put_there_while_no_plan_could_start():
    loop = WatchedYard(fetch("a", "A", "West", 1), B7_R1="A")
    loop.until(lambda: loop.x(0) > 30)
    loop.frozen = {"controller_1"}
    loop.run(6)
    assert loop.ask("put", "X", "B7-R1").verdict is Verdict.DONE
    loop.shift_load("X", 70, 0)
    loop.frozen = set()
    assert loop.settle().keys() == {"X"}


@pytest.mark.parametrize("picked", [False, True], ids=["pick", "drop"])
def test_gate_alone_stops_a_crane_that_follows_a_plan_from_before_a_change(picked):
    loop = WatchedYard(fetch("a", "A", "B9-R1", 1), B5_R1="A")
    loop.until_carrying("a") if picked else loop.until(lambda: loop.x(0) > 5)
    ledger, x = loop.dispatcher.ledger, 90 if picked else 50
    stacks = {"B9_R1": "X"} if picked else {"B5_R1": "A X"}
    loop.dispatcher.replan = lambda now: None
    ledger.commit(loop.now, Change(inventory=stocked(SITE, **stacks), as_planned=True))
    loop.shift_load("X", x, 0)
    loop.run(60)
    assert not loop.rail.cranes[0].handling
    assert loop.bodies[0].loaded == picked
    assert loop.commands[0].order.code == "gate"
    del loop.dispatcher.replan
    loop.dispatcher.planner.ask("the test lets it", urgent=True)
    assert loop.settle()["A"][:2] == (90, 0)


def test_correction_at_any_moment_of_a_drop_is_refused_or_obeyed():
    verdicts = set()
    for periods in range(0, 24, 2):
        loop = WatchedYard(fetch("a", "A", "B2-R1", 1), B1_R1="A")
        loop.until_carrying("a")
        loop.run(periods * 0.2)
        verdicts.add(verdict := loop.ask("put", "X", "B2-R1").verdict)
        if verdict is Verdict.DONE:
            loop.shift_load("X", 20, 0)
        assert loop.settle()["A"] == (20, 0, 2 if verdict is Verdict.DONE else 1)
    assert verdicts == {Verdict.DONE, Verdict.INVALID}


def test_carried_load_whose_stack_has_filled_up_waits_with_the_cause_until_there_is_room():
    loop = WatchedYard(fetch("a", "A", "B9-R1", 1), B1_R1="A", B9_R1="x y")
    loop.until_carrying("a")
    assert loop.ask("put", "z", "B9-R1").verdict is Verdict.DONE
    loop.run(30)
    assert (loop.status("a").state, loop.status("a").blocked) == (TaskState.CARRYING, True)
    assert "is full" in loop.activity(0)
    assert loop.ask("remove", "z").verdict is Verdict.DONE
    assert loop.settle()["A"] == (90, 0, 3)


def test_correction_is_refused_while_the_crane_that_it_concerns_is_silent():
    loop = WatchedYard(fetch("a", "A", "West", 1), B7_R1="A")
    loop.until(lambda: loop.x(0) > 30)
    loop.frozen = {"controller_0"}
    answer = loop.ask("put", "X", "B7-R1")
    assert answer.verdict is Verdict.REFUSED
    assert answer.message.startswith("west cannot be heard")
    assert loop.ask("put", "X", "B3-R1").verdict is Verdict.DONE


@pytest.mark.parametrize(
    ("before", "after"),
    [(Phase.ASSIGNED, Phase.DONE), (Phase.DONE, Phase.CANCELLED), (Phase.PLANNED, Phase.PICKING)],
)
def test_move_cannot_skip_a_stop_or_come_back_from_its_end(before, after):
    with pytest.raises(AssertionError, match="cannot go from"):
        advance(replace(Move.of(order(SITE, "t", "1", "2")), phase=before), after, 0.0)
