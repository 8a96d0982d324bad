"""Time the stops, one after another, in whatever order a policy chooses.

Between two of its stops a gantry makes at most two moves. It *falls* back at once to the least
depth that it must, waits there, and then *rises* to its next stop in one run, as soon as that run
stays clear of the other crane's falls. A stop therefore depends only on stops timed before it, and
a later stop can only make a fall deeper, which keeps every earlier result valid.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from crane_twin.model.motion import travel_time
from crane_twin.model.precedence import StopKey
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.headway import Run, headway
from crane_twin.planning.route import Route, RouteStop

_BISECTIONS = 12


class TimedStop(NamedTuple):
    """A timed call, linked to the crane's one before. The crane's start is the visit numbered -1.

    The gantry waits at the depth `wait_at` until `depart`. `behind` is the number of the other
    crane's last visit that is ordered before this one, and `blocker` is the visit that held it up.
    """

    number: int
    depth: float
    wait_at: float
    depart: float
    start: float
    end: float
    previous: TimedStop | None
    behind: int
    blocker: int | None


class Timetable(NamedTuple):
    """Each crane's latest visit, and the depth to which it must fall back after that."""

    visits: tuple[TimedStop, TimedStop]
    floors: tuple[float, float]

    def history(self, crane: int) -> list[TimedStop]:
        """Return a crane's visits in order, from its start."""
        visits = [self.visits[crane]]
        while (previous := visits[-1].previous) is not None:
            visits.append(previous)
        return visits[::-1]

    @property
    def ends(self) -> tuple[float, float]:
        """Return when each crane's last stop ends, or 0 if it has made none."""
        first, second = (visit.end if visit.number >= 0 else 0.0 for visit in self.visits)
        return first, second


