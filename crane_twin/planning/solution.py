"""What a planner decides: each crane's stops in order, with their times."""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.model.task import StopKind, Task


class TimedStop(NamedTuple):
    """A stop, and the way to it: the gantry stands at x = `wait_at` until `depart`.

    `behind` is the index, among the other crane's stops, of the last one that comes first, or -1.
    """

    task: Task
    kind: StopKind
    wait_at: float
    depart: float
    start: float
    end: float
    behind: int
