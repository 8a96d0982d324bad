"""The motion of both cranes as it was measured, thinned to what a drawing needs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from crane_twin.model.motion import TINY, Knot, Trajectory
from crane_twin.model.site import Site

_THINNING = 0.02  # m by which a recorded trajectory may miss a sample
_ROUNDING = 1e-7  # A sample that is exactly at a threshold counts as within it.


class MotionRecord:
    """Watches the gap. Only with `keep` does it record, and does its memory grow.

    An axis that is no faster than `rest_speed` is recorded as standing.
    """

    def __init__(self, site: Site, rest_speed: float, keep: bool) -> None:
        self._site, self._rest_speed, self._keep = site, rest_speed + _ROUNDING, keep
        self.least_gap = math.inf
        self._gantries = [-math.inf, math.inf]
        self._knots: list[list[list[Knot]]] = [[[] for _ in crane.axes] for crane in site.cranes]
        self._latest: dict[int, tuple[float, Sequence[float]]] = {}

    def add(
        self, crane: int, time: float, positions: Sequence[float], velocities: Sequence[float]
    ) -> None:
        """Take in one crane's axes, in the order of its joints. Call `note_gap` after both."""
        if not (positions and math.isfinite(sum(positions) + sum(velocities))):
            return
        self._gantries[crane] = positions[0]
        if not self._keep:
            return
        self._latest[crane] = time, positions
        for knots, position, velocity in zip(
            self._knots[crane], positions, velocities, strict=False
        ):
            self._thin(knots, Knot(time, position, velocity), (time,))

    def add_steady(self, cranes: Sequence[Sequence[Knot]], period: float, count: int) -> None:
        """Take in so many samples of both cranes from their knots' time on. `add` must follow.

        Each axis goes on from its knot at a constant acceleration.
        """
        first, second = cranes[0][0], cranes[1][0]
        start, nearest = first.time, {0, count - 1}
        if (parting := second.acceleration - first.acceleration) > 0:
            closest = (first.velocity - second.velocity) / parting / period
            nearest |= {n for n in (math.floor(closest), math.ceil(closest)) if 0 < n < count}
        for time in (start + number * period for number in nearest):
            self.least_gap = min(self.least_gap, second.at(time).position - first.at(time).position)
        for crane, axes in enumerate(cranes):
            for knots, axis in zip(self._knots[crane], axes, strict=True):
                if axis.acceleration or abs(knots[-1].velocity - axis.velocity) > TINY:
                    self._thin(knots, axis, (start + number * period for number in range(count)))
                elif abs(knots[-1].at(start).position - axis.position) > _THINNING:
                    self._thin(knots, axis, (start,))

    def _thin(self, knots: list[Knot], axis: Knot, times: Iterable[float]) -> None:
        """Keep each sample that the last one, moving on steadily, would miss."""
        origin, place, speed, acceleration = axis
        since, start, pace, _ = knots[-1] if knots else Knot(-math.inf, math.nan)
        for time in times:
            velocity = speed + acceleration * (time - origin)
            position = place + (speed + velocity) / 2 * (time - origin)
            moving = abs(velocity) > self._rest_speed
            near = abs(start + pace * (time - since) - position) <= _THINNING + _ROUNDING
            if time > since and not (near and moving == bool(pace)):
                since, start, pace = time, position, velocity if moving else 0.0
                knots.append(Knot(since, start, pace))

    def note_gap(self) -> None:
        self.least_gap = min(self.least_gap, self._gantries[1] - self._gantries[0])

    @property
    def complete(self) -> bool:
        """Tell whether every axis of both cranes has been recorded."""
        return all(knots for axes in self._knots for knots in axes)

    def trajectories(self, crane: int, origin: float) -> dict[str, Trajectory]:
        """Return a crane's axes by name, with times counted from `origin`."""
        end, positions = self._latest[crane]
        return {
            name: Trajectory(
                tuple(knot._replace(time=knot.time - origin) for knot in [*knots, Knot(end, last)])
            )
            for name, knots, last in zip(
                self._site.cranes[crane].axes, self._knots[crane], positions, strict=False
            )
        }
