"""The predictor's services: resolve, status, and reading and correcting the inventory."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from crane_twin.control.dispatch.dispatcher import Dispatcher
from crane_twin.control.dispatch.goals import given
from crane_twin.control.messages import Answer, Verdict
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Load
from crane_twin.model.places import locate
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import to_message
from crane_twin.ros.messages.inventory import inventory_message
from crane_twin.ros.node import Responder, TwinNode


class PredictorServices:
    """`changed` is called after a request that may have left something to publish."""

    def __init__(self, node: TwinNode, dispatcher: Dispatcher, changed: Callable[[], None]) -> None:
        self._node, self._dispatcher, self._changed = node, dispatcher, changed
        self.responders: dict[topics.Service, Responder] = {
            topics.RESOLVE: self._resolve,
            topics.OVERVIEW: self._overview,
            topics.GET_INVENTORY: self._get_inventory,
            topics.CORRECT_INVENTORY: self._correct_inventory,
        }

    def _resolve(self, asked: Any) -> dict[str, Any]:
        answer, status = self._dispatcher.intake.resolve(self._node.now(), asked.id, asked.outcome)
        return {
            **self._answer(f"resolve {asked.id} {asked.outcome}", answer),
            "status": to_message(status),
        }

    def _overview(self, _: Any) -> dict[str, Any]:
        overview = self._dispatcher.overview(self._node.now())
        text = json.dumps({**overview, "simulated": self._node.simulated}, ensure_ascii=False)
        return {"success": True, "message": text}

    def _get_inventory(self, _: Any) -> dict[str, Any]:
        inventory = self._dispatcher.inventory
        if inventory is None:
            return {"kept": False}
        return {"kept": True, "inventory": inventory_message(inventory, self._node.now())}

    def _correct_inventory(self, asked: Any) -> dict[str, Any]:
        answer = Answer(Verdict.DONE, "")
        try:
            load = None
            if asked.place:
                place = locate(self._node.site, asked.place)
                load = Load(id=asked.load, place=place, weight=given(asked.weight))
            self._dispatcher.correct(self._node.now(), asked.load, load)
        except InputError as error:
            answer = Answer(Verdict.INVALID, "; ".join(error.problems))
        return self._answer(f"put load {asked.load} at {asked.place or 'no place'}", answer)

    def _answer(self, request: str, answer: Answer) -> dict[str, Any]:
        self._changed()
        return self._node.answered(request, answer)
