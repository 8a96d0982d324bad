"""Nobody starves, work keeps its order at a stack, and a long queue costs little."""

from itertools import count

import pytest
from support.loops import Loop, goal

from crane_twin.control.dispatch.planner import assignment
from crane_twin.control.messages import TaskState
from crane_twin.control.settings import Settings

both_dispatches = pytest.mark.parametrize("dispatch", ["in_order", "reorder"])


def first(loop, task, state):
    return next(status.stamp for status in loop.news if (status.id, status.state) == (task, state))


@both_dispatches
@pytest.mark.parametrize("limit", [60.0, 300.0])
def test_ready_crane_gives_way_for_no_longer_than_the_limit(dispatch, limit):
    loop = Loop(goal("far", 90, 0, 2), settings=Settings(give_way_limit=limit), dispatch=dispatch)
    numbers, gave_way = count(), 0.0
    while loop.status("far").state is not TaskState.DONE:
        while len(loop.dispatcher.ledger.tasks) < 11:
            number = next(numbers)
            loop.submit(goal(f"near{number}", number % 2, 3 + number % 2, 1))
        loop.step()
        gave_way += loop.settings.period * (loop.commands[1].order.yielding and not loop.speed(1))
        assert gave_way <= limit + 5


@both_dispatches
def test_ready_goals_do_not_wait_behind_one_that_is_not_released(dispatch):
    goals = goal("late", 10, 20, 1, release=900), goal("a", 12, 22, 1), goal("b", 14, 24, 1)
    loop = Loop(*goals, dispatch=dispatch)
    loop.finish()
    assert first(loop, "b", TaskState.DONE) < 120
    assert first(loop, "late", TaskState.PICKING) == pytest.approx(900, abs=1)


def test_goal_that_comes_while_its_crane_waits_for_a_release_is_done_at_once():
    loop = Loop(goal("late", 10, 20, 1, release=3600))
    loop.run(60)
    loop.submit(goal("a", 12, 22, 1))
    loop.until(lambda: loop.status("a").state is TaskState.DONE, 60)


def test_short_wait_for_a_release_keeps_the_order():
    loop = Loop(goal("a", 10, 20, 1, release=30), goal("b", 12, 22, 1))
    loop.finish()
    assert first(loop, "a", TaskState.DONE) < first(loop, "b", TaskState.PICKING)


@both_dispatches
def test_pick_waits_for_the_load_that_an_earlier_goal_brings(dispatch):
    loop = Loop(goal("bring", 0, 80, 1, pick_time=100), goal("take", 80, 95, 2), dispatch=dispatch)
    loop.finish()
    assert first(loop, "bring", TaskState.DONE) < first(loop, "take", TaskState.PICKING)


def test_reorder_turns_a_crane_that_is_still_on_its_way_round_for_an_urgent_task():
    loop = Loop(*(goal(f"t{n}", 40 + n, 20 + n, 1) for n in range(5)), dispatch="reorder")
    loop.run(3)
    assert loop.speed(0) > 1
    loop.submit(goal("urgent", 2, 4, 1, priority=50.0, due=60.0))
    loop.finish()
    assert next(m.task for m in loop.moves if m.state is TaskState.DONE) == "urgent"


def test_reorder_puts_an_urgent_task_first_but_keeps_the_one_about_to_be_picked():
    loop = Loop(*(goal(f"t{n}", 40 + n, 20 + n, 1) for n in range(5)), dispatch="reorder")
    loop.until(lambda: loop.moves)
    (going,) = loop.moves
    loop.submit(goal("urgent", 2, 4, 1, priority=50.0, due=60.0))
    loop.finish()
    assert [m.task for m in loop.moves if m.state is TaskState.DONE][:2] == [going.task, "urgent"]
    assert loop.remarks == []


def test_in_order_keeps_each_tasks_crane_through_a_restart():
    loop = Loop(*(goal(f"t{n}", 10 * n, 95 - 9 * n) for n in range(10)))
    given = {status.id: status.crane for status in loop.news}
    loop.rail.cranes[0].wear.speed_factor = 0.1
    loop.run(200)
    loop.restart("predictor")
    loop.run(5)
    assert {name: loop.status(name).crane for name in given} == given


def test_in_order_says_once_that_it_ignores_due_times():
    loop = Loop(goal("a", 1, 2, due=50.0), goal("b", 3, 4, due=10.0))
    loop.finish()
    assert loop.remarks == ["dispatch in_order ignores due times and priorities; reorder uses them"]


def long_queue():
    loop = Loop(*(goal(f"t{n}", n % 90, (n * 7) % 90) for n in range(300)))
    loop.run(2)
    return loop


def test_paused_block_makes_no_plan_and_sends_no_status():
    loop = long_queue()
    loop.operate("pause")
    sent = len(loop.forecasts), len(loop.news)
    loop.run(120)
    assert (len(loop.forecasts), len(loop.news)) == sent


def test_goals_for_a_long_queue_do_not_each_cost_a_pass_over_it(monkeypatch):
    loop, passes, allocator = long_queue(), [], assignment.Allocator
    monkeypatch.setattr(
        assignment, "Allocator", lambda *a, **k: passes.append(1) or allocator(*a, **k)
    )
    plans, sent = len(loop.forecasts), len(loop.news)
    for number in range(20):
        loop.submit(goal(f"new{number}", 5, 6))
        loop.run(2)
    assert len(passes) <= 1
    assert len(loop.forecasts) - plans <= 2
    assert len(loop.news) - sent < 100
