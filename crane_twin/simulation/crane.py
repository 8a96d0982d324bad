"""A crane that closes its own position loops, as a PLC does, and knows nothing of any plan."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from crane_twin.control.command_range import range_problem
from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.model.site import Site
from crane_twin.simulation.drive import Drive

GANTRY, TROLLEY, HOIST = range(3)
_CREEP_SPEED = 0.05  # m/s; a speed limit below this would never finish a move.
_HAND_SPEED = 0.5  # m/s
_INSTANT = 1e-9  # s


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


@dataclass(frozen=True)
class SensorFault:
    """What an axis's sensors read in place of the truth. Its position loop believes them."""

    position: float | None = None  # m at which the position is stuck
    velocity: float | None = None  # m/s at which the velocity is stuck
    offset: float = 0.0  # m by which the position is too high

    def read(self, position: float, velocity: float) -> tuple[float, float]:
        return (
            position + self.offset if self.position is None else self.position,
            velocity if self.velocity is None else self.velocity,
        )


@dataclass
class Wear:
    """How a crane differs from its site file."""

    speed_factor: float = 1.0
    handling_factor: float = 1.0
    # Velocities that axes take on whatever they are told, by axis.
    runaway: dict[int, float] = field(default_factory=dict)
    miss: float = 0.0  # m before its target at which a gantry or trolley rests; negative: past it
    lag: float = 0.0  # s; the time constant of every drive's speed loop
    window: float = 0.05  # m from its targets within which it begins a stop
    repeats_stops: bool = False  # It begins a failed stop again for as long as it is commanded.
    # Tells whether the spreader of this body fails to lock or unlock, each time that it tries.
    jams: Callable[[Body], bool] | None = None
    sensors: dict[int, SensorFault] = field(default_factory=dict)  # By axis.
    load_signal: bool | None = None  # What it reports, if that is stuck.


