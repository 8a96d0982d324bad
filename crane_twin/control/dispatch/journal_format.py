"""The journal's tables, a row's checksum, and the migration from version 1."""

from __future__ import annotations

import json
import secrets
import sqlite3
import zlib
from collections.abc import Sequence
from typing import Any

from crane_twin.control.dispatch.entries import Entry, MoveEntry
from crane_twin.control.messages import TaskGoal, TaskState

VERSION = 2
APPLICATION_ID = 0x4352_5457  # "CRTW"
UNFINISHED = "state IN ('ACCEPTED', 'CARRYING')"
PUT_TASK = "REPLACE INTO tasks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
PUT_RECORD = "REPLACE INTO records VALUES (?, ?, ?, ?)"

# The kinds of record, and the keys of those that are about the whole block.
BLOCK, MOVE, LOAD, LEFT = "block", "move", "load", "left"
IDENTITY, SITE, LAST_NUMBER, HAS_INVENTORY = "identity", "site", "last number", "has inventory"

_TABLES = (
    """CREATE TABLE tasks (
        serial INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        goal TEXT NOT NULL,     -- JSON: the goal as it was sent
        crane INTEGER NOT NULL, -- 0 or 1
        accepted REAL NOT NULL, -- s on the graph's clock, as is `changed`
        changed REAL NOT NULL,
        state TEXT NOT NULL,    -- ACCEPTED, CARRYING, DONE, CANCELLED or FAILED
        reason TEXT NOT NULL,
        details TEXT NOT NULL,  -- JSON: those other fields of an Entry that are set
        checksum INTEGER NOT NULL
    )""",
    f"CREATE INDEX unfinished ON tasks (serial) WHERE {UNFINISHED}",
    "CREATE INDEX failed ON tasks (serial) WHERE state = 'FAILED'",
    """CREATE TABLE records (
        kind TEXT NOT NULL,     -- block; move, by crane; load, by id; left (a load), by task
        key TEXT NOT NULL,
        body TEXT NOT NULL,     -- JSON
        checksum INTEGER NOT NULL,
        PRIMARY KEY (kind, key)
    )""",
    f"PRAGMA user_version = {VERSION}",
)
_DETAILS = Entry._fields[Entry._fields.index("coordinates") :]


def create(db: sqlite3.Connection) -> None:
    with db:
        db.execute("BEGIN")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute("CREATE TABLE counters (revision INTEGER NOT NULL)")
        db.execute("INSERT INTO counters VALUES (1)")
        _create_tables(db)


def migrate(db: sqlite3.Connection) -> None:
    """Bring a checked journal of version 1 up to date, all or nothing."""
    entries = [entry_of([*row[:-1], "{}", 0]) for row in db.execute("SELECT * FROM tasks")]
    with db:
        db.execute("BEGIN")
        db.execute("DROP TABLE tasks")
        _create_tables(db)
        db.executemany(PUT_TASK, map(task_row, entries))
        # Each crane had its first unfinished task, with stop numbers made from its serial.
        for entry in sorted(entries, reverse=True):
            if not entry.state.final:
                picked = entry.state is TaskState.CARRYING
                move = MoveEntry(
                    number=entry.serial,
                    task=entry.goal.id,
                    kind="direct",
                    crane=entry.crane,
                    origin=entry.goal.origin,
                    destination=entry.goal.destination,
                    stop=2 * entry.serial + picked,
                    picked=picked,
                )
                db.execute(PUT_RECORD, record_row(MOVE, str(entry.crane), move._asdict()))
        last = max((2 * entry.serial + 1 for entry in entries), default=0)
        db.execute(PUT_RECORD, record_row(BLOCK, LAST_NUMBER, last))


def task_row(entry: Entry) -> tuple[object, ...]:
    details = {
        name: value
        for name in _DETAILS
        if (value := getattr(entry, name)) != Entry._field_defaults[name]
    }
    return _sealed(
        entry.serial,
        entry.goal.id,
        json.dumps(entry.goal._asdict()),
        entry.crane,
        float(entry.accepted),
        float(entry.changed),
        entry.state.name,
        entry.reason,
        json.dumps(details),
    )


def entry_of(row: Sequence[Any]) -> Entry:
    serial, _, goal_text, crane, accepted, changed, state, reason, details_text, _ = row
    goal, details = json.loads(goal_text), json.loads(details_text)
    return Entry(
        serial=serial,
        goal=TaskGoal(**{**goal, "after": tuple(goal["after"])}),
        crane=crane,
        accepted=accepted,
        changed=changed,
        state=TaskState[state],
        reason=reason,
        **{**details, "coordinates": tuple(details.get("coordinates", ()))},
    )


def record_row(kind: str, key: str, body: object) -> tuple[object, ...]:
    return _sealed(kind, key, json.dumps(body))


def is_whole(row: Sequence[Any]) -> bool:
    return _sealed(*row[:-1]) == tuple(row)


def _sealed(*values: object) -> tuple[object, ...]:
    return *values, zlib.crc32(json.dumps(values, default=str).encode())


def _create_tables(db: sqlite3.Connection) -> None:
    for statement in _TABLES:
        db.execute(statement)
    db.execute(PUT_RECORD, record_row(BLOCK, IDENTITY, secrets.randbits(60) + 1))
