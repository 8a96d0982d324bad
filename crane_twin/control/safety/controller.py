"""One crane's controller: it moves only within its limit, and reports its claim."""

from __future__ import annotations

import math
from random import Random
from typing import NamedTuple

from crane_twin.control.messages import (
    Action,
    AvoidanceCommand,
    CraneStatus,
    DriveAction,
    DriveCommand,
    DriveMode,
    DriveState,
)
from crane_twin.control.safety.corridor import Corridor
from crane_twin.control.safety.fencing import Outbox, epoch_after
from crane_twin.control.settings import REST_SPEED, Settings
from crane_twin.model.site import TOWARD, Site

_AXES = ("gantry", "trolley")


class _Sent(NamedTuple):
    targets: tuple[float, ...] = ()
    revision: int = 0


class Controller:
    """Stands between the supervisor and one crane. Whatever it doubts, it brakes for."""

    def __init__(self, site: Site, crane: int, settings: Settings, rng: Random) -> None:
        self._site, self._settings, self._rng = site, settings, rng
        self._limits, self._toward = site.cranes[crane], TOWARD[crane]
        self._far_end = site.runway[1 - crane]
        self._session = 0
        self._outbox = Outbox(_Sent())
        self._command: AvoidanceCommand | None = None
        self._corridors: list[Corridor] = []
        self._heard: DriveState | None = None  # The latest state, and the latest usable one.
        self.state: DriveState | None = None
        self._doubt = ""
        self._fault = ""
        self._echoed_at = -math.inf

    def observe(self, now: float, state: DriveState) -> None:
        """Take in the crane's state."""
        if self._heard and not self._settings.supersedes(state.stamp, self._heard.stamp, now):
            return
        self._heard = state
        self._doubt = self._implausible(state)
        if self._doubt:
            return
        previous, self.state = self.state, state
        if not self._session or state.epoch > self._session:
            self._take_over(state)
        elif state.epoch == self._session:
            if not previous or (previous.epoch, previous.sequence) != (state.epoch, state.sequence):
                self._echoed_at = state.stamp
            self._outbox.acknowledge(state.sequence)
            self._follow(state)
        if state.mode is not DriveMode.AUTO:
            cause = "is in manual mode" if state.mode is DriveMode.MANUAL else "has a fault"
            self._fault = f"{cause}: {state.reason}" if state.reason else cause

    def instruct(self, now: float, command: AvoidanceCommand) -> bool:
        """Take in a supervisor's command, and tell whether it was accepted."""
        last, order = self._command, command.order
        numbers = command.limit, order.gantry, order.trolley, order.height, order.dwell
        if (
            command.session != self._session
            or (last and (command.epoch, command.sequence) <= (last.epoch, last.sequence))
            or not self._settings.fresh(command.stamp, now)
            or not all(map(math.isfinite, numbers))
        ):
            return False
        self._command = command
        state = self.state
        if command.fault_noted and state and state.mode is DriveMode.AUTO and self._corridors:
            self._fault = ""
        return True

    def braking_alone(self, now: float) -> bool:
        """Tell whether the crane must brake whatever the supervisor may answer."""
        return bool(self._fault or not self._supervised(now) or self._problem(now))

    def drive(self, now: float) -> DriveCommand | None:
        """Return the next command for the crane, once it has been heard from."""
        state, command = self.state, self._command
        if state is None:
            return None
        revision = command.revision if command else 0
        if command is None or command.action is Action.STOP or self.braking_alone(now):
            return DriveCommand(state.stamp, self._session, self._outbox.send(_Sent((), revision)))
        order, limits = command.order, self._limits
        targets = self._gantry_target(command), order.trolley
        for corridor, target in zip(self._corridors, targets, strict=True):
            corridor.include(target)
        action = DriveAction.MOVE
        if order.stop and self._stands_at(state, (order.gantry, order.trolley), targets):
            action = DriveAction.PICK if order.kind == "pick" else DriveAction.DROP
        return DriveCommand(
            state.stamp,
            self._session,
            self._outbox.send(_Sent(targets, revision)),
            action,
            targets,
            (limits.gantry.speed(state.loaded), limits.trolley.speed(state.loaded)),
            order.stop,
            order.height,
            order.dwell,
        )

    def status(self, now: float) -> CraneStatus:
        command, state, problem = self._command, self.state, self._problem(now)
        heard = self._heard
        status = CraneStatus(
            heard.stamp if heard and self._settings.fresh(heard.stamp, now) else now,
            self._session,
            command.epoch if command else 0,
            command.sequence if command else 0,
            self._supervised(now),
            self._outbox.in_force.revision,
            self._claim(),
            problem,
            self._fault,
            self._fault or problem or self._activity(now),
        )
        if state is None:
            return status
        (x, y, *_), (vx, vy, *_) = state.positions, state.velocities
        return CraneStatus(*status[:10], x, vx, y, vy, state.loaded, state.handling, state.stop)

    def _take_over(self, state: DriveState) -> None:
        """Start a session, which voids every earlier controller's commands once it is echoed."""
        self._session = epoch_after(state.epoch, self._rng)
        self._outbox, self._command, self._corridors = Outbox(_Sent()), None, []
        self._echoed_at = -math.inf

    def _follow(self, state: DriveState) -> None:
        """Narrow the corridors to what the crane can still do, and check that it kept to them."""
        moves = [sent.targets for sent in self._outbox if sent.targets]
        if not self._corridors:
            if not moves and max(map(abs, state.velocities)) <= REST_SPEED:
                self._corridors = [
                    Corridor(position, axis.acceleration, self._settings.position_tolerance)
                    for position, axis in zip(
                        state.positions, (self._limits.gantry, self._limits.trolley), strict=False
                    )
                ]
            return
        for axis, corridor in enumerate(self._corridors):
            position = state.positions[axis]
            if excess := corridor.excess(position):
                self._fault = f"moved without a command: its {_AXES[axis]} is {excess:.2f} m astray"
                self._corridors = []
                return
            corridor.narrow(position, state.velocities[axis], [move[axis] for move in moves])

    def _implausible(self, state: DriveState) -> str:
        if state.mode is DriveMode.UNKNOWN:
            return f"cannot be read: {state.reason}"
        if min(len(state.positions), len(state.velocities)) < len(_AXES):
            return "reports no position or no velocity"
        if not all(map(math.isfinite, state.positions + state.velocities)):
            return "reports a position or velocity that is not finite"
        low, high = self._site.runway
        if not low - 1 <= state.positions[0] <= high + 1:
            return f"reports x = {state.positions[0]:.1f} m, which is off the runway"
        return ""

    def _problem(self, now: float) -> str:
        if self._heard is None:
            return "has not reported yet"
        if not self._settings.fresh(self._heard.stamp, now):
            return "has stopped reporting: its state is stale"
        if self._doubt:
            return self._doubt
        if not self._settings.fresh(self._echoed_at, now):
            reason = self._heard.reason
            return "does not acknowledge commands" + (f": {reason}" if reason else "")
        return "" if self._corridors else "must stand still before it can be commanded"

    def _supervised(self, now: float) -> bool:
        return self._command is not None and self._settings.fresh(self._command.stamp, now)

    def _gantry_target(self, command: AvoidanceCommand) -> float:
        return (min if self._toward > 0 else max)(command.order.gantry, command.limit)

    def _claim(self) -> float:
        if not self._corridors:
            return self._far_end
        gantry, command = self._corridors[0], self._command
        claim = gantry.high if self._toward > 0 else gantry.low
        if command is None or command.action is Action.STOP:
            return claim
        return (max if self._toward > 0 else min)(claim, self._gantry_target(command))

    def _stands_at(self, state: DriveState, *points: tuple[float, float]) -> bool:
        return all(
            abs(state.velocities[axis]) <= REST_SPEED
            and abs(state.positions[axis] - point[axis]) <= self._settings.position_tolerance
            for point in points
            for axis in (0, 1)
        )

    def _activity(self, now: float) -> str:
        command, state = self._command, self.state
        if command is None or state is None or not self._supervised(now):
            return "is stopped: the supervisor is silent"
        if command.action is Action.STOP:
            return f"is stopped: {command.reason}"
        if state.handling:
            return f"is making the {command.order.kind} of task {command.order.task}"
        return (
            command.reason
            or f"is on its way to the {command.order.kind} of task {command.order.task}"
        )
