"""Two clicks in the live scene make a goal: a load, and then where it should go."""

from __future__ import annotations

from typing import NamedTuple
from uuid import uuid4

from crane_twin.control.messages import TaskGoal, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.captions import Paragraph
from crane_twin.views.click_targets import Target, Targets
from crane_twin.views.loads import Loads
from crane_twin.views.steelwork import Box, Vector

# All in seconds of wall time.
CHOICE_LASTS = 30.0  # A choice that was forgotten must not make a goal of a much later click.
ANSWER_SHOWN = 20.0
RESEND, PATIENCE = 1.0, 10.0  # while the block does not answer

_MOST_KEPT = 100


class Note(NamedTuple):
    """What the scene says about the clicks, and the boxes that it outlines."""

    paragraph: Paragraph = Paragraph()
    boxes: tuple[Box, ...] = ()


class _Sent(NamedTuple):
    goal: TaskGoal
    boxes: tuple[Box, ...]
    at: float


class Clicks:
    """It judges no goal: the block does, as for any client. Times are wall time."""

    def __init__(self, site: Site, loads: Loads) -> None:
        self._targets = Targets(site, loads)
        self._chosen: Target | None = None
        self._sent: dict[str, _Sent] = {}  # the latest, by their request
        self._unanswered: list[_Sent] = []
        self._note, self._noted_at = Note(), 0.0

    def click(self, now: float, point: Vector) -> TaskGoal | None:
        """Take a point in site coordinates, and return the goal to send if it completes one."""
        self._expire(now)
        origin, self._chosen = self._chosen, None
        try:
            if origin is None:
                self._choose(now, self._targets.origin(point))
            elif destination := self._targets.destination(point, origin):
                return self._send(now, origin, destination)
            else:
                self._say(now, "The choice is dropped", palette.MUTED)
        except InputError as error:
            self.refuse(now, str(error))
        return None

    def refuse(self, now: float, cause: str) -> None:
        self._chosen = None
        self._say(now, f"Nothing is chosen or sent: {cause}", palette.ALARM)

    def status(self, now: float, status: TaskStatus) -> None:
        """Show each answer to a goal: a late one, or a repeat's, may differ from the first."""
        sent = self._sent.get(status.request)
        if sent is None:
            return
        if sent in self._unanswered:
            self._unanswered.remove(sent)
        if status.refused:
            self._answer(now, sent, f"is REFUSED: {status.reason}", palette.ALARM)
        elif status.blocked:
            self._answer(now, sent, f"is accepted, but waits: {status.reason}", palette.HOLD)
        else:
            self._answer(now, sent, f"is accepted as task {status.id}", palette.TO_PICK)

    def unanswered(self, now: float) -> list[TaskGoal]:
        """Return the goals to send again."""
        self._expire(now)
        return [sent.goal for sent in self._unanswered if now - sent.at >= RESEND]

    def note(self, now: float) -> Note:
        self._expire(now)
        return self._note

    def _choose(self, now: float, origin: Target) -> None:
        self._chosen = origin
        name = f"{origin.load} at {origin.place.label}" if origin.load else origin.place.label
        words = f"{name} is chosen. Click where it should go, or click it again to drop the choice"
        self._say(now, words, palette.BY_HAND, (origin.box,))

    def _send(self, now: float, origin: Target, destination: Target) -> TaskGoal:
        token = uuid4().hex
        goal = TaskGoal(
            id=f"click-{token[:6]}",
            origin="" if origin.load else origin.place.label,
            destination=destination.place.label,
            load=origin.load,
            load_type="" if origin.load else origin.load_type,
            request=token,
        )
        self._sent[token] = sent = _Sent(goal, (origin.box, destination.box), now)
        if len(self._sent) > _MOST_KEPT:
            del self._sent[next(iter(self._sent))]
        self._unanswered.append(sent)
        self._answer(now, sent, "is sent", palette.BY_HAND)
        return goal

    def _answer(self, now: float, sent: _Sent, outcome: str, colour: str) -> None:
        self._chosen = None  # The scene no longer shows it.
        words = f"{sent.goal.load or sent.goal.origin} to {sent.goal.destination} {outcome}"
        self._say(now, words, colour, sent.boxes)

    def _say(self, now: float, words: str, colour: str, boxes: tuple[Box, ...] = ()) -> None:
        self._note, self._noted_at = Note(Paragraph(words, colour), boxes), now

    def _expire(self, now: float) -> None:
        for sent in [sent for sent in self._unanswered if now - sent.at > PATIENCE]:
            self._unanswered.remove(sent)
            outcome = f"has NO ANSWER. The block may yet have taken it, as task {sent.goal.id}"
            self._answer(now, sent, outcome, palette.ALARM)
        if now - self._noted_at > (CHOICE_LASTS if self._chosen else ANSWER_SHOWN):
            self._chosen, self._note = None, Note()
