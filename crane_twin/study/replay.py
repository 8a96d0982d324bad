"""What becomes of a simpler model's plan on cranes that have the full physics."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

from crane_twin.model.plan import TOLERANCE, Plan
from crane_twin.model.site import Site
from crane_twin.planning.predict import retime
from crane_twin.planning.separation import gaps
from crane_twin.planning.solution import Solution, TimedStop


@dataclass(frozen=True)
class Replay:
    """`late` is with a supervisor, in per cent of the predicted makespan. The rest is without."""

    late: float
    breaches: int
    least_gap: float


def replay(site: Site, planned: Solution) -> Replay:
    """Run a plan that was made under other limits both ways on the site."""
    first, second = (crane.gantry for crane in unsupervised(site, planned).cranes)
    course = [gap.distance for gap in sorted(gaps(site, first, second), key=attrgetter("time"))]
    too_close = (distance < site.separation.distance - TOLERANCE for distance in course)
    return Replay(
        late=100 * (retime(site, planned).makespan / planned.makespan - 1),
        breaches=sum(broken for broken, _ in groupby(too_close)),
        least_gap=min(course),
    )


def unsupervised(site: Site, planned: Solution) -> Plan:
    """Let each crane follow its own part of the plan by the clock, blind to the other.

    It begins every move, retreat and stop at the planned time, or as soon after as it can.
    """
    first, second = (_by_the_clock(site, crane, planned.stops[crane]) for crane in (0, 1))
    return replace(planned, site=site, stops=(first, second)).plan()


def _by_the_clock(site: Site, crane: int, planned: list[TimedStop]) -> list[TimedStop]:
    """Return a crane's stops as it makes them with the site's own limits."""
    limits, made = site.cranes[crane], []
    here, free_at = limits.home, 0.0
    for stop in planned:
        place, loaded = stop.move.place(stop.kind), stop.kind == "drop"
        fall = limits.gantry.travel_time(here.x - stop.wait_at, loaded)
        rise = limits.gantry.travel_time(place.x - stop.wait_at, loaded)
        across = limits.trolley.travel_time(place.y - here.y, loaded)
        depart = max(stop.depart, free_at + fall)
        start = max(stop.start, depart + rise, free_at + across)
        here, free_at = place, start + stop.move.stop_time(site, crane, stop.kind)
        made.append(stop._replace(depart=depart, start=start, end=free_at))
    return made
