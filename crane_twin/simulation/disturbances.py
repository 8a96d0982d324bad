"""What can be made to go wrong with simulated cranes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any

from crane_twin.model.options import parse_numbers

_ANY = 1e9


def _amount(default: float = 0.0, low: float = 0.0, high: float = _ANY) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class Disturbances:
    """Departures from the site file. The seed picks each amount, and the crane that fails."""

    # The largest share of their speed that drives lose, anew after each stop.
    slow: float = _amount(high=0.95)
    handling: float = _amount()  # The largest share by which a stop's handling takes longer.
    noise: float = _amount()  # m; the largest error of a position sensor.
    delay: float = _amount()  # s that each report is on its way.
    fault: float = _amount(math.inf)  # s; when a drive fails.
    runaway: float = _amount(math.inf)  # s; when a gantry heads for the other without a command.
    seed: int = _amount(0, low=0)
    # m before and past its target at which a gantry or trolley rests. With both, anywhere between.
    short: float = _amount(high=10.0)
    overshoot: float = _amount(high=10.0)
    lag: float = _amount(high=10.0)  # s; the time constant of each drive's speed loop.
    speed_offset: float = _amount(low=-1.0, high=1.0)  # m/s that a standing axis reports.
    failed_picks: float = _amount(high=1.0)  # The chance that a spreader fails to lock.
    failed_drops: float = _amount(high=1.0)  # The chance that it fails to unlock.
    pick_jam: float = _amount(math.inf, low=-_ANY)  # The x at which it never locks.
    drop_jam: float = _amount(math.inf, low=-_ANY)  # The x at which it never unlocks.
    # A crane begins a failed stop again at once, for as long as that stop is commanded.
    repeat_stops: bool = _amount(False, low=0, high=1)
    # s; when a sensor fails. The position sticks, and with it the velocity unless that is live.
    stuck_position: float = _amount(math.inf)
    live_velocity: bool = _amount(False, low=0, high=1)
    stuck_velocity: float = _amount(math.inf)  # It reads 0.
    position_jump: float = _amount(math.inf)
    position_drift: float = _amount(math.inf)
    load_dropout: float = _amount(math.inf)
    sensor_axis: int = _amount(0, low=0, high=2)  # Whose sensor: 0 gantry, 1 trolley, 2 hoist.

    @property
    def failure_times(self) -> tuple[float, ...]:
        """Return when each thing that may fail does. That is never for most."""
        sensors = self.stuck_position, self.stuck_velocity, self.position_jump, self.position_drift
        return self.fault, self.runaway, self.load_dropout, *sensors

    @staticmethod
    def parse(text: str) -> Disturbances:
        """Read a list such as `slow=0.3,noise=0.01,seed=7`."""
        ranges = {field.name: field.metadata["range"] for field in fields(Disturbances)}
        return Disturbances(**parse_numbers(text, ranges, "disturbance"))
