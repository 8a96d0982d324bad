"""Tell which control periods a shift need not run its nodes in, as they would change nothing."""

from __future__ import annotations

import math

from crane_twin.control.messages import Action, AvoidanceCommand, Orders
from crane_twin.model.site import TOWARD
from crane_twin.simulation.closed_loop import ClosedLoop


class Coasting:
    """For most of a shift each crane just goes on with its command, and the nodes repeat theirs.

    They may then be left out until a crane does something new, or one of their own times is due.
    That is never for as long as `timeout`, so to them it is only a few lost messages. It holds
    for flawless cranes on a flawless link.
    """

    def __init__(self, loop: ClosedLoop) -> None:
        self._loop = loop
        self._said: object = None
        self._doing: object = None
        self._limits: dict[int, float] = {}
        self._until = 0.0

    def note(self, orders: Orders, next_request: float) -> None:
        """Take in a period that was run, and the time of the next arrival or event."""
        loop, settings = self._loop, self._loop.settings
        commands = loop.commands.items()
        said = orders[1:], [(c.action, c.order, c.restrictions) for _, c in commands]
        repeated = said == self._said and all(c.action is not Action.STOP for _, c in commands)
        quiet = min([settings.timeout, *(self._good_for(*item) for item in commands)])
        self._said, self._doing, self._until = said, self._what_cranes_do(), 0.0
        self._limits = {crane: command.limit for crane, command in commands}
        # A cancel, or a move that is taken back, waits for the cranes' acknowledgement.
        if repeated and all(s.revision == orders.revision for s in loop.statuses.values()):
            # A request is judged by what the nodes heard in the period before it.
            latest = min(loop.now + quiet, next_request) - settings.period
            self._until = min(latest, loop.dispatcher.quiet_until(loop.now))

    @property
    def possible(self) -> bool:
        """Tell whether the nodes may be left out of the period that is due."""
        return self._loop.now < self._until - 1e-3 and self._what_cranes_do() == self._doing

    def _good_for(self, crane: int, command: AvoidanceCommand) -> float:
        """Return for how long a crane moves the same, whether or not its limit is renewed.

        A limit that follows the other crane changes in every period, but that matters only once
        this crane would have to brake for it.
        """
        loop, toward = self._loop, TOWARD[crane]
        other_leaves = toward * loop.states[1 - crane].velocities[0] > 0
        if command.limit == self._limits.get(crane) and not other_leaves:
            return math.inf
        if command.limit == command.order.gantry:
            return math.inf
        state, gantry = loop.states[crane], loop.site.cranes[crane].gantry
        rate, longest = gantry.acceleration, loop.settings.timeout
        speed = min(abs(state.velocities[0]) + rate * longest, gantry.speed(state.loaded))
        return toward * (command.limit - state.positions[0]) / speed - speed / rate / 2

    def _what_cranes_do(self) -> list[object]:
        """Return all that the nodes tell apart in the cranes' states."""
        loop = self._loop
        near, standing = loop.settings.position_tolerance, loop.settings.speed_tolerance
        doing: list[object] = []
        for index, command in loop.commands.items():
            crane = loop.rail.cranes[index]
            (x, y, *_), (vx, vy, *_) = crane.body.positions, crane.body.velocities
            doing += (
                crane.handling,
                crane.body.loaded,
                vx > standing,
                vx < -standing,
                not vx,
                vy > standing,
                vy < -standing,
                x - command.limit > near,
                command.limit - x > near,
                abs(y - command.order.trolley) > near,
            )
        return doing
