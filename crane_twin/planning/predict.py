"""Predict a list of tasks under a policy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from crane_twin.model.errors import InputError
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import Task
from crane_twin.planning.allocation import allocate
from crane_twin.planning.optimal_policy import cost, optimal_order
from crane_twin.planning.route import Route, Start, routes_for
from crane_twin.planning.solution import TimedStop
from crane_twin.planning.study_policy import Reasons, study_order
from crane_twin.planning.timetable import StopTimer, Timetable
from crane_twin.planning.trajectories import build_plan

POLICIES = ("optimal", "study")


@dataclass(frozen=True)
class Solution:
    """A whole timetable, with what it takes to make a plan of it."""

    routes: tuple[Route, Route]
    table: Timetable
    usual_reason: str
    reasons: Reasons = field(default_factory=dict)

    @property
    def makespan(self) -> float:
        return max(self.table.ends)

    @property
    def stops(self) -> tuple[list[TimedStop], list[TimedStop]]:
        first, second = (
            [
                TimedStop(
                    task=call.task,
                    kind=call.kind,
                    wait_at=TOWARD[route.crane] * visit.wait_at + 0.0,
                    depart=visit.depart,
                    start=visit.start,
                    end=visit.end,
                    behind=visit.behind,
                )
                for call, visit in zip(
                    route.calls, self.table.history(route.crane)[1:], strict=True
                )
            ]
            for route in self.routes
        )
        return first, second

    @property
    def order(self) -> list[StopKey]:
        return [(stop.task.id, stop.kind) for stop in self._merged()]

    @property
    def tasks(self) -> list[Task]:
        return list({stop.task.id: stop.task for stop in self._merged()}.values())

    def _merged(self) -> list[TimedStop]:
        ranked = sorted(
            (number + stop.behind, crane, stop)
            for crane, stops in enumerate(self.stops)
            for number, stop in enumerate(stops)
        )
        return [stop for *_, stop in ranked]

    def plan(self) -> Plan:
        return build_plan(self.routes, self.table, self.reasons, self.usual_reason)


def predict(site: Site, tasks: Sequence[Task], policy: str = "optimal") -> Plan:
    """Return the interference-free plan in which each crane does its tasks in list order."""
    return solve(site, allocate(site, tasks), policy).plan()


def solve(
    site: Site,
    tasks: Sequence[Task],
    policy: str = "optimal",
    starts: Sequence[Start] | None = None,
    *,
    lag: float = 0.0,
    turns: Mapping[StopKey, StopKey] | None = None,
    first: int | None = None,
    patience: float = math.inf,
    waited: Sequence[float] = (0.0, 0.0),
) -> Solution:
    """Time tasks that have cranes and are in a workable order. See `routes_for`, `StopTimer`."""
    if policy not in POLICIES:
        raise InputError(f"unknown policy {policy!r}: choose {' or '.join(POLICIES)}")
    parked = routes_for(site, tasks, starts, lag=lag, turns=turns)
    for route in parked if tasks else ():
        route.park()
    table, reasons = study_order(StopTimer(parked, first))
    by_rule = Solution(parked, table, "the other was on its way first", reasons)
    if policy == "study":
        return by_rule
    routes = routes_for(site, tasks, starts, lag=lag, turns=turns)
    swept = Solution(routes, optimal_order(StopTimer(routes, first)), "that order finishes soonest")
    # The sweep is not exhaustive, and a crane that parks can clear the way a little sooner.
    return swept if cost(swept.table)[0] <= cost(by_rule.table)[0] else by_rule
