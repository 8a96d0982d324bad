import sqlite3
from contextlib import closing

import pytest
from support.loops import Loop, goal
from support.yards import plain_site

from crane_twin.control.dispatch.ledger.journal import Journal, JournalError
from crane_twin.control.dispatch.ledger.records import TaskRecord
from crane_twin.control.messages import TaskState
from crane_twin.model.errors import InputError
from crane_twin.simulation.crane import Body
from crane_twin.simulation.state_file import StateFile

GOAL = goal("'; DROP TABLE tasks; --", 10, 30, type="ü", release=5.0)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "state" / "journal.sqlite3"
    with closing(Journal(path)) as journal:
        journal.write([TaskRecord(serial=1, goal=GOAL, crane=0, accepted=1.0, changed=1.0)])
    return path


def execute(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def test_accepted_goal_is_there_for_the_next_predictor(path):
    with closing(Journal(path)) as journal:
        assert [entry.goal for entry in journal.unfinished()] == [GOAL]
        Loop(journal=journal).finish()
    with closing(Journal(path)) as journal:
        assert journal.unfinished() == []
        assert journal.find(GOAL.id).state is TaskState.DONE


def test_each_done_task_is_counted_once_and_the_count_outlives_the_predictor(path):
    with closing(Journal(path)) as journal:
        assert journal.tasks_done == 0
        Loop(journal=journal).finish()
        journal.write([journal.find(GOAL.id)])
        assert journal.tasks_done == 1
    with closing(Journal(path)) as journal:
        assert journal.tasks_done == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"not a database" * 100,
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"x=30", b"x=31"),
        lambda data: data[:4096] + bytes(4096) + data[8192:],
    ],
)
def test_damaged_journal_is_refused_and_left_as_it_is(path, damage):
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(JournalError, match=r"journal\.sqlite3: is damaged"):
        Journal(path)
    assert path.read_bytes() == damaged


def test_journal_of_a_later_release_is_refused(path):
    execute(path, "PRAGMA user_version = 4")
    with pytest.raises(JournalError, match="has version 4"):
        Journal(path)


def test_second_predictor_cannot_open_the_journal(path):
    with closing(Journal(path)), pytest.raises(JournalError, match="another predictor"):
        Journal(path)


def test_journal_of_another_site_is_refused(path):
    with closing(Journal(path)) as journal:
        Loop(goal("b", 40, 50), journal=journal)
    before = path.read_bytes()
    refusal = "belongs to site 'plain', not 'other'"
    with closing(Journal(path)) as journal, pytest.raises(JournalError, match=refusal):
        Loop(site=plain_site(name="other"), journal=journal)
    assert path.read_bytes() == before


def test_full_disk_rejects_the_goal_and_loses_none_that_was_accepted(path):
    with closing(Journal(path)) as journal:
        journal._db.execute("PRAGMA max_page_count = 1")  # SQLite then fails as on a full disk.
        loop = Loop(*(goal(f"t{n}", 0, 1) for n in range(100)), journal=journal)
    accepted = {status.id for status in loop.news if status.state is TaskState.ACCEPTED}
    assert "cannot be written: database or disk is full" in loop.news[-1].reason
    with closing(Journal(path)) as journal:
        assert {entry.goal.id for entry in journal.unfinished()} == accepted | {GOAL.id}


def test_crane_stays_at_a_stop_that_cannot_be_journalled(path):
    with closing(Journal(path)) as journal:
        loop = Loop(journal=journal)
        loop.until(lambda: loop.moves and loop.moves[-1].state is TaskState.PICKING)
        journal._db.execute("PRAGMA query_only = ON")
        loop.run(60)
        assert (loop.x(0), loop.bodies[0].loaded) == (10, True)
        assert "cannot be written" in loop.activity(0)
        journal._db.execute("PRAGMA query_only = OFF")
        loop.finish()


def test_simulated_cranes_are_found_where_they_were_left(path):
    bodies = [Body([5.0, 1.0], [1.0, 0.0], True), Body([90.0, 0.0], [0.0, 0.0])]
    StateFile(path, plain_site()).save(12.0, bodies)
    assert StateFile(path, plain_site()).load() == (12.0, bodies)
    path.with_name("journal.sqlite3.cranes.json").write_text("{")
    with pytest.raises(InputError, match="is damaged"):
        StateFile(path, plain_site()).load()
