"""The supervisor: it lets each crane have only the rail that the other can no longer get to."""

from __future__ import annotations

import math
from random import Random

from crane_twin.control.messages import Action, AvoidanceCommand, CraneStatus, Order, Orders
from crane_twin.control.safety.fencing import Outbox, epoch_after
from crane_twin.control.safety.hold import Hold
from crane_twin.control.settings import REST_SPEED, Settings
from crane_twin.model.site import TOWARD, Site

_NO_GRANT = -math.inf


class Supervisor:
    """Grants limits. It works in depth: distance along the rail toward the other crane."""

    def __init__(self, site: Site, settings: Settings, hold: Hold, rng: Random) -> None:
        self._site, self._settings, self._hold, self._rng = site, settings, hold, rng
        self._statuses: dict[int, CraneStatus] = {}
        self._orders: Orders | None = None
        self._epoch = 0
        self._sessions: dict[int, int] = {}
        self._grants = Outbox(_NO_GRANT), Outbox(_NO_GRANT)
        self.standing_by = False
        self.halt = "starting"

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        """Take in a crane's status, unless a later one is known."""
        known = self._statuses.get(crane)
        if known and (
            not self._settings.supersedes(status.stamp, known.stamp, now)
            or (
                status.session == known.session
                and (status.epoch, status.sequence) < (known.epoch, known.sequence)
            )
        ):
            return
        self._statuses[crane] = status

    def receive(self, now: float, orders: Orders) -> None:
        """Take in the predictor's orders, unless they are old or were made before this epoch."""
        known, fresh = self._orders, self._settings.fresh
        if orders.epoch != self._epoch or len(orders.cranes) != 2:
            return
        if known is None or (
            orders.revision >= known.revision
            and self._settings.supersedes(orders.stamp, known.stamp, now)
        ):
            self._orders = orders
        elif fresh(orders.stamp, now) and not fresh(known.stamp, now):
            self._sessions = {}  # A predictor with a new journal: begin afresh.

    def pause(self) -> str:
        """Brake both cranes until `resume`. Return the reason for which they are held."""
        self._hold.set(self._hold.get() or "paused by request")
        return self._hold.get()

    def resume(self) -> str:
        """Let the cranes go on. Return what still prevents that, if anything does."""
        if fault := self._fault():
            return fault
        self._hold.set("")
        return ""

    def step(self, now: float) -> dict[int, AvoidanceCommand]:
        """Return a command for each crane that has been heard from."""
        if not self._lead(now):
            return {}
        if fault := self._fault():
            self._hold.set(f"{fault}; waiting for resume")
        self.halt = self._hold.get() or self._doubt(now)
        for crane, status in self._statuses.items():
            if status.epoch == self._epoch:
                self._grants[crane].acknowledge(status.sequence)
        return {crane: self._command(crane) for crane in sorted(self._statuses)}

    def room(self, crane: int) -> float:
        """Return the depth up to which the other crane's claim and limits leave the rail free."""
        other = 1 - crane
        taken = max(TOWARD[other] * self._statuses[other].claim, *self._grants[other])
        return -taken - self._site.separation.distance

    def _lead(self, now: float) -> bool:
        """Start a new epoch if one is due. Return False while another supervisor is at work."""
        ahead = [status for status in self._statuses.values() if status.epoch > self._epoch]
        self.standing_by = any(
            status.supervised and self._settings.fresh(status.stamp, now) for status in ahead
        )
        if self.standing_by:
            return False
        # A restarted controller has forgotten the epoch, and might obey an earlier supervisor.
        sessions = {crane: status.session for crane, status in self._statuses.items()}
        if ahead or sessions != self._sessions:
            self._epoch = epoch_after(max([self._epoch, *(s.epoch for s in ahead)]), self._rng)
            self._sessions, self._orders = sessions, None
            self._grants = Outbox(_NO_GRANT), Outbox(_NO_GRANT)
        return True

    def _fault(self) -> str:
        for crane, status in self._statuses.items():
            if status.fault:
                return f"{self._site.cranes[crane].name} {status.fault}"
        return ""

    def _doubt(self, now: float) -> str:
        """Return what keeps the supervisor from granting anything just now."""
        for crane, limits in enumerate(self._site.cranes):
            status = self._statuses.get(crane)
            if status is None or not self._settings.fresh(status.stamp, now):
                return f"{limits.name}'s controller is silent"
            if status.problem:
                return f"{limits.name} {status.problem}"
            if not math.isfinite(status.claim):
                return f"{limits.name}'s claim is not finite"
        if any(status.epoch != self._epoch for status in self._statuses.values()):
            return "both cranes must first answer the supervisor"
        if self._orders is None or not self._settings.fresh(self._orders.stamp, now):
            return "the predictor is silent"
        return ""

    def _command(self, crane: int) -> AvoidanceCommand:
        status, orders, toward = self._statuses[crane], self._orders, TOWARD[crane]
        order = orders.cranes[crane] if orders else Order(halt=True)
        if self.halt or order.halt or not math.isfinite(order.gantry):
            grant, limit = _NO_GRANT, status.gantry
            action, reason = Action.STOP, self.halt or order.reason
        else:
            own_end = toward * self._site.runway[crane]
            grant = max(min(toward * order.gantry, self.room(crane)), own_end)
            limit = toward * grant + 0.0
            action, reason = self._describe(crane, order, limit)
        return AvoidanceCommand(
            status.stamp,
            status.session,
            self._epoch,
            self._grants[crane].send(grant),
            action,
            limit,
            reason,
            bool(status.fault),
            orders.revision if orders else 0,
            order,
        )

    def _describe(self, crane: int, order: Order, limit: float) -> tuple[Action, str]:
        status, tolerance = self._statuses[crane], self._settings.position_tolerance
        ahead = TOWARD[crane] * (limit - status.gantry)
        if order.yielding and ahead < -tolerance:
            return Action.EVADE, order.reason
        if abs(ahead) > tolerance or abs(status.gantry_velocity) > REST_SPEED:
            return Action.PROCEED, order.reason
        if abs(limit - order.gantry) > tolerance:
            return Action.WAIT, f"waits for {self._site.cranes[1 - crane].name} to clear the rail"
        return Action.WAIT if order.reason else Action.PROCEED, order.reason
