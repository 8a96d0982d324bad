"""What the journal holds. Places are kept as text, so that a journal outlives a changed site."""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.task import MoveKind


class Entry(NamedTuple):
    """An accepted task. `accepted` and `changed` are on the graph's clock.

    `state` is ACCEPTED, CARRYING or a final one. `crane` is the one that last set off for it.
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


class MoveEntry(NamedTuple):
    """The move that a crane has set off for. No order names a stop that is not in one of these.

    `stop` is the number of its next stop, which is new for each try.
    """

    number: int
    task: str
    kind: MoveKind
    crane: int
    origin: str
    destination: str
    stop: int
    load: str = ""
    weight: float | None = None
    picked: bool = False
    pick_start: float = 0.0
    drop_failed: bool = False
