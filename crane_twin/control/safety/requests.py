"""An operator's requests to the supervisor, and when each may be called done."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from crane_twin.control.messages import Answer, Closure, Restrictions, Verdict, Withdrawal
from crane_twin.control.safety.hold import with_hold
from crane_twin.control.safety.inbox import StatusInbox
from crane_twin.control.safety.keeper import RestrictionKeeper
from crane_twin.control.safety.motion_watch import FAULTY_AXIS, GANTRY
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
from crane_twin.model.names import LONGEST_CLOSURE_NAME, hint, quote, squash
from crane_twin.model.site import TOWARD, Site

VERBS = "pause", "resume", "withdraw", "restore", "close", "open"
MOST_CLOSURES = 20  # Every command and status carries them.


class Request(NamedTuple):
    """`subject` is a crane, or a closure's name. `stretch` goes with `close` and `withdraw`."""

    verb: str
    subject: str = ""
    stretch: tuple[float, float] | None = None


class RefusedError(Exception):
    """A well-formed request that cannot be met as the cranes stand."""


class RequestHandler:
    """Never waits. It answers PENDING with what must still happen, and the caller asks again.

    `granted` gives the x of the deepest limit that a crane may still act on, if there is one.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        keeper: RestrictionKeeper,
        cranes: StatusInbox,
        granted: Callable[[int], list[float]],
    ) -> None:
        self._site, self._settings, self._keeper, self._cranes = site, settings, keeper, cranes
        self._granted = granted
        self._opened: set[str] = set()  # So that asking again is not taken for an unknown name.

    @property
    def _restrictions(self) -> Restrictions:
        return self._keeper.current

    def answer(self, now: float, request: Request, epoch: int) -> Answer:
        """The supervisor has already noted a `pause` or `resume`."""
        try:
            if request.verb in ("pause", "resume"):
                pending = self._unconfirmed(now, epoch)
            else:
                pending = self._amend(now, request, epoch)
        except InputError as error:
            return Answer(Verdict.INVALID, "; ".join(error.problems))
        except RefusedError as error:
            return Answer(Verdict.REFUSED, str(error))
        if pending:
            return Answer(Verdict.PENDING, pending)
        return Answer(Verdict.DONE, self._warning() if request.verb == "withdraw" else "")

    def with_closing(self, restrictions: Restrictions) -> Restrictions:
        """Return restrictions that tell which of their closures a gantry may still be in."""
        closing = []
        for closure in restrictions.closures:
            # One that is clear already has no margin, so that noise cannot undo that.
            was_clear = closure in self._restrictions.closures
            was_clear = was_clear and closure.name not in self._restrictions.closing
            margin = 0.0 if was_clear else self._settings.position_tolerance
            if self._inside(Stretch(closure.low, closure.high), margin):
                closing.append(closure.name)
        return restrictions._replace(closing=tuple(closing))

    def _amend(self, now: float, request: Request, epoch: int) -> str:
        """Make a request's change if it is not made yet. Return what must still happen."""
        verb, subject, keeper = request.verb, request.subject, self._keeper
        if verb not in VERBS:
            raise InputError(f"{quote(verb)} is no request; choose from {', '.join(VERBS)}")
        crane = self._crane(subject) if verb in ("withdraw", "restore") else None
        has_stretch = verb == "close" or (verb == "withdraw" and request.stretch is not None)
        stretch = _checked_stretch(self._site, request.stretch) if has_stretch else None
        # A silent crane need not answer before it is confined, or a dead one could never be.
        confined = crane if stretch else None
        asked = [
            other
            for other in (0, 1)
            if other in commanded(keeper.current)
            if other != confined or not self._cranes.silence(now, other)
        ]
        if not self._cranes.in_charge(asked, epoch):
            problems = (self._cranes.problem(now, other) for other in asked)
            return str(next(filter(None, problems), "the cranes have yet to answer"))

        if crane is None and stretch:
            changed = self._close(subject, stretch)
            self._opened.discard(subject)
        elif crane is None:
            changed = self._open(subject)
        elif verb == "withdraw":
            changed = self._withdraw(crane, stretch)
        else:
            changed = self._restore(now, crane)
        if changed != keeper.current:
            # One change at a time, so that a crane's report rules out an older one on its way.
            reported = (self._cranes.latest[other].restrictions for other in asked)
            if any(item.version != keeper.current.version for item in reported):
                return "the cranes have yet to confirm an earlier change"
            if confined is not None:
                keeper.lift_hold(only_of=self._site.cranes[confined].name)
            keeper.propose(epoch, self.with_closing(changed))
        if unconfirmed := self._unconfirmed(now, epoch):
            return unconfirmed
        if verb == "restore" and crane is not None:
            # Both may have been confined too near each other, and this one must now keep away.
            others = confinement(keeper.current, 1 - crane)
            return self._too_near(others, 1 - crane) if others else ""
        if stretch is None:
            return ""
        if crane is not None:
            return self._too_near(stretch, crane)
        inside = self._inside(stretch, self._settings.position_tolerance)
        if not inside and subject in keeper.current.closing:
            return "the cranes have yet to store that it is clear"
        return inside

    def _unconfirmed(self, now: float, epoch: int) -> str:
        """Return which commanded crane has yet to report the restrictions as they now are."""
        wanted = with_hold(self._restrictions, self._keeper.hold)
        if not commanded(wanted) and self._keeper.stored != wanted:
            return "the supervisor has yet to store it"
        missing = [
            crane
            for crane in commanded(wanted)
            if not self._cranes.has_answered(crane, epoch)
            or self._cranes.latest[crane].restrictions != wanted
        ]
        if not missing:
            return ""
        # One silent controller keeps a change from both, so it is the cause.
        silences = (self._cranes.silence(now, crane) for crane in missing)
        unstored = f"{self._site.cranes[missing[0]].name}'s controller has yet to store it"
        return str(next(filter(None, silences), unstored))

    def _crane(self, text: str) -> int:
        names = [crane.name for crane in self._site.cranes]
        for index, name in enumerate(names):
            if text.strip() == str(index + 1) or squash(text) == squash(name):
                return index
        raise InputError(f"{quote(text)} is an unknown crane; write 1, 2, {' or '.join(names)}")

    def _last_claim(self, crane: int) -> Stretch | None:
        """Return the stretch that a crane is last known to keep to, however long ago that was."""
        if crane not in self._cranes.located:
            return None
        claimed = claimed_stretch(self._site, crane, self._cranes.located[crane])
        ends = *claimed, *self._granted(crane)
        return Stretch(min(ends), max(ends))

    def _withdraw(self, crane: int, stretch: Stretch | None) -> Restrictions:
        if stretch is None:
            if declared := confinement(self._restrictions, crane):
                name = self._site.cranes[crane].name
                raise RefusedError(f"{name} is withdrawn within {declared}; restore it first")
            return self._with(crane, Withdrawal(crane))
        changed = self._with(
            crane, Withdrawal(crane=crane, confined=True, low=stretch.low, high=stretch.high)
        )
        if changed == self._restrictions:
            return changed
        name, other = self._site.cranes[crane].name, self._site.cranes[1 - crane].name
        known = self._last_claim(crane)
        if known and not all(stretch.holds(x, self._settings.position_tolerance) for x in known):
            raise RefusedError(f"{stretch} does not hold {name}'s last known claim, {known}")
        for closure in changed.closures:
            if stretch.overlaps(Stretch(closure.low, closure.high)):
                raise RefusedError(f"{stretch} overlaps the closed stretch {quote(closure.name)}")
        if crowded(self._site, self._settings, changed):
            raise RefusedError(f"{stretch} leaves {other} nowhere to stand")
        return changed

    def _restore(self, now: float, crane: int) -> Restrictions:
        changed, name = self._with(crane, None), self._site.cranes[crane].name
        if confinement(self._restrictions, crane):
            if problem := self._cranes.problem(now, crane):
                raise RefusedError(f"restoring needs a fresh report, but {problem}")
            status = self._cranes.located[crane]
            speed = max(abs(status.gantry_velocity), abs(status.trolley_velocity))
            if status.fault or speed > self._settings.speed_tolerance:
                raise RefusedError(f"{name} {status.fault or 'is still moving'}")
        return changed

    def _close(self, name: str, stretch: Stretch) -> Restrictions:
        closures = self._restrictions.closures
        if not name.strip() or len(name) > LONGEST_CLOSURE_NAME or not name.isprintable():
            wanted = f"1 to {LONGEST_CLOSURE_NAME} printable characters"
            raise InputError(f"a closure needs a name of {wanted}")
        for closure in closures:
            if closure.name == name:
                if (closed := Stretch(closure.low, closure.high)) != stretch:
                    raise InputError(f"{quote(name)} already closes {closed}; open it first")
                return self._restrictions
        if len(closures) >= MOST_CLOSURES:
            raise RefusedError(f"at most {MOST_CLOSURES} stretches can be closed at once")
        for closure in self._ways_to_leave(name, stretch):
            changed = self._restrictions._replace(closures=(*closures, closure))
            if not crowded(self._site, self._settings, changed):
                return changed
        inside = [
            self._site.cranes[crane].name
            for crane in (0, 1)
            if (known := self._last_claim(crane))
            and stretch.overlaps(known, self._settings.allowance)
        ]
        raise RefusedError(
            f"{' and '.join(inside) or 'a crane'} cannot leave {stretch}: "
            "there is no room for both cranes outside it"
        )

    def _open(self, name: str) -> Restrictions:
        closures = self._restrictions.closures
        names = [closure.name for closure in closures]
        if name not in names and name not in self._opened:
            raise InputError(f"no stretch is closed as {quote(name)}{hint(name, names)}")
        self._opened.add(name)
        return self._restrictions._replace(closures=tuple(c for c in closures if c.name != name))

    def _inside(self, stretch: Stretch, margin: float) -> str:
        """Return which crane has yet to clear a closed stretch."""
        return self._first_in_the_way(lambda _, claim: stretch.overlaps(claim, margin))

    def _too_near(self, stretch: Stretch, confined: int) -> str:
        """Return which crane has yet to keep its distance from a confined crane's stretch."""
        least = self._site.separation.distance - self._settings.position_tolerance

        def is_near(crane: int, claim: Stretch) -> bool:
            return TOWARD[crane] * (stretch.inner(confined) - claim.inner(crane)) < least

        return self._first_in_the_way(is_near)

    def _first_in_the_way(self, is_in_the_way: Callable[[int, Stretch], bool]) -> str:
        for crane in commanded(self._restrictions):
            name, claim = self._site.cranes[crane].name, self._last_claim(crane)
            if claim is None:
                return f"{name} has not reported where it is"
            status = self._cranes.located[crane]
            anywhere = status.fault and FAULTY_AXIS.get(status.code) == GANTRY
            if anywhere or is_in_the_way(crane, claim):
                return f"{name} is not clear of it yet, and {status.activity}"
        return ""

    def _warning(self) -> str:
        """Return what is unsafe about two confined cranes. Both may be broken, so it is allowed."""
        first, second = (confinement(self._restrictions, crane) for crane in (0, 1))
        distance = self._site.separation.distance
        if first and second and second.low - first.high < distance:
            return (
                f"warning: the two cranes' stretches, {first} and {second}, are not {distance:g} m "
                "apart, and nothing here keeps the cranes from each other"
            )
        return ""

    def _with(self, crane: int, withdrawal: Withdrawal | None) -> Restrictions:
        kept = [item for item in self._restrictions.withdrawals if item.crane != crane]
        withdrawals = sorted([*kept, withdrawal] if withdrawal else kept)
        return self._restrictions._replace(withdrawals=tuple(withdrawals))

    def _ways_to_leave(self, name: str, stretch: Stretch) -> list[Closure]:
        """Return a closure for each way to put the cranes beside a stretch, the best first."""
        whereabouts = {}
        for crane, limits in enumerate(self._site.cranes):
            declared = confinement(self._restrictions, crane)
            if declared and stretch.overlaps(declared):
                raise RefusedError(
                    f"{limits.name} cannot leave {stretch}: it is withdrawn within {declared}"
                )
            if not declared and crane not in self._cranes.located:
                raise RefusedError(f"{limits.name} has not reported where it is")
            whereabouts[crane] = declared or braking_stretch(
                self._site, crane, self._cranes.located[crane]
            )

        def loads_cut_off(closure: Closure) -> int:
            return sum(
                status.target > closure.high
                if crane < closure.cranes_below
                else status.target < closure.low
                for crane, status in self._cranes.located.items()
                if status.loaded
            )

        # One crane on each side comes first, as they can then serve all that is left.
        ways = [
            Closure(name=name, low=stretch.low, high=stretch.high, cranes_below=below)
            for below in (1, 0, 2)
        ]
        return sorted((as_cranes_stand(way, whereabouts) for way in ways), key=loads_cut_off)


def _checked_stretch(site: Site, given: tuple[float, float] | None) -> Stretch:
    if given is None or not all(map(math.isfinite, given)):
        raise InputError("a stretch needs two finite numbers, the lower x first")
    stretch, runway = Stretch(*map(float, given)), Stretch(*site.runway)
    if stretch.low > stretch.high:
        raise InputError(f"the stretch {stretch} is reversed; give the lower x first")
    if stretch.high < runway.low or stretch.low > runway.high:
        raise InputError(f"the stretch {stretch} is off the runway, which is {runway}")
    return stretch
