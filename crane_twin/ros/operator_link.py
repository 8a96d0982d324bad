"""Put a simulated operator's requests to the supervisor's services, between two periods."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from crane_twin.control.messages import Answer, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import from_message
from crane_twin.ros.node import TwinNode
from crane_twin.simulation.operator import Operator

_PATIENCE = 10.0  # s of wall time; a request with no answer by then is put again a period later.
_SERVICES = {
    service.name: service
    for service in (
        topics.PAUSE,
        topics.RESUME,
        topics.WITHDRAW,
        topics.RESTORE,
        topics.CLOSE,
        topics.OPEN,
    )
}


class OperatorLink:
    """Asks one thing at a time, so that requests keep their order. `wake` follows each answer."""

    def __init__(self, node: TwinNode, operator: Operator, wake: Callable[[], None]) -> None:
        self._node, self._operator, self._wake = node, operator, wake
        self._clients = {
            verb: node.create_client(_SERVICES[verb].type, verb) for verb in operator.verbs
        }
        self._round: deque[int] = deque()
        self._reply: Any = None
        self._deadline = 0.0

    @property
    def connected(self) -> bool:
        return all(client.service_is_ready() for client in self._clients.values())

    def begin_round(self) -> None:
        self._round, self._deadline = deque(self._operator.unanswered), time.monotonic() + _PATIENCE

    def round_is_over(self) -> bool:
        """Go on with the round, and tell whether each request has had its answer."""
        while self._round:
            request = self._operator.request(self._round[0])
            client = self._clients[request.verb]
            if self._reply and self._reply.done():
                answer, self._reply = _answer(self._reply.result()), None
                self._operator.hear(self._round.popleft(), answer)  # The supervisor logs it.
            elif time.monotonic() > self._deadline:
                if self._reply:
                    client.remove_pending_request(self._reply)
                self._round, self._reply = deque(), None
            else:
                if not self._reply and client.service_is_ready():
                    self._reply = client.call_async(client.srv_type.Request(**_fields(request)))
                    self._reply.add_done_callback(lambda _: self._node.soon(self._wake))
                return False
        return True


def _fields(request: Request) -> dict[str, Any]:
    stretch = [float(x) for x in request.stretch or ()]
    fields: dict[str, dict[str, Any]] = {
        "withdraw": {"crane": request.subject, "within": stretch},
        "restore": {"crane": request.subject},
        "close": {"name": request.subject, **dict(zip(("low", "high"), stretch, strict=False))},
        "open": {"name": request.subject},
    }
    return fields.get(request.verb, {})


def _answer(response: Any) -> Answer:
    if hasattr(response, "answer"):
        return from_message(Answer, response.answer)
    return Answer(Verdict.DONE if response.success else Verdict.REFUSED, response.message)
