"""What a planner decides, each crane's stops with their times, and the plan that follows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from crane_twin.model.motion import TINY, Knot, Trajectory
from crane_twin.model.moves import Move
from crane_twin.model.plan import Avoidance, CranePlan, Plan, Stop
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Crane, Site
from crane_twin.model.task import StopKind
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.start import Start
from crane_twin.planning.track import Track


class TimedStop(NamedTuple):
    """A stop, and the way to it: the gantry stands at x = `wait_at` until `depart`.

    `behind` and `blocker` are indices into the other crane's stops, with -1 for where it starts:
    the last stop that comes first, and the one that held this one up. `reason` is what the other
    crane is told if it gives way to this stop.

    In flight, `clear` is when the gantry gets to `wait_at`, and `mouth` is the furthest x that it
    comes to on its way to the stop and from it.
    """

    move: Move
    kind: StopKind
    wait_at: float
    depart: float
    start: float
    end: float
    behind: int
    blocker: int | None
    reason: str
    clear: float | None = None
    mouth: float | None = None

    @property
    def x(self) -> float:
        return self.move.place(self.kind).x


class Rest(NamedTuple):
    """Where a crane goes after its last stop. With no `y`, its trolley stays.

    `gives_way` says that only the other crane keeps it from standing further in.
    """

    x: float
    y: float | None
    gives_way: bool
    clear: float | None = None


class Earliest(NamedTuple):
    """A stop starts no sooner than `seconds` after the end of another, or with none after 0."""

    after: StopKey | None
    seconds: float


@dataclass(frozen=True)
class Solution:
    """Both cranes' stops, with all that it takes to make a plan of them.

    On a site with flight the times are estimates, until `flight.timetable.flown` has made them
    exact and laid down the `axes`. For that, `lag` is what each stop was lengthened by, and
    `earliest` what it waits for.
    """

    site: Site
    starts: Sequence[Start]
    stops: tuple[list[TimedStop], list[TimedStop]]
    rests: tuple[Rest, Rest]
    lag: float = 0.0
    earliest: Mapping[StopKey, Sequence[Earliest]] = field(default_factory=dict)
    axes: Sequence[tuple[Trajectory, Trajectory, Trajectory | None]] = ()

    @property
    def makespan(self) -> float:
        return max((stops[-1].end for stops in self.stops if stops), default=0.0)

    @property
    def order(self) -> list[StopKey]:
        """Return both cranes' stops in the order in which they have the right of way."""
        return [(stop.move.id, stop.kind) for stop in self._merged()]

    @property
    def moves(self) -> list[Move]:
        """Return the moves, each with its crane, in the order in which they are begun."""
        return list({stop.move.id: stop.move for stop in self._merged()}.values())

    @property
    def finishes(self) -> list[tuple[Move, float]]:
        """Return each move that ends a task, and when it does."""
        drops = (stop for stops in self.stops for stop in stops if stop.kind == "drop")
        return [(stop.move, stop.end) for stop in drops if stop.move.ends_task]

    @collector_paused()
    def plan(self) -> Plan:
        """Return every axis's knots, the stops and the avoidances."""
        assert self.axes or not self.site.has_flight, "a solution must be flown first"
        avoidances = [*_avoidances(self, 0), *_avoidances(self, 1)]
        avoidances.sort(key=lambda item: item.start)
        return Plan((_crane_plan(self, 0), _crane_plan(self, 1)), tuple(avoidances))

    def turns(self) -> list[tuple[int, int]]:
        """Return each stop's crane and its index there, in the order of the right of way."""
        # A stop's place in the order is the count of both cranes' stops before it.
        ranked = sorted(
            (number + stop.behind, crane, number)
            for crane, stops in enumerate(self.stops)
            for number, stop in enumerate(stops)
        )
        return [(crane, number) for _, crane, number in ranked]

    def _merged(self) -> list[TimedStop]:
        return [self.stops[crane][number] for crane, number in self.turns()]


def _crane_plan(solution: Solution, crane: int) -> CranePlan:
    gantry, trolley, hoist = solution.axes[crane] if solution.axes else _axes(solution, crane)
    stops = [Stop(stop.move.id, stop.kind, stop.start, stop.end) for stop in solution.stops[crane]]
    return CranePlan(solution.site.cranes[crane].name, gantry, trolley, tuple(stops), hoist)


