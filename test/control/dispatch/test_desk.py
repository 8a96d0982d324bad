"""Each request gets its own true answer, and that answer lasts."""

import json
import sqlite3
from contextlib import closing

import pytest
from support.loops import Loop, goal
from support.stocked_yards import block, stocked
from support.watched_yard import WatchedYard, fetch

from crane_twin.control.dispatch.ledger import journal_format
from crane_twin.control.dispatch.ledger.journal import Journal
from crane_twin.control.messages import TaskGoal, TaskState, Verdict


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"load": "coil"}, "load none, not 'coil'"),
        ({"due": 90.0}, "due none, not 90"),
        ({"priority": 2.0}, "priority 1, not 2"),
        ({"weight": 500.0}, "weight none, not 500"),
        ({"destination": "x=31 y=0"}, "destination 'x=30 y=0', not 'x=31 y=0'"),
    ],
)
def test_id_that_is_sent_again_with_other_contents_is_refused_with_what_differs(change, words):
    loop = Loop(goal("a", 10, 30))
    answer = loop.submit(goal("a", 10, 30)._replace(request="mine", **change))
    assert (answer.refused, answer.request) == (True, "mine")
    assert words in answer.reason
    assert "amend" in answer.reason
    same = loop.submit(goal("a", 10, "30.0"))
    assert (same.refused, same.repeat) == (False, True)


def test_only_the_answer_to_a_goal_names_its_request():
    loop = Loop(goal("a", 10, 30)._replace(request="first"))
    loop.finish()
    assert [(s.request, s.repeat) for s in loop.news if s.request] == [("first", False)]


def test_request_that_is_repeated_after_a_restart_is_not_judged_afresh():
    loop = WatchedYard(B2_R1="x y z")
    late = TaskGoal("in", "West", "B2-R1", load="N", request="once")
    assert loop.submit(late).state is TaskState.REJECTED
    loop.ask("remove", "z")
    loop.restart("predictor")
    assert "is full" in loop.submit(late).reason
    assert loop.submit(late._replace(request="again")).state is TaskState.ACCEPTED


def test_removal_that_had_to_wait_for_a_crane_is_answered_as_done():
    loop = WatchedYard(fetch("a", "A", "B9-R1", 1), B1_R1="A", B9_R1="x")
    loop.until_carrying("a")
    assert loop.ask("remove", "x").verdict is Verdict.DONE
    assert loop.ask("remove", "x").verdict is Verdict.INVALID


def test_task_that_its_crane_can_never_do_is_rejected_and_no_status_names_the_wrong_crane():
    site = block()  # Only the east crane reaches x = 95 m.
    loop = Loop(site=site, inventory=stocked(site, **{"x=95 y=0": "A B"}))
    assert loop.submit(fetch("x", "B", "B2-R1", "west")).state is TaskState.REJECTED
    loop.submit(fetch("y", "B", "B2-R1"))
    loop.finish()
    assert {status.crane for status in loop.news if status.id == "y"} == {"", "east"}


def test_blocked_task_gives_the_cause_that_an_operator_can_lift_first():
    loop = Loop(goal("a", 50, 55, release=60.0))
    loop.run(2)
    loop.operate("close", "lamp", (45, 60))
    loop.until(lambda: loop.status("a").blocked, 5)
    assert loop.status("a").code == "restricted"
    assert loop.status("a").reason.startswith("'lamp' is closed, so ")


def test_overview_shows_a_dead_controllers_silence_and_not_its_last_problem():
    loop = Loop()
    loop.run(2)
    loop.switch_off(0)
    loop.run(3)
    assert loop.dispatcher.overview(loop.now)["cranes"][0]["code"] == "state_stale"
    loop.frozen = {"controller_0"}
    loop.run(3)
    assert loop.dispatcher.overview(loop.now)["cranes"][0]["code"] == "silent"


def test_history_is_numbered_without_a_gap_through_a_restart_and_forgets_its_oldest(monkeypatch):
    loop = WatchedYard(fetch("a", "A", "any", 1), B1_R1="A top")
    loop.until(lambda: loop.bodies[0].loaded)
    loop.restart("predictor")
    loop.settle()
    entries = list(map(json.loads, loop.journal.history(0, 1000)))
    assert [entry["number"] for entry in entries] == list(range(1, len(entries) + 1))
    phases = [(e["record"]["kind"], e["record"]["phase"]) for e in entries if e["kind"] == "move"]
    assert phases == [
        (kind, phase)
        for kind in ("dig", "direct")
        for phase in ("assigned", "picking", "carrying", "dropping", "done")
    ]
    monkeypatch.setattr(journal_format, "KEPT_ENTRIES", 3)
    loop.ask("remove", "top")
    assert len(loop.journal.history(0, 1000)) == 4


def test_new_journal_holds_nothing_of_one_that_was_moved_away_in_mid_write(tmp_path):
    path, left = tmp_path / "journal", tmp_path / "journal-journal"
    with closing(Journal(path)) as journal:
        Loop(*(goal(f"old{n}", 1, 2) for n in range(30)), journal=journal)
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        db.executescript("PRAGMA cache_size = 1; BEGIN; DELETE FROM tasks; DELETE FROM history;")
        half_written = left.read_bytes()
    path.rename(tmp_path / "moved")
    left.write_bytes(half_written)
    with closing(Journal(path)) as journal:
        assert journal.unfinished() == []
