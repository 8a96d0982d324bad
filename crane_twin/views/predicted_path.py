"""The part of a crane's plan that lies ahead, as points in the air."""

from __future__ import annotations

import math
from bisect import bisect_right
from itertools import pairwise

from crane_twin.model.plan import CranePlan
from crane_twin.views.steelwork import Vector


def next_stop(plan: CranePlan, time: float) -> int:
    """Return the index of the first stop that has not ended."""
    return bisect_right(plan.stops, time, key=lambda stop: stop.end)


def knots_ahead(plan: CranePlan, start: float, stops: int) -> list[float]:
    """Return `start`, and each time in the next few stops at which an acceleration changes."""
    last = next_stop(plan, start) + stops - 1
    end = plan.stops[last].end if last < len(plan.stops) else math.inf
    times = {start}
    for axis in plan.axes.values():
        times.update(axis.times[bisect_right(axis.times, start) : bisect_right(axis.times, end)])
    return sorted(times)


def spreader_path(plan: CranePlan, knots: list[float], height: float) -> dict[float, Vector]:
    """Return the spreader's place at and between some times. `height` is for want of a hoist."""
    middles = [(one + two) / 2 for one, two in pairwise(knots)]
    return {
        time: (
            round(plan.gantry.at(time).position, 3),
            round(plan.trolley.at(time).position, 3),
            round(plan.hoist.at(time).position if plan.hoist else height, 3),
        )
        for time in sorted(knots + middles)
    }
