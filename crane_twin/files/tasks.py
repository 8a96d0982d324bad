"""The task file."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from crane_twin.files.quantities import Notation, is_day_fraction
from crane_twin.files.reading import (
    MAX_PROBLEMS,
    UNCALCULATED,
    problems_in,
    refuse,
    warn,
    warn_of_encoding,
)
from crane_twin.files.table_writer import write_csv
from crane_twin.files.task_columns import ENDS, TIMES
from crane_twin.files.task_records import Record, Table, read_table
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote
from crane_twin.model.places import locate
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Place, Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import crane_index, task_problems

# Two descriptions of one place may differ by this much, in metres, through rounding.
SAME_PLACE = 0.05
# Looking for a near id is slow in a long list.
MOST_ID_HINTS = 20

_NOTHING = {"-", "–", "—", "n/a", "na", "none", "null"}
_FLOAT_ID = re.compile(r"'*\d+[.,]0")
_SHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)")
_NUMERIC = (*TIMES, *(f"{end}_{axis}" for end in ENDS for axis in "xy"))
_Value = TypeVar("_Value")


def load_tasks(path: str | Path, site: Site) -> list[Task]:
    """Read a task list from CSV, TSV, xlsx, JSON or YAML, or raise with all of its problems.

    Columns that were ignored, and a code page that was assumed, are logged as warnings.
    """
    return _read(path, site, sifting=False)[0]


def sift_tasks(path: str | Path, site: Site) -> tuple[list[Task], list[tuple[str, str]]]:
    """Read a list for a running block: the tasks that are fit, and each other's id and cause.

    `after` may name tasks outside the file. A fault of the file as a whole still raises.
    """
    return _read(path, site, sifting=True)


def _read(path: str | Path, site: Site, sifting: bool) -> tuple[list[Task], list[tuple[str, str]]]:
    table = read_table(path, site.places)
    _restore_whole_ids(table)
    reader = _Reader(site, table, sifting)
    tasks = reader.tasks()
    problems = [f"{path}: {problem}" for problem in reader.problems]
    try:
        with problems_in(path):
            _check_order(tasks)
    except InputError as error:
        problems += error.problems
    refuse(path, problems)
    if table.ignored:
        warn(path, f"ignored {', '.join(map(quote, table.ignored))}")
    warn_of_encoding(path, table.encoding, (task.id + task.type for task in tasks))
    return tasks, reader.unfit


def save_tasks(tasks: Sequence[Task], site: Site, path: str | Path) -> None:
    """Write a task list as CSV that reads back equal on the same site."""
    for task in tasks:
        for place in (task.origin, task.destination):
            if locate(site, place.name) != place:
                raise InputError(f"{path}: {quote(place.name)} is another place on this site")
    mark = "'" * all(_FLOAT_ID.fullmatch(task.id) for task in tasks)
    rows = [
        [
            mark + task.id,
            task.origin.name,
            task.destination.name,
            None if task.crane is None else task.crane + 1,
            task.type,
            _time_cell(task.release or None),
            _after_cell(task.after),
            _time_cell(task.pick_time),
            _time_cell(task.drop_time),
        ]
        for task in tasks
    ]
    write_csv(path, ["id", *ENDS, "crane", "type", "release", "after", *TIMES[1:]], rows)


def _restore_whole_ids(table: Table) -> None:
    """Read ids that are all like `7.0` as whole numbers, unless an apostrophe keeps them text."""
    rows = [record.cells for record in table.records if "id" in record.cells]
    if all(_FLOAT_ID.fullmatch(row["id"]) for row in rows):
        for row in rows:
            row["id"] = row["id"][1:] if row["id"].startswith("'") else row["id"][:-2]


def _time_cell(seconds: float | None) -> float | str | None:
    return f"{seconds} s" if seconds and is_day_fraction(seconds) else seconds


def _after_cell(ids: Sequence[str]) -> str:
    cell = " ".join(ids)
    return cell if cell.split() == list(ids) else json.dumps(ids, ensure_ascii=False)


def _check_order(tasks: Sequence[Task]) -> None:
    """Refuse a cycle in `after`. The cranes' list order is not held, as a schedule changes it."""
    if any(task.after for task in tasks):
        workable_order(tasks, keep_lists=False)


