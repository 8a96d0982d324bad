"""The right of way of Zhao et al. (2022), section 4.3, as an order of stops.

Whenever a crane starts a task, both current tasks are tried out up to the nearer end. If neither
crane is held up, both go on. Otherwise one gets the right of way for one stop and the test is
made again, so that the other follows it as soon as it can.
"""

from __future__ import annotations

from crane_twin.planning.headway import passing_time
from crane_twin.planning.timetable import Timer, Timetable, Visit

# Why a crane went first, by crane and visit number.
Reasons = dict[tuple[int, int], str]

_DELAY = 1e-6


def study_order(timer: Timer) -> tuple[Timetable, Reasons]:
    """Time every stop by the study's rule."""
    table = timer.begin()
    reasons: Reasons = {}
    owed = None
    while True:
        first, second = (_alone(timer, table, crane) for crane in (0, 1))
        if not first or not second:
            if not first and not second:
                return table, reasons
            table = (first or second)[0]
            continue
        alone = first, second
        if (free := _not_held_back(timer, table, alone)) is not None:
            table = alone[free][0]
        elif (undisturbed := _both_go_on(timer, table, alone)) is not None:
            table, owed = undisturbed, None
        else:
            winner, reason = _right_of_way(timer, table, owed)
            table = alone[winner][0]
            reasons[winner, table.visits[winner].number] = reason
            owed = 1 - winner if len(alone[winner]) == 1 else None


def _alone(timer: Timer, table: Timetable, crane: int) -> list[Timetable]:
    """Return the timetable after each stop left of a crane's task, if the other made no more."""
    steps: list[Timetable] = []
    while (step := timer.extend(steps[-1] if steps else table, crane)) is not None:
        steps.append(step)
        if timer.routes[crane].calls[step.visits[crane].number].kind == "drop":
            break
    return steps


def _not_held_back(
    timer: Timer, table: Timetable, alone: tuple[list[Timetable], list[Timetable]]
) -> int | None:
    """Return the crane that can start its stop while the other still waits for its task."""
    for crane in (0, 1):
        visit, other = alone[crane][0].visits[crane], alone[1 - crane][0].visits[1 - crane]
        ready = timer.ready_time(table, timer.routes[1 - crane].calls[other.number])
        if ready is not None and visit.start < ready:
            return crane
    return None


def _both_go_on(
    timer: Timer, table: Timetable, alone: tuple[list[Timetable], list[Timetable]]
) -> Timetable | None:
    """Return the timetable up to the nearer end of the two tasks, or None if they interfere."""
    horizon = min(alone[crane][-1].visits[crane].end for crane in (0, 1))
    stops = [(step.visits[crane], crane) for crane in (0, 1) for step in alone[crane]]
    trial = table
    for wanted, crane in sorted(stops, key=lambda stop: stop[0].start):
        extended = timer.extend(trial, crane)
        assert extended is not None
        trial, got = extended, extended.visits[crane]
        held_up = got.start > wanted.start + _DELAY
        if wanted.start <= horizon:
            if held_up:
                return None
            table = trial
        elif held_up and _meets(timer, crane, wanted, trial, got.blocker) < horizon:
            return None
    return table


def _meets(timer: Timer, crane: int, visit: Visit, table: Timetable, blocker: int | None) -> float:
    """Return when a crane on its way to a visit would come too close to the stop that blocks it."""
    other = table.visits[1 - crane]
    while blocker is not None and other.number > blocker and other.previous:
        other = other.previous
    route, rule = timer.routes[crane], timer.separation
    rise = visit.wait_at, visit.depth, route.calls[visit.number].speed, route.rate
    level = min(-other.depth - rule.distance, visit.depth)
    return visit.depart + passing_time(rise, level, rule.braking) - rule.time_margin


def _right_of_way(timer: Timer, table: Timetable, owed: int | None) -> tuple[int, str]:
    """Return the crane that goes first, and why. `owed` has just waited for the other's drop."""
    if owed is not None:
        return owed, "the other has waited its turn"
    calls = [timer.routes[crane].calls[table.visits[crane].number + 1] for crane in (0, 1)]
    if calls[0].kind != calls[1].kind:
        return int(calls[1].kind == "drop"), "the loaded crane goes first"
    travel = [abs(calls[crane].depth - table.visits[crane].depth) for crane in (0, 1)]
    if travel[0] == travel[1]:
        return 0, "the first crane wins a tie"
    return int(travel[1] > travel[0]), "the crane with further to travel goes first"
