"""One crane's controller."""

from __future__ import annotations

import time
from random import SystemRandom
from typing import Any

from crane_twin.control.messages import Action, AvoidanceCommand, DriveState
from crane_twin.control.safety.controller import Controller
from crane_twin.ros import topics
from crane_twin.ros.clock_steps import ClockSteps
from crane_twin.ros.drive_link import ControllerEnd
from crane_twin.ros.messages.convert import from_message, to_message
from crane_twin.ros.node import DISCOVERY, ERROR, OK, WARN, TwinNode, run
from crane_twin.ros.stores import restriction_store


class ControllerNode(TwinNode):
    def __init__(self) -> None:
        super().__init__("controller")
        crane = self.crane_parameter()
        journal = self.parameter("journal", "", "The journal, beside which restrictions are kept")
        self._name = self.site.cranes[crane].name
        self._controller = Controller(
            self.site, crane, self.settings, SystemRandom(), store=restriction_store(self, journal)
        )
        self._status = self.publisher(topics.STATUS, crane)
        self._link = ControllerEnd(self, crane, self._on_state)
        self._reported = -self.settings.timeout
        self._told_to_stop, self._clock_steps = False, ClockSteps()
        self._unsure_until = time.monotonic() + DISCOVERY
        self.subscribe(topics.AVOIDANCE, self._on_avoidance, crane)
        self.wall_timer(self.settings.period, self._on_timer)

    def _on_state(self, state: DriveState) -> None:
        if not self.simulated and self._clock_steps.take():
            self._controller.clock_stepped()
        now = self.now(state.stamp)
        self._controller.observe(now, state)
        self._report(now)

    def _on_timer(self) -> None:
        now = self.now()
        if abs(now - self._reported) > 1.5 * self.settings.period:
            self._report(now)

    def _on_avoidance(self, message: Any) -> None:
        now = self.now()
        if message.action <= Action.STOP and self._controller.instruct(
            now, from_message(AvoidanceCommand, message)
        ):
            self._told_to_stop = message.action == Action.STOP
            self._drive(now)

    def _report(self, now: float) -> None:
        self._reported = now
        status = self._controller.status(now)
        if self._controller.standing_by:
            self.report(WARN, f"{self._name} {status.problem}")
            return
        if not status.session and time.monotonic() < self._unsure_until:
            return  # If another controller has the crane, a status from this one would halt both.
        self._status.publish(to_message(status))
        braking = self._controller.braking_alone(now)
        if braking:
            self._drive(now)
        stands = braking or self._told_to_stop
        self.details.update(
            code=status.code,
            gantry=f"{status.gantry:.3f}",
            velocity=f"{status.gantry_velocity:.3f}",
            claim=f"{status.claim:.3f}",
            loaded=str(status.loaded).lower(),
        )
        level = ERROR if status.fault or status.alarm else WARN if stands else OK
        self.report(level, f"{self._name} {status.activity}")

    def _drive(self, now: float) -> None:
        command, state = self._controller.drive(now), self._controller.state
        if command and state:
            self._link.send(command, state)


def main() -> None:
    run(ControllerNode)


if __name__ == "__main__":
    main()
