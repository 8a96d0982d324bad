"""A block has one site, one journal and one controller for each crane."""

from contextlib import closing
from dataclasses import replace
from random import Random

import pytest
from support.loops import Loop, goal

from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.ledger.journal import Journal
from crane_twin.control.messages import TaskState
from crane_twin.control.safety.controller import Controller


def test_second_predictor_is_refused_and_does_no_task_again_when_the_first_dies():
    loop = Loop(goal("a", 10, 30, 1), journal=Journal(lasting=True))
    loop.run(3)
    loop.restart("predictor_1")
    second = loop.dispatchers[1]
    second.desk.submit(loop.now, goal("a", 10, 30, 1))
    loop.finish()
    assert "the cranes follow another predictor" in second.refusal
    loop.frozen = {"predictor"}
    loop.restart("supervisor_0")
    loop.run(120)
    assert (loop.x(0), loop.activity(0)) == (30, "is stopped: the predictor is silent")


def test_predictor_without_a_journal_file_takes_over_from_its_own_past_but_not_from_a_rival():
    loop = Loop(journal=Journal())
    loop.run(3)
    loop.journals[1] = Journal()
    loop.restart("predictor_1")
    loop.run(10)
    assert loop.dispatchers[1].refusal
    loop.journals[0] = Journal()
    loop.restart("predictor")
    loop.run(4)
    loop.submit(goal("a", 10, 30))
    loop.finish()
    assert (loop.status("a").state, loop.dispatcher.refusal) == (TaskState.DONE, "")


def test_second_controller_stands_by_and_takes_over_when_the_first_falls_silent():
    loop = Loop(goal("a", 60, 10, 1))
    loop.until(lambda: loop.speed(0) == 2)
    loop.restart("controller_2")
    while loop.x(0) < 30:
        loop.step()
        assert loop.speed(0) == 2
    assert "another controller" in loop.controllers[2].status(loop.now).problem
    loop.frozen = {"controller_0"}
    loop.run(20)
    loop.frozen = set()
    loop.finish()
    assert (loop.controllers[0].standing_by, loop.controllers[2].standing_by) == (True, False)


@pytest.mark.parametrize("spare_starts_before", [True, False])
def test_controller_does_not_take_back_a_crane_that_restarted_and_obeys_another(
    spare_starts_before,
):
    loop = Loop()
    loop.run(3)
    loop.restart("controller_0")  # Its session is now higher than any first one.
    loop.run(5)
    if spare_starts_before:
        loop.restart("controller_2")
        loop.run(1)
    loop.frozen = {"controller_0"}
    loop.rail.cranes[0].restart()
    if not spare_starts_before:
        loop.restart("controller_2")
    loop.submit(goal("a", 60, 10, 1))
    loop.until(lambda: loop.x(0) > 5)
    if spare_starts_before:
        assert loop.statuses[0].session > loop.controllers[0].status(loop.now).session
    loop.frozen = set()
    while loop.x(0) < 30:
        loop.step()
        assert loop.speed(0) == 2
    assert loop.controllers[0].standing_by


@pytest.mark.parametrize("node", ["west's controller", "the predictor"])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"runway": (-20.0, 110.0)}, "and the supervisor differ in the runway; restart every node"),
        ({"name": "other"}, "runs on site 'other', but the supervisor on 'plain'"),
    ],
)
def test_node_on_another_site_file_stops_both_cranes_and_is_named(node, change, words):
    loop = Loop(goal("a", 60, 10, 1), journal=Journal())
    loop.run(5)
    edited = replace(loop.site, **change)
    if node == "the predictor":
        loop.dispatchers[0] = Dispatcher(edited, loop.settings, "optimal", Journal())
    else:
        loop.controllers[0] = Controller(edited, 0, loop.settings, Random(0))
    loop.run(10)
    assert loop.standing
    assert f"{node} {words}" in loop.activity(1)


def test_journal_that_is_deleted_is_written_again_with_all_that_was_promised(tmp_path):
    path = tmp_path / "journal.sqlite3"
    with closing(Journal(path)) as journal:
        loop = Loop(goal("a", 10, 30), journal=journal)
        path.unlink()
        loop.submit(goal("b", 11, 31))
        assert path.exists()
        path.unlink()
        loop.run(2)
        assert "was deleted, and has been written again" in loop.remarks[0]
    with closing(Journal(path)) as journal:
        assert [entry.goal.id for entry in journal.unfinished()] == ["a", "b"]


def test_journal_that_is_replaced_takes_no_more_goals(tmp_path):
    path = tmp_path / "journal.sqlite3"
    with closing(Journal(path)) as journal:
        loop = Loop(journal=journal)
        path.rename(tmp_path / "moved")
        path.write_text("another file")
        assert "was replaced while it was open" in loop.submit(goal("a", 10, 30)).reason
    assert path.read_text() == "another file"
