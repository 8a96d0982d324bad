"""One axis's drive. It shares no code with the planner, so that it can prove a plan wrong."""

from __future__ import annotations

import math

_ROUNDING = 1e-9  # m, and m/s
_BRAKE_CLOSES = 0.005  # m/s; a lagging axis is clamped below this, or it would creep for ever.
_AS_GOOD_AS_INFINITE = 1e6


class Drive:
    """A ramp generator that steers to a target, and an axis that follows it with a lag.

    `miss` is how far before a target the axis comes to rest, in m; negative is past it. It does
    not stir for a target that is nearer than that. `lag` is its speed loop's time constant in s.
    After a run, the ramp generator will keep its `acceleration` for `ramp_left` seconds more.
    """

    def __init__(self, acceleration: float, velocity: float = 0.0) -> None:
        self._rate = min(acceleration, _AS_GOOD_AS_INFINITE)
        self._demand = velocity  # The ramp generator's velocity.
        self._target: float | None = None
        self._aim: float | None = None
        self.miss = self.lag = 0.0
        self.acceleration = self.ramp_left = 0.0

    def settled(self, position: float, velocity: float, target: float) -> bool:
        """Tell whether the axis stands as near to a target as it is going to get."""
        return not velocity and self._aim_for(position, velocity, target) in (None, position)

    def run(
        self, position: float, velocity: float, target: float | None, top: float, span: float
    ) -> tuple[float, float, float]:
        """Steer to a target, or brake, for a while. Return position, velocity and time to spare."""
        aim, lag = self._aim_for(position, velocity, target), self.lag
        demand = self._demand if lag else velocity
        if not (velocity or demand) and aim in (None, position):
            return position, velocity, span
        behind = velocity * lag  # How far the axis trails the ramp generator.
        ramp, top = position + behind, min(top, _AS_GOOD_AS_INFINITE)
        while span > 0 and (demand or aim not in (None, ramp)):
            acceleration, length, final = self._next_ramp(ramp, demand, aim, top)
            step = min(length, span)
            self.acceleration, self.ramp_left = acceleration, length - step
            if lag:
                steady = lag * (demand - acceleration * lag)
                behind = steady + lag * acceleration * step + (behind - steady) * _fade(step, lag)
            ramp += (demand + acceleration * step / 2) * step
            demand = final if length <= span + _ROUNDING else demand + acceleration * step
            span -= step
            if not demand and aim is not None and abs(aim - ramp) < 100 * _ROUNDING:
                ramp = aim
        self._demand = demand
        if not lag:
            return ramp, demand, span
        behind *= _fade(span, lag)
        if not demand and abs(behind) < _BRAKE_CLOSES * lag:
            behind = 0.0
        return ramp - behind, behind / lag, 0.0

    def _aim_for(self, position: float, velocity: float, target: float | None) -> float | None:
        """Return where the axis will really stop for a target, or None if it just brakes."""
        if not self.miss or target is None:
            self._target = None
            return target
        if target != self._target:
            demand = self._demand if self.lag else velocity
            rest = position + velocity * self.lag + demand * abs(demand) / (2 * self._rate)
            way = target - rest
            near = abs(way) <= abs(self.miss) + _ROUNDING
            self._target = target
            self._aim = None if near else target - math.copysign(1.0, way) * self.miss
        return self._aim

    def _next_ramp(
        self, position: float, velocity: float, aim: float | None, top: float
    ) -> tuple[float, float, float]:
        """Return the acceleration that is due, how long it lasts, and the velocity at its end."""
        rate = self._rate
        if aim is not None:
            heading = 1.0 if aim > position else -1.0
            pace = velocity * heading
            spare = abs(aim - position) - pace * pace / (2 * rate)
            if pace >= 0 and spare > _ROUNDING:
                if pace == top:
                    return 0.0, spare / pace, velocity
                wanted = min(top, math.sqrt(pace * pace + rate * spare))
                change = (wanted - pace) * heading
                return math.copysign(rate, change), abs(change) / rate, wanted * heading
        return -math.copysign(rate, velocity), abs(velocity) / rate, 0.0


def _fade(time: float, lag: float) -> float:
    return math.exp(-time / lag)
