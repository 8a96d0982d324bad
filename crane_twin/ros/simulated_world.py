"""The simulated world of a node: its cranes, its clock, and the events that befall it."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from crane_twin.control.messages import Answer, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.files.events import OUTAGE
from crane_twin.monitoring.trace import TraceFile
from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import POWER_CUT
from crane_twin.ros.lockstep import Lockstep
from crane_twin.ros.messages.convert import from_message
from crane_twin.ros.node import TwinNode
from crane_twin.ros.script import script_of
from crane_twin.simulation.disturbances import Disturbances
from crane_twin.simulation.operator import Operator
from crane_twin.simulation.rail import START_UP, SimulatedRail, time_of_period
from crane_twin.simulation.state_file import SavedState, StateFile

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


class SimulatedWorld:
    """Set up from a node's parameters, and from the state that was last saved.

    The node's `step(time)` calls `advance`, reports the cranes' states, and returns their stamp.
    It tells `lockstep` when each of the `parties` has answered.
    """

    def __init__(
        self, node: TwinNode, parties: Iterable[str], step: Callable[[float], float]
    ) -> None:
        self._node, self._period = node, node.settings.period
        disturb = node.parameter("disturb", "", "Disturbances, such as slow=0.3,noise=0.01,seed=7")
        journal = node.parameter("journal", "", "The journal, beside which the cranes are kept")
        trace = node.parameter("trace", "", "A CSV file to write, with a row for each period")
        script, self._origin = script_of(node, simulated=True)
        self._file = StateFile(Path(journal), node.site) if journal else None
        time, bodies = self._file.load() if self._file else SavedState()
        self.rail = SimulatedRail(
            node.site, node.settings, Disturbances.parse(disturb), time, bodies
        )
        restarted = time > self._origin + START_UP
        self._trace = TraceFile(Path(trace), node.site, go_on=restarted) if trace else None
        if self._trace and not restarted:
            self._trace.add(0.0, *self.rail.truth())
        unanswered = self._file.unanswered if self._file else ()
        self._operator = Operator(script.events, self._origin, time, unanswered)
        self._prepared = time
        self.lockstep = Lockstep(
            node,
            parties,
            step,
            start=time,
            moving=any(any(crane.body.velocities) for crane in self.rail.cranes),
            busy_until=self._origin + script.times()[-1],
            connected=lambda: self._link.connected,
            prepare=self._prepare,
        )
        self._link = OperatorLink(node, self._operator, self.lockstep.poll)

    def advance(self, time: float) -> None:
        """Move the cranes on to a later time, and record them."""
        creeping = time - self.rail.time < START_UP
        self.rail.advance(time)
        self._save()
        if self._trace and not creeping:
            self._trace.add(time - self._origin, *self.rail.truth())

    def _save(self) -> None:
        if self._file:
            self._file.unanswered = self._operator.unanswered
            self._file.save(self.rail.time, [crane.body for crane in self.rail.cranes])

    def _prepare(self, time: float) -> bool:
        """Act out the events that are due by a period's time. Tell whether it may then begin."""
        if time > self._prepared:
            self._prepared = time
            if self._operator.advance(time):
                self._cut_power(time)
            else:
                self._link.begin_round()
        return self._node.exit_status is None and self._link.round_is_over()

    def _cut_power(self, time: float) -> None:
        """Let the outage pass, and end the node so that all the others are restarted with it."""
        self.advance(time)
        for crane in self.rail.cranes:
            crane.restart()
        first = round(time / self._period)
        for period in range(first + 1, first + round(OUTAGE / self._period) + 1):
            self.advance(time_of_period(period, self._period))
        self._operator.advance(self.rail.time)
        self._save()
        self._node.exit_status = POWER_CUT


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
