"""The supervisor, with the `pause` and `resume` services."""

from __future__ import annotations

from collections import deque
from pathlib import Path
from random import SystemRandom
from typing import Any

from std_srvs.srv import Trigger

from crane_twin.control.messages import Orders
from crane_twin.control.safety.hold import Hold, HoldFile
from crane_twin.control.safety.supervisor import Supervisor
from crane_twin.ros import topics
from crane_twin.ros.control_period import ControlPeriod
from crane_twin.ros.messages.convert import from_message, to_message
from crane_twin.ros.node import OK, WARN, TwinNode, run


class SupervisorNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("supervisor")
        journal = self.parameter("journal", "", "The journal, beside which a hold is kept")
        hold = HoldFile(Path(journal), self.get_logger().error) if journal else Hold()
        self._supervisor = Supervisor(self.site, self.settings, hold, SystemRandom())
        self._commands = [self.publisher(topics.AVOIDANCE, crane) for crane in (0, 1)]
        self._inbox: deque[Orders] = deque(maxlen=topics.RELIABLE.depth)
        self.subscribe(topics.ORDERS, self._on_orders)
        ControlPeriod(self, self._supervisor.observe, self._step)
        self.create_service(Trigger, topics.PAUSE.name, self._on_pause)
        self.create_service(Trigger, topics.RESUME.name, self._on_resume)

    def _on_orders(self, message: Any) -> None:
        self._inbox.append(from_message(Orders, message))

    def _step(self, now: float) -> None:
        if now < self.settings.period / 2 and not self._inbox:
            return  # A simulated clock must not leave 0 before DDS has connected the predictor.
        # This period's orders race with its statuses. Always using the last period's instead
        # makes a run repeatable.
        while self._inbox and abs(now - self._inbox[0].stamp) > self.settings.period / 2:
            self._supervisor.receive(now, self._inbox.popleft())
        for crane, command in self._supervisor.step(now).items():
            self._commands[crane].publish(to_message(command))
        if self._supervisor.standing_by:
            self.report(WARN, "standing by: another supervisor is in charge")
        elif self._supervisor.halt:
            self.report(WARN, f"both cranes are stopped: {self._supervisor.halt}")
        else:
            self.report(OK, "both cranes are supervised")

    def _on_pause(self, _: Any, response: Any) -> Any:
        response.success, response.message = True, self._supervisor.pause()
        return response

    def _on_resume(self, _: Any, response: Any) -> Any:
        obstacle = self._supervisor.resume()
        response.success, response.message = not obstacle, obstacle or "resumed"
        return response


def main() -> None:
    run(SupervisorNode)


if __name__ == "__main__":
    main()
