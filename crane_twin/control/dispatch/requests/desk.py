"""Where every request is taken, journalled and answered."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.ledger.journal import Journal, JournalError
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import Plain
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.dispatch.planner.rules import InOrder
from crane_twin.control.dispatch.requests.amendments import amend
from crane_twin.control.dispatch.requests.intake import accept, check_repeat
from crane_twin.control.dispatch.requests.recalls import PendingError, moves_upset_by, recall
from crane_twin.control.dispatch.requests.resolution import Resolver
from crane_twin.control.messages import Answer, TaskGoal, TaskState, TaskStatus, Verdict
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Load
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.places import locate
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Refusal, RefusedError
from crane_twin.model.site import Site
from crane_twin.model.task import OUTCOMES, Amendment

# The refusals that are answered as INVALID, by request. Any other is REFUSED.
_WRONG = {Refusal.UNKNOWN_TASK, Refusal.UNKNOWN_OUTCOME}
_WRONG_CORRECTION = {Refusal.INVALID, Refusal.NO_INVENTORY, Refusal.LOAD_IN_USE}
_INVALID = {
    "put": _WRONG_CORRECTION,
    "remove": _WRONG_CORRECTION,
    "amend": {*_WRONG, Refusal.INVALID, Refusal.NOTHING_TO_AMEND},
}
_ANSWER_KEPT = 30.0  # s
_LONGEST_RECORD = 500
_LONGEST_NOTE = 200  # Characters of a user's text that are journalled with a refusal.


class Request(NamedTuple):
    """`subject` is a task's id, or for `put` and `remove` a load's. `to` is an outcome or a place.

    One with a `token` is answered once: a repeat gets the same answer, even after a restart. One
    that is `scripted` comes from a task file or an events file.
    """

    verb: Literal["submit", "cancel", "resolve", "amend", "put", "remove"]
    subject: str
    to: str = ""
    weight: float | None = None
    load_type: str = ""
    amendment: Amendment = Amendment()
    token: str = ""
    scripted: bool = False


class Reply(NamedTuple):
    answer: Answer
    status: TaskStatus


@dataclass
class _Waiting:
    """The cranes that a pending request has waited for, and when all of them were last in touch."""

    in_touch_at: float
    cranes: set[int] = field(default_factory=set)


class Desk:
    """Nothing is promised before it is journalled, and every refusal is journalled too.

    While `closed`, another predictor may be in charge, and goals and cancels get no answer.
    """

    def __init__(
        self, settings: Settings, ledger: Ledger, cranes: Cranes, planner: Planner
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._cranes, self._planner = cranes, planner
        self._resolver = Resolver(ledger, cranes)
        self._pending: dict[Request, _Waiting] = {}
        self._unclaimed: dict[Request, Reply] = {}  # Answers that wait for their asker to return.
        self.closed = False

    @property
    def withheld(self) -> set[int]:
        """Return the cranes that must be given no new stop, as a request waits for them."""
        return {crane for waiting in self._pending.values() for crane in waiting.cranes}

    def submit(self, now: float, goal: TaskGoal, *, scripted: bool = False) -> None:
        """Take a goal, and answer it with a status. A scripted one may pass the queue's limit."""
        if self.closed:
            return
        ledger, limit = self._ledger, self._settings.queue_limit
        request = Request("submit", goal.id, token=goal.request[:_LONGEST_NOTE], scripted=scripted)
        goal, repeat = goal._replace(request=""), False
        if not (goal.origin or goal.destination):
            self._tell(self._status(now, goal.id)._replace(request=request.token))
            return
        try:
            if reply := self._earlier_reply(now, request):
                self._tell(reply.status)
                return
            if repeat := (record := ledger.find(goal.id)) is not None:
                check_repeat(ledger.site, record, goal, scripted)
            elif len(ledger.tasks) >= limit and not scripted:
                raise RefusedError(Refusal.QUEUE_FULL(limit=limit))
            else:
                if not scripted:  # That is accepted as of its arrival, which may be past.
                    ledger.follow_clock(now)
                record = accept(ledger, self._planner, now, goal)
            status = ledger.status(now, record)
        except InputError as error:
            status = self._refuse(now, request, error).status
        self._tell(status._replace(request=request.token, repeat=repeat))

    def cancel(self, now: float, task_id: str) -> None:
        """Cancel a task. If its crane may be about to pick it, the answer waits for the crane."""
        if not self.closed:
            self.ask(now, Request("cancel", task_id))

    def ask(self, now: float, request: Request) -> Reply:
        """Carry out any request but a goal. One that is PENDING goes on by itself."""
        self._unclaimed = {
            asked: reply
            for asked, reply in self._unclaimed.items()
            if abs(now - reply.status.stamp) < _ANSWER_KEPT
        }
        if request in self._unclaimed:
            return self._unclaimed.pop(request)
        waiting = self._pending.pop(request, None) or _Waiting(in_touch_at=now)
        try:
            if reply := self._earlier_reply(now, request):
                return reply
            reply = self._carry_out(now, request)
        except PendingError as pending:
            reply = self._wait(now, request, pending.moves, waiting)
        except InputError as error:
            reply = self._refuse(now, request, error)
        if request in self._pending:
            return reply
        if request.verb == "cancel":
            self._tell(reply.status._replace(request="cancel"))
        if request.scripted:
            verdict = f" was refused: {reply.answer.message}" if reply.answer.message else ": done"
            self._ledger.outbox.remarks.append(f"{request.verb} {request.subject}{verdict}")
        return reply

    def note(self, now: float, fields: Mapping[str, str]) -> Answer:
        """Journal another node's record of a command. One with a known `token` is a repeat."""
        note = {name: text[:_LONGEST_RECORD] for name, text in fields.items()}
        try:
            if not (note["token"] and self._ledger.journal.receipt(note["token"])):
                change = Change(notes=[{"kind": "command", **note}], as_planned=True)
                self._ledger.commit(now, change)
        except JournalError as error:
            return Answer(Verdict.REFUSED, str(_reason_of(error)))
        return Answer(Verdict.DONE, "")

    def step(self, now: float) -> None:
        """Go on with each pending request."""
        for request in list(self._pending):
            reply = self.ask(now, request)
            if request not in self._pending and request.verb != "cancel" and not request.token:
                self._unclaimed[request] = reply

    def _carry_out(self, now: float, request: Request) -> Reply:
        ledger, done = self._ledger, Answer(Verdict.DONE, "")
        change = self._change(now, request)
        recall(ledger, self._cranes, moves_upset_by(ledger, self._cranes, change))
        if request.token or change != Change(as_planned=True):
            change.notes.append(_note(request, done))
            ledger.commit(now, change)
        return Reply(done, self._status(now, request.subject))

    def _change(self, now: float, request: Request) -> Change:
        ledger = self._ledger
        if request.verb in ("put", "remove"):
            return self._correction(request)
        if request.verb == "resolve" and request.to not in OUTCOMES:
            raise RefusedError(Refusal.UNKNOWN_OUTCOME(outcome=quote(request.to)))
        if (record := ledger.find(request.subject)) is None:
            raise RefusedError(Refusal.UNKNOWN_TASK())
        if request.verb == "amend":
            return amend(ledger, self._cranes, now, record, request.amendment)
        if request.verb == "cancel":
            return self._resolver.cancel(now, record)
        return self._resolver.resolve(now, record, request.to)

    def _correction(self, request: Request) -> Change:
        """Put or remove a load. Without an inventory, that can be done only in a lane."""
        ledger, site = self._ledger, self._ledger.site
        if ledger.inventory is None and not site.has_lanes:
            raise RefusedError(Refusal.NO_INVENTORY())
        if request.verb == "remove":
            return Change(inventory=ledger.loads.without(site, request.subject))
        load = Load(request.subject, locate(site, request.to), request.weight, request.load_type)
        if not ledger.keeps(load.place):
            raise RefusedError(Refusal.NO_INVENTORY())
        return Change(inventory=ledger.loads.with_load(site, load))

    def _wait(self, now: float, request: Request, moves: list[Move], waiting: _Waiting) -> Reply:
        """Keep a request pending, or refuse it if a crane has been out of touch for too long."""
        waiting.cranes.update(move.crane or 0 for move in moves)
        silent = [move for move in moves if not self._cranes.in_touch(move.crane or 0)]
        move = (silent or moves)[0]
        name = self._ledger.site.cranes[move.crane or 0].name
        if not silent:
            waiting.in_touch_at = now
        if abs(now - waiting.in_touch_at) > self._settings.timeout:
            reason = Refusal.CRANE_SILENT(crane=name, stop=move.next_stop, task=move.task.id)
            return self._refuse(now, request, RefusedError(reason))
        self._pending[request] = waiting
        answer = Answer(Verdict.PENDING, str(Refusal.AWAITS_CRANE(crane=name)))
        return Reply(answer, self._status(now, request.subject))

    def _refuse(self, now: float, request: Request, error: InputError) -> Reply:
        reason = _reason_of(error)
        is_wrong = reason.code in _INVALID.get(request.verb, _WRONG)
        answer = Answer(Verdict.INVALID if is_wrong else Verdict.REFUSED, str(reason))
        status = TaskStatus(now, request.subject, TaskState.REJECTED)
        with suppress(JournalError):  # The refusal stands, even if it cannot be stored.
            status = self._status(now, request.subject)
            note = _note(request, answer, reason.name)
            self._ledger.commit(now, Change(notes=[note], as_planned=True))
        return Reply(answer, status._replace(reason=str(reason), code=reason.name, refused=True))

    def _earlier_reply(self, now: float, request: Request) -> Reply | None:
        note = self._ledger.journal.receipt(request.token) if request.token else None
        if note is None or note["kind"] != "request":
            return None
        answer = Answer(Verdict[note["verdict"].upper()], note["message"])
        status = self._status(now, request.subject)._replace(request=request.token)
        if answer.verdict is not Verdict.DONE:
            status = status._replace(reason=answer.message, code=note["code"], refused=True)
        return Reply(answer, status)

    def _status(self, now: float, task_id: str) -> TaskStatus:
        if record := self._ledger.find(task_id):
            return self._ledger.status(now, record)
        reason = Refusal.UNKNOWN_TASK()
        return TaskStatus(now, task_id, TaskState.REJECTED, str(reason), True, code=reason.name)

    def _tell(self, answer: TaskStatus) -> None:
        """Send an answer, in place of the same status if the change has just brought that."""
        told = self._ledger.outbox.tasks
        if told and told[-1] == answer._replace(request=""):
            told.pop()
        told.append(answer)


