"""Give a crane its next move, and take back one that it should no longer begin.

Only a move that was given here has a stop number, and only with that can a crane pick. So a task
may change its crane and its place in the order freely until then, and is still done only once.
"""

from __future__ import annotations

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.jobs import Move
from crane_twin.control.dispatch.orders import OrderWriter
from crane_twin.control.dispatch.replanning import Replanner
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.dispatch.transitions import Transitions
from crane_twin.control.messages import TaskState
from crane_twin.control.settings import Settings


class Handout:
    def __init__(
        self,
        settings: Settings,
        queue: TaskQueue,
        cranes: Cranes,
        transitions: Transitions,
        replanner: Replanner,
        writer: OrderWriter,
    ) -> None:
        self._settings, self._queue, self._cranes = settings, queue, cranes
        self._transitions, self._replanner, self._writer = transitions, replanner, writer

    def give(self, now: float) -> None:
        """Give each free crane its next move, once nothing but the other crane can delay that."""
        queue, replanner = self._queue, self._replanner
        forecast = replanner.forecast
        if forecast is None or replanner.planning or self._cranes.restrictions.hold:
            return
        for crane, status in self._cranes.trusted.items():
            if crane in queue.moves or status.loaded or status.handling or status.fault:
                continue
            leg = forecast.next_leg(crane, queue.stops_made)
            if leg is None or replanner.is_due(now):
                continue
            if not self._writer.held_back(crane, now + self._settings.lead, forecast, leg):
                self._transitions.set_off(now, crane, leg.move, echo=status.stop)
                replanner.recent.append(leg.move)

    def take_back(self, now: float) -> None:
        """Recall each move that its crane should not begin, as things now stand."""
        cranes = self._cranes
        for crane, move in list(self._queue.moves.items()):
            if move.entry.picked or move.stop_began is not None:
                continue
            if crane in cranes.commanded or crane in cranes.trusted:
                if self._is_unwanted(now, crane, move):
                    self._transitions.recall(move)
            elif self._cannot_have_picked(crane, move):
                self._transitions.give_back(now, move)

    def take_back_stale(self, forecast: Forecast) -> None:
        """Recall each move that a new plan has found no longer to fit the yard."""
        if forecast.generation == self._queue.generation:
            for stale in forecast.stale:
                move = self._queue.moves.get(stale.crane or 0)
                if move and move.state is TaskState.ACCEPTED:
                    self._transitions.recall(move)

    def _is_unwanted(self, now: float, crane: int, move: Move) -> bool:
        own, queue = self._cranes.availability[crane], self._queue
        if own.off_duty:
            # An operator who has taken over at the place of its pick is about to make it.
            status, place = self._cranes.statuses.get(crane), move.place
            return not (status and status.landing and place and own.stretch.holds(place.x))
        if self._replanner.suspension(crane):
            return True
        # A journal of version 1 gave a crane its first task even if that still had to wait.
        job = queue.jobs.get(move.entry.task) if self._replanner.forecast is None else None
        return job is not None and (
            job.task.ready_at > now + self._settings.lag
            or any(earlier in queue.jobs for earlier in job.task.after)
        )

    def _cannot_have_picked(self, crane: int, move: Move) -> bool:
        """Judge a confined crane that is silent. One that picks stays there until it is heard."""
        last, declared = self._cranes.statuses.get(crane), self._cranes.availability[crane].stretch
        if move.place is None or (last and last.loaded):
            return False
        return not declared.holds(move.place.x, self._settings.allowance)
