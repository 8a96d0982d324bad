"""A crane that closes its own position loops, as a PLC does, and knows nothing of any plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.model.motion import TINY, Knot, brake, move
from crane_twin.model.site import Site

GANTRY, TROLLEY, HOIST = range(3)
_CREEP_SPEED = 0.05  # m/s; a speed limit below this would never finish a move.


@dataclass
class Body:
    """What a crane still is after its controls restart: where it is, and what it carries."""

    positions: list[float]
    velocities: list[float]
    loaded: bool = False

    @staticmethod
    def at_home(site: Site, crane: int) -> Body:
        limits = site.cranes[crane]
        positions = [limits.home.x, limits.home.y]
        positions += [limits.hoist.travel_height] if limits.hoist else []
        return Body(positions, [0.0] * len(positions))


@dataclass
class _Cycle:
    """A pick or drop, up to the moment at which the load changes hands."""

    height: float
    dwell: float


@dataclass
class Wear:
    """How a crane differs from its site file."""

    speed_factor: float = 1.0
    handling_factor: float = 1.0
    # Velocities that axes take on whatever they are told, by axis.
    runaway: dict[int, float] = field(default_factory=dict)


class SimulatedCrane:
    """Obeys its latest command within its own limits, and brakes when commands stop coming.

    Set `mode` and `reason` to put it in manual mode or in fault; it then brakes and ignores moves.
    """

    def __init__(
        self, site: Site, crane: int, watchdog: float, time: float = 0.0, body: Body | None = None
    ) -> None:
        self._runway, self._watchdog = site.runway, watchdog
        self._hoist, self._axes = site.cranes[crane].hoist, list(site.cranes[crane].axes.values())
        self.time = time
        self.body = body or Body.at_home(site, crane)
        self.wear = Wear()
        self.mode, self.reason = DriveMode.AUTO, ""
        self.restart()

    def restart(self) -> None:
        """Forget all but the body, as after a power cut."""
        self._booted = self.time
        self._command = DriveCommand(-math.inf, 0, 0)
        self._refusal = ""
        self._cycle: _Cycle | None = None
        self._stop = 0

    def accept(self, command: DriveCommand) -> None:
        """Take a command, unless it is old. A bad one brakes the crane and is not acknowledged."""
        last = self._command
        if (command.epoch, command.sequence) <= (last.epoch, last.sequence) or not (
            max(self._booted, self.time - self._watchdog) - TINY
            <= command.stamp
            <= self.time + TINY
        ):
            return
        self._refusal = self._objection(command)
        self._command = last._replace(action=DriveAction.BRAKE) if self._refusal else command

    def advance(self, time: float) -> None:
        """Move on to a later time."""
        command = self._command
        if self.mode is not DriveMode.AUTO or self.time - command.stamp > self._watchdog:
            command = self._command = command._replace(action=DriveAction.BRAKE)
        left, self.time = time - self.time, time
        if command.action is DriveAction.BRAKE:
            for axis in range(len(self._axes)):
                self._run(axis, None, left)
            return
        if self._may_begin(command):
            self._cycle = _Cycle(command.height, command.dwell * self.wear.handling_factor)
            self._stop = command.stop
        travel = self._handle(left) if self.handling else left
        for axis in GANTRY, TROLLEY:
            self._run(axis, None, left - travel)
            self._run(axis, command.targets[axis], travel, command.speeds[axis])

    @property
    def handling(self) -> bool:
        hoist = self._hoist
        return bool(self._cycle or (hoist and self.body.positions[HOIST] != hoist.travel_height))

    def state(self) -> DriveState:
        body = self.body
        return DriveState(
            self.time,
            self.mode,
            self.reason or self._refusal,
            self._command.epoch,
            self._command.sequence,
            body.loaded,
            self.handling,
            self._stop,
            tuple(body.positions),
            tuple(body.velocities),
        )

    def _objection(self, command: DriveCommand) -> str:
        if command.action is DriveAction.BRAKE:
            return ""
        numbers = *command.targets, *command.speeds, command.height, command.dwell
        if len(numbers) != 6 or not all(map(math.isfinite, numbers)):
            return "refused a command with a number missing or not finite"
        low, high = self._runway
        if not low - 1e-3 <= command.targets[GANTRY] <= high + 1e-3:
            return f"refused x = {command.targets[GANTRY]:g} m, which is off the runway"
        if self._hoist and not 0 <= command.height <= self._hoist.travel_height + 1e-3:
            return f"refused a height of {command.height:g} m, which the hoist cannot reach"
        return ""

    def _may_begin(self, command: DriveCommand) -> bool:
        body = self.body
        return (
            command.action is (DriveAction.DROP if body.loaded else DriveAction.PICK)
            and self._cycle is None
            and tuple(body.positions[:HOIST]) == command.targets
            and not any(body.velocities[:HOIST])
        )

    def _handle(self, left: float) -> float:
        """Lower, lock or unlock, and raise. Return the time left over for travel."""
        cycle = self._cycle
        if cycle:
            if self._hoist:
                left = self._run(HOIST, cycle.height, left)
                if self.body.positions[HOIST] != cycle.height:
                    return 0.0
            if cycle.dwell > left + TINY:
                cycle.dwell -= left
                return 0.0
            left = max(left - cycle.dwell, 0.0)
            self.body.loaded, self._cycle = not self.body.loaded, None
        return self._run(HOIST, self._hoist.travel_height, left) if self._hoist else left

    def _run(self, axis: int, target: float | None, span: float, speed: float = math.inf) -> float:
        """Move an axis toward a target, or brake it, for a while. Return the time left over."""
        body, limits = self.body, self._axes[axis]
        state = Knot(0.0, body.positions[axis], body.velocities[axis])
        if axis in self.wear.runaway:
            speed = self.wear.runaway[axis]
            target, speed = state.position + math.copysign(1e3, speed), abs(speed)
        if span <= 0 or (not state.velocity and target in (None, state.position)):
            return span
        if target is None:
            knots = brake(state, limits.acceleration)
        else:
            top = limits.speed(body.loaded) * self.wear.speed_factor
            knots = move(state, target, min(max(speed, _CREEP_SPEED), top), limits.acceleration)
        knot = next(knot for knot in reversed(knots) if knot.time <= span + TINY)
        _, body.positions[axis], body.velocities[axis], _ = knot.at(span)
        return max(span - knots[-1].time, 0.0)
