"""What a live run did, as an onlooker sees it from joint states, plans and task statuses."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.messages import TaskGoal, TaskState, TaskStatus
from crane_twin.model.errors import InputError
from crane_twin.model.motion import Knot, Trajectory
from crane_twin.model.plan import CranePlan, Plan, Stop
from crane_twin.model.site import Site
from crane_twin.model.task import StopKind, Task

_THINNING = 0.02  # m by which a recorded trajectory may miss a sample
_OVERDUE = 10.0  # s
_MOST_FAILURES = 20
_STOP_OF: dict[TaskState, StopKind] = {TaskState.CARRYING: "pick", TaskState.DONE: "drop"}


class RunRecord:
    """Counts tasks and watches the gap. Only with `keep_motion` does its memory grow.

    The prediction that a run is judged by is the last plan made before any stop had ended.
    """

    def __init__(self, site: Site, tasks: Sequence[Task], keep_motion: bool) -> None:
        self._site, self._keep_motion = site, keep_motion
        self._tasks = {task.id: task for task in tasks}
        self._expected = len(tasks)
        self.predicted: Plan | None = None
        self._origin = 0.0
        self._settled = False
        self._unfinished: dict[str, TaskStatus] = {}
        self._done, self._last_drop = 0, -math.inf
        self.failures: list[str] = []
        self._time, self.least_gap = 0.0, math.inf
        self._gantries: dict[str, tuple[float, float]] = {}
        self._knots: dict[str, list[Knot]] = {}
        self._latest: dict[str, Knot] = {}
        self._stops: dict[str, list[Stop]] = {crane.name: [] for crane in site.cranes}

    def plan(self, origin: float, plan: Plan) -> None:
        if self.predicted is None or not (self._settled or self._same_tasks(plan)):
            self._origin, self.predicted = origin, plan

    def joints(self, stamp: float, joints: Mapping[str, tuple[float, float]]) -> None:
        self._time = stamp
        for name, (position, velocity) in joints.items():
            if name.endswith("_gantry"):
                self._gantries[name] = stamp, position
            if self._keep_motion and math.isfinite(position + velocity):
                self._thin(name, Knot(stamp, position, velocity))
        first, second = (self._gantries.get(crane.joints[0]) for crane in self._site.cranes)
        if first and second:
            self.least_gap = min(self.least_gap, second[1] - first[1])

    def status(self, status: TaskStatus) -> None:
        if self._keep_motion and status.id not in self._tasks:
            self._learn(status)
        known = self._unfinished.pop(status.id, None)
        changed = known is None or known.state != status.state
        if not status.state.final:
            self._unfinished[status.id] = status._replace(
                stamp=known.stamp if known and not changed else status.stamp
            )
        if status.state is TaskState.DONE and (known or self._expected):
            self._done += 1
            self._last_drop = max(self._last_drop, status.predicted_finish)
        elif status.state.final and self._expected and len(self.failures) < _MOST_FAILURES:
            self.failures.append(
                f"Task {status.id} was {status.state.name.lower()}: {status.reason}"
            )
        if known and changed and status.state in _STOP_OF:
            self._settled = True
            if self._keep_motion:
                self._note_stop(known, status)

    def overdue(self, task_id: str) -> bool:
        """Tell whether a task is unheard of, or should have ended some time ago."""
        status = self._unfinished.get(task_id)
        return status is None or self._time > status.predicted_finish + _OVERDUE

    def progress(self) -> str:
        line = f"{self._count()} tasks done"
        if not (self._unfinished and self.predicted):
            return line if self._expected else f"{line}; waiting for goals"
        finish = max(status.predicted_finish for status in self._unfinished.values())
        return f"{line} at {self._time - self._origin:.0f} s of {finish - self._origin:.0f} s"

    def summary(self) -> list[str]:
        lines = [*self.failures, f"Tasks done: {self._count()}"]
        stops = sum(len(crane.stops) for crane in self.predicted.cranes) if self.predicted else 0
        if self.predicted and stops:
            predicted, executed = self.predicted.makespan, self._last_drop - self._origin
            lines.append(f"Predicted makespan: {predicted:.1f} s")
            if not self._unfinished and executed > 0:
                lines.append(
                    f"Executed makespan: {executed:.1f} s ({executed / predicted - 1:+.2%})"
                )
        if self.least_gap < math.inf:
            needed = self._site.separation.distance
            lines.append(f"Least gap: {self.least_gap:.2f} m ({needed:g} m required)")
        return lines

    def tasks(self) -> list[Task]:
        return list(self._tasks.values())

    def executed(self) -> Plan | None:
        """Return the measured motion, on the prediction's time axis, if both cranes were seen."""
        if any(joint not in self._knots for crane in self._site.cranes for joint in crane.joints):
            return None
        first, second = (
            CranePlan(
                crane.name,
                stops=tuple(
                    replace(stop, start=stop.start - self._origin, end=stop.end - self._origin)
                    for stop in self._stops[crane.name]
                ),
                **dict(zip(crane.axes, map(self._trajectory, crane.joints), strict=True)),
            )
            for crane in self._site.cranes
        )
        return Plan((first, second))

    def _count(self) -> str:
        return f"{self._done} of {self._expected or self._done + len(self._unfinished)}"

    def _same_tasks(self, plan: Plan) -> bool:
        assert self.predicted is not None
        old, new = ({s.task for c in p.cranes for s in c.stops} for p in (self.predicted, plan))
        return old == new

    def _thin(self, joint: str, sample: Knot) -> None:
        """Keep a sample only if the last one kept, moving on steadily, would miss it."""
        knots = self._knots.setdefault(joint, [sample])
        last, self._latest[joint] = knots[-1], sample
        if (
            sample.time > last.time
            and abs(last.at(sample.time).position - sample.position) > _THINNING
        ):
            knots.append(sample)

    def _trajectory(self, joint: str) -> Trajectory:
        knots = [*self._knots[joint], self._latest[joint]._replace(velocity=0.0)]
        return Trajectory(tuple(knot._replace(time=knot.time - self._origin) for knot in knots))

    def _note_stop(self, before: TaskStatus, status: TaskStatus) -> None:
        began = before.state in (TaskState.PICKING, TaskState.DROPPING)
        stop = Stop(
            status.id, _STOP_OF[status.state], (before if began else status).stamp, status.stamp
        )
        self._stops[status.crane].append(stop)

    def _learn(self, status: TaskStatus) -> None:
        with suppress(InputError):
            goal = TaskGoal(status.id, status.origin, status.destination, status.crane)
            self._tasks[status.id] = task_from(self._site, goal)
