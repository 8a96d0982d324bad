"""The task list: reading one, and writing one that reads back equal."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import TypeVar

from crane_twin.files.quantities import is_day_fraction
from crane_twin.files.reading import MAX_PROBLEMS, problems_in, refuse, warn, warn_of_encoding
from crane_twin.files.tables.cells import is_nothing
from crane_twin.files.tables.columns import is_height
from crane_twin.files.tables.places import PlaceReader
from crane_twin.files.tables.reader import read_table, warn_of_ignored
from crane_twin.files.tables.records import Record, Table
from crane_twin.files.tables.writer import with_extras, write_table
from crane_twin.files.task_columns import ENDS, MOMENTS, TASKS
from crane_twin.files.task_details import Details, header_problems, read_details
from crane_twin.files.times.timeline import JUST_BEFORE, parse_start
from crane_twin.model.clock import DAY, Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import fold, hint, quote, squash
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task, is_open
from crane_twin.model.task_checks import crane_index, located, task_end, task_problems
from crane_twin.resources import find_file

_STRICT = {name for name, column in TASKS.columns.items() if not column.tolerant}
_NO_GUESS = "on real cranes, a time with two readings is refused"
_Value = TypeVar("_Value")

# Looking for a near id is slow in a long list.
_MOST_ID_HINTS = 20
_FLOAT_ID = re.compile(r"'*\d+[.,]0")

_Columns = dict[str, list[object]]


@dataclass(frozen=True, kw_only=True)
class TaskList:
    """A file's tasks, and its time 0 if it has clock times or was given a start.

    `unfit` holds the id and the cause of each task that was sifted out.
    """

    tasks: list[Task]
    clock: Clock | None = None
    unfit: list[tuple[str, str]] = field(default_factory=list)


def load_tasks(
    path: str | Path,
    site: Site,
    *,
    start: str | None = None,
    needs: Collection[str] = (),
    with_inventory: bool = False,
) -> list[Task]:
    """Return the tasks that `read_tasks` finds."""
    return read_tasks(path, site, start=start, needs=needs, with_inventory=with_inventory).tasks


def read_tasks(
    path: str | Path,
    site: Site,
    *,
    start: str | None = None,
    needs: Collection[str] = (),
    with_inventory: bool = False,
    now: float | None = None,
    sifting: bool = False,
) -> TaskList:
    """Read a list from CSV, a workbook, JSON or YAML, or raise with all of its problems.

    Whatever was ignored, assumed or ambiguous is logged as a warning.

    start: the clock time or date-time that is time 0; by default the list's earliest.
    needs: which of arrival, due, priority, load and weight may not be ignored if unreadable.
    with_inventory: a task may leave its origin empty, and give `any` as its destination.
    now: the Unix time, for real cranes. It is time 0, and a date-time means that very moment.
        A time with two readings is then refused.
    sifting: for a running block. Unfit tasks are set aside, and `after` may name tasks outside
        the file. A fault of the file as a whole still raises.
    """
    path = find_file(path, "tasks")
    table = read_table(path, TASKS, site)
    begins = parse_start(start, now, table.form.stated.date_order) if start else None
    refuse(path, [f"{path}: {problem}" for problem in header_problems(table)])
    needs = {*needs, "load"} if with_inventory else needs
    details = read_details(table, needs=needs, start=begins, now=now)
    if now is not None:
        refuse(path, [f"{path}: {cause}; {_NO_GUESS}" for cause in details.ambiguities])
    reader = _Reader(site, table, details, with_inventory=with_inventory, sifting=sifting)
    tasks = reader.tasks()
    problems = [f"{path}: {problem}" for problem in reader.problems]
    try:
        with problems_in(path):
            _check_order(tasks)
    except InputError as error:
        problems += error.problems
    # A place that was meant otherwise is often the cause of a problem.
    for warning in reader.places.warnings.values():
        warn(path, warning)
    refuse(path, problems)
    warn_of_ignored(path, table, " in planning; results and written lists keep such columns")
    for remark in reader.remarks():
        warn(path, remark)
    kept = (chain((task.id, task.type, task.load), *task.extras) for task in tasks)
    warn_of_encoding(path, table.encoding, chain.from_iterable(kept))
    return TaskList(tasks=tasks, clock=details.clock, unfit=reader.unfit)


def _check_order(tasks: list[Task]) -> None:
    """Refuse a cycle in `after`. The cranes' list order is not held, as a schedule changes it."""
    if any(task.after for task in tasks):
        workable_order(tasks, keep_lists=False)


