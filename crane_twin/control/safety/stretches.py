"""Which stretch of rail the restrictions leave to each crane, and which it may be on now."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from crane_twin.control.messages import Closure, CraneStatus, Restrictions, Withdrawal
from crane_twin.control.settings import Settings
from crane_twin.model.motion import TINY, stopping_offset
from crane_twin.model.site import Site


class Stretch(NamedTuple):
    low: float
    high: float

    def nearest(self, x: float) -> float:
        return min(max(x, self.low), self.high)

    def holds(self, x: float, tolerance: float = TINY) -> bool:
        return self.low - tolerance <= x <= self.high + tolerance

    def overlaps(self, other: Stretch, margin: float = 0.0) -> bool:
        return other.low - margin <= self.high and self.low <= other.high + margin

    def outer(self, crane: int) -> float:
        """Return the end that is further from the other crane."""
        return self.high if crane else self.low

    def inner(self, crane: int) -> float:
        return self.low if crane else self.high

    def __str__(self) -> str:
        return f"x = {self.low + 0.0:.6g} to {self.high + 0.0:.6g} m"


def withdrawal_of(restrictions: Restrictions, crane: int) -> Withdrawal | None:
    for withdrawal in restrictions.withdrawals:
        if withdrawal.crane == crane:
            return withdrawal
    return None


def confinement(restrictions: Restrictions, crane: int) -> Stretch | None:
    """Return the stretch that an operator has declared for a crane, if it is confined to one."""
    withdrawal = withdrawal_of(restrictions, crane)
    return Stretch(withdrawal.low, withdrawal.high) if withdrawal and withdrawal.confined else None


def commanded(restrictions: Restrictions) -> tuple[int, ...]:
    """Return the cranes that are not confined. Only these must answer for work to go on."""
    if not restrictions.withdrawals:
        return 0, 1
    return tuple(crane for crane in (0, 1) if not confinement(restrictions, crane))


def open_stretch(site: Site, settings: Settings, restrictions: Restrictions, crane: int) -> Stretch:
    """Return where a crane's range and the closures let it be sent. It may be empty."""
    low, high = site.rail_of(crane)
    for closure in restrictions.closures:
        if crane < closure.cranes_below:
            high = min(high, closure.low - settings.allowance)
        else:
            low = max(low, closure.high + settings.allowance)
    return Stretch(low, high)


def furthest_back(site: Site, settings: Settings, restrictions: Restrictions, crane: int) -> float:
    """Return the x to which a crane can be counted on to make way for the other."""
    if declared := confinement(restrictions, crane):
        return declared.inner(crane)
    return open_stretch(site, settings, restrictions, crane).outer(crane)


def crowded(site: Site, settings: Settings, restrictions: Restrictions) -> bool:
    """Tell whether restrictions leave a crane that is commanded nowhere to stand."""
    cranes = commanded(restrictions)
    stretches = [open_stretch(site, settings, restrictions, crane) for crane in cranes]
    first, second = (furthest_back(site, settings, restrictions, crane) for crane in (0, 1))
    too_close = second - first < site.separation.distance - TINY
    return any(too_close or stretch.low > stretch.high for stretch in stretches)


def braking_stretch(site: Site, crane: int, status: CraneStatus) -> Stretch:
    """Return the stretch from a gantry to its stopping point."""
    offset = stopping_offset(status.gantry_velocity, site.cranes[crane].gantry.acceleration)
    return Stretch(*sorted((status.gantry, status.gantry + offset)))


def claimed_stretch(site: Site, crane: int, status: CraneStatus) -> Stretch:
    """Return the stretch that a crane can still get to, as far as its status tells.

    A controller that has lost track of its crane claims the whole runway. That crane is given no
    move, so where it is says more.
    """
    claimed = Stretch(*sorted((status.rear_claim, status.claim)))
    return braking_stretch(site, crane, status) if claimed == site.runway else claimed


def as_cranes_stand(closure: Closure, whereabouts: Mapping[int, Stretch]) -> Closure:
    """Return a closure that leaves each crane on the side on which it is, so none crosses it."""
    below = closure.cranes_below
    for crane, stretch in whereabouts.items():
        if stretch.high < closure.low:
            below = max(below, crane + 1)
        elif stretch.low > closure.high:
            below = min(below, crane)
    return closure._replace(cranes_below=below)
