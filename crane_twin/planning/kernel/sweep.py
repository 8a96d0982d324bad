"""The order of stops with the shortest makespan, by a sweep over both cranes' progress.

An order is a path through the grid (stops made by the first crane, stops made by the second).
The sweep advances one stop at a time. In each cell it keeps the timetables that no other beats
for both cranes, and over all cells the most promising few, so its cost is linear in the stops.

Given a deadline, it looks instead for the order that ends by then and delays the tasks least.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crane_twin.model.motion import TINY
from crane_twin.planning.kernel.lists import extend, outstays
from crane_twin.planning.kernel.records import EMPTY, NONE, OPENINGS, Integers, Problem, Timings
from crane_twin.planning.kernel.timing import begin, unhindered_time

WIDTH = 16

# Makespans that differ by less than this, in seconds, are equal.
SAME_TIME = 1e-6

# No cell may fill more of the width than this, or one way of putting off a conflict crowds out
# the orders that have already paid for it.
_CELL_SHARE = 0.25

# The share of the remaining work that conflicts may add. While the cranes' finishing times are
# closer than that, either may turn out to be the late one, and a delay to both counts.
_UNCERTAINTY = 0.3

# A second past the deadline counts as so many seconds of delay.
_OVERRUN = 1e9


@dataclass(slots=True)
class Label:
    """A timetable, what it promises, and the timetables that each crane's next stop makes of it."""

    table: int = NONE
    cell: int = NONE
    score: float = 0.0
    # Each crane's finishing time if nothing held it up after its next stop.
    first: float = 0.0
    second: float = 0.0
    # With a deadline: the sum of the delays of the tasks that are done.
    delay: float = 0.0
    next_first: int = NONE
    next_second: int = NONE


class Beam(NamedTuple):
    """The sweep's working space, for a width of `len(kept)`.

    `labels` has room for the candidates of two steps, and `ranked` lists this step's, best first.
    `unused[1 : unused[0] + 1]` are the indices of the free timings; it starts as all of them.
    """

    timings: Timings
    unused: Integers
    labels: Sequence[Label]
    ranked: Integers
    kept: Integers


def room_for_sweep(stops: int, width: int) -> int:
    """Return how many timings are ever in use: those kept, and a step's with their successors."""
    return OPENINGS + width * (stops + 6)


def sweep(problem: Problem, beam: Beam, deadline: float) -> int:
    """Time every stop in the best order found, and return the timetable.

    It may end after the `deadline`, which is infinite in the search for the shortest makespan.
    """
    timings, labels, width = beam.timings, beam.labels, len(beam.kept)
    begin(problem, timings)
    _add_tails(problem)
    if deadline < math.inf:
        _add_earliest_starts(problem)
    beam.unused[0], beam.unused[1] = len(timings) - OPENINGS, len(timings) - 1
    _label(problem, beam, labels[0], EMPTY)
    labels[0].delay = 0.0
    beam.kept[0], count = 0, 1
    for step in range(problem.untimed):
        found = _branch(problem, beam, count, 0 if step % 2 else 2 * width, deadline)
        if not found:
            break
        count = _keep_best(beam, found)
    best = labels[beam.kept[0]].table
    if deadline < math.inf:
        return best
    for rank in range(1, count):
        if _ends_sooner(timings, labels[beam.kept[rank]].table, best):
            best = labels[beam.kept[rank]].table
    return best


def _ends_sooner(timings: Timings, table: int, rival: int) -> bool:
    """Rank whole timetables: by makespan, then by when the other crane is done."""
    ends = timings[table].end, timings[timings[table].other].end
    rivals = timings[rival].end, timings[timings[rival].other].end
    if abs(max(ends) - max(rivals)) > SAME_TIME:
        return max(ends) < max(rivals)
    return min(ends) < min(rivals)


def _add_tails(problem: Problem) -> None:
    stops = problem.stops
    for crane in range(2):
        head, elapsed = stops[problem.openings[crane].code].following, 0.0
        code = head
        while code != NONE:
            stop = stops[code]
            stop.tail, code = -elapsed, stop.following
            elapsed += stop.duration + (0.0 if code == NONE else unhindered_time(stop, stops[code]))
        code = head
        while code != NONE:
            stops[code].tail += elapsed
            code = stops[code].following


def _add_earliest_starts(problem: Problem) -> None:
    """Work out each list with the other crane out of the way, and how far a delay carries."""
    stops = problem.stops
    for crane in range(2):
        code, time = stops[problem.openings[crane].code].following, problem.openings[crane].free_at
        while code != NONE:
            # A run of stops with no wait for a release between them.
            first, tasks = code, 0
            time = max(time, stops[code].release)
            while code != NONE and stops[code].release <= time:
                stop = stops[code]
                stop.earliest, stop.tasks_delayed = time, -tasks
                tasks, code = tasks + (stop.priority > 0), stop.following
                time += stop.duration
                if code != NONE:
                    time += unhindered_time(stop, stops[code])
            while first != code:
                stops[first].tasks_delayed += tasks
                first = stops[first].following


