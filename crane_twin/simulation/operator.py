"""An operator who acts out an events file, in one process and on ROS alike."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from crane_twin.control.messages import Answer, Verdict
from crane_twin.control.safety.requests import VERBS, Request
from crane_twin.files.events import Event
from crane_twin.files.script import SAME_TIME
from crane_twin.simulation.rail import START_UP

_UNDOES = {"resume": "pause", "restore": "withdraw", "open": "close"}


class Operator:
    """Says what to ask the supervisor in each period, and when the power is cut.

    Times count from `origin`. One who takes over `now`, later than that, goes on from there and
    from what was `unanswered`. Events about tasks and loads are the `Player`'s.
    """

    def __init__(
        self,
        events: Sequence[Event],
        origin: float = 0.0,
        now: float = 0.0,
        unanswered: Iterable[int] = (),
    ) -> None:
        self._events, self._origin = events, origin
        self._next = 0
        self._pending: dict[int, str] = {}  # What each unanswered request was last said to await.
        self.verbs = {event.event for event in events}.intersection(VERBS)
        self.unanswered: list[int] = []  # Indices of events, in order.
        if now > origin + START_UP:
            self.advance(now)
            self.unanswered = [index for index in unanswered if index < self._next]

    @property
    def next_time(self) -> float:
        """Return when there is next something to do. That is now while an answer is awaited."""
        if self.unanswered:
            return self._origin
        coming = self._events[self._next : self._next + 1]
        return self._origin + coming[0].time if coming else math.inf

    def advance(self, now: float) -> bool:
        """Take up the events that are due. Tell whether one of them is a power cut."""
        events, cut = self._events, False
        if self._next == len(events) or self._origin + events[self._next].time > now + SAME_TIME:
            return False
        latest = {_topic(events[index]): index for index in self.unanswered}
        while (
            self._next < len(events) and self._origin + events[self._next].time <= now + SAME_TIME
        ):
            event = events[self._next]
            cut = cut or event.event == "power_cut"
            if event.event in VERBS:
                # The latest word on a crane or a closure is the one to keep asking for.
                latest[_topic(event)] = self._next
            self._next += 1
        self.unanswered = sorted(latest.values())
        return cut

    def request(self, index: int) -> Request:
        event = self._events[index]
        return Request(verb=event.event, subject=event.subject, stretch=event.stretch)

    def hear(self, index: int, answer: Answer) -> str:
        """Take in the answer to a request. Return a line for the terminal if it is the last."""
        request = self.request(index)
        # A pause or resume takes effect at once, and a second resume could lift a new hold.
        if answer.verdict is Verdict.PENDING and request.verb not in ("pause", "resume"):
            self._pending[index] = answer.message
            return ""
        self.unanswered.remove(index)
        refused = answer.verdict in (Verdict.REFUSED, Verdict.INVALID)
        asked = self._words(index)
        if refused:
            return f"{asked} was refused: {answer.message}"
        warned = answer.verdict is Verdict.DONE and answer.message
        return f"{asked}: done; {answer.message}" if warned else f"{asked}: done"

    def loose_ends(self) -> list[str]:
        """Return a line for each request that is neither done nor refused."""
        waiting = (index for index in self.unanswered if index in self._pending)
        return [f"{self._words(index)} is not done: {self._pending[index]}" for index in waiting]

    def _words(self, index: int) -> str:
        return f"{self._events[index].event} {self._events[index].subject}".rstrip()


def _topic(event: Event) -> tuple[str, str]:
    verb = _UNDOES.get(event.event, event.event)
    return verb, "" if verb == "pause" else event.subject
