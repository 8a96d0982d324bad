"""What becomes of a simpler model's plan on cranes that have the full physics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

from crane_twin.model.motion import travel_time
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.predict import Solution
from crane_twin.planning.route import Route, routes_for
from crane_twin.planning.separation import gaps
from crane_twin.planning.timetable import StopTimer, TimedStop, Timetable
from crane_twin.planning.verify import TOLERANCE


@dataclass(frozen=True)
class Replay:
    """`late` is with a supervisor, in per cent of the predicted makespan. The rest is without."""

    late: float
    breaches: int
    least_gap: float


def replay(site: Site, tasks: Sequence[Task], planned: Solution) -> Replay:
    """Run a plan for the same tasks, made under other limits, both ways on the site."""
    first, second = (crane.gantry for crane in unsupervised(site, tasks, planned).cranes)
    course = [gap.distance for gap in sorted(gaps(site, first, second), key=attrgetter("time"))]
    too_close = (distance < site.separation.distance - TOLERANCE for distance in course)
    return Replay(
        late=100 * (supervised(site, tasks, planned).makespan / planned.makespan - 1),
        breaches=sum(broken for broken, _ in groupby(too_close)),
        least_gap=min(course),
    )


def supervised(site: Site, tasks: Sequence[Task], planned: Solution) -> Solution:
    """Make the stops in the planned order, none before its time, and keep the cranes apart."""
    routes = _parked_routes(site, tasks)
    visits = [planned.table.history(crane)[1:] for crane in (0, 1)]
    for route, own in zip(routes, visits, strict=True):
        route.calls = [
            replace(call, release=visit.start) for call, visit in zip(route.calls, own, strict=True)
        ]
    # A visit's place in the order is the count of both cranes' visits before it.
    order = sorted((v.number + v.behind, crane) for crane in (0, 1) for v in visits[crane])
    timer = StopTimer(routes)
    table = timer.begin()
    for _, crane in order:
        extended = timer.extend(table, crane)
        assert extended is not None, "the plan made its stops in this order"
        table = extended
    return replace(planned, routes=routes, table=table)


def unsupervised(site: Site, tasks: Sequence[Task], planned: Solution) -> Plan:
    """Let each crane follow its own part of the plan by the clock, blind to the other.

    It begins every move, retreat and stop at the planned time, or as soon after as it can.
    """
    routes = _parked_routes(site, tasks)
    first, second = (_by_the_clock(route, planned.table.history(route.crane)) for route in routes)
    table = Timetable((first, second), planned.table.floors)
    return replace(planned, routes=routes, table=table).plan()


def _parked_routes(site: Site, tasks: Sequence[Task]) -> tuple[Route, Route]:
    routes = routes_for(site, tasks)
    for route in routes:
        route.park()
    return routes


def _by_the_clock(route: Route, planned: list[TimedStop]) -> TimedStop:
    """Return a crane's last visit, linked to those before it, with the route's own limits."""
    last = planned[0]
    for call, visit in zip(route.calls, planned[1:], strict=True):
        fall = travel_time(last.depth - visit.wait_at, call.speed, route.rate)
        rise = travel_time(visit.depth - visit.wait_at, call.speed, route.rate)
        depart = max(visit.depart, last.end + fall)
        start = max(visit.start, depart + rise, last.end + call.trolley_time)
        last = visit._replace(depart=depart, start=start, end=start + call.duration, previous=last)
    return last
