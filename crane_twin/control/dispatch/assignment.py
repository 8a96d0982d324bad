"""The crane that a task is given as it is accepted, and a first estimate of its finish."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.settings import Settings
from crane_twin.model.moves import Move
from crane_twin.model.task import Task
from crane_twin.planning.allocation import Allocator
from crane_twin.planning.start import Start

# Work that grows with the queue is done for every goal only while the queue is this short.
SHORT_QUEUE = 40


class Assigner:
    def __init__(
        self,
        settings: Settings,
        queue: TaskQueue,
        cranes: Cranes,
        starts: Callable[[float], Sequence[Start]],
    ) -> None:
        self._settings, self._queue, self._cranes, self._starts = settings, queue, cranes, starts
        self._allocator: Allocator | None = None
        self._origin, self._revision, self._uses = 0.0, 0, 0

    def assign(self, now: float, task: Task) -> tuple[int, float]:
        """Return a new task's crane and finish. The finish is 0 if only a plan can tell."""
        if not (choices := self._choices(task)):
            return task.crane or 0, 0.0
        allocator = self._current_allocator(now)
        ready_at = task.release + max(now - self._origin, 0.0)
        crane = allocator.append(Move.of(replace(task, release=ready_at)), choices).crane or 0
        return crane, self._origin + allocator.earliest_finish(crane)

    def forget(self) -> None:
        """Start afresh, as the last task that was assigned could not be accepted."""
        self._allocator = None

    def _choices(self, task: Task) -> list[int]:
        """Return the cranes that could do a task now, in one move."""
        availability = self._cranes.availability
        return [
            crane
            for crane in task.able_cranes(self._queue.site)
            if task.crane in (None, crane)
            and not availability[crane].off_duty
            and availability[crane].span.holds(task.origin.x)
            and availability[crane].span.holds(task.destination.x)
        ]

    def _current_allocator(self, now: float) -> Allocator:
        queue = self._queue
        outdated = queue.journal.revision != self._revision or not self._settings.fresh(
            self._origin, now
        )
        # Only the end of a long queue matters to a new task, and that changes slowly.
        affordable = len(queue.jobs) <= SHORT_QUEUE or self._uses >= len(queue.jobs) // 4
        if self._allocator is None or (outdated and affordable):
            self._origin, self._revision, self._uses = round(now, 2), queue.journal.revision, 0
            self._allocator = Allocator(
                queue.site, list(map(Move.of, self._queued())), self._starts(self._origin)
            )
        self._uses += 1
        return self._allocator

    def _queued(self) -> list[Task]:
        """Return the moves under way, and then the tasks that are one move each."""
        queue = self._queue
        under_way = [
            replace(move.task, id=move.task.id if move.ends_task else f"\0{crane}")
            for crane, move in sorted(queue.moves.items())
            if move.task
        ]
        begun = {task.id for task in under_way}
        return under_way + [
            replace(
                job.task,
                crane=job.crane,
                arrival=0.0,
                release=max(job.task.ready_at - self._origin, 0.0),
            )
            for task_id, job in queue.jobs.items()
            if task_id not in begun and not job.blocked and job.crane in self._choices(job.task)
        ]
