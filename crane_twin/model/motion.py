"""The motion of one axis, as constant-acceleration pieces in closed form."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

# Lengths (m) and times (s) below this are rounding error.
TINY = 1e-9


class Knot(NamedTuple):
    """An axis's state at one time. The acceleration holds until the next knot."""

    time: float
    position: float
    velocity: float = 0.0
    acceleration: float = 0.0

    def at(self, time: float) -> Knot:
        """Return the state at another time, had the acceleration held."""
        start, x, v, a = self
        dt = time - start
        return Knot(time, x + (v + a * dt / 2) * dt, v + a * dt, a)


@dataclass(frozen=True)
class Trajectory:
    """An axis's whole motion. It stands still before the first knot and after the last."""

    knots: tuple[Knot, ...]

    @cached_property
    def times(self) -> list[float]:
        return [knot.time for knot in self.knots]

    def at(self, time: float) -> Knot:
        """Return the axis's state at any time."""
        index = bisect_right(self.times, time) - 1
        return self.knots[index].at(time) if index >= 0 else Knot(time, self.knots[0].position)

    def breaks(self) -> list[float]:
        """Return the times between which the axis keeps one acceleration and one direction."""
        turns = [
            knot.time - knot.velocity / knot.acceleration
            for knot, following in pairwise(self.knots)
            if knot.acceleration
            and TINY < -knot.velocity / knot.acceleration < following.time - knot.time - TINY
        ]
        return sorted(self.times + turns)


def stopping_offset(velocity: float, acceleration: float) -> float:
    """Return the signed distance that an axis covers while it brakes to rest."""
    return velocity * abs(velocity) / (2 * acceleration)


def travel_time(distance: float, speed: float, acceleration: float) -> float:
    """Return the least time for a move from rest to rest. Either limit may be infinite."""
    if acceleration == math.inf:
        return distance / speed
    if distance * acceleration >= speed * speed:
        return distance / speed + speed / acceleration
    return 2 * math.sqrt(distance / acceleration)


def brake(state: Knot, acceleration: float) -> list[Knot]:
    """Return the knots of the quickest stop."""
    time, x, v, _ = state
    if v == 0 or acceleration == math.inf:
        return [Knot(time, x)]
    return [
        Knot(time, x, v, -math.copysign(acceleration, v)),
        Knot(time + abs(v) / acceleration, x + stopping_offset(v, acceleration)),
    ]


def move(state: Knot, target: float, speed: float, acceleration: float) -> list[Knot]:
    """Return the knots of the quickest move from any state to rest at the target."""
    time, x, v, _ = state
    sign = math.copysign(1.0, target - x)
    distance, pace = abs(target - x), v * sign
    if acceleration == math.inf:
        if speed == math.inf or distance == 0:
            return [Knot(time, target)]
        return [Knot(time, x, sign * speed), Knot(time + distance / speed, target)]
    if pace < 0 or stopping_offset(pace, acceleration) > distance + TINY:
        braking, rest = brake(state, acceleration)
        return [braking, *move(rest, target, speed, acceleration)]

    peak = min(speed, math.sqrt(distance * acceleration + pace * pace / 2))
    ramp_time = abs(peak - pace) / acceleration
    ramp = (peak + pace) / 2 * ramp_time
    cruise = distance - ramp - stopping_offset(peak, acceleration)
    knots = []
    if ramp_time > TINY:
        knots.append(Knot(time, x, v, sign * math.copysign(acceleration, peak - pace)))
        time, x = time + ramp_time, x + sign * ramp
    if cruise > TINY:
        knots.append(Knot(time, x, sign * peak))
        time, x = time + cruise / peak, x + sign * cruise
    if peak > 0:
        knots.append(Knot(time, x, sign * peak, -sign * acceleration))
    return [*knots, Knot(time + peak / acceleration, target)]