def _branch(problem: Problem, beam: Beam, count: int, offset: int, deadline: float) -> int:
    """Label and rank the kept timetables' successors, from `labels[offset]` on. Return how many."""
    timings, labels, ranked, found = beam.timings, beam.labels, beam.ranked, 0
    for rank in range(count):
        parent = labels[beam.kept[rank]]
        for crane in range(2):
            table = parent.next_second if crane else parent.next_first
            if table == NONE:
                continue
            label = labels[offset + found]
            if deadline == math.inf and _is_known(beam, table, offset, found):
                label.table, label.score = table, math.inf
                label.next_first = label.next_second = NONE
            else:
                _label(problem, beam, label, table)
                label.delay = 0.0
                if deadline < math.inf:
                    _score_by_delay(problem, timings, label, parent.delay, deadline)
                passed = parent.next_first if crane else parent.next_second
                behind = label.next_first if crane else label.next_second
                if (
                    min(problem.patience, deadline) < math.inf
                    and passed != NONE
                    and outstays(problem, timings, timings[table], timings[passed], timings[behind])
                ):
                    label.score = math.inf
            place = found
            while place and _ranks_before(label, labels[ranked[place - 1]]):
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = offset + found
            found += 1
    return found


def _ranks_before(label: Label, rival: Label) -> bool:
    """Of equal scores, one that beats the other for both cranes must come first to oust it."""
    if label.score != rival.score:
        return label.score < rival.score
    return (label.first, label.second) < (rival.first, rival.second)


def _is_known(beam: Beam, table: int, offset: int, found: int) -> bool:
    """Tell whether the same stops in another order have led to the same state."""
    timings = beam.timings
    last = timings[table]
    other = timings[last.other]
    for index in range(offset, offset + found):
        label = beam.labels[index]
        known = timings[label.table]
        if known.end == last.end:
            twin, floor, other_floor = timings[known.other], known.floor, known.other_floor
            same = known.code == last.code and twin.end == other.end
        elif known.end == other.end:
            twin, floor, other_floor = timings[known.other], known.other_floor, known.floor
            same = twin.code == last.code and twin.end == last.end
        else:
            continue
        if same and floor == last.floor and other_floor == last.other_floor:
            return label.score < math.inf
    return False


def _label(problem: Problem, beam: Beam, label: Label, table: int) -> None:
    timings, stops = beam.timings, problem.stops
    one = two = timings[table]
    if one.crane:
        one = timings[two.other]
    else:
        two = timings[one.other]
    next_one, next_two = _successor(problem, beam, table, 0), _successor(problem, beam, table, 1)
    code_one, code_two = stops[one.code].following, stops[two.code].following
    tail_one = 0.0 if code_one == NONE else stops[code_one].tail
    tail_two = 0.0 if code_two == NONE else stops[code_two].tail
    start_one = one.end if next_one == NONE else timings[next_one].start
    start_two = two.end if next_two == NONE else timings[next_two].start
    label.table, label.cell = table, one.code
    label.next_first, label.next_second = next_one, next_two
    label.first, label.second = start_one + tail_one, start_two + tail_two

    # A crane that was passed over, though it could have started, is waiting for a stop to come.
    if tail_one and next_two != NONE and (next_one == NONE or start_one < two.start):
        start_one = max(start_one, timings[next_two].end)
    if tail_two and next_one != NONE and (next_two == NONE or start_two < one.start):
        start_two = max(start_two, timings[next_one].end)
    finish_one, finish_two = start_one + tail_one, start_two + tail_two
    lead, spread = finish_one - finish_two, _UNCERTAINTY * (tail_one + tail_two)
    label.score = finish_one + finish_two + math.sqrt(lead * lead + spread * spread)


def _score_by_delay(
    problem: Problem, timings: Timings, label: Label, delay: float, deadline: float
) -> None:
    """Add the last stop to the `delay` before it, and guess what the next stops' will cost."""
    last = timings[label.table]
    stop = problem.stops[last.code]
    label.delay = delay + (last.start - stop.earliest if stop.priority else 0.0)
    label.score = label.delay + _OVERRUN * max(max(label.first, label.second) - deadline, 0.0)
    for index in label.next_first, label.next_second:
        if index != NONE:
            stop = problem.stops[timings[index].code]
            label.score += stop.tasks_delayed * (timings[index].start - stop.earliest)


def _successor(problem: Problem, beam: Beam, table: int, crane: int) -> int:
    unused = beam.unused
    index = unused[unused[0]]
    if not extend(problem, beam.timings, table, crane, index):
        return NONE
    unused[0] -= 1
    return index


def _keep_best(beam: Beam, found: int) -> int:
    """Keep the best of the ranked labels, free the others' timings, and return how many."""
    unused, count = beam.unused, 0
    for rank in range(found):
        label = beam.labels[beam.ranked[rank]]
        if count < len(beam.kept) and label.score < math.inf and _has_room(beam, label, count):
            beam.kept[count] = beam.ranked[rank]
            count += 1
            continue
        for index in label.table, label.next_first, label.next_second:
            if index != NONE:
                unused[0] += 1
                unused[unused[0]] = index
    return count


def _has_room(beam: Beam, label: Label, count: int) -> bool:
    """Tell whether the label's cell is not full, and holds none that beats it for both cranes."""
    rivals = 0
    for rank in range(count):
        rival = beam.labels[beam.kept[rank]]
        if rival.cell == label.cell:
            sooner = rival.first <= label.first + TINY and rival.second <= label.second + TINY
            if sooner and rival.delay <= label.delay + TINY:
                return False
            rivals += 1
    return rivals < _CELL_SHARE * len(beam.kept)