class _Reader:
    """Turns records into tasks, and collects the problems of all of them."""

    def __init__(
        self, site: Site, table: Table, details: Details, *, with_inventory: bool, sifting: bool
    ) -> None:
        self.site, self.table, self.details = site, table, details
        self.with_inventory, self.sifting = with_inventory, sifting
        self.unfit: list[tuple[str, str]] = []
        self.problems: list[str] = []
        self.places = PlaceReader(site)
        self.ids = _Ids(table.records, details.values.get("load", {}))
        self.crane_index = cache(partial(crane_index, site))
        self._carried: dict[int, list[str]] = {}

    def tasks(self) -> list[Task]:
        """Return the tasks that have no problem."""
        for record in self.table.titles:
            with suppress(InputError):
                for end in ENDS:
                    PlaceReader(self.site).task_end(record, end)
                self.problems.append(f"{record.where}: a task stands above the header")
        tasks = []
        for index, record in enumerate(self.table.records):
            if len(self.problems) > MAX_PROBLEMS:
                break
            causes = list(_damage(record))
            task = None if causes else self._task(index, record, causes)
            if self.sifting and causes:
                self.unfit.append((self.ids.names[index], f"{record.where}: {'; '.join(causes)}"))
            else:
                self.problems += [f"{record.where}: {cause}" for cause in causes]
            if task and not causes:
                tasks.append(task)
        return tasks

    def remarks(self) -> Iterator[str]:
        for column, cause in self.details.ignored.items():
            yield f"ignored {quote(column)}, which cannot be read: {cause}"
        if heights := [quote(heading) for heading in self.table.ignored if is_height(heading)]:
            yield (
                f"a place has a tier, not a z, so {' and '.join(heights)} change nothing; "
                "give origin_tier and destination_tier"
            )
        for record in [record for record in self.table.skipped if record.given("load")][:1]:
            yield f"{record.where}: skipped load {quote(record.cells['load'])}, which has no places"
        yield from self.details.ambiguities
        yield from self.details.warnings

    def _task(self, index: int, record: Record, causes: list[str]) -> Task:
        def attempt(column: str, read: Callable[[Record, str], _Value]) -> _Value | None:
            try:
                return read(record, column)
            except InputError as error:
                causes.extend(f"{column} {problem}" for problem in error.problems)
                return None

        name = self.ids.names[index]
        if name and (first := self.ids.first_use[name]) is not record:
            causes.append(f"id {quote(name)} is repeated from {first.where}")
        origin, destination = (attempt(end, self.places.task_end) for end in ENDS)
        crane = attempt("crane", self._crane)
        causes += self.details.causes(index)
        # A place that could not be read stands in as one that is in reach, so the rest is checked.
        stated = [place for place in (origin, destination) if place and not is_open(place)]
        stand_in = stated[0] if stated else self.site.cranes[crane or 0].home
        task = Task(
            id=name,
            origin=origin or stand_in,
            destination=destination or stand_in,
            crane=crane,
            type=str(record.cells.get("type", "")),
            load_type=str(record.given("load_type")),
            after=attempt("after", self._after) or (),
            extras=record.extras(self._also_carried(record)),
            **self.details.fields(index),
        )
        causes += task_problems(self.site, task, with_inventory=self.with_inventory)
        return task

    def _crane(self, record: Record, column: str) -> int | None:
        return self.crane_index(record.given(column))

    def _after(self, record: Record, column: str) -> tuple[str, ...]:
        text = record.cells.get(column)
        return self.ids.after(text, others_too=self.sifting) if text else ()

    def _also_carried(self, record: Record) -> list[str]:
        """Return the known columns that written files keep as they are, like extra ones."""
        layout = record.layout
        if id(layout) not in self._carried:
            names = [name + end for name in self.details.ignored for end in ("", "_date")]
            # A heading such as `Container` says more than `load` does.
            if "load" in layout.positions and squash(layout.heading("load")) != "load":
                names.append("load")
            self._carried[id(layout)] = [name for name in set(names) if name in layout.positions]
        return self._carried[id(layout)]


