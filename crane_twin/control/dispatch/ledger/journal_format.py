"""The journal's tables, a row's checksum, and the migrations from earlier versions."""

from __future__ import annotations

import json
import secrets
import sqlite3
import zlib
from collections.abc import Sequence
from typing import Any

from crane_twin.control.dispatch.ledger.records import Plain, TaskRecord, plain_record, record_from
from crane_twin.control.messages import TaskState

VERSION = 3
APPLICATION_ID = 0x4352_5457  # "CRTW"
UNFINISHED = "state IN ('ACCEPTED', 'CARRYING')"
COUNT_DONE = "SELECT count(*) FROM tasks WHERE state = 'DONE'"
PUT_TASK = "REPLACE INTO tasks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
PUT_RECORD = "REPLACE INTO records VALUES (?, ?, ?, ?)"
PUT_ENTRY = "INSERT INTO history VALUES (?, ?, ?, ?, ?)"
FORGET_ENTRIES = "DELETE FROM history WHERE number <= ? AND NOT lasting"
KEPT_ENTRIES = 100_000

# The kinds of record, and the keys of those that are about the whole block.
BLOCK, MOVE, LOAD, LEFT = "block", "move", "load", "left"
IDENTITY, SITE, LAST_NUMBER, HAS_INVENTORY = "identity", "site", "last number", "has inventory"

_TABLES = (
    """CREATE TABLE tasks (
        serial INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        goal TEXT NOT NULL,     -- JSON: the goal as it was sent
        crane INTEGER NOT NULL, -- 0 or 1, or -1 for none yet
        accepted REAL NOT NULL, -- s on the graph's clock, as is `changed`
        changed REAL NOT NULL,
        state TEXT NOT NULL,    -- ACCEPTED, CARRYING, DONE, CANCELLED or FAILED
        reason TEXT NOT NULL,
        details TEXT NOT NULL,  -- JSON: those other fields of a TaskRecord that are set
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
)
_HISTORY = (
    """CREATE TABLE history (
        number INTEGER PRIMARY KEY,
        token TEXT UNIQUE,        -- of the request that this answers, if it had one
        lasting INTEGER NOT NULL, -- 1 if a task file or an events file made that request
        body TEXT NOT NULL,       -- JSON
        checksum INTEGER NOT NULL
    )""",
    "CREATE INDEX passing ON history (number) WHERE NOT lasting",
    f"PRAGMA user_version = {VERSION}",
)
_COLUMNS = "serial", "goal", "crane", "accepted", "changed", "state", "reason"


def create(db: sqlite3.Connection) -> None:
    with db:
        db.execute("BEGIN")
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute("CREATE TABLE counters (revision INTEGER NOT NULL)")
        db.execute("INSERT INTO counters VALUES (1)")
        _create_tables(db)
        _create_history(db)


def migrate(db: sqlite3.Connection, version: int) -> None:
    """Bring a checked journal up to date, all or nothing."""
    if version < VERSION:
        with db:
            db.execute("BEGIN")
            if version == 1:
                _to_version_2(db)
            _to_version_3(db)


def _to_version_2(db: sqlite3.Connection) -> None:
    tasks = [record_of([*row[:-1], "{}", 0]) for row in db.execute("SELECT * FROM tasks")]
    db.execute("DROP TABLE tasks")
    _create_tables(db)
    db.executemany(PUT_TASK, map(task_row, tasks))
    # Each crane had its first unfinished task, with stop numbers made from its serial.
    for task in sorted(tasks, reverse=True):
        if not task.state.final:
            picked = task.state is TaskState.CARRYING
            move = {
                "number": task.serial,
                "task": task.id,
                "kind": "direct",
                "crane": task.crane,
                "origin": task.goal.origin,
                "destination": task.goal.destination,
                "stop": 2 * task.serial + picked,
                "picked": picked,
            }
            db.execute(PUT_RECORD, record_row(MOVE, str(task.crane), move))
    last = max((2 * task.serial + 1 for task in tasks), default=0)
    db.execute(PUT_RECORD, record_row(BLOCK, LAST_NUMBER, last))


def _to_version_3(db: sqlite3.Connection) -> None:
    """A move had flags where it now has a phase, and there was no history."""
    for key, body in db.execute("SELECT key, body FROM records WHERE kind = ?", [MOVE]).fetchall():
        move = json.loads(body)
        jammed, began = move.pop("drop_failed", False), move.pop("pick_start", 0.0)
        if move.pop("picked"):
            move.update(phase="jammed" if jammed else "carrying", pick_start=began, pick_end=began)
        db.execute(PUT_RECORD, record_row(MOVE, key, {"phase": "assigned", **move}))
    _create_history(db)


def task_row(record: TaskRecord) -> tuple[object, ...]:
    details = {name: value for name, value in plain_record(record).items() if name not in _COLUMNS}
    return _sealed(
        record.serial,
        record.id,
        json.dumps(record.goal._asdict()),
        record.crane,
        float(record.accepted),
        float(record.changed),
        record.state.name,
        record.reason,
        json.dumps(details),
    )


def record_of(row: Sequence[Any]) -> TaskRecord:
    serial, _, goal, *others, details, _ = row
    columns = zip(_COLUMNS, (serial, json.loads(goal), *others), strict=True)
    return record_from({**dict(columns), **json.loads(details)})


def history_row(number: int, entry: Plain) -> tuple[Any, ...]:
    body = json.dumps({"number": number, **entry})
    return _sealed(number, entry.get("token") or None, int(entry.get("scripted", 0)), body)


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


def _create_history(db: sqlite3.Connection) -> None:
    for statement in _HISTORY:
        db.execute(statement)
