"""An axis's trajectory while it is being laid down."""

from __future__ import annotations

import math

from crane_twin.model.motion import TINY, Knot, Trajectory, move
from crane_twin.model.site import Axis

_ROUNDING = 1e-7  # m


class Track:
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
            if state.acceleration:  # It was just about to set off.
                knots[-1] = knots[-1]._replace(acceleration=0.0)
            return
        onward = move(state, target, self.limits.speed(loaded), self.limits.acceleration)
        if onward[0][:2] == knots[-1][:2]:
            knots.pop()
        knots += onward

    def ahead(self, time: float) -> list[Knot]:
        """Return the state at a time, and the knots that follow it."""
        knots, index = self.knots, len(self.knots) - 1
        while index and knots[index].time > time:
            index -= 1
        return [knots[index].at(max(time, knots[index].time)), *knots[index + 1 :]]

    def inside_from(self, time: float, low: float, high: float) -> float:
        """Return from when, at or after a time, the axis stays between two positions."""
        knots = self.knots
        low, high = low - _ROUNDING, high + _ROUNDING
        if not low <= knots[-1].position <= high:
            return math.inf
        # No piece turns round, so it is enough to look where each begins.
        for index in range(len(knots) - 2, -1, -1):
            (start, x, v, a), end = knots[index], knots[index + 1].time
            if end <= time:
                break
            if not low <= x <= high:
                way = low + _ROUNDING - x if x < low else high - _ROUNDING - x
                speeds = v + math.copysign(math.sqrt(max(v * v + 2 * a * way, 0.0)), way)
                return max(time, min(start + 2 * way / speeds, end) if speeds else end)
        return time

    def trajectory(self) -> Trajectory:
        return Trajectory(tuple(self.knots))
