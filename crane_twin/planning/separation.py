"""The least gap between two gantries, exactly, in continuous time."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from crane_twin.model.motion import TINY, Knot, Trajectory
from crane_twin.model.plan import Plan
from crane_twin.model.site import TOWARD, Site


class Gap(NamedTuple):
    """A distance between the cranes' stopping points, and the first crane's time of it."""

    distance: float
    time: float


def least_gap(site: Site, plan: Plan) -> Gap:
    """Return the least gap by the site's rule, with its braking and time margin."""
    return min(gaps(site, plan.cranes[0].gantry, plan.cranes[1].gantry))


def gaps(site: Site, first: Trajectory, second: Trajectory) -> Iterator[Gap]:
    """Yield the gap at every moment at which it can have a local minimum."""
    left, right = stopping_point(site, 0, first), stopping_point(site, 1, second)
    margin = site.separation.time_margin
    for shift in {-margin, 0.0, margin}:
        yield from _gaps_at_shift(left, right, shift)
    if margin:
        # With both times free, each point is at an extreme of its own, and so at a knot.
        for knot in left.knots:
            start = bisect_left(right.times, knot.time - margin)
            end = bisect_right(right.times, knot.time + margin)
            for other in right.knots[start:end]:
                yield Gap(other.position - knot.position, knot.time)


def stopping_point(site: Site, crane: int, gantry: Trajectory) -> Trajectory:
    """Return the motion of a gantry's stopping point, which is again quadratic between knots."""
    rate = site.cranes[crane].gantry.acceleration if site.separation.braking else math.inf
    toward = TOWARD[crane]
    knots = []
    for time, end in pairwise([*gantry.breaks(), math.inf]):
        _, x, v, a = gantry.at(time)
        if toward * (v + a * min(end - time, 1.0) / 2) > 0:
            gain = 1 + toward * a / rate
            x, v, a = x + toward * v * v / (2 * rate), v * gain, a * gain
        knots.append(Knot(time, x, v, a))
    return Trajectory(tuple(knots))


def _gaps_at_shift(left: Trajectory, right: Trajectory, shift: float) -> Iterator[Gap]:
    """Yield the candidates for the least of right(t + shift) - left(t)."""
    times = sorted({*left.times, *(time - shift for time in right.times)})
    for start, end in pairwise([times[0] - 1, *times, times[-1] + 1]):
        half = (end - start) / 2
        if half <= TINY:
            continue  # An axis of infinite speed jumps, and is nowhere in between.
        middle = start + half
        one, two = left.at(middle), right.at(middle + shift)
        gap = Knot(middle, *(b - a for a, b in zip(one[1:], two[1:], strict=True)))
        moments = [start, end]
        if gap.acceleration > 0 and abs(gap.velocity) < gap.acceleration * half:
            moments.append(middle - gap.velocity / gap.acceleration)
        for moment in moments:
            yield Gap(gap.at(moment).position, max(moment, left.times[0]))
