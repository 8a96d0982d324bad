"""Reading a task list."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import TypeVar

from crane_twin.files.reading import MAX_PROBLEMS, problems_in, refuse, warn, warn_of_encoding
from crane_twin.files.tables.columns import is_height
from crane_twin.files.tables.places import PlaceReader
from crane_twin.files.tables.reader import read_table, warn_of_ignored
from crane_twin.files.tables.records import Record, Table
from crane_twin.files.task_list.columns import ENDS, TASKS
from crane_twin.files.task_list.details import Details, header_problems, read_details
from crane_twin.files.task_list.ids import Ids
from crane_twin.files.task_list.writer import save_tasks as save_tasks
from crane_twin.files.times.timeline import parse_start
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote, squash
from crane_twin.model.precedence import workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import crane_index, task_problems
from crane_twin.resources import find_file

_STRICT = {name for name, column in TASKS.columns.items() if not column.tolerant}
_NO_GUESS = "on real cranes, a time with two readings is refused"
_Value = TypeVar("_Value")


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
    texts = (
        text
        for task in tasks
        for text in (
            task.id,
            task.type,
            task.load,
            *(part for pair in task.extras for part in pair),
        )
    )
    warn_of_encoding(path, table.encoding, texts)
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
        self.ids = Ids(table.records, details.values.get("load", {}))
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
        stated = [place for place in (origin, destination) if place and place.x < float("inf")]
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
