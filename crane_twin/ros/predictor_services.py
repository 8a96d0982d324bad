"""The predictor's services: requests about tasks and loads, and views of the ledger."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from crane_twin import msg
from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.requests.desk import Request
from crane_twin.control.goals import given
from crane_twin.model.clock import Clock
from crane_twin.model.task import Amendment
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_message
from crane_twin.ros.messages.inventory import inventory_message
from crane_twin.ros.node import Responder, TwinNode

_ENTRIES_AT_ONCE = 300


class PredictorServices:
    """`changed` is called after a request that may have left something to publish.

    `clock` is the clock time that the run was given for `origin`, if any.
    """

    def __init__(
        self,
        node: TwinNode,
        dispatcher: Dispatcher,
        changed: Callable[[], None],
        clock: Clock | None,
        origin: float,
    ) -> None:
        self._node, self._dispatcher, self._changed = node, dispatcher, changed
        self._start = clock and {"time": origin, "at": clock.zero.isoformat(), "dated": clock.dated}
        self.responders: dict[topics.Service, Responder] = {
            topics.RESOLVE: self._resolve,
            topics.AMEND: self._amend,
            topics.CORRECT_INVENTORY: self._correct_inventory,
            topics.NOTE_REQUEST: self._note_request,
            topics.OVERVIEW: self._overview,
            topics.GET_INVENTORY: self._get_inventory,
            topics.GET_HISTORY: self._get_history,
        }

    def _resolve(self, asked: Any) -> dict[str, Any]:
        return self._ask(Request("resolve", asked.id, asked.outcome))

    def _amend(self, asked: Any) -> dict[str, Any]:
        amendment = Amendment(
            destination=asked.destination or None,
            release=given(asked.release),
            due=given(asked.due),
            priority=given(asked.priority),
            crane=asked.crane or None,
        )
        return self._ask(Request("amend", asked.id, amendment=amendment.later_by(self._node.now())))

    def _correct_inventory(self, asked: Any) -> dict[str, Any]:
        request = Request("remove", asked.load)
        if asked.place:
            request = Request("put", asked.load, asked.place, given(asked.weight), asked.load_type)
        return {"answer": self._ask(request)["answer"]}

    def _note_request(self, asked: Any) -> dict[str, Any]:
        note = {name: getattr(asked, name) for name in ("words", "source", "answer", "token")}
        answer = self._dispatcher.desk.note(self._node.now(), note)
        self._changed()
        return {"answer": to_message(answer)}

    def _ask(self, request: Request) -> dict[str, Any]:
        answer, status = self._dispatcher.desk.ask(self._node.now(), request)
        self._changed()
        words = f"{request.verb} {request.subject} {request.to}".rstrip()
        return {**self._node.answered(words, answer), "status": to_message(status)}

    def _overview(self, _: Any) -> dict[str, Any]:
        overview = self._dispatcher.overview(self._node.now())
        overview.update(simulated=self._node.simulated, start=self._start)
        return {"success": True, "message": json.dumps(overview, ensure_ascii=False)}

    def _get_inventory(self, _: Any) -> dict[str, Any]:
        inventory = self._dispatcher.inventory
        if inventory is None:
            return {"kept": False}
        return {"kept": True, "inventory": inventory_message(inventory, self._node.now())}

    def _get_history(self, asked: Any) -> dict[str, Any]:
        journal = self._dispatcher.ledger.journal
        entries = journal.history(min(asked.after, journal.last_entry), _ENTRIES_AT_ONCE)
        return {
            "history": msg.History(journal=journal.identity, after=asked.after, entries=entries)
        }