def _axes(solution: Solution, crane: int) -> tuple[Trajectory, Trajectory, Trajectory | None]:
    limits, start = solution.site.cranes[crane], solution.starts[crane]
    stops, rest = solution.stops[crane], solution.rests[crane]
    gantry, trolley = Track(limits.gantry, start.gantry), Track(limits.trolley, start.trolley)
    leave = start.gantry.time
    for stop in stops:
        loaded, place = stop.kind == "drop", stop.move.place(stop.kind)
        gantry.go(leave, stop.wait_at, loaded)
        if TOWARD[crane] * (place.x - stop.wait_at) > 0:
            gantry.go(stop.depart, place.x, loaded)
        trolley.go(leave, place.y, loaded)
        leave = stop.end
    gantry.go(leave, rest.x, False)
    if rest.y is not None or not stops:
        trolley.go(leave, start.trolley.position if rest.y is None else rest.y, False)
    hoist = _hoist(solution.site, limits, start.gantry.time, stops)
    return gantry.trajectory(), trolley.trajectory(), hoist


def _hoist(site: Site, limits: Crane, now: float, stops: list[TimedStop]) -> Trajectory | None:
    hoist = limits.hoist
    if hoist is None:
        return None
    begin = min(now, stops[0].start) if stops else now
    track = Track(hoist, Knot(begin, hoist.travel_height))
    for stop in stops:
        height, dropping = stop.move.height(site, stop.kind), stop.kind == "drop"
        settled = stop.start + limits.settling_time
        track.go(settled, height, dropping)
        down = settled + hoist.travel_time(hoist.travel_height - height, dropping)
        track.go(down + stop.move.handling_time(site, stop.kind), hoist.travel_height, not dropping)
    return track.trajectory()


class _Way(NamedTuple):
    """A gantry's way to a stop, or with none to its rest, and what it comes from."""

    stop: TimedStop | None
    wait_at: float
    depth: float  # Where it is when it is free,
    free_at: float
    unhindered: float  # and the least depth that it would come to by itself.
    passing: range  # The other crane's stops that come between its own two.


def _ways(solution: Solution, crane: int) -> Iterator[_Way]:
    toward, rest = TOWARD[crane], solution.rests[crane]
    opening = solution.starts[crane].opening(solution.site, crane)
    depth, floor, free_at, passed = opening.depth, opening.floor, opening.free_at, 0
    for stop in solution.stops[crane]:
        target, passing = toward * stop.x, range(passed, stop.behind + 1)
        yield _Way(stop, toward * stop.wait_at, depth, free_at, min(floor, target), passing)
        depth, floor, free_at, passed = target, target, stop.end, stop.behind + 1
    if rest.gives_way:
        passing = range(passed, len(solution.stops[1 - crane]))
        yield _Way(None, toward * rest.x, depth, free_at, floor, passing)


def _avoidances(solution: Solution, crane: int) -> Iterator[Avoidance]:
    limits, others = solution.site.cranes[crane], solution.stops[1 - crane]
    for way in _ways(solution, crane):
        stop, retreats = way.stop, way.wait_at < way.unhindered - TINY
        if retreats:
            cause = max(way.passing, key=lambda n: TOWARD[1 - crane] * others[n].x, default=-1)
        elif stop and stop.blocker is not None:
            cause = stop.blocker
        else:
            continue
        loaded = stop is not None and stop.kind == "drop"
        clear = (stop or solution.rests[crane]).clear
        if clear is None:
            clear = way.free_at + limits.gantry.travel_time(way.depth - way.wait_at, loaded)
        depart = max(stop.depart, clear) if stop else clear
        if retreats or depart > clear + TINY:
            reason = others[cause].reason if cause >= 0 else "the other has yet to clear the way"
            yield Avoidance(
                crane=limits.name,
                other=solution.site.cranes[1 - crane].name,
                kind="retreat" if retreats else "wait",
                start=max(way.free_at, solution.starts[crane].gantry.time) if retreats else clear,
                clear=clear,
                end=depart,
                position=TOWARD[crane] * way.wait_at + 0.0,
                task=stop.move.id if stop else "",
                other_task=others[max(cause, 0)].move.id if others else "",
                reason=reason if stop else "it has no task of its own",
            )
