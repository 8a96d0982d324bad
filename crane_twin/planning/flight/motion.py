"""One crane's three axes following the steps of its flights, in closed form."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crane_twin.model.airspace import Box, FlightStep
from crane_twin.model.motion import TINY, Knot, Trajectory, stopping_offset
from crane_twin.model.site import Crane
from crane_twin.planning.start import Start
from crane_twin.planning.track import Track


class Motion:
    """Does what a controller does: it takes the last step that holds all its axes' ways."""

    def __init__(self, crane: Crane, start: Start) -> None:
        self.gantry = Track(crane.gantry, start.gantry)
        self.trolley = Track(crane.trolley, start.trolley)
        self.hoist = None
        if crane.hoist:
            began = min(
                start.gantry.time, math.inf if start.stop_began is None else start.stop_began
            )
            self.hoist = Track(crane.hoist, start.hoist or Knot(began, crane.hoist.travel_height))
        self._steps: Sequence[FlightStep] = ()  # Those that are still to come.
        self._time, self._loaded = start.gantry.time, start.carrying
        for track in self.gantry, self.trolley, self.hoist:
            if track:
                self._brake(track)

    @property
    def arrival(self) -> float:
        """Return when gantry and trolley both stand at their present targets."""
        return max(self.gantry.knots[-1].time, self.trolley.knots[-1].time)

    def region(self, time: float) -> Box:
        """Return all the ground that the crane passes over from a time on, to its targets."""
        xs, ys = ([knot[1] for knot in axis.ahead(time)] for axis in (self.gantry, self.trolley))
        return Box(min(xs), max(xs), min(ys), max(ys))

    def begin(self, time: float, steps: Sequence[FlightStep], loaded: bool) -> None:
        """Start on a flight. Until the crane is in a step, it stands and hoists."""
        self._steps, self._time, self._loaded = steps, time, loaded
        if self._next()[0] > time:
            self._brake(self.gantry)
            self._brake(self.trolley)
            if self.hoist:
                self._head(self.hoist, steps[0].hoist)

    def advance(self, until: float = math.inf) -> None:
        """Take every step that is entered up to a time."""
        while self._steps:
            time, index = self._next()
            if time > until:
                return
            self._take(time, index)

    def advance_gantry(self) -> None:
        """Take steps until the gantry has its last target."""
        while any(step.gantry != self.gantry.knots[-1].position for step in self._steps):
            self._take(*self._next())

    def trajectories(self) -> tuple[Trajectory, Trajectory, Trajectory | None]:
        hoist = self.hoist.trajectory() if self.hoist else None
        return self.gantry.trajectory(), self.trolley.trajectory(), hoist

    def _next(self) -> tuple[float, int]:
        """Return when the next step is entered, and which it is."""
        now, soonest, chosen = self._time, math.inf, 0
        for index in range(len(self._steps) - 1, -1, -1):
            (x_low, x_high, y_low, y_high), floor = self._steps[index][:2]
            time = self.gantry.inside_from(now, x_low, x_high)
            if time < soonest:
                time = self.trolley.inside_from(time, y_low, y_high)
            if time < soonest and self.hoist:
                time = self.hoist.inside_from(time, floor, math.inf)
            if time < soonest - TINY:
                soonest, chosen = time, index
        return soonest, chosen

    def _take(self, time: float, index: int) -> None:
        # A live crane that has been driven in among obstacles may be in no step at all.
        self._time = time if time < math.inf else max(self._time, self.arrival)
        step, self._steps = self._steps[index], self._steps[index + 1 :]
        self._head(self.gantry, step.gantry)
        self._head(self.trolley, step.trolley)
        if self.hoist:
            self._head(self.hoist, step.hoist)

    def _head(self, track: Track, target: float) -> None:
        if target != track.knots[-1].position:
            track.go(self._time, target, self._loaded)

    def _brake(self, track: Track) -> None:
        if track.knots[-1].time > self._time or track.knots[-1].velocity:
            _, position, velocity, _ = track.ahead(self._time)[0]
            rest = position + stopping_offset(velocity, track.limits.acceleration)
            track.go(self._time, rest, self._loaded)
