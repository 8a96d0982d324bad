"""A site and its tasks as the flat arrays that the compiled search reads.

The search names a stop and the crane that makes it by one integer, its *code*:
`4 * task + 2 * is_drop + crane`. So `code >> 1` numbers the stop, and `code ^ DROP` is the task's
other stop. An *order* is an array of codes. It begins with the two cranes' homes, which count as
the drops of a task 0.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Place, Site
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.scheduling.rules import Links, Step, allowed_cranes

CRANE, DROP = 1, 2
HOMES = 2

Integers = NDArray[np.int64]
Records = NDArray[Any]

# The speeds are those on the way to the stop. A crane that may not make it has no finite duration.
_FIELDS = "depth", "y", "duration", "release", "speed", "rate", "trolley_speed", "trolley_rate"
CALL = np.dtype([(name, np.float64) for name in _FIELDS])


class Problem(NamedTuple):
    """`calls` is indexed by code. Stop s waits for `links[first_link[s] : first_link[s + 1]]`."""

    calls: Records
    first_link: Integers
    links: Integers
    distance: float
    time_margin: float
    braking: bool


def encode(site: Site, tasks: Sequence[Task], links: Links) -> Problem:
    """Return the problem in which a task that names a crane must keep it."""
    calls = [
        _call(site, crane, site.cranes[crane].home, loaded, 0.0, 0.0)
        for loaded in (False, True)
        for crane in (0, 1)
    ]
    numbers, first_link, earlier = _stop_numbers(tasks), [0] * (HOMES + 1), []
    for task in tasks:
        allowed = allowed_cranes(site, task)
        for kind in STOP_KINDS:
            for crane in (0, 1):
                time = task.stop_time(site, crane, kind) if crane in allowed else math.inf
                place = task.place(kind)
                calls.append(_call(site, crane, place, kind == "drop", time, task.ready_at))
            earlier += [numbers[stop] for stop in links[task.id, kind]]
            first_link.append(len(earlier))
    rule = site.separation
    return Problem(
        np.array(calls, CALL),
        np.array(first_link, np.int64),
        np.array(earlier, np.int64),
        float(rule.distance),
        float(rule.time_margin),
        bool(rule.braking),
    )


def encode_order(tasks: Sequence[Task], steps: Sequence[Step]) -> Integers:
    numbers = _stop_numbers(tasks)
    codes = [2 * numbers[stop] + crane for stop, crane in steps]
    return np.array([DROP, DROP + CRANE, *codes], np.int64)


def decode_order(tasks: Sequence[Task], order: Integers) -> list[Step]:
    stops = list(_stop_numbers(tasks))
    return [(stops[(code >> 1) - HOMES], code & CRANE) for code in order[HOMES:].tolist()]


def _stop_numbers(tasks: Sequence[Task]) -> dict[StopKey, int]:
    stops = ((task.id, kind) for task in tasks for kind in STOP_KINDS)
    return {stop: number for number, stop in enumerate(stops, HOMES)}


def _call(
    site: Site, crane: int, place: Place, loaded: bool, duration: float, release: float
) -> tuple[float, ...]:
    axes = site.cranes[crane].gantry, site.cranes[crane].trolley
    limits = (limit for axis in axes for limit in (axis.speed(loaded), axis.acceleration))
    return TOWARD[crane] * place.x, place.y, duration, release, *limits