class StopTimer:
    """Extends timetables for two routes. Timetables are immutable, so a search can branch.

    `first` names a crane whose next stop comes before all others, whatever the policy.
    """

    def __init__(self, routes: tuple[Route, Route], first: int | None = None) -> None:
        self.routes, self._first = routes, first
        self.separation = routes[0].site.separation
        self.numbers: dict[StopKey, tuple[int, int]] = {
            (call.task.id, call.kind): (crane, number)
            for crane, route in enumerate(routes)
            for number, call in enumerate(route.calls)
        }
        self._headway = lru_cache(maxsize=1024)(headway)

    def add(self, task: Task) -> None:
        """Append a task to its crane's route. Timetables made so far stay valid."""
        route = self.routes[task.crane or 0]
        route.add(task)
        for number, kind in enumerate(STOP_KINDS, len(route.calls) - 2):
            self.numbers[task.id, kind] = route.crane, number

    def remove_last(self, task: Task) -> None:
        """Undo `add`."""
        del self.routes[task.crane or 0].calls[-2:]
        for kind in STOP_KINDS:
            del self.numbers[task.id, kind]

    def begin(self) -> Timetable:
        """Return the timetable that holds only the stops whose place in the order is settled."""
        visits, floors = zip(*map(_opening, self.routes), strict=True)
        table = Timetable(visits, floors)
        if self._first is None or visits[self._first].number >= 0:
            return table
        return self.extend(table, self._first) or table

    def extend(self, table: Timetable, crane: int) -> Timetable | None:
        """Add a crane's next stop after all others. Return None if it has none or must wait."""
        route, own, other = self.routes[crane], table.visits[crane], table.visits[1 - crane]
        number = own.number + 1
        if number == len(route.calls):
            return None
        call = route.calls[number]
        ready = self.ready_time(table, call) if call.after else call.release
        if ready is None:
            return None

        depth, speed, rate = call.depth, call.speed, route.rate
        wait_at = min(table.floors[crane], depth)
        other_floor = min(table.floors[1 - crane], -depth - self.separation.distance)
        arrive = depart = own.end + travel_time(own.depth - wait_at, speed, rate)
        blocker = None
        if depth > wait_at:
            if number == 0 and route.pace > 0 and wait_at == own.depth:
                depart, arrive, blocker = self._roll_on(crane, other, other_floor)
            else:
                rise = wait_at, depth, speed, rate
                depart, blocker = self._follow(crane, rise, wait_at, depart, other, other_floor)
                arrive = depart + travel_time(depth - wait_at, speed, rate)
        start = max(arrive, own.end + call.trolley_time, ready)
        end = start + call.duration
        visit = TimedStop(number, depth, wait_at, depart, start, end, own, other.number, blocker)
        if crane:
            return Timetable((other, visit), (other_floor, depth))
        return Timetable((visit, other), (depth, other_floor))

    def ready_time(self, table: Timetable, call: RouteStop) -> float | None:
        """Return when a call is released and its forerunners end, or None if one has no time yet.

        A forerunner that is on neither route is done already.
        """
        ready = call.release
        for key in call.after:
            if key in self.numbers:
                crane, number = self.numbers[key]
                visit = table.visits[crane]
                if visit.number < number:
                    return None
                horizon = min(table.visits[0].end, table.visits[1].end)
                while visit.number > number and visit.end > horizon and visit.previous:
                    visit = visit.previous
                ready = max(ready, visit.end)
        return ready

    def _follow(
        self, crane: int, rise: Run, lowest: float, depart: float, other: TimedStop, floor: float
    ) -> tuple[float, int | None]:
        """Return the first time from `depart` at which a rise is clear, and what held it up."""
        route, rule = self.routes[1 - crane], self.separation
        blocker = None
        visit: TimedStop | None = other
        floor = min(floor, route.leg(other.number + 1)[0])
        while visit is not None:
            line = -visit.depth - rule.distance
            if line < rise[1] and floor < visit.depth:
                fall = line, -floor - rule.distance, route.leg(visit.number + 1)[1], route.rate
                lead = self._headway(fall, rise, rule.braking, lowest)
                if visit.end + rule.time_margin + lead > depart:
                    depart, blocker = visit.end + rule.time_margin + lead, visit.number
            if visit.depart + rule.time_margin <= depart:
                break  # Every earlier fall was over before this visit's rise began.
            floor, visit = visit.wait_at, visit.previous
        return depart, blocker

    def _roll_on(
        self, crane: int, other: TimedStop, floor: float
    ) -> tuple[float, float, int | None]:
        """Time the first rise of a gantry already on its way. It brakes no more than it must.

        Return when it stops braking, when it arrives, and what held it up.
        """
        route = self.routes[crane]
        call, rate = route.calls[0], route.rate

        def attempt(pace: float) -> tuple[float, float, int | None]:
            # Braking to `pace` and going on equals a rise from rest, earlier and further back.
            rise = route.depth - pace * pace / rate, call.depth, call.speed, rate
            earliest = route.free_at - 2 * pace / rate
            depart, blocker = self._follow(crane, rise, route.depth, earliest, other, floor)
            arrive = depart + travel_time(call.depth - rise[0], call.speed, rate)
            return depart + pace / rate, arrive, blocker

        at_full_pace = attempt(route.pace)
        if at_full_pace[2] is None:
            return at_full_pace
        if (from_rest := attempt(0.0))[2] is not None:
            return from_rest
        clear, blocked = 0.0, route.pace
        for _ in range(_BISECTIONS):
            pace = (clear + blocked) / 2
            clear, blocked = (pace, blocked) if attempt(pace)[2] is None else (clear, pace)
        depart, arrive, _ = attempt(clear)
        return depart, arrive, at_full_pace[2]


def _opening(route: Route) -> tuple[TimedStop, float]:
    """Return a crane's latest visit and its floor when planning begins."""
    depth, free_at, began = route.depth, route.free_at, route.start.stop_began
    origin = TimedStop(-1, depth, depth, -math.inf, free_at, free_at, None, -1, None)
    if began is None:
        return origin, route.floor
    end = max(began + route.calls[0].duration, route.start.gantry.time)
    return TimedStop(0, depth, depth, began, began, end, origin, -1, None), depth