class SimulatedCrane:
    """Obeys its latest command within its own limits, and brakes when commands stop coming.

    Set `mode` and `reason` to put it in manual mode or in fault; it then brakes and ignores moves.
    A fault suspends a stop that is under way, and manual mode abandons it. One that `flies` takes
    a target for its hoist too. Without one, it travels only at travel height.

    After `advance`, a crane with no wear keeps its `accelerations` for at least `steady_for`
    seconds, and begins or ends nothing in that time, if its command stays the same.
    """

    def __init__(
        self, site: Site, crane: int, watchdog: float, time: float = 0.0, body: Body | None = None
    ) -> None:
        self._site, self._index, self._watchdog = site, crane, watchdog
        self._hoist, self._axes = site.cranes[crane].hoist, list(site.cranes[crane].axes.values())
        self.time = time
        self.body = body or Body.at_home(site, crane)
        self._drives = [
            Drive(axis.acceleration, velocity)
            for axis, velocity in zip(self._axes, self.body.velocities, strict=True)
        ]
        self.wear = Wear()
        self.accelerations, self.steady_for = [0.0] * len(self._axes), 0.0
        self.flies = self._hoist is not None
        self.mode, self.reason = DriveMode.AUTO, ""
        self._hand_targets: dict[int, float] = {}
        self.restart()

    def restart(self) -> None:
        """Forget all but the body, as after a power cut."""
        self._booted = self.time
        self._command = DriveCommand(-math.inf, 0, 0)
        self._refusal = ""
        self._cycle: _Cycle | None = None
        self._flying = False  # Its last move had a target for the hoist.
        self._settled_for = 0.0  # s that it has stood over a stop that it is to begin
        self._stop, self._stop_action = 0, DriveAction.BRAKE  # The stop that it began last.

    def drive_by_hand(self, x: float | None = None, *, height: float | None = None) -> None:
        """Go into manual mode, and drive slowly to `x` and to `height`, if they are given."""
        self.mode, targets = DriveMode.MANUAL, {GANTRY: x, HOIST: height}
        self._hand_targets = {axis: at for axis, at in targets.items() if at is not None}

    def land_by_hand(self) -> None:
        """Lock onto a load or let go of one, as an operator does in manual mode."""
        self.mode, self._cycle = DriveMode.MANUAL, None
        self.body.loaded = not self.body.loaded

    def hand_back(self) -> None:
        """Go back to automatic mode."""
        self.mode, self.reason, self._hand_targets = DriveMode.AUTO, "", {}

    def accept(self, command: DriveCommand) -> None:
        """Take a command, unless it is old. A bad one brakes the crane and is not acknowledged."""
        last, oldest = self._command, max(self._booted, self.time - self._watchdog)
        if (command.epoch, command.sequence) <= (
            last.epoch,
            last.sequence,
        ) or not oldest - _INSTANT <= command.stamp <= self.time + _INSTANT:
            return
        self._refusal = range_problem(self._site, self._index, command)
        if len(command.targets) > HOIST and not (self.flies or self._refusal):
            self._refusal = "refused a target for the hoist, which it cannot follow"
        self._command = last._replace(action=DriveAction.BRAKE) if self._refusal else command
        if self._command.action is not DriveAction.BRAKE:
            self._flying = len(command.targets) > HOIST

    def advance(self, time: float) -> None:
        """Move on to a later time."""
        command = self._command
        if self.mode is not DriveMode.AUTO or self.time - command.stamp > self._watchdog:
            command = self._command = command._replace(action=DriveAction.BRAKE)
        left, self.time = time - self.time, time
        settled_for, self._settled_for = self._settled_for, 0.0
        self.accelerations, self.steady_for = [0.0] * len(self._axes), math.inf
        if command.action is DriveAction.BRAKE:
            by_hand = self._hand_targets if self.mode is DriveMode.MANUAL else {}
            if self.mode is DriveMode.MANUAL:
                self._cycle = None
            for axis in range(len(self._axes)):
                self._run(axis, by_hand.get(axis), left, _HAND_SPEED)
            return
        if command.action is not DriveAction.MOVE and self._may_begin(command):
            settling = self._site.cranes[self._index].settling_time - settled_for
            dwell = command.dwell * self.wear.handling_factor
            if self._flying:  # The hoist is on its way down, so it settles at the load.
                settling, dwell = 0.0, dwell + settling
            if settling >= left:
                self._settled_for = settled_for + left
                self.steady_for = min(self.steady_for, settling - left)
                return
            left -= settling
            self._cycle = _Cycle(command.height, dwell)
            self._stop, self._stop_action = command.stop, command.action
        travel = self._handle(left) if self.handling else left
        for axis in GANTRY, TROLLEY:
            if travel < left:
                self._run(axis, None, left - travel)
            if travel > 0:
                self._run(axis, command.targets[axis], travel, command.speeds[axis])
        if self._flying:
            self._run(HOIST, command.targets[HOIST], travel, command.speeds[HOIST])

    @property
    def command(self) -> DriveCommand:
        return self._command

    @property
    def stop(self) -> int:
        """Return the number of the stop that it began last."""
        return self._stop

    @property
    def handling(self) -> bool:
        if self._cycle or self._hoist is None or self._flying:
            return self._cycle is not None
        return not self._hoist_is_at(self._hoist.travel_height)

    @property
    def dwell_left(self) -> float:
        """Return how long a pick or drop that is under way has yet to lock or unlock."""
        return self._cycle.dwell if self._cycle else math.inf

    def state(self) -> DriveState:
        body, wear = self.body, self.wear
        positions, velocities = list(body.positions), list(body.velocities)
        for axis, fault in wear.sensors.items():
            positions[axis], velocities[axis] = fault.read(positions[axis], velocities[axis])
        return DriveState(
            self.time,
            self.mode,
            self.reason or self._refusal,
            self._command.epoch,
            self._command.sequence,
            body.loaded if wear.load_signal is None else wear.load_signal,
            self.handling,
            self._stop,
            tuple(positions),
            tuple(velocities),
            self.flies,
        )

    def _may_begin(self, command: DriveCommand) -> bool:
        body, wear = self.body, self.wear
        aims = [self._aim(axis, target) for axis, target in enumerate(command.targets)]
        begun = (command.stop, command.action) == (self._stop, self._stop_action)
        return (
            self._cycle is None
            and command.action is (DriveAction.DROP if body.loaded else DriveAction.PICK)
            and (wear.repeats_stops or not begun)
            and all(
                abs(position - target) <= wear.window and drive.settled(position, velocity, target)
                for drive, position, velocity, target in zip(
                    self._drives[:HOIST],
                    body.positions,
                    body.velocities,
                    aims,
                    strict=False,
                )
            )
        )

    def _handle(self, left: float) -> float:
        """Lower, lock or unlock, and unless flying raise. Return the time left over for travel."""
        cycle, body = self._cycle, self.body
        if cycle:
            if self._hoist:
                left = self._run(HOIST, cycle.height, left)
                if not self._hoist_is_at(cycle.height):
                    return 0.0
            if cycle.dwell > left + _INSTANT:
                cycle.dwell -= left
                self.steady_for = min(self.steady_for, cycle.dwell)
                return 0.0
            left, self._cycle, self.steady_for = max(left - cycle.dwell, 0.0), None, 0.0
            if not (self.wear.jams and self.wear.jams(body)):
                body.loaded = not body.loaded
        if self._hoist is None or self._flying:
            return left
        return self._run(HOIST, self._hoist.travel_height, left)

    def _hoist_is_at(self, height: float) -> bool:
        return self.body.positions[HOIST] == self._aim(HOIST, height)

    def _aim(self, axis: int, target: float) -> float:
        """Return where an axis really heads when its position loop steers for a target."""
        fault = self.wear.sensors.get(axis)
        if fault is None:
            return target
        if fault.position is None:
            return target - fault.offset
        way = target - fault.position
        return self.body.positions[axis] + (way if abs(way) > self.wear.window else 0.0)

    def _run(self, axis: int, target: float | None, span: float, speed: float = math.inf) -> float:
        """Move an axis toward a target, or brake it, for a while. Return the time left over."""
        body, wear, drive = self.body, self.wear, self._drives[axis]
        position, velocity = body.positions[axis], body.velocities[axis]
        if wear.sensors and target is not None:
            target = self._aim(axis, target)
        if axis in wear.runaway:
            speed = wear.runaway[axis]
            target, speed = position + math.copysign(1e3, speed), abs(speed)
        if span <= 0 or (not velocity and target in (None, position)):
            return span
        drive.lag, drive.miss = wear.lag, 0.0 if axis == HOIST else wear.miss
        top = min(max(speed, _CREEP_SPEED), self._axes[axis].speed(body.loaded) * wear.speed_factor)
        body.positions[axis], body.velocities[axis], spare = drive.run(
            position, velocity, target, top, span
        )
        self.accelerations[axis] = drive.acceleration
        self.steady_for = min(self.steady_for, drive.ramp_left)
        return spare
