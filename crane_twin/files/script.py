"""What a run is given before it starts: a task list, events and an inventory."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from crane_twin.files.events import Event, load_events
from crane_twin.files.inventory import load_inventory
from crane_twin.files.reading import problems_in, warn
from crane_twin.files.tables.reader import Rows
from crane_twin.files.tasks import TaskList, read_tasks
from crane_twin.files.times.reader import read_times
from crane_twin.files.times.timeline import parse_start
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.names import capped, hint, quote
from crane_twin.model.precedence import arrival_times, workable_order
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.model.task_checks import located
from crane_twin.planning.yard.inference import list_warnings
from crane_twin.planning.yard.naming import name_loads
from crane_twin.planning.yard.offline import check_tasks

SAME_TIME = 1e-6  # s; a time that has been through a ROS stamp is this near to what it was.
TASK_EVENTS = "cancel", "resolve", "amend"
LOAD_EVENTS = "put", "remove"


@dataclass(frozen=True)
class Script:
    """`tasks` is None for a block that waits for goals. Times count from the start of the run."""

    tasks: list[Task] | None = None
    events: tuple[Event, ...] = ()
    inventory: Inventory | None = None
    clock: Clock | None = None

    @cached_property
    def name(self) -> str:
        """Return a digest that is the same each time that the same files are read."""
        tasks = [(task.id, task.origin, task.destination, task.load) for task in self.tasks or ()]
        return sha256(repr((tasks, self.events)).encode()).hexdigest()[:16]

    @property
    def cancels(self) -> bool:
        return any("cancel" in (event.event, event.to) for event in self.events)

    def times(self) -> list[float]:
        """Return, in order and from 0, each time at which the cranes are given something new."""
        times = {0.0, *(event.time for event in self.events)}
        times.update(event.amendment.release or 0.0 for event in self.events if event.amendment)
        return sorted(times.union(*((task.arrival, task.release) for task in self.tasks or ())))


def load_script(
    site: Site,
    *,
    tasks: str | Path | TaskList | Sequence[Task] | None = None,
    events: str | Path | Rows | None = None,
    inventory: str | Path | Inventory | None = None,
    start: str | None = None,
    now: float | None = None,
    needs: tuple[str, ...] = (),
) -> Script:
    """Read the files or values given, or raise `InputError`. `now` is for real cranes only.

    `needs` are task columns that must be readable.
    """
    loads: Inventory | None = inventory if isinstance(inventory, Inventory) else None
    if inventory and isinstance(inventory, str | Path):
        loads = load_inventory(inventory, site)
    listed, clock, stocked = None, None, loads is not None
    if tasks is not None and tasks != "":
        if isinstance(tasks, str | Path):
            read = read_tasks(
                tasks, site, start=start, needs=needs, with_inventory=stocked, now=now
            )
        else:
            read, tasks = _checked(site, tasks, start, stocked), "tasks"
        listed, clock = read.tasks, read.clock
        with problems_in(tasks):
            times = arrival_times(listed)
        if loads is None:
            for warning in capped(list_warnings(site, listed)):
                warn(tasks, warning)
        else:
            as_submitted = sorted(workable_order(listed), key=lambda task: times[task.id])
            named = {task.id: task for task in name_loads(site, as_submitted, loads)[0]}
            listed = [named[task.id] for task in listed]
    elif start:
        clock = read_times([], (), start=parse_start(start, now), now=now).clock
    happenings = tuple(load_events(events, site, clock)) if events else ()
    source = events if isinstance(events, str | Path) else "events"
    script = Script(tasks=listed, events=happenings, inventory=loads, clock=clock)
    ids = {task.id for task in listed or ()}
    for event in happenings:
        if event.event in TASK_EVENTS and listed is not None and event.subject not in ids:
            cause = f"{event.event}s task {quote(event.subject)}, which is not in the list"
            raise InputError(f"{source}: {cause}{hint(event.subject, ids)}")
        if event.event in LOAD_EVENTS and listed is not None and loads is None:
            raise InputError(f"{source}: {event.event} {quote(event.subject)} needs --inventory")
    return script


def _checked(
    site: Site, given: TaskList | Sequence[Task], start: str | None, with_inventory: bool
) -> TaskList:
    """Return a program's tasks, which no file reader has seen."""
    if start:
        raise InputError("start is for a task file; pass it to read_tasks, and play that list")
    read = given if isinstance(given, TaskList) else TaskList(tasks=list(given))
    tasks = located(site, read.tasks)
    check_tasks(site, tasks, with_inventory)
    return replace(read, tasks=tasks)


@contextmanager
def rereading() -> Iterator[None]:
    """Keep the readers from warning again of files that have been checked already."""
    logger = logging.getLogger("crane_twin.files")
    was, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was
