"""Play a script's tasks and requests into a block, so that none is seen before its time."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from typing import Any, cast

from crane_twin.control.dispatch.requests.desk import Desk, Request
from crane_twin.control.goals import goal_from
from crane_twin.control.messages import TaskGoal
from crane_twin.files.events import Event
from crane_twin.files.script import LOAD_EVENTS, SAME_TIME, TASK_EVENTS, Script
from crane_twin.model.precedence import arrival_times, workable_order
from crane_twin.model.task import Amendment, Task


class Player:
    """The script's times count from `origin`. The supervisor's events are the `Operator`'s.

    A restarted predictor plays it again from the top. Each request has a token that is the same
    each time, so that none is carried out twice, and no refusal is judged afresh.
    """

    def __init__(self, script: Script, origin: float = 0.0) -> None:
        tasks = workable_order(script.tasks or ())
        times = arrival_times(tasks)
        events = [event for event in script.events if event.event in TASK_EVENTS + LOAD_EVENTS]
        name = script.name
        due: list[tuple[float, TaskGoal | Request]] = [
            (
                times[task.id],
                _goal_at(times[task.id], task)._replace(request=f"{name} task {number}"),
            )
            for number, task in enumerate(tasks)
        ]
        for number, event in enumerate(events):
            arrival = times.get(event.subject, 0.0) if event.event in TASK_EVENTS else 0.0
            due.append((max(event.time, arrival), _request(event, f"{name} event {number}")))
        self._due, self._origin = deque(sorted(due, key=lambda item: item[0])), origin

    @property
    def next_time(self) -> float:
        return self._origin + self._due[0][0] if self._due else math.inf

    def play(self, now: float, desk: Desk) -> None:
        """Make every request that is due."""
        # What is there from the start does not wait for a clock that is behind the origin.
        until = max(now - self._origin, 0.0) + SAME_TIME
        while self._due and self._due[0][0] <= until and not desk.closed:
            time, request = self._due.popleft()
            if isinstance(request, TaskGoal):
                # As of its arrival, so that a predictor that is late moves no release or due time.
                desk.submit(min(self._origin + time, now), request, scripted=True)
            else:
                desk.ask(now, request._replace(amendment=request.amendment.later_by(self._origin)))

    def clock_stepped(self, seconds: float) -> None:
        """Keep what is still to come as far off as it was."""
        self._origin += seconds


def _goal_at(time: float, task: Task) -> TaskGoal:
    """Return a task's goal. Its release and due time count from `time`, when it is accepted."""
    due = None if task.due is None else task.due - time
    return goal_from(replace(task, arrival=0.0, release=max(task.release - time, 0.0), due=due))


def _request(event: Event, token: str) -> Request:
    return Request(
        verb=cast(Any, event.event),
        subject=event.subject,
        to=event.to,
        weight=event.weight,
        load_type=event.load_type,
        amendment=event.amendment or Amendment(),
        token=token,
        scripted=True,
    )
