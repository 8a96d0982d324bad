"""The recorder: it shows a run's progress, and ends it with predicted against executed."""

from __future__ import annotations

import sys
import time
from itertools import islice
from pathlib import Path
from typing import Any

from crane_twin.control.dispatch.goals import goals_from
from crane_twin.control.messages import TaskStatus
from crane_twin.files.tasks import load_tasks
from crane_twin.model.names import printable
from crane_twin.model.plan import Plan
from crane_twin.monitoring.run_record import RunRecord
from crane_twin.ros import topics
from crane_twin.ros.messages.convert import from_message, to_message, to_seconds
from crane_twin.ros.node import OK, TwinNode, run

_ASKED_AT_ONCE = 50
_LOG_INTERVAL = 5.0  # s between lines of progress, where they cannot overwrite each other


class RecorderNode(TwinNode):
    """With a task file, it exits when those tasks are over: with status 0 if all were done."""

    def __init__(self) -> None:
        super().__init__("recorder")
        path = self.parameter("tasks", "", "The task file whose end is the end of the run")
        self._report_path = self.parameter("report", "", "An HTML report to write at the end")
        tasks = load_tasks(path, self.site) if path else []
        self._ends_by_itself = bool(path)
        self._open = {goal.id: goal for goal in goals_from(tasks)}
        self._record = RunRecord(self.site, tasks, keep_motion=bool(self._report_path))
        self._goals = self.publisher(topics.TASK_GOALS)
        self._shown = -_LOG_INTERVAL, ""
        self.subscribe(topics.PLAN, self._on_plan)
        self.subscribe(topics.JOINT_STATES, self._on_joints, qos=topics.QUEUED_BEST_EFFORT)
        self.subscribe(topics.TASK_STATUS, self._on_status)
        self.wall_timer(0.5, self._on_timer)

    def close(self) -> None:
        if sys.stderr.isatty():
            print(file=sys.stderr)
        print("\n".join(map(printable, self._record.summary())), flush=True)
        record = self._record
        if self._report_path and record.predicted:
            from crane_twin.views.report import save_report

            path, executed = Path(self._report_path), record.executed()
            save_report(
                self.site, record.tasks(), record.predicted, path, executed, record.least_gap
            )
            print(f"Report: {path.resolve()}", flush=True)

    def _on_plan(self, message: Any) -> None:
        self._record.plan(to_seconds(message.header.stamp), from_message(Plan, message))

    def _on_joints(self, message: Any) -> None:
        joints = zip(message.name, message.position, message.velocity, strict=False)
        self._record.joints(to_seconds(message.header.stamp), {n: (x, v) for n, x, v in joints})

    def _on_status(self, message: Any) -> None:
        status = from_message(TaskStatus, message)
        if status.id in self._open or not self._ends_by_itself:
            self._record.status(status)
        if status.state.final:
            self._open.pop(status.id, None)

    def _on_timer(self) -> None:
        self._ask_again()
        progress = self._record.progress()
        self.report(OK, progress)
        if sys.stderr.isatty():
            print(f"\r{progress}\x1b[K", end="", file=sys.stderr, flush=True)
        elif time.monotonic() - self._shown[0] > _LOG_INTERVAL and progress != self._shown[1]:
            self._shown = time.monotonic(), progress
            print(progress, file=sys.stderr, flush=True)
        if self._ends_by_itself and not self._open:
            self.exit_status = int(bool(self._record.failures))

    def _ask_again(self) -> None:
        """Ask after the tasks that could be next. A dying predictor can lose a last status."""
        if self._record.predicted:
            for goal in islice(self._open.values(), _ASKED_AT_ONCE):
                if self._record.overdue(goal.id):
                    self._goals.publish(to_message(goal))


def main() -> None:
    run(RecorderNode)


if __name__ == "__main__":
    main()
