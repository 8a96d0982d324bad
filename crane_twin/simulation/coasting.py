"""Tell which control periods a shift need not run its nodes in, as they would change nothing."""

from __future__ import annotations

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
        self._until = 0.0

    def note(self, orders: Orders, next_request: float) -> None:
        """Take in a period that was run, and the time of the next arrival or event."""
        loop, settings = self._loop, self._loop.settings
        commands = loop.commands.items()
        limits = [self._binding_limit(crane, command) for crane, command in commands]
        said = orders[1:], limits, [(c.action, c.order, c.restrictions) for _, c in commands]
        doing = self._what_cranes_do()
        repeated = (said, doing) == (self._said, self._doing)
        self._said, self._doing, self._until = said, doing, 0.0
        if not repeated:
            return
        for (crane, command), limit in zip(commands, limits, strict=True):
            other_leaves = TOWARD[crane] * loop.states[1 - crane].velocities[0] > 0
            if command.action is Action.STOP or (limit is not None and other_leaves):
                return  # Its limit follows the other crane, period by period.
        longest = loop.now + settings.timeout - settings.period
        # A request is judged by what the nodes heard in the period before it.
        asked = next_request - settings.period
        self._until = min(longest, asked, loop.dispatcher.quiet_until(loop.now))

    @property
    def possible(self) -> bool:
        """Tell whether the nodes may be left out of the period that is due."""
        return self._loop.now < self._until - 1e-3 and self._what_cranes_do() == self._doing

    def _binding_limit(self, crane: int, command: AvoidanceCommand) -> float | None:
        """Return a crane's limit, if that could hold it short of its order within a timeout."""
        loop = self._loop
        state, gantry = loop.states[crane], loop.site.cranes[crane].gantry
        rate, time = gantry.acceleration, loop.settings.timeout
        speed = min(abs(state.velocities[0]) + rate * time, gantry.speed(state.loaded))
        ahead = TOWARD[crane] * (command.limit - state.positions[0])
        free = command.limit == command.order.gantry or ahead > speed * (time + speed / rate / 2)
        return None if free else command.limit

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
