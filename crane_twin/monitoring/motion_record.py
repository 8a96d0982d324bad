"""The motion of both cranes as it was measured, thinned to what a drawing needs."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.site import Site

_THINNING = 0.02  # m by which a recorded trajectory may miss a sample


class MotionRecord:
    """Watches the gap. Only with `keep` does it record, and does its memory grow.

    An axis that is no faster than `rest_speed` is recorded as standing.
    """

    def __init__(self, site: Site, rest_speed: float, keep: bool) -> None:
        self._site, self._rest_speed, self._keep = site, rest_speed, keep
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
            moving = abs(velocity) > self._rest_speed
            if knots:
                # A sample is kept if the last one, moving on steadily, would miss it.
                since, start, pace, _ = knots[-1]
                near = abs(start + pace * (time - since) - position) <= _THINNING
                if (near and moving == bool(pace)) or time <= since:
                    continue
            knots.append(Knot(time, position, velocity if moving else 0.0))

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
