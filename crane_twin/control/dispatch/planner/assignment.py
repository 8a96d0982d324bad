"""The crane that a task is given as it is accepted, and a first estimate of its finish."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.ledger.ledger import Ledger
from crane_twin.control.dispatch.ledger.statuses import Expected
from crane_twin.control.settings import Settings
from crane_twin.model.moves import Move, with_own_id
from crane_twin.model.task import Task, is_open
from crane_twin.planning.allocation import Allocator
from crane_twin.planning.start import Start

# Work that grows with the queue is done for every goal only while the queue is this short.
SHORT_QUEUE = 40


class Assigner:
    def __init__(
        self,
        settings: Settings,
        ledger: Ledger,
        cranes: Cranes,
        starts: Callable[[float], Sequence[Start]],
    ) -> None:
        self._settings, self._ledger, self._cranes, self._starts = settings, ledger, cranes, starts
        self._allocator: Allocator | None = None
        self._origin, self._revision, self._uses = 0.0, 0, 0

    def assign(self, now: float, task: Task) -> Expected:
        """Return a new task's crane and finish. There are none if only a plan can tell."""
        if not (choices := self._choices(task)):
            return Expected()
        allocator = self._current_allocator(now)
        ready_at = task.release + max(now - self._origin, 0.0)
        crane = allocator.append(Move.of(replace(task, release=ready_at)), choices).crane or 0
        return Expected(crane, self._origin + allocator.earliest_finish(crane))

    def forget(self) -> None:
        """Start afresh, as the last task that was assigned could not be accepted."""
        self._allocator = None

    def _choices(self, task: Task) -> list[int]:
        """Return the cranes that could do a task now, in one move."""
        availability = self._cranes.availability
        return [
            crane
            for crane in task.able_cranes(self._ledger.site)
            if task.crane in (None, crane)
            and not availability[crane].off_duty
            and availability[crane].span.holds(task.origin.x)
            and availability[crane].span.holds(task.destination.x)
        ]

    def _current_allocator(self, now: float) -> Allocator:
        ledger = self._ledger
        fresh = self._settings.fresh(self._origin, now)
        outdated = ledger.journal.revision != self._revision or not fresh
        # Only the end of a long queue matters to a new task, and that changes slowly.
        affordable = len(ledger.tasks) <= SHORT_QUEUE or self._uses >= len(ledger.tasks) // 4
        if self._allocator is None or (outdated and affordable):
            self._origin, self._revision, self._uses = round(now, 2), ledger.journal.revision, 0
            self._allocator = Allocator(
                ledger.site, self._queued(), self._starts(self._origin), most_open=2 * SHORT_QUEUE
            )
        self._uses += 1
        return self._allocator

    def _queued(self) -> list[Move]:
        """Return the moves under way, and then the tasks that are one move each."""
        ledger = self._ledger
        moves = [
            with_own_id(replace(move, task=replace(move.task, arrival=0, release=0), after=()), ())
            for _, move in sorted(ledger.moves.items())
            if ledger.fits(move) and not is_open(move.destination)
        ]
        begun = {move.id for move in moves}
        for task_id, task in ledger.tasks.items():
            crane, blocked = ledger.expected[task_id].crane, ledger.records[task_id].blocked
            if task_id not in begun and not blocked and crane in self._choices(task):
                release = max(task.ready_at - self._origin, 0.0)
                moves.append(Move.of(replace(task, crane=crane, arrival=0.0, release=release)))
        return moves
