"""The recorder: it shows a run's progress, and ends it with a summary and the files asked for."""

from __future__ import annotations

import math
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any

from crane_twin.control.messages import (
    AvoidanceCommand,
    CraneStatus,
)
from crane_twin.model.names import printable
from crane_twin.model.plan import Plan
from crane_twin.monitoring.outputs import Outputs
from crane_twin.monitoring.run_end import RunEnd
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.monitoring.summary import succeeded
from crane_twin.monitoring.trace import MeasuredTrace
from crane_twin.ros import topics
from crane_twin.ros.bringup.processes import DISPATCHES
from crane_twin.ros.messages.convert import by_joint, from_message, inventory_from, to_seconds
from crane_twin.ros.node import OK, TwinNode, run
from crane_twin.ros.script import script_of

_PATIENCE = 2.0  # s for which the predictor may take to send its history
_FIRST_PLAN = 10.0  # s after which a simulation may start although no plan has come
_LOG_INTERVAL = 5.0  # s between lines of progress, where they cannot overwrite each other


class RecorderNode(TwinNode):
    """With a task file, it exits when the run is over: with status 0 if every task was done."""

    def __init__(self) -> None:
        super().__init__("recorder")
        dispatch = self.parameter("dispatch", DISPATCHES[0], "How tasks are ordered")
        script, origin = script_of(self, dispatch)
        self._outputs = Outputs(
            results=self.parameter("results", "", "A table of the moves to write at the end"),
            inventory_out=self.parameter("inventory_out", "", "An inventory to write at the end"),
            report=self.parameter("report", "", "An HTML report to write at the end"),
        )
        trace = self.parameter("trace", "", "A CSV file to write, with a row for each period")
        period = self.settings.period
        self._trace = MeasuredTrace(Path(trace), self.site, origin, period) if trace else None
        detailed = bool(self._outputs.results or self._outputs.report)
        self._record = RunRecord(self.site, self.settings, script, origin, detailed)
        # Events take the place of an operator, so nobody else is waited for.
        self._end = RunEnd(self._record, self.settings, attended=not script.events)
        self._looked = [-math.inf, -math.inf]
        self._yard: Any = None
        self._history = self.create_client(topics.GET_HISTORY.type, topics.GET_HISTORY.name)
        self._journal = 0
        self._asked: tuple[float, Any] | None = None
        self._shown = -_LOG_INTERVAL, ""
        self._follows_joints, self._started = False, time.monotonic()
        self._listen()
        self.wall_timer(0.5, self._on_timer)

    def close(self) -> None:
        if self._trace:
            self._trace.close()
        if sys.stderr.isatty():
            print(file=sys.stderr)
        yard = inventory_from(self.site, self._yard) if self._yard else None
        for line in self._outputs.conclude(self._record, yard):
            print(printable(line), flush=True)

    def _listen(self) -> None:
        """Subscribe with deep queues, as a fast simulation does not wait for the recorder."""
        record = self._record
        self.subscribe(topics.PLAN, self._on_plan)
        if not self.simulated:
            self._follow_joints()
        self.subscribe(topics.HISTORY, self._on_history)
        if self._outputs.inventory_out:
            self.subscribe(topics.INVENTORY, self._on_inventory)
        for crane in (0, 1) if record.detailed or self._trace else ():
            queued = topics.QUEUED_BEST_EFFORT
            self.subscribe(topics.STATUS, partial(self._on_crane, crane), crane, queued)
            self.subscribe(topics.AVOIDANCE, partial(self._on_command, crane), crane, queued)

    def _follow_joints(self) -> None:
        """A simulated clock starts on this, so it waits until the predictor is heard as well."""
        if not self._follows_joints:
            self._follows_joints = True
            self.subscribe(topics.JOINT_STATES, self._on_joints, qos=topics.QUEUED_BEST_EFFORT)

    def _on_plan(self, message: Any) -> None:
        self._follow_joints()
        plan = from_message(Plan, message) if self._record.awaits_plan else None
        self._record.plan(to_seconds(message.header.stamp), message.makespan, plan)

    def _on_history(self, message: Any) -> None:
        """Entries that follow a gap are left for `_catch_up`."""
        if message.journal != self._journal:
            self._journal, self._record.last_entry = message.journal, 0
        if message.after <= self._record.last_entry:
            self._record.follow(message.entries)

    def _on_inventory(self, message: Any) -> None:
        self._yard = message

    def _on_joints(self, message: Any) -> None:
        record, stamp = self._record, to_seconds(message.header.stamp)
        record.now = stamp
        for index, crane in enumerate(self.site.cranes):
            if (joints := crane.joints)[0] in message.name:
                positions = by_joint(joints, message.name, message.position)
                velocities = by_joint(joints, message.name, message.velocity)
                record.motion.add(index, stamp, positions, velocities)
                if self._trace:
                    self._trace.add(index, stamp, positions)
        record.motion.note_gap()

    def _on_crane(self, crane: int, message: Any) -> None:
        record, stamp = self._record, to_seconds(message.stamp)
        if self._trace:
            self._trace.loaded[crane] = message.loaded
        if record.restrictions.needs(crane, message.restrictions.version, message.alarm):
            record.restrictions.add(crane, from_message(CraneStatus, message))
        if abs(stamp - self._looked[crane]) > self.settings.timeout / 2:
            self._looked[crane] = stamp
            self._end.observe(crane, from_message(CraneStatus, message))

    def _on_command(self, crane: int, message: Any) -> None:
        if self._record.avoidances.needs(crane, message.action):
            self._record.avoidances.add(crane, from_message(AvoidanceCommand, message))

    def _on_timer(self) -> None:
        if time.monotonic() - self._started > _FIRST_PLAN:
            self._follow_joints()
        progress = self._record.progress()
        self.report(OK, progress)
        if sys.stderr.isatty():
            print(f"\r{progress}\x1b[K", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._shown[0] > _LOG_INTERVAL and progress != self._shown[1]:
            self._shown = time.monotonic(), progress
            print(progress, file=sys.stderr, flush=True)
        if self._record.has_list and self._end.reached:
            self.exit_status = int(not succeeded(self._record))
        self._catch_up()

    def _catch_up(self) -> None:
        """Ask for the entries that the topic did not bring, as before this node or a restart."""
        if self._asked and time.monotonic() - self._asked[0] < _PATIENCE:
            return
        if self._asked:
            self._history.remove_pending_request(self._asked[1])
        if self._history.service_is_ready():
            request = topics.GET_HISTORY.type.Request(after=self._record.last_entry)
            self._asked = time.monotonic(), self._history.call_async(request)
            self._asked[1].add_done_callback(self._on_caught_up)

    def _on_caught_up(self, reply: Any) -> None:
        self._asked, history = None, reply.result().history
        self._on_history(history)
        if history.entries:
            self._catch_up()


def main() -> None:
    run(RecorderNode)


if __name__ == "__main__":
    main()
