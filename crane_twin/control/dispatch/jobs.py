"""An unfinished task and a move under way: their journal entries, read against today's site."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from crane_twin.control.dispatch.entries import Entry, MoveEntry
from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.messages import TaskState
from crane_twin.model import moves
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.site import Place, Site
from crane_twin.model.task import WHEREVER, StopKind, Task
from crane_twin.model.task_checks import task_end

# m; a place that has moved by less than this since a task was accepted has only been surveyed.
_SAME_PLACE = 0.5


@dataclass
class Job:
    """An unfinished task. Its times are on the graph's clock.

    `crane`, `finish` and `blocked` are as last planned. `closing` is the state that it will take
    once its crane has given it back, and `misfit` is why it cannot be done on this site.
    """

    entry: Entry
    task: Task
    crane: int
    misfit: str = ""
    finish: float = 0.0
    blocked: str = ""
    closing: TaskState | None = None
    closing_since: float = 0.0

    @property
    def is_direct(self) -> bool:
        """Tell whether it states both its places, so that it was given a crane on acceptance."""
        return math.isfinite(self.task.origin.x + self.task.destination.x)

    @staticmethod
    def of(site: Site, entry: Entry, with_inventory: bool) -> Job:
        try:
            task, misfit = _task_of(site, entry, with_inventory), ""
        except InputError as error:
            task = Task(entry.goal.id, WHEREVER, WHEREVER, after=entry.goal.after)
            misfit = f"it no longer fits this site: {'; '.join(error.problems)}"
        return Job(entry=entry, task=task, crane=entry.crane, misfit=misfit)


@dataclass
class Move:
    """A move that a crane has set off for. It is that crane's until it is done or given back.

    `task` has its places, or is None if the site has lost one. `recalled` is the revision from
    which orders lack its stop. `interrupted` says that an operator or a fault broke into the stop.
    """

    entry: MoveEntry
    task: Task | None
    stop_began: float | None = None
    recalled: int | None = None
    interrupted: bool = False
    made_in_place: bool = False  # The load was seen to change hands over the place.
    load_lost: bool = False

    @staticmethod
    def of(site: Site, entry: MoveEntry, job: Job | None) -> Move:
        try:
            origin, destination = locate(site, entry.origin), locate(site, entry.destination)
        except InputError:
            return Move(entry, None)
        if job and job.misfit:
            return Move(entry, None)
        # A task's own handling times hold at its own origin and destination.
        own_pick, own_drop = entry.kind in ("direct", "first_leg"), entry.kind in _LAST_MOVES
        task = Task(
            id=entry.task,
            origin=origin,
            destination=destination,
            crane=entry.crane,
            pick_time=job.task.pick_time if job and own_pick else None,
            drop_time=job.task.drop_time if job and own_drop else None,
        )
        return Move(entry, task)

    @property
    def kind(self) -> StopKind:
        """Return the kind of the next stop."""
        return "drop" if self.entry.picked else "pick"

    @property
    def place(self) -> Place | None:
        """Return the place of the next stop."""
        return self.task.place(self.kind) if self.task else None

    @property
    def ends_task(self) -> bool:
        return self.entry.kind in _LAST_MOVES

    @property
    def state(self) -> TaskState:
        if self.stop_began is None:
            return TaskState.CARRYING if self.entry.picked else TaskState.ACCEPTED
        return TaskState.DROPPING if self.entry.picked else TaskState.PICKING

    def under_way(self) -> moves.Move | None:
        """Return this move as the yard's planning takes it."""
        entry = self.entry
        if self.task is None:
            return None
        return moves.Move(
            id=entry.task,
            task=self.task,
            kind=entry.kind,
            crane=entry.crane,
            origin=self.task.origin,
            destination=self.task.destination,
            load=entry.load,
            weight=entry.weight,
            pick_end=0.0 if entry.picked else None,
        )


_LAST_MOVES = "direct", "second_leg"


def coordinates_of(task: Task) -> tuple[float, ...]:
    """Return x and y of each place that a task states."""
    places = task.origin, task.destination
    return tuple(c for place in places if math.isfinite(place.x) for c in (place.x, place.y))


def _task_of(site: Site, entry: Entry, with_inventory: bool) -> Task:
    task = task_from(site, entry.goal, with_inventory=with_inventory)
    shifts = (abs(a - b) for a, b in zip(entry.coordinates, coordinates_of(task), strict=False))
    if (shift := max(shifts, default=0.0)) > _SAME_PLACE:
        places = f"{quote(task.origin.label)} or {quote(task.destination.label)}"
        raise InputError(f"{places} has moved by {shift:.1f} m since it was accepted")
    return replace(
        task,
        origin=task.origin if entry.origin is None else task_end(site, entry.origin, "origin"),
        load=entry.load or task.load,
        weight=task.weight if entry.weight is None else entry.weight,
        arrival=entry.accepted,
        release=entry.accepted + task.release,
        due=None if task.due is None else entry.accepted + task.due,
    )
