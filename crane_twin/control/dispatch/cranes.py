"""What the predictor knows of the cranes, and what work each can take as things stand."""

from __future__ import annotations

from typing import NamedTuple

from crane_twin.control.messages import CraneStatus, Restrictions
from crane_twin.control.safety.stretches import (
    Stretch,
    commanded,
    confinement,
    open_stretch,
    withdrawal_of,
)
from crane_twin.control.settings import Settings
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.reasons.orders import Alarm, Wait
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.reasons.tasks import ABOUT_REACH, Blockage
from crane_twin.model.site import TOWARD, Site


class Availability(NamedTuple):
    """One crane's part of the rail.

    It may be sent anywhere in `stretch`, and serve `span`, which leaves room for the other crane.
    `off_duty` is why it takes no new move. It is `fixed` if it cannot be sent anywhere.
    """

    stretch: Stretch
    span: Stretch
    off_duty: Reason | None = None
    fixed: bool = False


class Cranes:
    """`statuses` has each crane's latest. `trusted` has those fit to act on in this period.

    `standstills` has why a crane must stand, and `interrupted` the number of its last stop that an
    operator or a fault broke into. One that `goes_high` keeps to travel height until its next stop,
    and `hoisted_at` is when its hoist last moved, or its stop began.
    """

    def __init__(self, site: Site, settings: Settings) -> None:
        self._site, self._settings = site, settings
        self.statuses: dict[int, CraneStatus] = {}
        self.trusted: dict[int, CraneStatus] = {}
        self.standstills: list[Reason | None] = [None, None]
        self.interrupted = [0, 0]
        self.goes_high, self.hoisted_at = [True, True], [0.0, 0.0]
        self.restrictions = Restrictions()
        self._causes: object = None
        self.availability: tuple[Availability, ...] = ()
        self.review()

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        known = self.statuses.get(crane)
        if known is None or self._settings.supersedes(status.stamp, known.stamp, now):
            self.statuses[crane] = status
            if status.flies:
                self._follow_flight(crane, known or status, status)
        if status.restrictions.version > self.restrictions.version:
            self.restrictions = status.restrictions

    def judge(self, now: float) -> None:
        """Bring `trusted` up to date."""
        self.trusted = {
            crane: status
            for crane, status in self.statuses.items()
            if not status.problem and self._settings.fresh(status.stamp, now)
        }

    def will_not_drop(self, move: Move, recalled: int) -> bool:
        """Tell whether a crane obeys no order from before a recall, and has not made its drop."""
        status = self.trusted.get(move.crane or 0)
        if status is None or not move.picked or not 0 < recalled <= status.revision:
            return False
        # A short drop may be over before it has been seen to begin.
        return move.phase is not Phase.CARRYING or (status.loaded and status.stop != move.stop)

    def in_touch(self, crane: int) -> bool:
        return crane in self.trusted and self.trusted[crane].supervised

    def explained(self, reason: Reason) -> Reason:
        """Put first what an operator could lift, where a reason speaks of the cranes' reach."""
        causes = [own.off_duty for own in self.availability if own.off_duty]
        for closure in self.restrictions.closures:
            closing = closure.name in self.restrictions.closing
            code = Fate.STRETCH_CLOSING if closing else Fate.STRETCH_CLOSED
            causes.append(code(name=quote(closure.name)))
        if not causes or reason.code not in ABOUT_REACH:
            return reason
        return Blockage.RESTRICTED(restrictions=" and ".join(map(str, causes)), cause=reason)

    def alarm(self, crane: int) -> Reason | None:
        """Return why a crane must stand, if it takes an operator to end that."""
        standstill = self.standstills[crane]
        return standstill if standstill and isinstance(standstill.code, Alarm) else None

    @property
    def commanded(self) -> tuple[int, ...]:
        return commanded(self.restrictions)

    @property
    def all_trusted(self) -> bool:
        return len(self.trusted) == 2 or all(crane in self.trusted for crane in self.commanded)

    def agreement(self) -> tuple[int, bool]:
        """Return the epoch that the commanded cranes share, or 0, and whether all are ready."""
        cranes = self.commanded or tuple(self.statuses)[:1]
        first, last = (self.statuses.get(cranes[end]) if cranes else None for end in (0, -1))
        if first is None or last is None or first.epoch != last.epoch:
            return 0, False
        return first.epoch, all(one.supervised and not one.problem for one in (first, last))

    def review(self) -> bool:
        """Bring `availability` up to date, and tell whether it has changed."""
        stuck = self._stuck(0), self._stuck(1)
        causes = self.restrictions.closures, self.restrictions.withdrawals, stuck
        if causes == self._causes:
            return False
        self._causes = causes
        own = [self._own(crane, stuck[crane]) for crane in (0, 1)]
        self.availability = tuple(
            self._beside(crane, own[crane], own[1 - crane]) for crane in (0, 1)
        )
        return True

    def _follow_flight(self, crane: int, before: CraneStatus, status: CraneStatus) -> None:
        restarted = (status.session, status.epoch) != (before.session, before.epoch)
        forgot = before.stop and not status.stop
        if restarted or forgot or status.fault or status.landing or status.restrictions.hold:
            self.goes_high[crane] = True
        elif status.stop != before.stop:
            self.goes_high[crane] = False
        moved = abs(status.hoist - before.hoist) > self._settings.position_tolerance
        if (
            moved
            or not before.handling
            or abs(status.hoist_velocity) > self._settings.speed_tolerance
        ):
            self.hoisted_at[crane] = status.stamp

    def _stuck(self, crane: int) -> tuple[Reason, int] | None:
        """Return why a crane cannot move for now, and about where it is."""
        status, standstill = self.statuses.get(crane), self.standstills[crane]
        if status is None or not (status.landing or self.alarm(crane)):
            return None
        return standstill or Wait.WITH_OPERATOR(), round(status.claim)

    def _own(self, crane: int, stuck: tuple[Reason, int] | None) -> Availability:
        name = self._site.cranes[crane].name
        if declared := confinement(self.restrictions, crane):
            reason = Fate.CRANE_CONFINED(crane=name, stretch=declared)
            return Availability(declared, declared, reason, fixed=True)
        if stuck:
            status, tolerance = self.statuses[crane], self._settings.position_tolerance
            low, high = sorted((status.rear_claim, status.claim))
            here = Stretch(low - tolerance, high + tolerance)
            return Availability(
                here, here, Fate.CRANE_STUCK(crane=name, cause=stuck[0]), fixed=True
            )
        stretch = open_stretch(self._site, self._settings, self.restrictions, crane)
        withdrawn = withdrawal_of(self.restrictions, crane)
        return Availability(
            stretch, stretch, Fate.CRANE_WITHDRAWN(crane=name) if withdrawn else None
        )

    def _beside(self, crane: int, own: Availability, other: Availability) -> Availability:
        gap = self._site.separation.distance
        if other.fixed:
            edge = other.stretch.inner(1 - crane) - TOWARD[crane] * (gap + self._settings.spacing)
        else:
            edge = other.stretch.outer(1 - crane) - TOWARD[crane] * gap
        low, high = own.stretch
        return own._replace(
            span=Stretch(max(low, edge), high) if crane else Stretch(low, min(high, edge))
        )
