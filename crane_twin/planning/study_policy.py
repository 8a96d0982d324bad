"""The right of way of Zhao et al. (2022), section 4.3, as an order of stops.

The cranes' next stops are tried out together, and made as they come unless they interfere. If they
do, the rule looks at the moves on which the cranes would meet: an empty crane yields to a loaded
one, and otherwise the shorter move yields. The winner keeps the right of way to the end of its
task. The other follows it after the pick if it can; if it must wait for the drop, it is next.
"""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.model.motion import TINY
from crane_twin.planning.headway import passing_time
from crane_twin.planning.route import RouteStop
from crane_twin.planning.timetable import StopTimer, TimedStop, Timetable

# Why a crane went first, by crane and visit number.
Reasons = dict[tuple[int, int], str]


class _Bid(NamedTuple):
    """A crane's next stop, timed as if the other made no more."""

    crane: int
    call: RouteStop
    visit: TimedStop
    travel: float
    # The earliest start that its release and forerunners allow.
    ready: float
    table: Timetable


class _Priority(NamedTuple):
    """The right of way, held until the crane's next drop."""

    crane: int
    reason: str


def study_order(timer: StopTimer) -> tuple[Timetable, Reasons]:
    """Time every stop by the study's rule."""
    table = timer.begin()
    reasons: Reasons = {}
    priority: _Priority | None = None
    task_began = [0.0, 0.0]
    while bids := [bid for crane in (0, 1) if (bid := _bid(timer, table, crane))]:
        contested = len(bids) == 2 and _interfere(timer, *bids)
        if contested:
            winner, reason = _right_of_way(bids, task_began, priority)
            reasons[winner.crane, winner.visit.number] = reason
            priority = _Priority(winner.crane, "the other keeps the right of way until its drop")
        else:
            winner = min(bids, key=lambda bid: bid.visit.end)
        table = winner.table
        if winner.call.kind == "drop":
            task_began[winner.crane] = winner.visit.end
            if contested:
                priority = _Priority(1 - winner.crane, "the other has waited its turn")
            elif priority and priority.crane == winner.crane:
                priority = None
    return table, reasons


def _bid(timer: StopTimer, table: Timetable, crane: int) -> _Bid | None:
    if (extended := timer.extend(table, crane)) is None:
        return None
    visit = extended.visits[crane]
    call = timer.routes[crane].calls[visit.number]
    travel = abs(visit.depth - table.visits[crane].depth)
    ready = timer.ready_time(table, call)
    assert ready is not None, "a stop is timed only after its forerunners"
    return _Bid(crane, call, visit, travel, ready, extended)


def _interfere(timer: StopTimer, first: _Bid, second: _Bid) -> bool:
    """Tell whether each crane would come too close to the other's stop before that is over."""
    return (
        first.visit.depth + second.visit.depth + timer.separation.distance > TINY
        and _intrudes_at(timer, first, second) < second.visit.end
        and _intrudes_at(timer, second, first) < first.visit.end
    )


def _intrudes_at(timer: StopTimer, own: _Bid, other: _Bid) -> float:
    """Return from when a crane with a task to do would be too close to the other's stop."""
    visit, rule = own.visit, timer.separation
    line = -other.visit.depth - rule.distance
    if visit.wait_at > line:
        return own.ready
    rise = visit.wait_at, visit.depth, own.call.speed, timer.routes[own.crane].rate
    return max(visit.depart + passing_time(rise, line, rule.braking) - rule.time_margin, own.ready)


def _right_of_way(
    bids: list[_Bid], task_began: list[float], priority: _Priority | None
) -> tuple[_Bid, str]:
    """Return the stop that goes first, and why."""
    first, second = bids
    for own, other in (first, second), (second, first):
        # Interference is looked for when a task begins, too late to call off an earlier stop.
        if own.visit.start < max(task_began[other.crane], other.ready):
            return own, "the other's stop is under way"
    if priority:
        return bids[priority.crane], priority.reason
    if first.call.kind != second.call.kind:
        return first if first.call.kind == "drop" else second, "the loaded crane goes first"
    if abs(first.travel - second.travel) <= TINY:
        return first, "the first crane wins a tie"
    return max(bids, key=lambda bid: bid.travel), "the crane with further to travel goes first"
