"""The order of stops with the shortest makespan, by a sweep over both cranes' progress.

An order is a path through the grid (stops made by the first crane, stops made by the second).
The sweep advances one stop at a time. In each cell it keeps the timetables that no other beats
for both cranes, and over all cells the most promising few, so its cost is linear in the stops.
"""

from __future__ import annotations

import math
from collections import defaultdict
from operator import itemgetter
from typing import NamedTuple

from crane_twin.model.motion import TINY
from crane_twin.planning.route import Route
from crane_twin.planning.timetable import StopTimer, Timetable

WIDTH = 16

# No cell may fill more of the width than this, or one way of putting off a conflict crowds out
# the orders that have already paid for it.
_CELL_SHARE = 0.25

# The share of the remaining work that conflicts may add. While the cranes' finishing times are
# closer than that, either may turn out to be the late one, and a delay to both counts.
_UNCERTAINTY = 0.3


class _Label(NamedTuple):
    score: float
    cell: int
    # Each crane's finishing time if nothing held it up after its next stop.
    first: float
    second: float
    table: Timetable
    successors: tuple[Timetable | None, Timetable | None]


def optimal_order(timer: StopTimer, width: int = WIDTH) -> Timetable:
    """Time every stop in the best order found. `width` timetables are carried at each step."""
    tails = [_tails(route) for route in timer.routes]
    labels = [_label(timer, tails, timer.begin())]
    while any(labels[0].successors):
        tables = {
            (first.number, first.end, second.end, table.floors): table
            for label in labels
            for table in label.successors
            if table
            for first, second in [table.visits]
        }
        labels = _best([_label(timer, tails, table) for table in tables.values()], width)
    return min((label.table for label in labels), key=cost)


def cost(table: Timetable) -> tuple[float, float]:
    """Rank whole timetables: by makespan, then by when the other crane is done."""
    ends = table.ends
    return round(max(ends), 6), min(ends)


def _tails(route: Route) -> list[float]:
    """Return the undisturbed time from the start of each call to the end of the route."""
    tails = [0.0] * (len(route.calls) + 1)
    following = None
    for number, call in reversed(list(enumerate(route.calls))):
        tails[number] = call.duration + tails[number + 1]
        if following:
            tails[number] += route.undisturbed_time(call.depth, following)
        following = call
    return tails


def _label(timer: StopTimer, tails: list[list[float]], table: Timetable) -> _Label:
    one, two = table.visits
    next_one, next_two = timer.extend(table, 0), timer.extend(table, 1)
    tail_one, tail_two = tails[0][one.number + 1], tails[1][two.number + 1]
    start_one = next_one.visits[0].start if next_one else one.end
    start_two = next_two.visits[1].start if next_two else two.end
    first, second = start_one + tail_one, start_two + tail_two

    # A crane that was passed over, though it could have started, is waiting for a stop to come.
    if tail_one and next_two and (not next_one or start_one < two.start):
        start_one = max(start_one, next_two.visits[1].end)
    if tail_two and next_one and (not next_two or start_two < one.start):
        start_two = max(start_two, next_one.visits[0].end)
    finish_one, finish_two = start_one + tail_one, start_two + tail_two
    spread = _UNCERTAINTY * (tail_one + tail_two)
    score = finish_one + finish_two + math.hypot(finish_one - finish_two, spread)
    return _Label(score, one.number, first, second, table, (next_one, next_two))


def _best(labels: list[_Label], width: int) -> list[_Label]:
    kept: list[_Label] = []
    cells: defaultdict[int, list[_Label]] = defaultdict(list)
    for label in sorted(labels, key=itemgetter(0, 2, 3)):
        rivals = cells[label.cell]
        if len(rivals) >= _CELL_SHARE * width:
            continue
        for other in rivals:
            if other.first <= label.first + TINY and other.second <= label.second + TINY:
                break
        else:
            rivals.append(label)
            kept.append(label)
            if len(kept) == width:
                break
    return kept
