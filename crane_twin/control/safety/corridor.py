"""The stretch of an axis that a crane can still get to under the commands it was sent."""

from __future__ import annotations

from collections.abc import Sequence

from crane_twin.control.settings import Settings
from crane_twin.model.motion import stopping_offset

# A crane this many tolerances outside its corridor has moved by itself.
STRAY = 5


class Corridor:
    """Widens only when a target is sent, and narrows only behind a crane that has moved on.

    The end that a crane is moving toward stays put until it stands or turns, so the corridor
    holds even if the brakes are weaker than the site says. A crane may be outside it by as much
    as it may miss a target; the supervisor leaves room for that.
    """

    def __init__(self, position: float, acceleration: float, settings: Settings) -> None:
        self.low = self.high = position
        self._acceleration = acceleration
        self._tolerance, self._rest_speed = settings.position_tolerance, settings.speed_tolerance

    def include(self, target: float) -> None:
        if target < self.low:
            self.low = target
        if target > self.high:
            self.high = target

    def nearest(self, position: float) -> float:
        return min(max(position, self.low), self.high)

    def excess(self, position: float) -> float:
        """Return how far outside a position is, or 0 if noise could explain it."""
        excess = max(self.low - position, position - self.high)
        return excess if excess > STRAY * self._tolerance else 0.0

    def narrow(self, position: float, velocity: float, targets: Sequence[float]) -> None:
        """Take in a measured state, and every target that may still be carried out."""
        error = self._tolerance
        if abs(velocity) <= self._rest_speed:
            if targets and abs(position - targets[0]) <= error:
                # It has arrived. Counting its miss here would add it to the other crane's own.
                position, error = targets[0], 0.0
            else:
                position += stopping_offset(velocity, self._acceleration)
        if velocity <= self._rest_speed:
            self.high = min(self.high, max([position + error, *targets]))
        if velocity >= -self._rest_speed:
            self.low = max(self.low, min([position - error, *targets]))