def _reason_of(error: InputError) -> Reason:
    if isinstance(error, RefusedError):
        return error.reason
    code = Refusal.NOT_STORED if isinstance(error, JournalError) else Refusal.INVALID
    return code(cause="; ".join(error.problems))


def _note(request: Request, answer: Answer, code: str = "") -> Plain:
    """Return the history's entry for a request and its answer."""
    changes = {name: v for name, v in request.amendment._asdict().items() if v is not None}
    return {
        "kind": "request",
        "verb": request.verb,
        "subject": request.subject if request.scripted else request.subject[:_LONGEST_NOTE],
        "to": request.to[:_LONGEST_NOTE],
        "changes": {name: str(value)[:_LONGEST_NOTE] for name, value in changes.items()},
        "verdict": answer.verdict.name.lower(),
        "message": answer.message,
        "code": code,
        "token": request.token,
        "scripted": request.scripted,
    }


def resolve_in_journal(path: Path, site: Site, task_id: str, outcome: str) -> Reply:
    """Resolve a task in a journal that no predictor has open. No crane is asked."""
    if not path.exists():
        raise JournalError(f"{path}: cannot be opened: there is no such file")
    with closing(Journal(path)) as journal:
        settings, ledger = Settings(), Ledger(site, journal)
        cranes = Cranes(site, settings)
        desk = Desk(settings, ledger, cranes, Planner(settings, "", InOrder(), ledger, cranes))
        record, request = journal.find(task_id), Request("resolve", task_id, outcome)
        now = record.changed if record else 0.0
        reply = desk.ask(now, request)
        if reply.answer.verdict is Verdict.PENDING:  # No crane can answer, so pass the wait over.
            reply = desk.ask(now + 2 * settings.timeout, request)
        return reply
