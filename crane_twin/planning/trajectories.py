"""Turn a timetable into a plan: every axis's knots, the stops and the avoidances."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import pairwise

from crane_twin.model.motion import TINY, Knot, Trajectory, move, travel_time
from crane_twin.model.plan import Avoidance, CranePlan, Plan, Stop
from crane_twin.model.site import TOWARD, Axis
from crane_twin.planning.gc_pause import collector_paused
from crane_twin.planning.route import Route
from crane_twin.planning.timetable import TimedStop, Timetable


class _Track:
    """An axis's trajectory while it is being laid down."""

    def __init__(self, limits: Axis, state: Knot) -> None:
        self.limits = limits
        self.knots = [state._replace(acceleration=0.0)]

    def go(self, time: float, target: float, loaded: bool) -> None:
        """Head for a target from the given time on, cutting short any move still under way."""
        knots = self.knots
        time = max(time, knots[0].time)
        while knots[-1].time > time + TINY:
            knots.pop()
        state = knots[-1].at(max(time, knots[-1].time))
        if not state.velocity and abs(target - state.position) <= TINY:
            return
        onward = move(state, target, self.limits.speed(loaded), self.limits.acceleration)
        if onward[0][:2] == knots[-1][:2]:
            knots.pop()
        knots += onward

    def trajectory(self) -> Trajectory:
        return Trajectory(tuple(self.knots))


@collector_paused()
def build_plan(
    routes: tuple[Route, Route],
    table: Timetable,
    reasons: Mapping[tuple[int, int], str],
    usual_reason: str,
) -> Plan:
    """Return the plan of a whole timetable. `reasons` says why a crane's visit went first."""
    histories = table.history(0), table.history(1)
    first, second = (
        _crane_plan(routes[crane], histories[crane], resting_depth(routes[crane], table))
        for crane in (0, 1)
    )
    avoidances = [
        avoidance
        for crane in (0, 1)
        for avoidance in _avoidances(routes, histories, table, crane, reasons, usual_reason)
    ]
    return Plan((first, second), tuple(sorted(avoidances, key=lambda item: item.start)))


def resting_depth(route: Route, table: Timetable) -> float:
    """Return where a crane goes after its last stop."""
    return min(table.floors[route.crane], route.parking)


def _crane_plan(route: Route, history: list[TimedStop], rest: float) -> CranePlan:
    limits, toward, now = route.limits, TOWARD[route.crane], route.start.gantry.time
    gantry = _Track(limits.gantry, route.start.gantry._replace(velocity=toward * route.pace))
    trolley = _Track(limits.trolley, route.start.trolley)
    stops = []
    leave = now
    for call, visit in zip(route.calls, history[1:], strict=True):
        loaded, place = call.kind == "drop", call.task.place(call.kind)
        gantry.go(leave, toward * visit.wait_at + 0.0, loaded)
        if visit.depth > visit.wait_at:
            gantry.go(visit.depart, place.x, loaded)
        trolley.go(leave, place.y, loaded)
        stops.append(Stop(call.task.id, call.kind, visit.start, visit.end))
        leave = visit.end
    gantry.go(leave, toward * rest + 0.0, False)
    if not stops:
        trolley.go(now, route.start.trolley.position, False)
    return CranePlan(
        limits.name, gantry.trajectory(), trolley.trajectory(), tuple(stops), _hoist(route, stops)
    )


def _hoist(route: Route, stops: list[Stop]) -> Trajectory | None:
    hoist, site = route.limits.hoist, route.site
    if hoist is None:
        return None
    begin = min([route.start.gantry.time, *(stop.start for stop in stops[:1])])
    track = _Track(hoist, Knot(begin, hoist.travel_height))
    for call, stop in zip(route.calls, stops, strict=True):
        height, dropping = site.height(call.task.place(call.kind)), call.kind == "drop"
        settled = stop.start + route.limits.settling_time
        track.go(settled, height, dropping)
        down = settled + hoist.travel_time(hoist.travel_height - height, dropping)
        track.go(down + call.task.handling_time(site, call.kind), hoist.travel_height, not dropping)
    return track.trajectory()


def _avoidances(
    routes: tuple[Route, Route],
    histories: tuple[list[TimedStop], list[TimedStop]],
    table: Timetable,
    crane: int,
    reasons: Mapping[tuple[int, int], str],
    usual_reason: str,
) -> Iterator[Avoidance]:
    route, other = routes[crane], routes[1 - crane]
    history, others = histories[crane], histories[1 - crane]
    # Standing clear after the last stop counts as one more visit, which the crane never makes.
    floor, last = table.floors[crane], history[-1]
    idle = TimedStop(last.number + 1, last.depth, floor, 0, 0, 0, last, others[-1].number, None)
    for previous, visit in pairwise(history + [idle] * (floor < route.parking)):
        depth, speed = route.leg(visit.number)
        undisturbed = min(route.floor if previous.number < 0 else previous.depth, depth)
        clear = previous.end + travel_time(previous.depth - visit.wait_at, speed, route.rate)
        start = max(previous.end, route.start.gantry.time) if previous.number < 0 else previous.end
        retreats = visit.wait_at < undisturbed - TINY
        if retreats:
            between = others[previous.behind + 2 : visit.behind + 2]
            cause = max(between, key=lambda stop: stop.depth).number
        elif visit.blocker is not None and visit.depart > clear + TINY:
            cause, start = visit.blocker, clear
        else:
            continue
        yield Avoidance(
            crane=route.limits.name,
            other=other.limits.name,
            kind="retreat" if retreats else "wait",
            start=start,
            clear=clear,
            end=max(visit.depart, clear),
            position=TOWARD[crane] * visit.wait_at + 0.0,
            task="" if visit is idle else route.calls[visit.number].task.id,
            other_task=other.calls[max(cause, 0)].task.id if other.calls else "",
            reason=(
                "it has no task of its own"
                if visit is idle
                else "the other has yet to clear the way"
                if cause < 0
                else reasons.get((1 - crane, cause), usual_reason)
            ),
        )
