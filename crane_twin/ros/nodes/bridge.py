"""One crane's bridge to its PLC, in the simulator's place."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from rosgraph_msgs.msg import Clock

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.model.errors import InputError
from crane_twin.model.names import printable
from crane_twin.plc.bridge import Bridge
from crane_twin.plc.connection import LOOPBACK
from crane_twin.plc.handshake import SAME_STAMP
from crane_twin.plc.readiness import load_for_command, oddities
from crane_twin.plc.tag_map import CraneMap, load_tag_map
from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import PLC_MODES
from crane_twin.ros.drive_link import CraneEnd, joint_state
from crane_twin.ros.messages.convert import to_message, to_seconds, to_time
from crane_twin.ros.node import ERROR, OK, WARN, TwinNode, run

T = TypeVar("T")
_SOFT_TIMEOUT = 10.0  # s of wall time; a busy machine must not change a simulation's outcome


class BridgeNode(TwinNode):
    """A thread waits on the PLC, one request at a time. Only the latest command queues for it."""

    def __init__(self) -> None:
        super().__init__("bridge")
        self._crane = crane = self.crane_parameter()
        self._mode = self.choice("mode", PLC_MODES, "Only to read the PLC, or to move the crane")
        command = self._mode == "command"
        self._soft = self.simulated
        plc = self._tag_map(command)
        for oddity in oddities(plc):
            self.get_logger().warning(f"is the tag map right? {oddity}")
        self._scanned = 0.0
        clock = (lambda: self._scanned) if self._soft else self.now
        self._steady_time: Callable[[], float] = clock if self._soft else time.monotonic
        self._bridge = Bridge(
            plc, self.site, crane, self.settings, clock, command=command, steady=self._steady_time
        )
        self.details.update(mode=self._mode, plc=f"{plc.connection.protocol} {plc.connection}")

        self._worker = ThreadPoolExecutor(max_workers=1)
        self._busy = self._poll_due = self._intruder = False
        self._command: DriveCommand | None = None
        self._polled_at = self._answer_due = -math.inf
        self._latest_state = 0.0
        self._joints = self.publisher(topics.JOINT_STATES)
        self._publish: Callable[[DriveState], None]
        if command:
            self._publish = CraneEnd(self, crane, self._on_command).publish
        else:
            states = self.publisher(topics.DRIVE_STATE, crane)
            self._publish = lambda state: states.publish(to_message(state))
        if self._soft:
            self._written = self.publisher(topics.PLC_WRITTEN, crane)
            self.subscribe(topics.PLC_SCANNED, self._on_scan)
        else:
            self.wall_timer(self.settings.period, self._on_timer)

    def close(self) -> None:
        self._worker.submit(self._bridge.close)
        self._worker.shutdown()

    def _tag_map(self, command: bool) -> CraneMap:
        path = self.parameter("tags", "", "The tag map: a file, or modbus, opcua or s7")
        port = self.parameter("soft_plc_port", 0, "Of a simulation's soft PLC", (0, 65535))
        if not path:
            raise InputError("parameter tags: is missing")
        if self._soft != bool(port):
            raise InputError("use_sim_time goes with soft_plc_port: no simulation has a real PLC")
        maps = load_for_command(path, self.site, self.settings) if command else load_tag_map(path)
        plc = maps[self._crane]
        return plc.reached(host=LOOPBACK, port=port, timeout=_SOFT_TIMEOUT) if port else plc

    def _on_timer(self) -> None:
        # A simulation in this namespace would share its goals and commands with real cranes.
        self._intruder = self._mode == "command" and bool(self.count_publishers("clock"))
        self._poll_due = True
        self._work()

    def _on_scan(self, message: Any) -> None:
        self._scanned, self._poll_due = to_seconds(message.clock), True
        self.now(self._scanned)
        self._work()

    def _on_command(self, command: DriveCommand) -> None:
        if not self._intruder or command.action is DriveAction.BRAKE:
            self._command = command
            if abs(command.stamp - self._latest_state) < SAME_STAMP:
                self._answer_due = -math.inf
            self._work()

    def _work(self, poll_first: bool = False) -> None:
        """Start the next request. Polls and commands take turns, so neither starves the other."""
        if self._busy or self._steady_time() < self._answer_due:
            return
        if self._poll_due and (poll_first or not self._command):
            self._poll_due, self._polled_at = False, self._steady_time()
            self._start(self._bridge.poll, self._on_state)
        elif command := self._command:
            self._command = None
            self._start(partial(self._bridge.send, command), lambda _: self._on_sent(command))

    def _start(self, request: Callable[[], T], then: Callable[[T], None]) -> None:
        def finish(future: Future[T]) -> None:
            self._busy = False
            then(future.result())

        self._busy = True
        future = self._worker.submit(request)
        future.add_done_callback(lambda done: self.soon(partial(finish, done)))

    def _on_sent(self, command: DriveCommand) -> None:
        if self._soft:
            self._written.publish(Clock(clock=to_time(command.stamp)))
        self._work(poll_first=True)

    def _on_state(self, state: DriveState) -> None:
        if state.mode is not DriveMode.UNKNOWN:
            if self._intruder:
                reason = "a simulation's clock is published in this namespace"
                state = state._replace(mode=DriveMode.FAULT, reason=reason)
            joints = joint_state(self.site, {self._crane: state})
            joints.name = joints.name[: len(state.positions)]  # A hoist need not be mapped.
            self._joints.publish(joints)
        self._publish(state)
        self._diagnose(state)
        if self._mode == "command" and state.mode is not DriveMode.UNKNOWN:
            self._await_answer(state)
        self._work()

    def _await_answer(self, state: DriveState) -> None:
        """Keep a slow connection free for a state's answer, which would else wait a whole poll."""
        now = self._steady_time()
        self._latest_state = state.stamp
        self._answer_due = now + min(now - self._polled_at, self.settings.period)

    def _diagnose(self, state: DriveState) -> None:
        name = self.site.cranes[self._crane].name
        cause = printable(state.reason)
        if state.mode is DriveMode.MANUAL and self._mode == "command":
            cause = "the operator has switched to manual"
        if not cause:
            self.report(OK, f"{name} is connected in {self._mode} mode")
            return
        self.details["last trouble"] = f"at {state.stamp:.1f} s: {cause}"
        self.report(ERROR if state.mode >= DriveMode.FAULT else WARN, f"{name}: {cause}")


def main() -> None:
    run(BridgeNode)


if __name__ == "__main__":
    main()
