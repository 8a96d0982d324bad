"""The SQLite file in which accepted goals, and how far each has got, outlive every process."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from crane_twin.control.dispatch import journal_format as form
from crane_twin.control.dispatch.entries import Entry
from crane_twin.control.messages import TaskGoal
from crane_twin.control.safety.durable import sync_folder
from crane_twin.model.errors import InputError

# A body for each kind and key, or None to delete that record.
Records = Mapping[tuple[str, str], object]


class JournalError(InputError):
    """The journal cannot be read or written, so nothing may be promised."""


class Journal:
    """Each change is on disk when its method returns. Only one process can have the file open.

    Without a path the journal is kept in memory, and then ends with its predictor unless it is
    `lasting`. `identity` tells it from every other journal, and is even if it lasts.
    """

    def __init__(self, path: Path | None = None, *, lasting: bool = False) -> None:
        self.name, self._path = str(path or "the journal"), path
        self.rewritten = 0  # How often the file has vanished, and was written again.
        with self._failing("cannot be opened"):
            if path and not path.exists():
                _create(path, form.create)
            self._connect()
            self.revision: int = self._db.execute("SELECT revision FROM counters").fetchone()[0]
        self.identity: int = 2 * self.records(form.BLOCK)[form.IDENTITY] + (not (path or lasting))

    def close(self) -> None:
        self._db.close()

    def unfinished(self) -> list[Entry]:
        """Return the tasks still to do, in the order of their acceptance."""
        return self._select(f"{form.UNFINISHED} ORDER BY serial")

    def failed(self) -> list[Entry]:
        return self._select("state = 'FAILED' ORDER BY serial")

    def find(self, task_id: str) -> Entry | None:
        return next(iter(self._select("id = ?", task_id)), None)

    def records(self, kind: str) -> dict[str, Any]:
        """Return the body of each record of a kind, by its key."""
        rows = self._rows("SELECT * FROM records WHERE kind = ?", kind)
        return {key: json.loads(body) for _, key, body, _ in rows}

    def add(
        self, goal: TaskGoal, crane: int, now: float, records: Records | None = None, **details: Any
    ) -> Entry:
        """Store a new task. `details` are further fields of its `Entry`."""
        with self._writing():
            (last,) = self._db.execute("SELECT max(serial) FROM tasks").fetchone()
            entry = Entry(
                serial=(last or 0) + 1, goal=goal, crane=crane, accepted=now, changed=now, **details
            )
            self._put([entry], records or {})
        return entry

    def revise(self, entries: Sequence[Entry] = (), records: Records | None = None) -> None:
        """Raise the revision and store changed entries and records, all or nothing."""
        with self._writing():
            self._db.execute("UPDATE counters SET revision = ?", (self.revision + 1,))
            self._put(entries, records or {})
        self.revision += 1

    def keep_on_disk(self) -> None:
        """Write the file again if it was deleted, since SQLite would go on with it unnamed."""
        if self._path is None:
            return
        with self._failing("cannot be written"):
            if not self._path.exists():
                _create(self._path, self._db.backup)
                nameless = self._db
                self._connect()
                nameless.close()
                self.rewritten += 1
            elif not os.path.samestat(self._path.stat(), self._file):
                raise JournalError(
                    f"{self.name}: was replaced while it was open; restart the predictor to use "
                    "the new file, or delete that to keep this one"
                )

    def _connect(self) -> None:
        db = sqlite3.connect(self._path or ":memory:", timeout=1.0)
        try:
            if self._path:
                self._file = self._path.stat()
            else:
                form.create(db)
            self._prepare(db)
        except BaseException:
            db.close()
            raise
        self._db = db

    def _prepare(self, db: sqlite3.Connection) -> None:
        """Lock a journal, check all of it, and only then migrate it."""
        if db.execute("PRAGMA application_id").fetchone()[0] != form.APPLICATION_ID:
            raise self._damaged("it is empty, or not a crane_twin journal")
        if not 1 <= (version := db.execute("PRAGMA user_version").fetchone()[0]) <= form.VERSION:
            raise JournalError(
                f"{self.name}: has version {version}; this release reads up to {form.VERSION}"
            )
        db.executescript(
            "PRAGMA synchronous = FULL; PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT;"
        )
        if (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            raise self._damaged(verdict.splitlines()[-1])
        for table in ("tasks",) if version == 1 else ("tasks", "records"):
            for row in db.execute(f"SELECT * FROM {table}"):
                self._check(row)
        if version == 1:
            form.migrate(db)

    def _put(self, entries: Sequence[Entry], records: Records) -> None:
        self._db.executemany(form.PUT_TASK, map(form.task_row, entries))
        for (kind, key), body in records.items():
            if body is None:
                self._db.execute("DELETE FROM records WHERE kind = ? AND key = ?", (kind, key))
            else:
                self._db.execute(form.PUT_RECORD, form.record_row(kind, key, body))

    def _select(self, condition: str, *values: str) -> list[Entry]:
        rows = self._rows(f"SELECT * FROM tasks WHERE {condition}", *values)
        return list(map(form.entry_of, rows))

    def _rows(self, query: str, *values: str) -> list[Any]:
        with self._failing("cannot be read"):
            rows = self._db.execute(query, values).fetchall()
        for row in rows:
            self._check(row)
        return rows

    def _check(self, row: Sequence[Any]) -> None:
        if not form.is_whole(row):
            raise self._damaged(f"row {row[0]} does not match its checksum")

    def _damaged(self, cause: str) -> JournalError:
        return JournalError(
            f"{self.name}: is damaged ({cause}); restore a copy, or move it away to start afresh"
        )

    @contextmanager
    def _writing(self) -> Iterator[None]:
        self.keep_on_disk()
        with self._failing("cannot be written"), self._db:
            yield

    @contextmanager
    def _failing(self, what: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            cause = "another predictor has it open" if "locked" in str(error) else error
            raise JournalError(f"{self.name}: {what}: {cause}") from None
        except sqlite3.DatabaseError as error:
            raise self._damaged(str(error)) from None


def is_lasting(identity: int) -> bool:
    """Tell whether the journal with an identity outlives its predictor."""
    return identity % 2 == 0


def _create(path: Path, fill: Callable[[sqlite3.Connection], None]) -> None:
    """Make a journal under another name first, so that an empty file always means damage."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        fill(db)
    draft.replace(path)
    sync_folder(path)
