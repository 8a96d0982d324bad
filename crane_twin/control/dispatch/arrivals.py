"""Send a task list to the intake as its tasks arrive, so that none is seen before its time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from crane_twin.control.dispatch.goals import goal_from
from crane_twin.control.dispatch.intake import Intake
from crane_twin.control.messages import TaskGoal
from crane_twin.model.precedence import workable_order
from crane_twin.model.task import Task

SAME_TIME = 1e-6  # s; a time that has been through a ROS stamp is this near to what it was.


def arrival_times(tasks: Sequence[Task]) -> dict[str, float]:
    """Return when each task is submitted: on arrival, but not before those that it comes after."""
    times: dict[str, float] = {}
    for task in workable_order(tasks):
        times[task.id] = max([task.arrival, *(times.get(other, 0.0) for other in task.after)])
    return times


class Arrivals:
    """Plays a list, whose times count from `origin`, and `cancels`, as (time, task id).

    A restarted predictor plays it again from the top, which changes nothing that was journalled.
    """

    def __init__(
        self, tasks: Sequence[Task], origin: float = 0.0, cancels: Iterable[tuple[float, str]] = ()
    ) -> None:
        times = arrival_times(tasks)
        script: list[tuple[float, TaskGoal | str]] = [
            (times[task.id], _goal_at(times[task.id], task)) for task in workable_order(tasks)
        ]
        script += [(max(time, times.get(task_id, 0.0)), task_id) for time, task_id in cancels]
        self._script, self._origin = deque(sorted(script, key=lambda item: item[0])), origin

    @property
    def next_time(self) -> float:
        return self._origin + self._script[0][0] if self._script else math.inf

    def play(self, now: float, intake: Intake) -> None:
        """Submit and cancel all that is due."""
        # What is there from the start does not wait for a clock that is behind the origin.
        while self._script and self._script[0][0] <= max(now - self._origin, 0.0) + SAME_TIME:
            time, request = self._script.popleft()
            if isinstance(request, str):
                intake.cancel(now, request)
            else:
                # As of its arrival, so that a predictor that is late moves no release or due time.
                intake.submit(min(self._origin + time, now), request, past_limit=True)

    def clock_stepped(self, seconds: float) -> None:
        """Keep what is still to come as far off as it was."""
        self._origin += seconds


def _goal_at(time: float, task: Task) -> TaskGoal:
    """Return a task's goal. Its release and due time count from `time`, when it is accepted."""
    due = None if task.due is None else task.due - time
    return goal_from(replace(task, arrival=0.0, release=max(task.release - time, 0.0), due=due))
