"""Time a solution's stops exactly, with every flight laid down in closed form.

The searches only estimate a flight's time. What they decide stands: the cranes, and the order of
the stops. As in the kernel, a gantry *falls* back at once as far as the other's stops require, and
*rises* to its next stop as soon as that stays clear of the other's falls. A gantry that is held up
by its hoist is never ahead of a free run that sets off with it, nor behind one that arrives with
it, so the headway between free runs keeps flights apart too.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from crane_twin.model.airspace import Box, Point
from crane_twin.model.inventory import Inventory
from crane_twin.model.motion import TINY, stopping_offset
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD
from crane_twin.planning.flight.motion import Motion
from crane_twin.planning.flight.steps import Goal, Navigator
from crane_twin.planning.flight.terrain import Terrain, Thing
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.kernel.headway import Run, headway
from crane_twin.planning.solution import Solution, TimedStop

_LEAST_DELAY = 0.01  # s by which a rolling gantry's braking is drawn out at a time
_SLACK = 0.5  # m by which a live crane may stand too near an obstacle and be planned for


class _Fall(NamedTuple):
    """How the line that the other crane may not cross gives way, after the stop `number`."""

    line: Run
    start: float
    end: float
    number: int


@collector_paused()
def flown(solution: Solution, inventory: Inventory | None) -> Solution:
    """Return the solution with exact times. On a site without flight it has them already."""
    site = solution.site
    if solution.axes or not site.has_flight:
        return solution
    places = (stop.move.place(stop.kind) for stops in solution.stops for stop in stops)
    terrain, ends = Terrain(site, inventory, places), dict[StopKey, float]()
    first, second = (_Crane(solution, crane, terrain, ends) for crane in (0, 1))
    pairs = (first, second), (second, first)
    for crane, other in pairs:
        crane.fall(other)
    for index, number in solution.turns():
        crane, other = pairs[index]
        if number == len(crane.made):
            crane.make_stop(other)
            crane.fall(other)
    for crane, other in pairs:
        crane.rise(other)
    return replace(
        solution,
        stops=(first.made, second.made),
        rests=(first.rest, second.rest),
        axes=(first.motion.trajectories(), second.motion.trajectories()),
    )


class _Crane:
    """One crane on its way from each stop to the next, and from the last to its rest.

    `depths` has the depth of rail that each stop needs. `picks` has the end of each pick so far,
    with the stack as it was until then.
    """

    def __init__(
        self, solution: Solution, index: int, terrain: Terrain, ends: dict[StopKey, float]
    ) -> None:
        site, start = solution.site, solution.starts[index]
        self._solution, self._site, self._index, self._start = solution, site, index, start
        self._terrain, self._ends, self._toward = terrain, ends, TOWARD[index]
        self._limits, self._stops = site.cranes[index], solution.stops[index]
        self._navigator = Navigator(site, index)
        self.motion, self.rest = Motion(self._limits, start), solution.rests[index]
        self.made: list[TimedStop] = []
        self.falls: list[_Fall] = []
        self.picks: list[tuple[float, Thing]] = []
        self.depths = [
            self._navigator.mouth(place.x, place.y, stop.move.load_type)
            for stop in self._stops
            for place in [stop.move.place(stop.kind)]
        ]
        # How deep the crane is when it is free, and the least depth at which it could stand.
        opening, self._free_at = start.opening(site, index), start.gantry.time
        carried = self._stops[0].move.load_type if start.carrying and self._stops else None
        x, y = self._toward * opening.floor, self.motion.trolley.knots[-1].position
        self._floor = self._navigator.mouth(x, y, carried)
        self._depth = max(opening.depth, self._floor)
        self._pocket = [self._floor] if self._floor > opening.floor + TINY else []
        # The way to the next stop: its depth, where the gantry waits, and from when.
        self._goal = Goal(x, y)
        self._target = self._wait_at = self._floor
        self._clear, self._waiting = self._free_at, False
        self._begun = int(start.stop_began is not None and bool(self._stops))
        if self._begun:
            self._finish(self._stops[0], self._end_of_begun(self._stops[0]))

    def fall(self, other: _Crane) -> None:
        """Set off from a stop, as far as that needs no leave from the other crane."""
        self._goal, self._target, room = self._next_goal(other)
        self._wait_at = min(self._floor, self._target, room)
        self._clear, self._waiting = self._free_at, False
        if self._target <= self._wait_at + TINY:
            way = self._fly(self._free_at, self._goal, other)
            self.motion.advance()
        elif self._wait_at < self._depth - TINY:
            way = self._wait(other)
            self.motion.advance_gantry()
        else:
            return
        self._clear = max(self.motion.gantry.knots[-1].time, self._free_at)
        self.rest = self.rest._replace(clear=self._clear)
        if self._wait_at < self._depth - TINY:
            distance = self._site.separation.distance
            steady = _ascending([-self._depth, *(-self._toward * x for _, (x, _) in way)])
            line = self._run(-self._depth - distance, -self._wait_at - distance, steady)
            time = self._limits.gantry.travel_time(self._depth - self._wait_at, self._loaded)
            start = self._clear - (time if steady else 0.0)
            self.falls.append(_Fall(line, start, self._clear, len(self.made) - 1))

    def rise(self, other: _Crane) -> tuple[float, int | None]:
        """Go on to the goal. Return when the gantry may set off, and the stop that held it up."""
        depart, blocker = self._clear, None
        if self._target <= self._wait_at + TINY:
            return -math.inf, None
        while True:
            self.motion.advance(depart)
            delay, cause = self._delay(other, depart)
            if delay <= TINY:
                break
            blocker = cause
            if not self._waiting:
                self._wait(other)
            # While a gantry brakes, the free run that it is on begins later twice as fast.
            rolling = self.motion.gantry.knots[-1].time > depart
            depart += max(delay / 2, _LEAST_DELAY) if rolling else delay
        self._fly(depart, self._goal, other)
        self.motion.advance()
        return depart if self._waiting else -math.inf, blocker

    def make_stop(self, other: _Crane) -> None:
        stop = self._stops[len(self.made)]
        depart, blocker = self.rise(other)
        ready = (
            seconds + (self._ends.get(after, -math.inf) if after else 0.0)
            for after, seconds in self._solution.earliest[stop.move.id, stop.kind]
        )
        start = max(self._free_at, self.motion.arrival, *ready)
        timed = stop._replace(
            wait_at=self._toward * self._wait_at + 0.0,
            clear=self._clear,
            depart=depart,
            start=start,
            blocker=blocker,
        )
        self._finish(timed, self._handle(stop, start))

    @property
    def _loaded(self) -> bool:
        return self._goal.load_type is not None

    def _next_goal(self, other: _Crane) -> tuple[Goal, float, float]:
        """Return the goal, its depth, and the depth that the other's stops before it leave."""
        number, toward = len(self.made), self._toward
        stop = self._stops[number] if number < len(self._stops) else None
        passed = self.made[-1].behind + 1 if self.made else 0
        passing = other.needs(passed, stop.behind + 1 if stop else len(other.depths))
        first = number == self._begun
        passing += other.way_out(self.depths) if first else []
        room = -max(passing, default=-math.inf) - self._site.separation.distance
        high = self._start.high and first
        if stop:
            move, place = stop.move, stop.move.place(stop.kind)
            load_type = move.load_type if stop.kind == "drop" else None
            goal = Goal(place.x, place.y, load_type, move.height(self._site, stop.kind), high=high)
            return goal, self.depths[number], room
        x, y = self.motion.gantry.knots[-1].position, self.motion.trolley.knots[-1].position
        if self.rest.y is None and abs(self.rest.x - x) <= TINY and self._floor <= room + TINY:
            return Goal(x, y, high=high), self._floor, room
        depth = min(toward * self.rest.x, room)
        x = toward * depth + 0.0
        y = self._navigator.waiting_y(x, y if self.rest.y is None else self.rest.y, None)
        self.rest = self.rest._replace(x=x, y=y)
        return Goal(x, y, high=high), depth, room

    def needs(self, first: int, end: int) -> list[float]:
        """Return the depths of some stops, but not of one that was begun before the plan."""
        return self.depths[max(first, self._begun) : end]

    def way_out(self, others: Sequence[float]) -> list[float]:
        """Return the mouth of a pocket that the crane starts in, if it will have to leave that."""
        reach = max(others, default=-math.inf) + self._site.separation.distance
        return [mouth for mouth in self._pocket if self._stops or mouth + reach > TINY]

    def _wait(self, other: _Crane) -> list[tuple[Box, Point]]:
        """Fly to where the gantry waits."""
        goal, x = self._goal, self._toward * self._wait_at + 0.0
        y = self._navigator.waiting_y(x, goal.y, goal.load_type)
        self._waiting = True
        waiting = goal._replace(x=x, y=y, height=None, onward=(goal.x, goal.y))
        return self._fly(self._free_at, waiting, other)

    def _fly(self, time: float, goal: Goal, other: _Crane) -> list[tuple[Box, Point]]:
        region, way = self._way(time, goal)
        unpicked = [stack for _, stack in takewhile(lambda p: p[0] > time, reversed(other.picks))]
        steps = self._navigator.along(way, self._terrain, region, goal, unpicked)
        self.motion.begin(time, steps, self._loaded)
        return way

    def _way(self, time: float, goal: Goal) -> tuple[Box, list[tuple[Box, Point]]]:
        """Return where the crane may be, and its way on. With none, a straight one must do."""
        region, end = self.motion.region(time), (goal.x, goal.y)
        if not self.made and time == self._free_at:
            known = self._start.region or region
            region = region.including(known.x_low, known.y_low).including(
                known.x_high, known.y_high
            )
        region = self._navigator.clear_of_walls(region, goal.load_type, _SLACK)
        return region, self._navigator.way(region, goal) or [(region.including(*end), end)]

    def _delay(self, other: _Crane, time: float) -> tuple[float, int | None]:
        """Return how much later than at `time` a rise must begin, and the stop that it is for."""
        rule, rate = self._site.separation, self._limits.gantry.acceleration
        _, x, velocity, _ = self.motion.gantry.ahead(time)[0]
        depth, pace = self._toward * x, self._toward * velocity
        # A rolling gantry is the same as one that set off from rest earlier, and further back.
        start, origin = time - abs(pace) / rate, depth - stopping_offset(pace, rate)
        falls = list(takewhile(lambda f: f.end + rule.time_margin > start, reversed(other.falls)))
        if not falls:
            return 0.0, None
        depths = [depth, *(self._toward * x for _, (x, _) in self._way(time, self._goal)[1])]
        if pace >= 0 and _ascending(depths):
            rise = self._run(origin, self._target, steady=True)
        else:
            start, rise = time, self._run(self._wait_at, self._target, steady=False)
        return max(
            (earliest - start, fall.number)
            for fall in falls
            for lead in [headway(fall.line, rise, rule.braking, self._wait_at)]
            for earliest in [fall.start + rule.time_margin + lead]
        )

    def _run(self, start: float, end: float, steady: bool) -> Run:
        """Return a free run. One that may turn round on its way counts as a jump."""
        gantry = self._limits.gantry
        if steady:
            return Run(start, end, gantry.speed(self._loaded), gantry.acceleration)
        return Run(start, end, math.inf, math.inf)

    def _end_of_begun(self, stop: TimedStop) -> float:
        start = self._start
        if start.hoist is None:
            return max(self._handle(stop, stop.start), self._free_at)
        if start.landed_at is None:
            return self._handle(stop, self._free_at)
        end = start.landed_at + stop.move.stop_time(self._site, self._index, stop.kind)
        return max(end + self._solution.lag, self._free_at)

    def _handle(self, stop: TimedStop, time: float) -> float:
        """Make a stop that starts at a time, and return when it ends."""
        site, hoist, limits = self._site, self.motion.hoist, self._limits
        height, dropping = stop.move.height(site, stop.kind), stop.kind == "drop"
        if hoist and site.flies(self._index):
            hoist.go(time, height, dropping)
            time = max(hoist.knots[-1].time, time)
        elif hoist and limits.hoist:
            hoist.go(time + limits.settling_time, height, dropping)
            landed = max(hoist.knots[-1].time, time + limits.settling_time)
            handling = stop.move.handling_time(site, stop.kind)
            hoist.go(landed + handling, limits.hoist.travel_height, not dropping)
        return time + stop.move.stop_time(site, self._index, stop.kind) + self._solution.lag

    def _finish(self, stop: TimedStop, end: float) -> None:
        self._depth = self._floor = self.depths[len(self.made)]
        self._free_at = self._ends[stop.move.id, stop.kind] = end
        self.made.append(stop._replace(end=end, mouth=self._toward * self._depth + 0.0))
        self._terrain.make(stop.move, stop.kind)
        if stop.kind == "pick":
            self.picks.append((end, self._terrain.stack_with(stop.move, "pick")))


def _ascending(values: Sequence[float]) -> bool:
    return all(one <= following + TINY for one, following in pairwise(values))
