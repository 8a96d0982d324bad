"""What each of an operator's requests changes in the restrictions, and why one is refused."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from crane_twin.control.messages import Closure, CraneStatus, Restrictions, Withdrawal
from crane_twin.control.safety.stretches import (
    Stretch,
    as_cranes_stand,
    braking_stretch,
    claimed_stretch,
    commanded,
    confinement,
    crowded,
)
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.names import hint, quote
from crane_twin.model.site import TOWARD, Site

MOST_CLOSURES, LONGEST_NAME = 20, 60  # Every command and status carries them.


class RefusedError(Exception):
    """A well-formed request that cannot be met as the cranes stand."""


def checked_stretch(site: Site, given: tuple[float, float] | None) -> Stretch:
    if given is None or not all(map(math.isfinite, given)):
        raise InputError("a stretch needs two finite numbers, the lower x first")
    stretch, runway = Stretch(*map(float, given)), Stretch(*site.runway)
    if stretch.low > stretch.high:
        raise InputError(f"the stretch {stretch} is reversed; give the lower x first")
    if stretch.high < runway.low or stretch.low > runway.high:
        raise InputError(f"the stretch {stretch} is off the runway, which is {runway}")
    return stretch


@dataclass(frozen=True)
class Circumstances:
    """What requests are judged by. Each verb returns the restrictions that it asks for.

    `statuses` has the last of each crane that has ever been located, however old. `granted` is the
    furthest x toward the other crane of any limit that a crane may still act on.
    """

    site: Site
    settings: Settings
    restrictions: Restrictions
    statuses: Mapping[int, CraneStatus]
    granted: Mapping[int, float]

    def whereabouts(self, crane: int) -> Stretch | None:
        """Return the stretch that a crane is last known to keep to."""
        if crane not in self.statuses:
            return None
        claimed = claimed_stretch(self.site, crane, self.statuses[crane])
        ends = *claimed, self.granted.get(crane, claimed.low)
        return Stretch(min(ends), max(ends))

    def withdraw(self, crane: int, stretch: Stretch | None) -> Restrictions:
        if stretch is None:
            if declared := confinement(self.restrictions, crane):
                name = self.site.cranes[crane].name
                raise RefusedError(f"{name} is withdrawn within {declared}; restore it first")
            return self._with(crane, Withdrawal(crane))
        changed = self._with(
            crane, Withdrawal(crane=crane, confined=True, low=stretch.low, high=stretch.high)
        )
        if changed == self.restrictions:
            return changed
        name, other = self.site.cranes[crane].name, self.site.cranes[1 - crane].name
        known = self.whereabouts(crane)
        if known and not all(stretch.holds(x, self.settings.position_tolerance) for x in known):
            raise RefusedError(f"{stretch} does not hold {name}'s last known claim, {known}")
        for closure in changed.closures:
            if stretch.overlaps(Stretch(closure.low, closure.high)):
                raise RefusedError(f"{stretch} overlaps the closed stretch {quote(closure.name)}")
        if crowded(self.site, self.settings, changed):
            raise RefusedError(f"{stretch} leaves {other} nowhere to stand")
        return changed

    def restore(self, crane: int, doubt: str) -> Restrictions:
        """`doubt` is why the crane's last report cannot be relied on, if it cannot."""
        changed, name = self._with(crane, None), self.site.cranes[crane].name
        if confinement(self.restrictions, crane):
            if doubt:
                raise RefusedError(f"restoring needs a fresh report, but {doubt}")
            status = self.statuses[crane]
            speed = max(abs(status.gantry_velocity), abs(status.trolley_velocity))
            if status.fault or speed > self.settings.speed_tolerance:
                raise RefusedError(f"{name} {status.fault or 'is still moving'}")
        return changed

    def close(self, name: str, stretch: Stretch) -> Restrictions:
        closures = self.restrictions.closures
        if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
            raise InputError(f"a closure needs a name of 1 to {LONGEST_NAME} printable characters")
        for closure in closures:
            if closure.name == name:
                if (closed := Stretch(closure.low, closure.high)) != stretch:
                    raise InputError(f"{quote(name)} already closes {closed}; open it first")
                return self.restrictions
        if len(closures) >= MOST_CLOSURES:
            raise RefusedError(f"at most {MOST_CLOSURES} stretches can be closed at once")
        for closure in self._ways_to_leave(name, stretch):
            changed = self.restrictions._replace(closures=(*closures, closure))
            if not crowded(self.site, self.settings, changed):
                return changed
        inside = [
            self.site.cranes[crane].name
            for crane in (0, 1)
            if (known := self.whereabouts(crane))
            and stretch.overlaps(known, self.settings.allowance)
        ]
        raise RefusedError(
            f"{' and '.join(inside) or 'a crane'} cannot leave {stretch}: "
            "there is no room for both cranes outside it"
        )

    def open(self, name: str, again: bool) -> Restrictions:
        closures = self.restrictions.closures
        names = [closure.name for closure in closures]
        if name not in names and not again:
            raise InputError(f"no stretch is closed as {quote(name)}{hint(name, names)}")
        return self.restrictions._replace(closures=tuple(c for c in closures if c.name != name))

    def in_the_way(self, stretch: Stretch, crane: int | None) -> str:
        """Return which crane has yet to clear a closed stretch, or that of a confined crane."""
        tolerance = self.settings.position_tolerance
        for other in commanded(self.restrictions):
            name, known = self.site.cranes[other].name, self.whereabouts(other)
            if known is None:
                return f"{name} has not reported where it is"
            if crane is None:
                near = stretch.overlaps(known, tolerance)
            else:
                gap = TOWARD[other] * (stretch.inner(crane) - known.inner(other))
                near = gap < self.site.separation.distance - tolerance
            if near:
                return f"{name} is not clear of it yet, and {self.statuses[other].activity}"
        return ""

    def _with(self, crane: int, withdrawal: Withdrawal | None) -> Restrictions:
        kept = [item for item in self.restrictions.withdrawals if item.crane != crane]
        withdrawals = sorted([*kept, withdrawal] if withdrawal else kept)
        return self.restrictions._replace(withdrawals=tuple(withdrawals))

    def _ways_to_leave(self, name: str, stretch: Stretch) -> list[Closure]:
        """Return a closure for each way to put the cranes beside a stretch, the best first."""
        whereabouts = {}
        for crane, limits in enumerate(self.site.cranes):
            declared = confinement(self.restrictions, crane)
            if declared and stretch.overlaps(declared):
                raise RefusedError(
                    f"{limits.name} cannot leave {stretch}: it is withdrawn within {declared}"
                )
            if not declared and crane not in self.statuses:
                raise RefusedError(f"{limits.name} has not reported where it is")
            whereabouts[crane] = declared or braking_stretch(self.site, crane, self.statuses[crane])

        def loads_cut_off(closure: Closure) -> int:
            return sum(
                status.target > closure.high
                if crane < closure.cranes_below
                else status.target < closure.low
                for crane, status in self.statuses.items()
                if status.loaded
            )

        # One crane on each side comes first, as they then reach all that is left.
        ways = [
            Closure(name=name, low=stretch.low, high=stretch.high, cranes_below=below)
            for below in (1, 0, 2)
        ]
        return sorted((as_cranes_stand(way, whereabouts) for way in ways), key=loads_cut_off)
