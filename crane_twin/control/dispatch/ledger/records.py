"""Tasks, moves and loads as they are stored. Places are text, to outlive a changed site."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from crane_twin.control.goals import task_from
from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Load
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.reasons.reason import Reason, code_name, words
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.site import Place, Site
from crane_twin.model.task import WHEREVER, Task, is_open
from crane_twin.model.task_checks import task_end

Plain = dict[str, Any]
NO_CRANE = -1
# m; a place that has moved by less than this since a task was accepted has only been surveyed.
_SAME_PLACE = 0.5
_MOVE_FIELDS = (
    *("number", "kind", "crane", "load", "weight", "load_type", "stop"),
    *("pick_start", "pick_end", "drop_start", "drop_end"),
)


class TaskRecord(NamedTuple):
    """An accepted task. `accepted` and `changed` are on the graph's clock.

    `state` is ACCEPTED until it is final: the task's moves say how far it has got. `crane` is the
    one that it was given, or that last set off for it.
    """

    serial: int
    goal: TaskGoal
    crane: int
    accepted: float
    changed: float
    state: TaskState = TaskState.ACCEPTED
    reason: str = ""
    # Where the goal's places were when it was accepted, as x and y of each that it states.
    coordinates: tuple[float, ...] = ()
    origin: str | None = None  # Where its load is to be fetched, if not as the goal says.
    load: str = ""
    weight: float | None = None
    second_leg: bool = False  # Its first leg is done.
    failed_picks: int = 0
    blamed: str = ""  # The task whose failure made this one fail.
    code: str = ""  # Of the reason.
    blocked: bool = False  # The reason is why no plan can do it now.
    load_type: str = ""
    destination: str = ""  # Where its load was set down, if the goal left that open.
    first_goal: TaskGoal | None = None  # As it was sent, if it has been amended since.

    @property
    def id(self) -> str:
        return self.goal.id

    def because(self, reason: Reason | None, *, blocked: bool = False) -> TaskRecord:
        return self._replace(reason=words(reason), code=code_name(reason), blocked=blocked)


def plain_record(record: TaskRecord) -> Plain:
    """Return a record for JSON, without the fields that are as by default."""
    defaults = TaskRecord._field_defaults
    fields = {name: v for name, v in record._asdict().items() if v != defaults.get(name, ...)}
    goals: Plain = {
        name: fields[name]._asdict() for name in ("goal", "first_goal") if name in fields
    }
    return {**fields, **goals, "state": record.state.name}


def record_from(fields: Mapping[str, Any]) -> TaskRecord:
    goals = {
        name: TaskGoal(**{**fields[name], "after": tuple(fields[name]["after"])})
        for name in ("goal", "first_goal")
        if name in fields
    }
    state, coordinates = TaskState[fields["state"]], tuple(fields.get("coordinates", ()))
    return TaskRecord(**{**fields, **goals, "state": state, "coordinates": coordinates})


def coordinates_of(task: Task) -> tuple[float, ...]:
    """Return x and y of each place that a task states."""
    places = task.origin, task.destination
    return tuple(c for place in places if not is_open(place) for c in (place.x, place.y))


def task_of(site: Site, record: TaskRecord, with_inventory: bool) -> tuple[Task, Reason | None]:
    """Return a record's task on today's site, and why it cannot be done there, if it cannot."""
    try:
        task = task_from(site, record.goal, with_inventory=with_inventory)
        shifts = (
            abs(a - b) for a, b in zip(record.coordinates, coordinates_of(task), strict=False)
        )
        if (shift := max(shifts, default=0.0)) > _SAME_PLACE:
            places = f"{quote(task.origin.label)} or {quote(task.destination.label)}"
            raise InputError(f"{places} has moved by {shift:.1f} m since it was accepted")
        origin = task.origin if record.origin is None else task_end(site, record.origin, "origin")
    except InputError as error:
        task = Task(record.id, WHEREVER, WHEREVER, after=record.goal.after, arrival=record.accepted)
        return task, Fate.SITE_CHANGED(cause="; ".join(error.problems))
    task = replace(
        task,
        origin=origin,
        load=record.load or task.load,
        weight=task.weight if record.weight is None else record.weight,
        load_type=record.load_type or task.load_type,
        arrival=record.accepted,
        release=record.accepted + task.release,
        due=None if task.due is None else record.accepted + task.due,
    )
    return task, None


def plain_move(move: Move) -> Plain:
    return {
        **{name: getattr(move, name) for name in _MOVE_FIELDS},
        "task": move.task.id,
        "phase": move.phase.value,
        "origin": move.origin.label,
        "destination": move.destination.label,
        "tops": [move.origin.top, move.destination.top],
    }


def move_from(site: Site, fields: Mapping[str, Any], task: Task) -> Move:
    """Return a stored move. A place that the site lacks is left open, so no crane goes there."""

    def place(text: str, top: float | None) -> Place:
        try:
            return replace(locate(site, text), top=top)
        except InputError:
            return Place(text, math.inf, math.inf)

    tops = fields.get("tops", (None, None))
    return Move(
        id=task.id,
        task=task,
        origin=place(fields["origin"], tops[0]),
        destination=place(fields["destination"], tops[1]),
        phase=Phase(fields["phase"]),
        **{name: fields[name] for name in _MOVE_FIELDS if name in fields},
    )


def plain_load(load: Load) -> Plain:
    fields = "weight", "load_type", "leaves_at", "chosen_in"
    return {"place": load.place.label, **{name: getattr(load, name) for name in fields}}


def load_from(site: Site, name: str, fields: Mapping[str, Any]) -> Load:
    return Load(id=name, **{**fields, "place": locate(site, fields["place"])})


def load_of(move: Move, place: Place) -> Load:
    """Return a move's load as it stands at a place. One that has no id goes by its task's."""
    return replace(move.dropped, id=move.load or move.task.id, place=place)