def _damage(record: Record) -> Iterator[str]:
    """Yield the reasons not to read a record's cells at all."""
    if record.fault:
        yield record.fault
    elif not any(column.startswith(ENDS) for column in record.cells):
        first = next(iter(record.cells.values()), "")
        yield f"{quote(first)} is not a task: it has no origin and no destination"
        return
    yield from record.damage(_STRICT)


class _Ids:
    """`names` has each record's id. `loads` are by a record's index too."""

    def __init__(self, records: Sequence[Record], loads: Mapping[int, str]) -> None:
        if any("id" in record.layout.positions for record in records):
            self.names = _as_whole_numbers([str(record.cells.get("id", "")) for record in records])
        else:
            self.names = _stand_ins(records, loads)
        self.first_use = dict(zip(reversed(self.names), reversed(records), strict=True))
        self._hints_left = _MOST_ID_HINTS
        self._alike: dict[str, list[str]] = {}
        for name in self.first_use:
            self._alike.setdefault(_loose(name), []).append(name)

    def after(self, text: str, *, others_too: bool) -> tuple[str, ...]:
        """Return the ids in the first way of splitting a cell that finds them all."""
        misses = []
        for names in _splittings(text):
            unknown = [name for name in names if self._find(name) is None]
            if not unknown:
                return tuple(dict.fromkeys(filter(None, map(self._find, names))))
            misses.append((len(unknown) / len(names), unknown))
        if is_nothing(text):
            return ()
        if others_too:
            return tuple(self._find(name) or name for name in text.split())
        unknown = min(misses, key=lambda miss: miss[0])[1][:MAX_PROBLEMS]
        raise InputError(*(f"{quote(name)} is no task's id{self._hint(name)}" for name in unknown))

    def _find(self, name: str) -> str | None:
        if name in self.first_use:
            return str(name)
        alike = self._alike.get(_loose(name), [])
        return alike[0] if len(alike) == 1 else None

    def _hint(self, name: str) -> str:
        self._hints_left -= 1
        return hint(name, self.first_use) if self._hints_left >= 0 and not name.isdigit() else ""


def _as_whole_numbers(names: list[str]) -> list[str]:
    """Read ids that are all like `7.0` as whole numbers, unless an apostrophe keeps them text."""
    if not all(_FLOAT_ID.fullmatch(name) for name in names if name):
        return names
    return [name[1:] if name.startswith("'") else name[:-2] for name in names]


def _stand_ins(records: Sequence[Record], loads: Mapping[int, str]) -> list[str]:
    """Return each load's id where no other task could go by it, and else the row's number."""
    numbers = [str(record.number) for record in records]
    uses = Counter(loads.values())
    unique = {at: load for at, load in loads.items() if uses[load] == 1}
    names = [unique.get(at, number) for at, number in enumerate(numbers)]
    return names if len(set(names)) == len(names) else numbers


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


def save_tasks(
    tasks: Sequence[Task], site: Site, path: str | Path, *, clock: Clock | None = None
) -> None:
    """Write a list that reads back equal on the same site: as xlsx by that suffix, or else CSV.

    With a `clock`, times are written as clock times, and read back equal from the same start.
    """
    tasks = located(site, tasks)
    for task in tasks:
        for place, found in (
            (task.origin, task_end(site, task.origin.label, "origin")),
            (task.destination, task_end(site, task.destination.label, "destination")),
        ):
            if found != place:
                raise InputError(f"{path}: {quote(place.label)} is another place on this site")
    columns = _always(tasks) | _where_used(tasks)
    if clock:
        columns = _on_the_clock(columns, tasks, clock)
    rows = list(zip(*columns.values(), strict=True))
    write_table(path, *with_extras(list(columns), rows, [task.extras for task in tasks]))


