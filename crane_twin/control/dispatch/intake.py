"""Where goals and cancels are taken."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from crane_twin.control.dispatch.assignment import Assigner
from crane_twin.control.dispatch.clock_steps import ClockFollower
from crane_twin.control.dispatch.goals import OTHER_TIMES, difference, task_from
from crane_twin.control.dispatch.jobs import Job
from crane_twin.control.dispatch.news import News
from crane_twin.control.dispatch.resolution import Resolver
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.dispatch.transitions import needs
from crane_twin.control.messages import TaskGoal, TaskState, TaskStatus
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.task import Task
from crane_twin.planning.yard.admission import admit

_CANNOT_FOLLOW = {TaskState.CANCELLED: "was cancelled", TaskState.FAILED: "has failed"}


class Intake:
    """Answers each request with a status in `news`. Nothing is promised before it is journalled.

    While `closed`, another predictor may be in charge: requests get no answer, and the goals of a
    task file wait for `reopen`.
    """

    def __init__(
        self,
        settings: Settings,
        queue: TaskQueue,
        news: News,
        assigner: Assigner,
        resolver: Resolver,
        clock: ClockFollower,
        on_accepted: Callable[[Job], None],
    ) -> None:
        self._settings, self._queue, self._news = settings, queue, news
        self._assigner, self._resolver, self._on_accepted = assigner, resolver, on_accepted
        self._clock = clock
        self.resolve = resolver.resolve
        self.closed = False
        self._waiting: list[tuple[float, TaskGoal]] = []

    def news(self) -> list[TaskStatus]:
        """Return the statuses that have not been sent yet."""
        news, self._news.tasks = self._news.tasks, []
        return news

    def submit(self, now: float, goal: TaskGoal, *, past_limit: bool = False) -> None:
        """Take a goal. One from a task file may go `past_limit`, and be repeated at any time."""
        if self.closed:
            self._waiting += [(now, goal)] * past_limit
            return
        try:
            enquiry = not (goal.origin or goal.destination)
            if known := self._queue.journal.find(goal.id):
                refusal = "" if enquiry else difference(self._queue.site, known.goal, goal)
                self._news.tell(
                    now, known, "" if past_limit and refusal == OTHER_TIMES else refusal
                )
            elif enquiry:
                raise InputError("no task has this id, and the goal names no places")
            else:
                self._accept(now, goal, past_limit)
        except InputError as error:
            self._news.reject(now, goal.id, "; ".join(error.problems))

    def cancel(self, now: float, task_id: str) -> None:
        """Cancel a task. If its crane may be about to pick it, the answer waits for the crane."""
        if not self.closed:
            self._resolver.cancel(now, task_id)

    def reopen(self) -> None:
        self.closed, waiting, self._waiting = False, self._waiting, []
        for now, goal in waiting:
            self.submit(now, goal, past_limit=True)

    def _accept(self, now: float, goal: TaskGoal, past_limit: bool) -> None:
        queue = self._queue
        self._clock.follow(now, maybe_past=past_limit)
        asked = task_from(queue.site, goal, with_inventory=queue.inventory is not None)
        self._check_room(asked, past_limit)
        admitted = asked
        if queue.inventory is not None:
            digs = [
                replace(move.task, load=move.entry.load)
                for move in queue.moves.values()
                if move.task and move.entry.kind == "dig"
            ]
            queued = [*digs, *(job.task for job in queue.jobs.values())]
            admitted = admit(queue.site, asked, queue.inventory, queued)
        for failed in queue.journal.failed() if queue.inventory is None else ():
            if needs(queue, admitted, Job.of(queue.site, failed, with_inventory=False).task):
                raise InputError(
                    f"it needs the load or the place of task {failed.goal.id}, which has failed"
                )
        crane, finish = self._assigner.assign(now, admitted)
        try:
            job = queue.add(now, goal, asked, admitted, crane)
        except InputError:
            self._assigner.forget()
            raise
        job.finish = finish
        self._news.tell(now, job.entry)
        self._on_accepted(job)

    def _check_room(self, task: Task, past_limit: bool) -> None:
        limit = self._settings.queue_limit
        if len(self._queue.jobs) >= limit and not past_limit:
            raise InputError(f"the queue is full: it holds {limit} unfinished tasks")
        for earlier in task.after:
            entry = self._queue.journal.find(earlier)
            cause = _CANNOT_FOLLOW.get(entry.state) if entry else "has not been accepted"
            if cause:
                raise InputError(f"it comes after task {earlier}, which {cause}")
