"""What the kernel reads and writes. A sequence of records is a list, or a structured array.

Along the rail it measures in *depth*: the distance toward the other crane, which is x for the first
crane and -x for the second. The same rules then serve both.

One integer, a *code*, names a stop and the crane that makes it. Tasks are numbered from 1, since a
crane that starts empty counts as having just dropped a task 0.
"""

from __future__ import annotations

import copy
import math
from collections.abc import MutableSequence, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# In place of a code, a crane or an index.
NONE = -1

# The first two timings are the cranes' openings, and the second of them is the empty timetable.
OPENINGS, EMPTY = 2, 1

_CRANE_BIT, _DROP_BIT = 1, 2
CODES_PER_TASK = 4

Integers = MutableSequence[int]


def code_of(task: int, drop: bool, crane: int) -> int:
    return CODES_PER_TASK * task + _DROP_BIT * drop + crane


def task_of(code: int) -> int:
    return code >> 2


def stop_of(code: int) -> int:
    """Return a number for the stop, whichever crane makes it."""
    return code >> 1


def crane_of(code: int) -> int:
    return code & _CRANE_BIT


def is_drop(code: int) -> bool:
    return code & _DROP_BIT != 0


def other_stop(code: int) -> int:
    """Return the drop that belongs to a pick, or the pick that belongs to a drop."""
    return code ^ _DROP_BIT


def on_crane(code: int, crane: int) -> int:
    return code & ~_CRANE_BIT | crane


@dataclass(slots=True)
class RouteStop:
    """A stop as one crane would make it. The limits are those on the way to it.

    A crane that may not make the stop has no finite `duration`.
    """

    depth: float = 0.0
    y: float = 0.0
    duration: float = math.inf
    speed: float = 0.0
    rate: float = 0.0
    trolley_speed: float = 0.0
    trolley_rate: float = 0.0
    release: float = 0.0
    # The stop starts after those in `Problem.links[first_link:end_link]` have ended.
    first_link: int = 0
    end_link: int = 0
    delay: float = 0.0  # And so long after the first of them.
    # For the objective. Only the drop that ends a task has a priority.
    priority: float = 0.0
    ready_at: float = 0.0
    due: float = math.inf
    changes_crane: int = 0
    # The stop's place in its crane's present list, the next code there, and the time that the
    # list takes from this stop's start if the other crane is never in the way.
    number: int = 0
    following: int = NONE
    tail: float = 0.0
    # In that list: the stop's earliest start, and how many tasks a later one delays.
    earliest: float = 0.0
    tasks_delayed: int = 0


@dataclass(slots=True)
class Opening:
    """A crane when planning begins. `code` is the stop that it is making, or made last.

    A moving gantry is treated as one at rest at `depth` until `free_at`. If it moves toward the
    other crane, at `pace`, that is where and when it could stand. If it moves away, that is where
    and when it would have set off to be moving so now. `floor` is where it could stand in either
    case. `pinned` is the code that it has set off for, and `waited` how long it has given way.
    """

    code: int = NONE
    depth: float = 0.0
    floor: float = 0.0
    free_at: float = 0.0
    pace: float = 0.0
    y: float = 0.0
    trolley_velocity: float = 0.0
    trolley_free_at: float = 0.0
    pinned: int = NONE
    waited: float = 0.0


@dataclass(slots=True)
class Timing:
    """A timed stop. By its links to earlier timings, it also stands for the timetable up to it.

    The gantry waits at the depth `wait_at` until `depart`. `ready` is the earliest start that the
    release and the links allow. The floors are the depths to which this crane and the other must
    fall back next. `before` is the timing just before in the order; `previous` and `other` are this
    crane's and the other's last ones; `blocker` is the one that held it up.
    """

    code: int = NONE
    crane: int = NONE
    depth: float = 0.0
    wait_at: float = 0.0
    depart: float = -math.inf
    ready: float = 0.0
    start: float = 0.0
    end: float = 0.0
    floor: float = 0.0
    other_floor: float = 0.0
    before: int = NONE
    previous: int = NONE
    other: int = NONE
    blocker: int = NONE
    # Up to here: the objective's terms that add up over stops, and the longest turn time.
    cost: float = 0.0
    longest_turn: float = 0.0


Timings = MutableSequence[Timing]


def copy_of(timing: Timing) -> Timing:
    """Return a timing that can be stored without being shared."""
    return copy.copy(timing)


class Problem(NamedTuple):
    """`stops` is indexed by code, and `untimed` of them are still to be timed.

    `first` is a crane whose next stop comes before all others. `parking` holds the depth to which
    each crane goes after its last stop, or infinity if it stays.
    """

    stops: Sequence[RouteStop]
    links: Sequence[int]
    openings: Sequence[Opening]
    untimed: int = 0
    distance: float = 0.0
    time_margin: float = 0.0
    braking: bool = False
    first: int = NONE
    patience: float = math.inf
    parking: tuple[float, float] = (math.inf, math.inf)