def _always(tasks: Sequence[Task]) -> _Columns:
    mark = "'" * all(_FLOAT_ID.fullmatch(task.id) for task in tasks)
    return {
        "id": [mark + task.id for task in tasks],
        "origin": [task.origin.label for task in tasks],
        "destination": [task.destination.label for task in tasks],
        "crane": [None if task.crane is None else task.crane + 1 for task in tasks],
        "type": [task.type for task in tasks],
        "release": [_time_cell(task.release or None) for task in tasks],
        "after": [_after_cell(task.after) for task in tasks],
        "pick_time": [_time_cell(task.pick_time) for task in tasks],
        "drop_time": [_time_cell(task.drop_time) for task in tasks],
    }


def _where_used(tasks: Sequence[Task]) -> _Columns:
    used = {
        "arrival": any(task.arrival for task in tasks),
        "due": any(task.due is not None for task in tasks),
        "priority": any(task.priority != 1 for task in tasks),
        "load": not all(task.load == _load_among_extras(task) for task in tasks),
        "weight": any(task.weight is not None for task in tasks),
        "load_type": any(task.load_type for task in tasks),
    }
    columns: _Columns = {
        "arrival": [_time_cell(task.arrival) for task in tasks],
        "due": [_time_cell(task.due) for task in tasks],
        "priority": [task.priority for task in tasks],
        "load": [task.load for task in tasks],
        "weight": [task.weight for task in tasks],
        "load_type": [task.load_type for task in tasks],
    }
    return {name: cells for name, cells in columns.items() if used[name]}


def _load_among_extras(task: Task) -> str:
    if not task.load:
        return ""
    return next((text for name, text in task.extras if TASKS.column_of(name) == "load"), "")


def _on_the_clock(columns: _Columns, tasks: Sequence[Task], clock: Clock) -> _Columns:
    rows = _stated_times(tasks)
    # A schedule is in no order of time, so the days are written wherever they could be mistaken.
    every = [seconds for row in rows for seconds in row.values()]
    overdue = any(min(row.values()) < next(iter(row.values())) - JUST_BEFORE for row in rows if row)
    with_days = overdue or max(every, default=0) - min([0, *every]) >= DAY / 2

    def cell(seconds: float) -> object:
        moment = clock.at(seconds)
        if clock.dated:
            return moment
        days = (moment.date() - clock.zero.date()).days
        return f"{moment.timetz()}" + (f" {days:+}d" if days or with_days else "")

    written: _Columns = {}
    for name, cells in columns.items():
        if any(name in row for row in rows):
            heading = name if clock.dated else f"{name} (time of day)"
            written[heading] = [cell(row[name]) if name in row else None for row in rows]
        else:
            written[name] = cells
    return written


def _stated_times(tasks: Sequence[Task]) -> list[dict[str, float]]:
    """Return each task's times. Most zeros mean none, but the list must keep its time 0."""
    some_arrive_later = len({bool(task.arrival) for task in tasks}) == 2
    first = "arrival" if some_arrive_later else "release"
    times = ({name: getattr(task, name) for name in MOMENTS} for task in tasks)
    return [
        {name: time for name, time in row.items() if time or (time == 0 and name in (first, "due"))}
        for row in times
    ]


def _time_cell(seconds: float | None) -> float | str | None:
    return f"{seconds} s" if seconds and is_day_fraction(seconds) else seconds


def _after_cell(ids: Sequence[str]) -> str:
    cell = " ".join(ids)
    return cell if cell.split() == list(ids) else json.dumps(ids, ensure_ascii=False)