class _Reader:
    """Turns records into tasks, and collects the problems of all of them."""

    def __init__(self, site: Site, table: Table, sifting: bool) -> None:
        self.site, self.table, self.sifting = site, table, sifting
        self.unfit: list[tuple[str, str]] = []
        self.problems: list[str] = []
        self.locate = cache(partial(locate, site))
        self.crane_index = cache(partial(crane_index, site))
        numbers = (record.cells.get(name) for record in table.records for name in _NUMERIC)
        self.notation = Notation.of(filter(None, numbers), table.semicolons)
        self.first_use = {record.cells.get("id", ""): record for record in reversed(table.records)}
        self.alike: dict[str, list[str]] = {}
        for name in self.first_use:
            self.alike.setdefault(_loose(name), []).append(name)

    def tasks(self) -> list[Task]:
        """Return the tasks that have no problem."""
        for record in self.table.titles:
            with suppress(InputError):
                for end in ENDS:
                    self._place(record, end)
                self.problems.append(f"{record.where}: a task stands above the header")
        tasks = []
        for record in self.table.records:
            if len(self.problems) > MAX_PROBLEMS:
                break
            causes = list(_damage(record))
            task = None if causes else self._task(record, causes)
            if self.sifting and causes:
                self.unfit.append(
                    (record.cells.get("id", ""), f"{record.where}: {'; '.join(causes)}")
                )
            else:
                self.problems += [f"{record.where}: {cause}" for cause in causes]
            if task and not causes:
                tasks.append(task)
        return tasks

    def _task(self, record: Record, causes: list[str]) -> Task | None:
        def attempt(column: str, read: Callable[[Record, str], _Value]) -> _Value | None:
            try:
                return read(record, column)
            except InputError as error:
                causes.extend(f"{column} {problem}" for problem in error.problems)
                return None

        name = record.cells.get("id", "")
        if name and self.first_use[name] is not record:
            causes.append(f"id {quote(name)} is repeated from {self.first_use[name].where}")
        origin, destination = (attempt(end, self._place) for end in ENDS)
        crane = attempt("crane", self._crane)
        release, pick_time, drop_time = (attempt(column, self._time) for column in TIMES)
        # A place that could not be read stands in as one that is in reach, so the rest is checked.
        stand_in = origin or destination or self.site.cranes[crane or 0].home
        task = Task(
            name,
            origin or stand_in,
            destination or stand_in,
            crane,
            record.cells.get("type", ""),
            release or 0.0,
            attempt("after", self._after) or (),
            pick_time,
            drop_time,
        )
        causes += task_problems(self.site, task)
        return task

    def _crane(self, record: Record, column: str) -> int | None:
        return self.crane_index(_given(record, column))

    def _time(self, record: Record, column: str) -> float | None:
        text = _given(record, column)
        return self.notation.seconds(text, record.units.get(column, 1.0)) if text else None

    def _place(self, record: Record, end: str) -> Place:
        places = [self.locate(text) for text in self._spellings(record, end)]
        if not places:
            partly = any(column.startswith(end) for column in record.cells)
            raise InputError("needs both bay and row, or both x and y" if partly else "is empty")
        place = places[0]
        for other in places[1:]:
            if math.dist((place.x, place.y), (other.x, other.y)) > SAME_PLACE:
                raise InputError(f"is given as both {quote(place.name)} and {quote(other.name)}")
        tier = fold(_given(record, f"{end}_tier"))
        if not tier or tier == str(place.tier):
            return place
        return self.locate(f"{place.name} tier {tier}")

    def _spellings(self, record: Record, end: str) -> Iterator[str]:
        """Yield a place as each of its sets of columns gives it."""
        if end in record.cells:
            yield record.cells[end]
        bay, row, x, y = (_given(record, f"{end}_{part}") for part in ("bay", "row", "x", "y"))
        if bay and row:
            yield f"bay {fold(bay)} row {fold(row)}"
        if x and y:
            yield " ".join(
                f"{axis}={self.notation.number(text) * record.units.get(f'{end}_{axis}', 1.0)}"
                for axis, text in (("x", x), ("y", y))
            )

    def _after(self, record: Record, column: str) -> tuple[str, ...]:
        """Return the ids in the first way of splitting the cell that finds them all."""
        text = record.cells.get(column)
        if not text:
            return ()
        misses = []
        for names in _splittings(text):
            unknown = [name for name in names if self._id(name) is None]
            if not unknown:
                return tuple(dict.fromkeys(filter(None, map(self._id, names))))
            misses.append((len(unknown) / len(names), unknown))
        if text.lower() in _NOTHING:
            return ()
        if self.sifting:
            return tuple(self._id(name) or name for name in text.split())
        unknown = min(misses, key=lambda miss: miss[0])[1][:MAX_PROBLEMS]
        raise InputError(*(f"{quote(name)} is no task's id{self._hint(name)}" for name in unknown))

    def _id(self, name: str) -> str | None:
        if name in self.first_use:
            return name
        alike = self.alike.get(_loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def _hint(self, name: str) -> str:
        worthwhile = len(self.problems) < MOST_ID_HINTS and not name.isdigit()
        return hint(name, self.first_use) if worthwhile else ""


def _given(record: Record, column: str) -> str:
    text = record.cells.get(column, "")
    return "" if text.lower() in _NOTHING else text


def _damage(record: Record) -> Iterator[str]:
    """Yield the reasons not to read a record's cells at all."""
    if record.fault:
        yield record.fault
    elif not any(column.startswith(ENDS) for column in record.cells):
        first = next(iter(record.cells.values()), "")
        yield f"{quote(first)} is not a task: it has no origin and no destination"
        return
    for column, text in record.cells.items():
        if text == UNCALCULATED:
            yield f"{column} is a formula with no stored result; open and save it in a spreadsheet"
        elif _SHEET_ERROR.fullmatch(text):
            yield f"{column} holds the spreadsheet error {text}"


def _loose(name: str) -> str:
    """Return an id as a spreadsheet may have left it: `007`, `7.0` and `7` are alike."""
    return fold(name).lstrip("0")


def _splittings(text: str) -> Iterator[list[str]]:
    yield text.split()
    yield [text]
    if text.startswith('["'):
        with suppress(ValueError, RecursionError):
            yield [str(name) for name in json.loads(text)]
    for delimiter in (r"[,;|\n]", r"[,;|\s]"):
        parts = (part.strip().strip("'\"") for part in re.split(delimiter, text.strip("[]")))
        yield list(filter(None, parts))
