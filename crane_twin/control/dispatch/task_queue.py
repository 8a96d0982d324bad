"""The unfinished tasks, kept in step with the journal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.dispatch.journal import Entry, Journal, JournalError
from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.errors import InputError
from crane_twin.model.site import Site
from crane_twin.model.task import StopKind, Task


@dataclass
class Job:
    """An accepted task. Its crane is settled, and its release is on the graph's clock."""

    entry: Entry
    task: Task
    stop_began: float | None = None
    cancelling: bool = False
    load_lost: bool = False

    @property
    def carrying(self) -> bool:
        return self.entry.state is TaskState.CARRYING

    @property
    def kind(self) -> StopKind:
        """Return the kind of the next stop."""
        return "drop" if self.carrying else "pick"

    def number(self, kind: StopKind | None = None) -> int:
        """Return the number of a stop, by default the next. A crane's numbers only ever rise."""
        return 2 * self.entry.serial + ((kind or self.kind) == "drop")

    @property
    def state(self) -> TaskState:
        if self.stop_began is None:
            return self.entry.state
        return TaskState.DROPPING if self.carrying else TaskState.PICKING


class TaskQueue:
    """Each crane's queue, first come first served. Every change is journalled before it is made."""

    def __init__(self, site: Site, journal: Journal) -> None:
        self.journal = journal
        self.jobs: dict[str, Job] = {}
        self._queues: tuple[dict[str, Job], dict[str, Job]] = {}, {}
        for entry in journal.unfinished():
            try:
                task = task_from(site, entry.goal._replace(crane=str(entry.crane + 1)))
            except InputError as error:
                raise JournalError(
                    f"{journal.name}: task {entry.goal.id} does not fit this site: {error}"
                ) from None
            self._enqueue(entry, task)

    def of_crane(self, crane: int) -> Iterator[Job]:
        return iter(self._queues[crane].values())

    def head(self, crane: int) -> Job | None:
        return next(self.of_crane(crane), None)

    def add(self, now: float, goal: TaskGoal, task: Task) -> Job:
        return self._enqueue(self.journal.add(goal, task.crane or 0, now), task)

    def finish_stop(self, now: float, job: Job) -> None:
        state = TaskState.DONE if job.carrying else TaskState.CARRYING
        self._change([(job, job.entry._replace(changed=now, state=state))])

    def cancel(self, now: float, job: Job) -> list[Job]:
        """Cancel a task and all that must come after it, and return them."""
        reasons = {job.task.id: "cancelled by request"}
        for other in self.jobs.values():
            for earlier in other.task.after:
                if earlier in reasons:
                    reasons[other.task.id] = f"it comes after task {earlier}, which was cancelled"
        jobs = [self.jobs[task_id] for task_id in reasons]
        cancelled = TaskState.CANCELLED
        self._change(
            [
                (job, job.entry._replace(changed=now, state=cancelled, reason=reason))
                for job, reason in zip(jobs, reasons.values(), strict=True)
            ]
        )
        return jobs

    def _enqueue(self, entry: Entry, task: Task) -> Job:
        release = entry.accepted + task.release if task.release else 0.0
        job = Job(entry, replace(task, release=release))
        self.jobs[task.id] = self._queues[entry.crane][task.id] = job
        return job

    def _change(self, changes: list[tuple[Job, Entry]]) -> None:
        self.journal.revise([entry for _, entry in changes])
        for job, entry in changes:
            job.entry, job.stop_began = entry, None
            if entry.state.final:
                del self.jobs[job.task.id], self._queues[entry.crane][job.task.id]
