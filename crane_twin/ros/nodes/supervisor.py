"""The supervisor, with the services by which an operator holds, withdraws and closes."""

from __future__ import annotations

from collections import deque
from random import SystemRandom
from typing import Any

from crane_twin.control.messages import Answer, CraneStatus, Orders, Verdict
from crane_twin.control.safety.requests import Request
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.ros import topics
from crane_twin.ros.control_period import ControlPeriod
from crane_twin.ros.leader_services import LeaderServices
from crane_twin.ros.messages.convert import from_message, to_message
from crane_twin.ros.node import OK, WARN, Responder, TwinNode, run
from crane_twin.ros.stores import hold_store, restriction_store


class SupervisorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("supervisor")
        journal = self.parameter("journal", "", "The journal, beside which restrictions are kept")
        self._supervisor = Supervisor(
            self.site,
            self.settings,
            hold_store(self, journal),
            SystemRandom(),
            store=restriction_store(self, journal),
        )
        self._commands = [self.publisher(topics.AVOIDANCE, crane) for crane in (0, 1)]
        self._inbox: deque[Orders] = deque(maxlen=topics.RELIABLE.depth)
        self._first_heard: float | None = None
        self.subscribe(topics.ORDERS, self._on_orders)
        ControlPeriod(self, self._observe, self._step)
        services: dict[topics.Service, Responder] = {
            topics.PAUSE: self._on_pause,
            topics.RESUME: self._on_resume,
            topics.WITHDRAW: self._on_withdraw,
            topics.RESTORE: lambda asked: self._operate("restore", asked.crane),
            topics.CLOSE: lambda asked: self._operate("close", asked.name, (asked.low, asked.high)),
            topics.OPEN: lambda asked: self._operate("open", asked.name),
        }
        self._leader_services = LeaderServices(self, services, lambda: self._supervisor.standing_by)

    def _on_orders(self, message: Any) -> None:
        self._inbox.append(from_message(Orders, message))

    def _observe(self, now: float, crane: int, status: CraneStatus) -> None:
        if self._first_heard is None and status.located:
            self._first_heard = now
        self._supervisor.observe(now, crane, status)

    def _step(self, now: float) -> None:
        first = now if self._first_heard is None else self._first_heard
        if self.simulated and abs(now - first) < self.settings.period / 2 and not self._inbox:
            return  # A simulated clock must not start before DDS has connected the predictor.
        # This period's orders race with its statuses. Always using the last period's instead
        # makes a run repeatable.
        while self._inbox and abs(now - self._inbox[0].stamp) > self.settings.period / 2:
            self._supervisor.receive(now, self._inbox.popleft())
        commands = self._supervisor.step(now)
        for crane, command in commands.items():
            self._commands[crane].publish(to_message(command))
        self._leader_services.review(heard=bool(commands))
        if self._supervisor.standing_by:
            self.report(WARN, "standing by: another supervisor is in charge")
        elif self._supervisor.halt:
            self.report(WARN, f"both cranes are stopped: {self._supervisor.halt}")
        else:
            self.report(OK, "both cranes are supervised")

    def _on_pause(self, _: Any) -> dict[str, Any]:
        """Succeed only if the hold would outlive a restart. The cranes brake either way."""
        supervisor = self._supervisor
        answer = supervisor.operate(self.now(), Request("pause"))
        if unstored := supervisor.unstored_hold():
            answer = Answer(Verdict.PENDING, unstored)
        self.log_request("pause", answer)
        done = answer.verdict is Verdict.DONE
        message = supervisor.hold if done else topics.UNCONFIRMED + answer.message
        return {"success": not (supervisor.standing_by or unstored), "message": message}

    def _on_resume(self, _: Any) -> dict[str, Any]:
        obstacle = self._supervisor.resume()
        self.log_request("resume", Answer(Verdict.REFUSED if obstacle else Verdict.DONE, obstacle))
        return {"success": not obstacle, "message": obstacle or "resumed"}

    def _on_withdraw(self, asked: Any) -> dict[str, Any]:
        if len(asked.within) == 1:
            answer = Answer(Verdict.INVALID, "a stretch needs both its ends")
            return self.answered(f"withdraw {asked.crane}", answer)
        return self._operate("withdraw", asked.crane, tuple(asked.within) or None)

    def _operate(self, verb: str, subject: str, stretch: Any = None) -> dict[str, Any]:
        request = Request(verb=verb, subject=subject, stretch=stretch)
        answer = self._supervisor.operate(self.now(), request)
        return {**self.answered(f"{verb} {subject}", answer), "halt": self._supervisor.halt}


def main() -> None:
    run(SupervisorNode)


if __name__ == "__main__":
    main()
