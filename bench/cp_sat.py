"""The right-of-way problem as a CP-SAT model, whose optimum no valid plan can beat.

Each stop has a start time, and each pair of conflicting stops a Boolean that orders them. The
model uses nothing from `crane_twin.planning`. It ignores `braking` and rounds every time down, both
of which can only lower the bound.
"""

from __future__ import annotations

import math
import os
import time
from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from ortools.sat.python import cp_model

from crane_twin import Site, Task
from crane_twin.model.site import Axis
from crane_twin.model.task import STOP_KINDS

TICKS = 100  # a second


class Bound(NamedTuple):
    """A lower bound, and the solver's CPU time a core, which other work cannot lengthen."""

    makespan: float
    proven: bool
    seconds: float


class _Stop(NamedTuple):
    x: float
    is_pick: bool
    start: cp_model.LinearExprT
    end: cp_model.LinearExprT


def cp_sat_bound(site: Site, tasks: Sequence[Task], time_limit: float = 20.0) -> Bound:
    """Solve the model on all cores, for tasks that all have a crane."""
    model = cp_model.CpModel()
    routes = [_route(model, site, tasks, crane) for crane in (0, 1)]
    _add_after(model, tasks, routes)
    _add_conflicts(model, site, *routes)
    makespan = model.new_int_var(0, _horizon(site, tasks), "makespan")
    model.add_max_equality(makespan, [route[-1].end for route in routes])
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = os.cpu_count()
    began = time.process_time()
    proven = solver.solve(model) == cp_model.OPTIMAL
    seconds = (time.process_time() - began) / solver.parameters.num_workers
    return Bound(solver.best_objective_bound / TICKS, proven, seconds)


def _ticks(seconds: float) -> int:
    return math.floor(seconds * TICKS + 1e-6)


def _horizon(site: Site, tasks: Sequence[Task]) -> int:
    """Enough for one stop at a time, each after both cranes have crossed the whole block."""
    length = site.runway[1] - site.runway[0]
    axes = [axis for crane in site.cranes for axis in (crane.gantry, crane.trolley)]
    trip = 2 * max(axis.travel_time(length, True) for axis in axes) + site.separation.time_margin
    stops = (task.stop_time(site, task.crane, kind) for task in tasks for kind in STOP_KINDS)
    return _ticks(max(task.release for task in tasks) + sum(trip + stop for stop in stops))


def _route(model: cp_model.CpModel, site: Site, tasks: Sequence[Task], crane: int) -> list[_Stop]:
    """Return a crane's stops in order, after one at home that ends at time 0."""
    limits, horizon = site.cranes[crane], _horizon(site, tasks)
    here, stops = limits.home, [_Stop(limits.home.x, False, 0, 0)]
    for task, kind in product((task for task in tasks if task.crane == crane), STOP_KINDS):
        place, loaded = task.place(kind), kind == "drop"
        travel = max(
            limits.gantry.travel_time(place.x - here.x, loaded),
            limits.trolley.travel_time(place.y - here.y, loaded),
        )
        start = model.new_int_var(_ticks(task.release), horizon, f"{kind} {task.id}")
        model.add(start >= stops[-1].end + _ticks(travel))
        end = start + _ticks(task.stop_time(site, crane, kind))
        stops.append(_Stop(place.x, not loaded, start, end))
        here = place
    return stops


def _add_after(model: cp_model.CpModel, tasks: Sequence[Task], routes: list[list[_Stop]]) -> None:
    picks, drops = {}, {}
    for crane, route in enumerate(routes):
        own = [task.id for task in tasks if task.crane == crane]
        picks.update(zip(own, route[1::2], strict=True))
        drops.update(zip(own, route[2::2], strict=True))
    for task in tasks:
        for earlier in task.after:
            model.add(picks[task.id].start >= drops[earlier].end)


def _add_conflicts(
    model: cp_model.CpModel, site: Site, first: list[_Stop], second: list[_Stop]
) -> None:
    rule, routes = site.separation, (first, second)
    overlaps = {
        (i, j): overlap
        for (i, one), (j, other) in product(enumerate(first), enumerate(second))
        if (overlap := one.x + rule.distance - other.x) > 1e-9
    }
    # leads[crane][own stop, other's stop] is true when the crane's stop comes first.
    leads = [{pair: model.new_bool_var(f"{pair}") for pair in overlaps}]
    leads.append({(j, i): ~literal for (i, j), literal in leads[0].items()})
    for crane in (0, 1):
        own, other = site.cranes[crane].gantry, site.cranes[1 - crane].gantry
        rates = own.acceleration, other.acceleration
        for (i, j), literal in leads[crane].items():
            ahead, behind = routes[crane][i], routes[1 - crane][j]
            overlap = overlaps[(j, i) if crane else (i, j)]
            if i == 0:
                model.add_bool_and(literal)
            for (out, if_out), (back, if_back) in product(
                _speeds(own, ahead.is_pick, leads[crane].get((i + 1, j))),
                _speeds(other, not behind.is_pick, leads[crane].get((i, j - 1))),
            ):
                lag = _ticks(rule.time_margin + _lag(overlap, out, back, *rates))
                waits = model.add(behind.start >= ahead.end + lag)
                waits.only_enforce_if(literal, *if_out, *if_back)


def _speeds(
    gantry: Axis, loaded: bool, stops_between: cp_model.LiteralT | None
) -> list[tuple[float, list[cp_model.LiteralT]]]:
    """Return a gantry's speed limits through an overlap, each with the condition for it.

    A crane that makes another stop between the two may be rid of its load, or not have it yet.
    """
    speed, top_speed = gantry.speed(loaded), max(gantry.speed_empty, gantry.speed_loaded)
    if stops_between is None or speed == top_speed:
        return [(speed, [])]
    return [(speed, [~stops_between]), (top_speed, [])]


@cache
def _lag(overlap: float, out: float, back: float, out_rate: float, back_rate: float) -> float:
    """Return the least time from the end of one crane's stop to the start of the other's.

    At every point of the overlap, the one must have left before the other comes. The sum of their
    times is concave, so a ternary search finds its peak.
    """

    def ramp(distance: float, speed: float, rate: float) -> float:
        if 2 * distance * rate < speed**2:
            return math.sqrt(2 * distance / rate)
        return distance / speed + speed / rate / 2

    def through(point: float) -> float:
        return ramp(point, out, out_rate) + ramp(overlap - point, back, back_rate)

    low, high = 0.0, overlap
    while high - low > 1e-6:
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if through(left) < through(right) else (low, right)
    return through(low)
