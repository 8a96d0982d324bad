"""Where goals and cancels are taken, and every task's status is given out."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from crane_twin.control.dispatch.forecast import Forecast, Situation
from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.dispatch.journal import Entry
from crane_twin.control.dispatch.task_queue import Job, TaskQueue
from crane_twin.control.messages import TaskGoal, TaskState, TaskStatus
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.allocation import Allocator

# A predicted finish that moves by less than this, in seconds, is not worth a message.
_WORTH_TELLING = 0.5


class Intake:
    """Answers each request with a status in `news`. Nothing is promised before it is journalled."""

    def __init__(
        self,
        site: Site,
        settings: Settings,
        queue: TaskQueue,
        situation: Callable[[float], Situation],
    ) -> None:
        self._site, self._settings = site, settings
        self._queue, self._situation = queue, situation
        self._news: list[TaskStatus] = []
        self._finishes: dict[str, float] = {}
        self._allocator: tuple[Allocator, float] | None = None
        self.changed = False  # The tasks are no longer those that were planned.

    def news(self) -> list[TaskStatus]:
        """Return the statuses that have not been sent yet."""
        news, self._news = self._news, []
        return news

    def submit(self, now: float, goal: TaskGoal, *, past_limit: bool = False) -> None:
        try:
            enquiry = not (goal.origin or goal.destination)
            if known := self._queue.journal.find(goal.id):
                differs = known.goal != goal and not enquiry
                self._tell(now, known, "this id belongs to a different task" if differs else "")
                return
            if enquiry:
                raise InputError("no task has this id, and the goal names no places")
            task = task_from(self._site, goal)
            self._check_room(task, past_limit)
            task, finish = self._allocate(now, task)
            job = self._queue.add(now, goal, task)
        except InputError as error:
            self._allocator = None
            reason = "; ".join(error.problems)
            self._news.append(TaskStatus(now, goal.id, TaskState.REJECTED, reason, refused=True))
        else:
            self.changed, self._finishes[goal.id] = True, finish
            self._tell(now, job.entry)

    def cancel(self, now: float, task_id: str) -> None:
        """Cancel a task. If its crane may be about to pick it, the answer waits for the crane."""
        job = self._queue.jobs.get(task_id)
        try:
            entry = job.entry if job else self._queue.journal.find(task_id)
            if entry is None:
                raise InputError("no task has this id")
            if job is None:
                self._tell(now, entry, "it is done" if entry.state is TaskState.DONE else "")
            elif job.stop_began is not None or (job.carrying and not job.load_lost):
                self._tell(now, entry, "its pick has begun")
            elif job is not self._queue.head(entry.crane):
                self.confirm_cancel(now, job)
            elif not job.cancelling:
                self._queue.journal.revise()
                job.cancelling = True
        except InputError as error:
            if job:
                self._tell(now, job.entry, str(error))
            else:
                self._news.append(TaskStatus(now, task_id, TaskState.REJECTED, str(error), True))

    def confirm_cancel(self, now: float, job: Job) -> None:
        for cancelled in self._queue.cancel(now, job):
            self._tell(now, cancelled.entry)
        self.changed, self._allocator = True, None

    def began(self, now: float, job: Job) -> None:
        self._tell(now, job.entry, "its pick has begun" if job.cancelling else "")
        job.cancelling = False

    def finish_stop(self, now: float, job: Job) -> None:
        self._queue.finish_stop(now, job)
        self._allocator = None
        self.began(now, job)

    def predict(self, now: float, forecast: Forecast) -> None:
        """Tell of every finish that a new plan has moved."""
        self._allocator = None
        for task_id, job in self._queue.jobs.items():
            leg = forecast.legs.get(job.number("drop"))
            if leg and abs(leg.end - self._finishes.get(task_id, 0.0)) > _WORTH_TELLING:
                self._finishes[task_id] = leg.end
                self._tell(now, job.entry)

    def _check_room(self, task: Task, past_limit: bool) -> None:
        limit = self._settings.queue_limit
        if len(self._queue.jobs) >= limit and not past_limit:
            raise InputError(f"the queue is full: it holds {limit} unfinished tasks")
        for earlier in task.after:
            entry = self._queue.journal.find(earlier)
            if entry is None or entry.state is TaskState.CANCELLED:
                cause = "was cancelled" if entry else "has not been accepted"
                raise InputError(f"it comes after task {earlier}, which {cause}")

    def _allocate(self, now: float, task: Task) -> tuple[Task, float]:
        """Settle a task's crane, and estimate its finish for the time until it is planned."""
        if self._allocator is None or not self._settings.fresh(self._allocator[1], now):
            situation = self._situation(now)
            allocator = Allocator(self._site, situation.tasks, situation.starts)
            self._allocator = allocator, situation.origin
        allocator, origin = self._allocator
        placed = allocator.append(replace(task, release=task.release + max(now - origin, 0.0)))
        return replace(task, crane=placed.crane), origin + allocator.earliest_finish(
            placed.crane or 0
        )

    def _tell(self, now: float, entry: Entry, refusal: str = "") -> None:
        goal, job = entry.goal, self._queue.jobs.get(entry.goal.id)
        if job:
            finish = self._finishes.get(goal.id, 0.0)
        else:
            self._finishes.pop(goal.id, None)
            finish = entry.changed if entry.state is TaskState.DONE else 0.0
        self._news.append(
            TaskStatus(
                now,
                goal.id,
                job.state if job else entry.state,
                refusal or entry.reason,
                bool(refusal),
                self._site.cranes[entry.crane].name,
                goal.origin,
                goal.destination,
                finish,
            )
        )
