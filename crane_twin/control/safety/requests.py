"""An operator's requests to the supervisor, and when each may be called done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from crane_twin.control.messages import Answer, Verdict
from crane_twin.control.safety.amendments import Circumstances, RefusedError, checked_stretch
from crane_twin.control.safety.inbox import StatusInbox
from crane_twin.control.safety.keeper import RestrictionKeeper
from crane_twin.control.safety.stretches import commanded
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.names import quote, squash
from crane_twin.model.site import Site

VERBS = "pause", "resume", "withdraw", "restore", "close", "open"


class Request(NamedTuple):
    """`subject` is a crane, or a closure's name. `stretch` goes with `close` and `withdraw`."""

    verb: str
    subject: str = ""
    stretch: tuple[float, float] | None = None


class RequestHandler:
    """Never waits. It answers PENDING with what must still happen, and the caller asks again."""

    def __init__(
        self, site: Site, settings: Settings, keeper: RestrictionKeeper, cranes: StatusInbox
    ) -> None:
        self._site, self._settings, self._keeper, self._cranes = site, settings, keeper, cranes
        self._opened: set[str] = set()  # So that asking again is not taken for an unknown name.

    def answer(
        self, now: float, request: Request, epoch: int, granted: Mapping[int, float]
    ) -> Answer:
        """The supervisor has already noted a `pause` or `resume`. See `Circumstances.granted`."""
        try:
            if request.verb in ("pause", "resume"):
                pending = self._unconfirmed(now, epoch)
            else:
                pending = self._amend(now, request, epoch, granted)
        except InputError as error:
            return Answer(Verdict.INVALID, "; ".join(error.problems))
        except RefusedError as error:
            return Answer(Verdict.REFUSED, str(error))
        return Answer(Verdict.PENDING, pending) if pending else Answer(Verdict.DONE, "")

    def _amend(self, now: float, request: Request, epoch: int, granted: Mapping[int, float]) -> str:
        """Make a request's change if it is not made yet. Return what must still happen."""
        verb, subject, keeper = request.verb, request.subject, self._keeper
        if verb not in VERBS:
            raise InputError(f"{quote(verb)} is no request; choose from {', '.join(VERBS)}")
        crane = self._crane(subject) if verb in ("withdraw", "restore") else None
        has_stretch = verb == "close" or (verb == "withdraw" and request.stretch is not None)
        stretch = checked_stretch(self._site, request.stretch) if has_stretch else None
        # A silent crane need not answer before it is confined, or a dead one could never be.
        confined = crane if stretch else None
        asked = [
            other
            for other in (0, 1)
            if other in commanded(keeper.current)
            if other != confined or not self._cranes.silence(now, other)
        ]
        if not self._cranes.in_charge(asked, epoch):
            doubts = (self._cranes.doubt(now, other) for other in asked)
            return next(filter(None, doubts), "the cranes have yet to answer")

        before = self._circumstances(granted)
        if crane is None and stretch:
            changed = before.close(subject, stretch)
            self._opened.discard(subject)
        elif crane is None:
            changed = before.open(subject, again=subject in self._opened)
            self._opened.add(subject)
        elif verb == "withdraw":
            changed = before.withdraw(crane, stretch)
        else:
            changed = before.restore(crane, self._cranes.doubt(now, crane))
        if changed != keeper.current:
            # One change at a time, so that a crane's report rules out an older one on its way.
            reported = (self._cranes.latest[other].restrictions for other in asked)
            if any(item.version != keeper.current.version for item in reported):
                return "the cranes have yet to confirm an earlier change"
            if confined is not None:
                keeper.lift_hold(only_of=self._site.cranes[confined].name)
            keeper.propose(epoch, changed)
        in_the_way = self._circumstances(granted).in_the_way(stretch, crane) if stretch else ""
        return self._unconfirmed(now, epoch) or in_the_way

    def _unconfirmed(self, now: float, epoch: int) -> str:
        """Return which commanded crane has yet to report the restrictions as they now are."""
        wanted = self._keeper.current._replace(hold=self._keeper.hold)
        for crane in commanded(wanted):
            answered = self._cranes.has_answered(crane, epoch)
            if not answered or self._cranes.latest[crane].restrictions != wanted:
                name = self._site.cranes[crane].name
                return (
                    self._cranes.silence(now, crane) or f"{name}'s controller has yet to store it"
                )
        return ""

    def _crane(self, text: str) -> int:
        names = [crane.name for crane in self._site.cranes]
        for index, name in enumerate(names):
            if text.strip() == str(index + 1) or squash(text) == squash(name):
                return index
        raise InputError(f"{quote(text)} is an unknown crane; write 1, 2, {' or '.join(names)}")

    def _circumstances(self, granted: Mapping[int, float]) -> Circumstances:
        return Circumstances(
            site=self._site,
            settings=self._settings,
            restrictions=self._keeper.current,
            statuses=self._cranes.located,
            granted=granted,
        )
