"""A plan made from the cranes' actual states, in a form for looking up each stop."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from crane_twin.control.dispatch.task_queue import Job, TaskQueue
from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import REST_SPEED, Settings
from crane_twin.model.motion import TINY, Knot
from crane_twin.model.plan import Plan
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import STOP_KINDS, Task
from crane_twin.planning.predict import solve
from crane_twin.planning.route import Start


class Leg(NamedTuple):
    """The way to one stop. Times are on the graph's clock.

    `behind` is the number of the other crane's last stop that comes first. `reason` says why the
    crane gives way on this leg, if it does.
    """

    wait_at: float
    depart: float
    start: float
    end: float
    behind: int
    reason: str


@dataclass(frozen=True)
class Forecast:
    """A plan whose time 0 is `origin` on the graph's clock, and its legs by stop number."""

    origin: float
    cause: str
    drifted: bool
    plan: Plan
    legs: Mapping[int, Leg]


@dataclass(frozen=True)
class Situation:
    """All that planning needs, copied, so that it can run beside the control loop."""

    site: Site
    origin: float
    tasks: Sequence[Task]
    starts: Sequence[Start]
    numbers: Mapping[tuple[str, str], int]

    @staticmethod
    def of(
        site: Site, now: float, queue: TaskQueue, statuses: Mapping[int, CraneStatus]
    ) -> Situation:
        origin, jobs = round(now, 2), queue.jobs.values()
        return Situation(
            site,
            origin,
            [replace(job.task, release=max(job.task.release - origin, 0.0)) for job in jobs],
            [_start(site, c, origin, queue.head(c), statuses.get(c)) for c in (0, 1)],
            {(job.task.id, kind): job.number(kind) for job in jobs for kind in STOP_KINDS},
        )

    def forecast(self, settings: Settings, policy: str, cause: str, first: int | None) -> Forecast:
        rule, (low, high), more = self.site.separation, self.site.runway, settings.allowance
        site = replace(
            self.site,
            runway=(low - more, high + more),
            separation=replace(rule, distance=rule.distance + more),
        )
        solution = solve(site, self.tasks, policy, self.starts, lag=settings.lag, first=first)
        plan, origin = solution.plan(), self.origin
        yields = defaultdict(list)
        for avoidance in plan.avoidances:
            yields[avoidance.crane, avoidance.task].append(avoidance)
        numbers = [
            [*(self.numbers[call.task.id, call.kind] for call in route.calls), 0]
            for route in solution.routes
        ]
        legs = {}
        for crane, route in enumerate(solution.routes):
            for previous, visit in pairwise(solution.table.history(crane)):
                reasons = (
                    item.phrase
                    for item in yields[route.limits.name, route.calls[visit.number].task.id]
                    if previous.end - TINY <= item.clear <= visit.start + TINY
                )
                legs[numbers[crane][visit.number]] = Leg(
                    TOWARD[crane] * visit.wait_at + 0.0,
                    origin + visit.depart,
                    origin + visit.start,
                    origin + visit.end,
                    numbers[1 - crane][visit.behind],  # -1, for none, finds the closing 0.
                    next(reasons, ""),
                )
        return Forecast(origin, cause, first is not None, plan, legs)


def _start(
    site: Site, crane: int, origin: float, head: Job | None, status: CraneStatus | None
) -> Start:
    start = Start.at_home(site, crane)
    if status:
        gantry, trolley = (
            Knot(0.0, position, velocity if abs(velocity) > REST_SPEED else 0.0)
            for position, velocity in (
                (status.gantry, status.gantry_velocity),
                (status.trolley, status.trolley_velocity),
            )
        )
        start = Start(gantry, trolley)
    if head is None:
        return start
    began = None if head.stop_began is None else head.stop_began - origin
    return replace(start, carrying=head.carrying, stop_began=began)
