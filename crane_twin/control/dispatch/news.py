"""The statuses of tasks and moves, and the remarks for the log, that have yet to be sent."""

from __future__ import annotations

from crane_twin.control.dispatch.entries import Entry, MoveEntry
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.goals import or_not_given
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.messages import MoveStatus, TaskState, TaskStatus
from crane_twin.model.names import quote


class News:
    def __init__(self, queue: TaskQueue) -> None:
        self._queue, self._names = queue, [crane.name for crane in queue.site.cranes]
        self.tasks: list[TaskStatus] = []
        self.moves: list[MoveStatus] = []
        self.remarks: list[str] = []

    def status(self, now: float, entry: Entry, refusal: str = "") -> TaskStatus:
        goal, job = entry.goal, self._queue.jobs.get(entry.goal.id)
        state, reason, crane = entry.state, entry.reason, entry.crane
        finish = entry.changed if state is TaskState.DONE else 0.0
        if job:
            state, finish, crane = TaskState.ACCEPTED, job.finish, job.crane
            if job.entry.second_leg:
                reason = f"its load waits at {quote(job.entry.origin or '')} for its second leg"
            for move in self._queue.moves_of(goal.id):
                if move.entry.kind != "dig":
                    state, crane, reason = move.state, move.entry.crane, ""
            reason = job.blocked or reason
        return TaskStatus(
            stamp=now,
            id=goal.id,
            state=state,
            reason=refusal or reason,
            refused=bool(refusal),
            crane=self._names[crane],
            origin=goal.origin,
            destination=goal.destination,
            predicted_finish=finish,
            blocked=bool(job and job.blocked),
            load=entry.load or goal.load,
        )

    def tell(self, now: float, entry: Entry, refusal: str = "") -> None:
        self.tasks.append(self.status(now, entry, refusal))

    def tell_plan(self, now: float, forecast: Forecast) -> None:
        """Tell of every task whose crane, finish or reason for waiting a new plan has changed."""
        planned = {
            leg.move.id: (crane, leg.end)
            for crane, legs in enumerate(forecast.legs)
            for leg in legs
            if leg.kind == "drop" and leg.move.ends_task
        }
        for task_id, job in self._queue.jobs.items():
            blocked = forecast.blocked.get(task_id, "")
            crane, finish = planned.get(task_id, (job.crane, 0.0 if blocked else job.finish))
            # The further off a finish is, the more it must move to be worth a message.
            moved = abs(finish - job.finish) > max(0.5, 0.01 * (finish - now))
            if moved or (crane, blocked) != (job.crane, job.blocked):
                job.crane, job.finish, job.blocked = crane, finish, blocked
                self.tell(now, job.entry)

    def reject(self, now: float, task_id: str, reason: str) -> None:
        self.tasks.append(rejection(now, task_id, reason))

    def tell_move(self, now: float, move: MoveEntry, state: TaskState) -> None:
        self.moves.append(
            MoveStatus(
                stamp=now,
                task=move.task,
                number=move.number,
                move=move.kind,
                state=state,
                crane=self._names[move.crane],
                origin=move.origin,
                destination=move.destination,
                load=move.load,
                weight=or_not_given(move.weight),
                pick_start=move.pick_start,
                drop_end=now if state is TaskState.DONE else 0.0,
            )
        )


def rejection(now: float, task_id: str, reason: str) -> TaskStatus:
    return TaskStatus(stamp=now, id=task_id, state=TaskState.REJECTED, reason=reason, refused=True)
