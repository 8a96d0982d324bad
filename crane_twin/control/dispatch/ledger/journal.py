"""The SQLite file in which the ledger outlives every process."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from crane_twin.control.dispatch.ledger import journal_format as form
from crane_twin.control.dispatch.ledger.records import Plain, TaskRecord
from crane_twin.control.messages import TaskState
from crane_twin.control.safety.durable import sync_folder
from crane_twin.model.errors import InputError

# A body for each kind and key, or None to delete that record.
Records = Mapping[tuple[str, str], object]


class JournalError(InputError):
    """The journal cannot be read or written, so nothing may be promised."""


class Journal:
    """Each change is on disk when its method returns. Only one process can have the file open.

    Without a path the journal is kept in memory, and then ends with its predictor unless it is
    `lasting`. `identity` tells it from every other journal: an even number if it outlives its
    predictor, and an odd one if not. The history has an entry for each change, numbered from 1.
    """

    def __init__(self, path: Path | None = None, *, lasting: bool = False) -> None:
        self.name, self._path = str(path or "the journal"), path
        self.rewritten = 0  # How often the file has vanished, and was written again.
        with self._failing("cannot be opened"):
            if path and not path.exists():
                _create(path, form.create)
            self._connect()
            self.revision: int = self._db.execute("SELECT revision FROM counters").fetchone()[0]
            self.last_entry: int = self._highest("number", "history")
            self.last_serial: int = self._highest("serial", "tasks")
            self.tasks_done: int = self._db.execute(form.COUNT_DONE).fetchone()[0]
        even: int = 2 * self.records(form.BLOCK)[form.IDENTITY]
        self.identity = even if path or lasting else even + 1

    def close(self) -> None:
        self._db.close()

    def unfinished(self) -> list[TaskRecord]:
        """Return the tasks still to do, in the order of their acceptance."""
        return self._select(f"{form.UNFINISHED} ORDER BY serial")

    def failed(self) -> list[TaskRecord]:
        return self._select("state = 'FAILED' ORDER BY serial")

    def find(self, task_id: str) -> TaskRecord | None:
        return next(iter(self._select("id = ?", task_id)), None)

    def records(self, kind: str) -> dict[str, Any]:
        """Return the body of each record of a kind, by its key."""
        rows = self._rows("SELECT * FROM records WHERE kind = ?", kind)
        return {key: json.loads(body) for _, key, body, _ in rows}

    def latest(self, count: int) -> list[TaskRecord]:
        """Return the tasks that were accepted last, finished or not, in that order."""
        return self._select("serial > ? ORDER BY serial", self.last_serial - count)

    def history(self, after: int, most: int) -> list[str]:
        """Return, as JSON, the entries that follow the one with some number."""
        query = "SELECT * FROM history WHERE number > ? ORDER BY number LIMIT ?"
        return [body for _, _, _, body, _ in self._rows(query, after, most)]

    def receipt(self, token: str) -> Plain | None:
        """Return the entry that holds the answer to a request, if that has been answered."""
        rows = self._rows("SELECT * FROM history WHERE token = ?", token)
        return next((json.loads(body) for _, _, _, body, _ in rows), None)

    def write(
        self,
        tasks: Sequence[TaskRecord] = (),
        records: Records | None = None,
        history: Sequence[Plain] = (),
        *,
        revise: bool = False,
    ) -> list[str]:
        """Store all or nothing, and return the new entries. `revise` raises the revision."""
        rows = [form.history_row(n, entry) for n, entry in enumerate(history, self.last_entry + 1)]
        done = {task.id for task in tasks if task.state is TaskState.DONE}
        done -= {old.id for old in map(self.find, done) if old and old.state is TaskState.DONE}
        with self._writing():
            if revise:
                self._db.execute("UPDATE counters SET revision = ?", (self.revision + 1,))
            self._put(tasks, records or {})
            self._db.executemany(form.PUT_ENTRY, rows)
            if rows and self.last_entry > form.KEPT_ENTRIES:
                self._db.execute(form.FORGET_ENTRIES, (self.last_entry - form.KEPT_ENTRIES,))
        self.revision += revise
        self.last_entry += len(rows)
        self.tasks_done += len(done)
        self.last_serial = max([self.last_serial, *(task.serial for task in tasks)])
        return [body for _, _, _, body, _ in rows]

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
        form.migrate(db, version)

    def _highest(self, column: str, table: str) -> int:
        return self._db.execute(f"SELECT max({column}) FROM {table}").fetchone()[0] or 0

    def _put(self, tasks: Sequence[TaskRecord], records: Records) -> None:
        self._db.executemany(form.PUT_TASK, map(form.task_row, tasks))
        for (kind, key), body in records.items():
            if body is None:
                self._db.execute("DELETE FROM records WHERE kind = ? AND key = ?", (kind, key))
            else:
                self._db.execute(form.PUT_RECORD, form.record_row(kind, key, body))

    def _select(self, condition: str, *values: object) -> list[TaskRecord]:
        rows = self._rows(f"SELECT * FROM tasks WHERE {condition}", *values)
        return list(map(form.record_of, rows))

    def _rows(self, query: str, *values: object) -> list[Any]:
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
    # SQLite would roll what a dying predictor left of another file into this one.
    for leftover in draft, Path(f"{draft}-journal"), Path(f"{path}-journal"):
        leftover.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        fill(db)
    draft.replace(path)
    sync_folder(path)
