"""Which of a long queue's tasks the live search looks at, so that its work is bounded."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

from crane_twin.model.precedence import StopKey, ready_first, workable_order
from crane_twin.model.task import Task
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.scheduling.rules import tied_by

# The window holds this many of each crane's first tasks, and of the most urgent among the rest.
_FIRST, _URGENT = 12, 8


def split(
    tasks: Sequence[Task],
    pinned: Collection[str],
    turns: Mapping[StopKey, StopKey],
    order: Sequence[StopKey],
) -> tuple[list[Task], list[Task]]:
    """Return the tasks to search among and those that follow them, both in a workable order."""
    by_id = {task.id: task for task in tasks}
    ranks = {name: rank for rank, (name, kind) in enumerate(order) if kind == "pick"}
    present = sorted(tasks, key=lambda t: -1 if t.id in pinned else ranks.get(t.id, len(order)))
    tied, chosen = workable_order(tied_by(present, turns), keep_lists=False), set(by_id)
    if len(tied) > 2 * _FIRST + _URGENT:
        going = max((n for n, task in enumerate(tied, 1) if task.id in pinned), default=0)
        tied[going:] = ready_first(tied[going:], lambda _: (), now=0.0)
        chosen = _window(tied)
    ordered = [by_id[task.id] for task in tied]
    return [t for t in ordered if t.id in chosen], [t for t in ordered if t.id not in chosen]


def _window(tied: Sequence[Task]) -> set[str]:
    """Choose a set that holds each member's forerunners, and none that would hold the others up."""
    after = {task.id: task.after for task in tied}
    chosen: set[str] = set()
    room, horizon = [_FIRST, _FIRST], math.inf  # When the first that is left out is ready.
    for task in tied:
        may_start = all(name in chosen or name not in after for name in task.after)
        if room[task.crane or 0] and may_start and task.ready_at <= horizon:
            room[task.crane or 0] -= 1
            chosen.add(task.id)
        else:
            horizon = min(horizon, max(task.ready_at, 0.0))
    most = len(chosen) + _URGENT
    ready = (task for task in tied if task.id not in chosen and task.ready_at <= horizon)
    for task in sorted(ready, key=_urgency)[: 2 * _URGENT]:
        needed: set[str] = set()
        unseen = [task.id]
        while unseen and len(needed) <= _URGENT:
            name = unseen.pop()
            if name in after and name not in chosen and name not in needed:
                needed.add(name)
                unseen += after[name]
        if len(chosen) + len(needed) <= most:
            chosen |= needed
    return chosen


def _urgency(task: Task) -> tuple[float, float, float]:
    """Rank by what a second's wait costs now, then by due time, then by age."""
    due = math.inf if task.due is None else task.due
    return -task.priority * (SERVICE.turn_time + SERVICE.lateness * (due <= 0)), due, task.ready_at
