"""The SQLite file in which accepted goals, and how far each has got, outlive every process."""

from __future__ import annotations

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.errors import InputError

VERSION = 1
_APPLICATION_ID = 0x4352_5457  # "CRTW"
_UNFINISHED = "state IN ('ACCEPTED', 'CARRYING')"
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
CREATE TABLE tasks (
    serial INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    goal TEXT NOT NULL,     -- JSON: the goal as it was sent
    crane INTEGER NOT NULL, -- 0 or 1
    accepted REAL NOT NULL, -- s on the graph's clock, as is `changed`
    changed REAL NOT NULL,
    state TEXT NOT NULL,    -- ACCEPTED, CARRYING, DONE or CANCELLED
    reason TEXT NOT NULL,
    checksum INTEGER NOT NULL
);
CREATE INDEX unfinished ON tasks (serial) WHERE {_UNFINISHED};
CREATE TABLE counters (revision INTEGER NOT NULL);
INSERT INTO counters VALUES (1);
COMMIT;
"""


class JournalError(InputError):
    """The journal cannot be read or written, so nothing may be promised."""


class Entry(NamedTuple):
    serial: int
    goal: TaskGoal
    crane: int
    accepted: float
    changed: float
    state: TaskState = TaskState.ACCEPTED
    reason: str = ""


class Journal:
    """Each change is on disk when its method returns. Only one process can have the file open.

    Without a path the journal is kept in memory.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.name = str(path or "the journal")
        with self._failing("cannot be opened"):
            if path:
                _create(path)
            self._db = sqlite3.connect(path or ":memory:", timeout=1.0)
            try:
                self._open(new=path is None)
            except BaseException:
                self._db.close()
                raise
            self.revision: int = self._db.execute("SELECT revision FROM counters").fetchone()[0]

    def close(self) -> None:
        self._db.close()

    def unfinished(self) -> list[Entry]:
        """Return the tasks still to do, in the order of their acceptance."""
        return self._select(f"{_UNFINISHED} ORDER BY serial")

    def find(self, task_id: str) -> Entry | None:
        return next(iter(self._select("id = ?", task_id)), None)

    def add(self, goal: TaskGoal, crane: int, now: float) -> Entry:
        with self._failing("cannot be written"), self._db:
            (last,) = self._db.execute("SELECT max(serial) FROM tasks").fetchone()
            entry = Entry((last or 0) + 1, goal, crane, now, now)
            self._db.execute("INSERT INTO tasks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", _row(entry))
        return entry

    def revise(self, entries: Sequence[Entry] = ()) -> None:
        """Raise the revision and store changed entries, all or nothing."""
        with self._failing("cannot be written"), self._db:
            self._db.execute("UPDATE counters SET revision = ?", (self.revision + 1,))
            self._db.executemany(
                "REPLACE INTO tasks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", map(_row, entries)
            )
        self.revision += 1

    def _open(self, new: bool) -> None:
        db = self._db
        if new:
            db.executescript(_SCHEMA)
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise self._damaged("it is empty, or not a crane_twin journal")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) != VERSION:
            raise JournalError(f"{self.name}: has version {version}; this release reads {VERSION}")
        db.executescript(
            "PRAGMA synchronous = FULL; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;"
        )
        if (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(verdict.splitlines()[-1])
        for row in db.execute("SELECT * FROM tasks"):
            self._check(row)

    def _select(self, condition: str, *values: str) -> list[Entry]:
        with self._failing("cannot be read"):
            rows = self._db.execute(f"SELECT * FROM tasks WHERE {condition}", values).fetchall()
        entries = []
        for row in rows:
            self._check(row)
            serial, _, text, crane, accepted, changed, state, reason, _ = row
            fields = json.loads(text)
            goal = TaskGoal(**{**fields, "after": tuple(fields["after"])})
            entries.append(Entry(serial, goal, crane, accepted, changed, TaskState[state], reason))
        return entries

    def _check(self, row: Sequence[Any]) -> None:
        if _checksum(row[:-1]) != row[-1]:
            raise self._damaged(f"row {row[0]} does not match its checksum")

    def _damaged(self, cause: str) -> JournalError:
        return JournalError(
            f"{self.name}: is damaged ({cause}); restore a copy, or move it away to start afresh"
        )

    @contextmanager
    def _failing(self, what: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            cause = "another predictor has it open" if "locked" in str(error) else error
            raise JournalError(f"{self.name}: {what}: {cause}") from None
        except sqlite3.DatabaseError as error:
            raise self._damaged(str(error)) from None


def _create(path: Path) -> None:
    """Make a new journal under another name first, so that an empty file always means damage."""
    if path.exists():
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    db = sqlite3.connect(draft)
    try:
        db.executescript(_SCHEMA)
    finally:
        db.close()
    draft.replace(path)


def _row(entry: Entry) -> tuple[object, ...]:
    serial, goal, crane, accepted, changed, state, reason = entry
    text = json.dumps(goal._asdict())
    row = serial, goal.id, text, crane, float(accepted), float(changed), state.name, reason
    return *row, _checksum(row)


def _checksum(values: Sequence[object]) -> int:
    return zlib.crc32(json.dumps(values, default=str).encode())
