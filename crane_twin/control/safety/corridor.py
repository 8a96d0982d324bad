"""The stretch of an axis that a crane can still get to under the commands it was sent."""

from __future__ import annotations

from collections.abc import Sequence

from crane_twin.control.settings import REST_SPEED
from crane_twin.model.motion import stopping_offset

# A crane this many tolerances outside its corridor has moved by itself.
_STRAY = 5


class Corridor:
    """Widens only when a target is sent, and narrows only behind a crane that has moved on.

    The end that a crane is moving toward stays put until it stands or turns, so the corridor
    holds even if the brakes are weaker than the site says.
    """

    def __init__(self, position: float, acceleration: float, tolerance: float) -> None:
        self.low = self.high = position
        self._acceleration, self._tolerance = acceleration, tolerance

    def include(self, target: float) -> None:
        self.low, self.high = min(self.low, target), max(self.high, target)

    def excess(self, position: float) -> float:
        """Return how far outside a position is, or 0 if noise could explain it."""
        excess = max(self.low - position, position - self.high)
        return excess if excess > _STRAY * self._tolerance else 0.0

    def narrow(self, position: float, velocity: float, targets: Sequence[float]) -> None:
        """Take in a measured state, and every target that may still be carried out."""
        standing = abs(velocity) <= REST_SPEED
        if standing:
            position += stopping_offset(velocity, self._acceleration)
        # A crane that stands on its target is there, whatever the sensor's error.
        settled = standing and targets and abs(position - targets[0]) <= self._tolerance
        error = 0.0 if settled else self._tolerance
        if velocity <= REST_SPEED:
            self.high = min(self.high, max([position + error, *targets]))
        if velocity >= -REST_SPEED:
            self.low = max(self.low, min([position - error, *targets]))
