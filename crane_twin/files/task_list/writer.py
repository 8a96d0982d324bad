"""Writing a task list."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path

from crane_twin.files.quantities import is_day_fraction
from crane_twin.files.tables.writer import with_extras, write_table
from crane_twin.files.task_list.columns import MOMENTS, TASKS
from crane_twin.files.task_list.ids import FLOAT_ID
from crane_twin.files.times.timeline import JUST_BEFORE
from crane_twin.model.clock import DAY, Clock
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import located, task_end

_Columns = dict[str, list[object]]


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
    mark = "'" * all(FLOAT_ID.fullmatch(task.id) for task in tasks)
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
