"""Take a shift from event to event: tell in which periods its nodes would change nothing.

For most of a shift each crane just goes on with its command, and the nodes repeat theirs. They may
then be left out until a crane does something that they tell apart, or one of their own times is
due. This holds for flawless cranes on a flawless link.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from crane_twin.control.messages import Action, AvoidanceCommand, DriveAction, Orders
from crane_twin.control.settings import Settings
from crane_twin.model.motion import Knot, move, stopping_offset
from crane_twin.model.site import TOWARD
from crane_twin.simulation.closed_loop import ClosedLoop
from crane_twin.simulation.rail import DIGITS

_ROUNDING = 1e-3  # s; far less than a period, and far more than the error of any time.
_SAME_PLACE = 1e-6  # m
# Rounds until a crane's new command has been acknowledged, and has freed rail for the other.
_SETTLING_ROUNDS = 2

Axes = Sequence[Sequence[Knot]]  # Each crane's axes.


@dataclass(frozen=True)
class Patient(Settings):
    """Settings for nodes that are left out at times. No message is lost, so none grows old."""

    def fresh(self, stamp: float, now: float) -> bool:
        return stamp > -math.inf


class Coasting:
    """Call `note` after each round of the nodes, and `spell` before each period."""

    def __init__(self, loop: ClosedLoop) -> None:
        self._loop = loop
        self._orders: object = None
        self._limits: list[float] = []
        self._repeats = 0  # Rounds for which orders and limits have stayed the same.
        self._outward = [False, False]
        self._seen: list[object] = []
        self._until = 0.0

    def note(self, orders: Orders, next_request: float) -> None:
        """Take in a round that was run, and the time of the next arrival or event."""
        loop, settings = self._loop, self._loop.settings
        commands = [loop.commands[crane] for crane in sorted(loop.commands)]
        said = orders.epoch, orders.cranes, [command.restrictions for command in commands]
        limits, carried_out = [command.limit for command in commands], said == self._orders
        self._repeats = self._repeats + 1 if carried_out and limits == self._limits else 0
        self._orders, self._limits, self._until = said, limits, 0.0
        if not (carried_out and len(commands) == 2 and self._obeys(0) and self._obeys(1)):
            return
        # A request is judged by what the nodes heard in the period before it.
        until = min(next_request, loop.now + min(map(self._good_for, (0, 1)))) - settings.period
        if until > loop.now + settings.period:
            self._until = min(until, loop.dispatcher.quiet_until(loop.now, limits))
            self._outward = [
                toward * state.velocities[0] < 0
                for toward, state in zip(TOWARD, loop.states, strict=True)
            ]
            self._seen = self._told_apart(self.axes(), loop.now)

    def axes(self) -> Axes:
        """Return how the cranes move now."""
        now = self._loop.now
        return [
            [Knot(now, *axis) for axis in zip(*motion, strict=True)]
            for crane in self._loop.rail.cranes
            for motion in [(crane.body.positions, crane.body.velocities, crane.accelerations)]
        ]

    def spell(self) -> tuple[int, Axes]:
        """Return how many periods from this one on need no nodes, and see no acceleration change.

        With them comes how the cranes move in that time.
        """
        loop, period = self._loop, self._loop.settings.period
        now, cranes = loop.now, loop.rail.cranes
        if now >= self._until - _ROUNDING:
            return 0, ()
        axes = self.axes()

        def differs(periods: int) -> bool:
            return self._told_apart(axes, now + periods * period) != self._seen

        span = min(self._until - now, cranes[0].steady_for, cranes[1].steady_for)
        if span == math.inf or differs(0):  # With nothing to come, the run is about to end.
            return 0, ()
        last = max(math.floor((span - _ROUNDING) / period), 0)
        if last and differs(last):
            return bisect_left(range(last), True, lo=1, key=differs), axes
        return last + 1, axes

    def _obeys(self, crane: int) -> bool:
        """Tell whether a crane has simply been sent where its command says."""
        loop = self._loop
        command, sent = loop.commands[crane], loop.rail.cranes[crane].command
        return (
            command.action is not Action.STOP
            and sent.action is not DriveAction.BRAKE
            and command.restrictions == loop.statuses[crane].restrictions
            and math.dist(sent.targets, (command.limit, command.order.trolley)) < _SAME_PLACE
        )

    def _good_for(self, crane: int) -> float:
        """Return for how long a crane moves the same, whether or not its limit is renewed.

        A limit that follows the other crane changes in every period, but that matters only once
        this crane would have to brake for it.
        """
        loop, toward, command = self._loop, TOWARD[crane], self._loop.commands[crane]
        other_leaves = toward * loop.states[1 - crane].velocities[0] > 0
        if not _is_limited(command) or (self._repeats >= _SETTLING_ROUNDS and not other_leaves):
            return math.inf
        state, gantry = loop.states[crane], loop.site.cranes[crane].gantry
        start, rate = Knot(0.0, state.positions[0], state.velocities[0]), gantry.acceleration
        if toward * (command.limit - start.position - stopping_offset(start.velocity, rate)) <= 0:
            return 0.0
        run = move(start, command.limit, gantry.speed(command.order.loaded), rate)
        return run[-2].time if len(run) > 2 else 0.0

    def _told_apart(self, axes: Axes, time: float) -> list[object]:
        """Return all that the nodes tell apart in the cranes' states at a time.

        While the accelerations hold, each item changes once at most.
        """
        loop = self._loop
        near, standing = loop.settings.position_tolerance, loop.settings.speed_tolerance
        seen: list[object] = []
        for index, crane in enumerate(loop.rail.cranes):
            command, handling = loop.commands[index], crane.handling
            seen += handling, handling or crane.body.loaded, crane.stop
            if handling:
                continue
            (x, vx), (y, vy) = _read(axes[index][0], time), _read(axes[index][1], time)
            order, ahead = command.order, TOWARD[index] * (command.limit - x)
            at_limit = abs(ahead) <= near and abs(vx) <= standing
            seen.append(at_limit and abs(y - order.trolley) <= near and abs(vy) <= standing)
            if order.reason or _is_limited(command):  # It waits, or retreats.
                seen += at_limit, ahead < -near
            if self._outward[index]:  # Its claim ends at its limit, once it has run past that.
                seen.append(ahead > near)
            if _is_limited(loop.commands[1 - index]):  # The other's limit follows its claim.
                seen += vx > standing, vx < -standing, not vx
        return seen


def _is_limited(command: AvoidanceCommand) -> bool:
    return command.limit != command.order.gantry


def _read(axis: Knot, time: float) -> tuple[float, float]:
    """Return a position and a velocity as the sensors would give them."""
    _, position, velocity, _ = axis.at(time)
    return round(position, DIGITS), round(velocity, DIGITS)
