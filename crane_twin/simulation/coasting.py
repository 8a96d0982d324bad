"""Tell which control periods a shift need not run its nodes in, as they would change nothing."""

from __future__ import annotations

from crane_twin.control.messages import Action, Orders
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
        self._until = 0.0

    def note(self, orders: Orders, next_request: float) -> None:
        """Take in a period that was run, and the time of the next arrival or event."""
        loop, settings = self._loop, self._loop.settings
        commands = loop.commands.values()
        said = orders[1:], [(c.action, c.limit, c.order, c.restrictions) for c in commands]
        doing = self._what_cranes_do()
        repeated = (said, doing) == (self._said, self._doing)
        self._said, self._doing, self._until = said, doing, 0.0
        if not repeated:
            return
        for crane, command in loop.commands.items():
            held_up = command.limit != command.order.gantry
            if command.action is Action.STOP or (held_up and loop.states[1 - crane].velocities[0]):
                return  # Its limit follows the other crane, period by period.
        longest = loop.now + settings.timeout - settings.period
        self._until = min(longest, next_request, loop.dispatcher.quiet_until(loop.now))

    @property
    def possible(self) -> bool:
        """Tell whether the nodes may be left out of the period that is due."""
        return self._loop.now < self._until - 1e-3 and self._what_cranes_do() == self._doing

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
