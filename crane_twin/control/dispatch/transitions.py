"""Every way in which a task or a move changes state. Each is one transaction, and is then told."""

from __future__ import annotations

from crane_twin.control.dispatch.entries import Entry, MoveEntry
from crane_twin.control.dispatch.jobs import Move
from crane_twin.control.dispatch.news import News
from crane_twin.control.dispatch.task_queue import Change, TaskQueue
from crane_twin.control.messages import TaskState
from crane_twin.model import moves
from crane_twin.model.inventory import Load
from crane_twin.model.names import quote
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task

MOST_TRIES = 3
PICK_HAS_BEGUN = "its pick has begun"
_HOW = {TaskState.CANCELLED: "was cancelled", TaskState.FAILED: "failed"}


class Transitions:
    """Any of these raises `JournalError`, and changes nothing, if it cannot be journalled."""

    def __init__(self, queue: TaskQueue, news: News) -> None:
        self._queue, self._news, self._stacks = queue, news, Stacks(queue.site)

    def set_off(self, now: float, crane: int, planned: moves.Move, echo: int) -> None:
        """Give a planned move to a crane, whose last stop had the number `echo`."""
        queue = self._queue
        job, number = queue.jobs[planned.task.id], queue.next_number(unlike=echo)
        move = MoveEntry(
            number=number,
            task=planned.task.id,
            kind=planned.kind,
            crane=crane,
            origin=planned.origin.label,
            destination=planned.destination.label,
            stop=number,
            load=planned.load,
            weight=planned.weight,
        )
        moved = planned.kind != "dig" and job.entry.crane != crane
        entries = [job.entry._replace(crane=crane)] if moved else []
        queue.apply(Change(entries, {crane: move}), as_planned=True)
        self._news.tell_move(now, move, TaskState.ACCEPTED)

    def recall(self, move: Move) -> None:
        """Send orders without a move's stop. Once its crane has those, it cannot begin the stop."""
        if move.recalled is None:
            self._queue.journal.revise()
            move.recalled = self._queue.journal.revision

    def keep_load(self, now: float, move: Move) -> None:
        """Go on with a recalled move, as its crane has the load again."""
        move.recalled = None
        self._tell_of(now, move.entry)

    def begin_stop(self, now: float, move: Move, began: float) -> None:
        move.stop_began, move.recalled = began, None
        if not move.entry.picked:
            move.entry = move.entry._replace(pick_start=began)
        self._news.tell_move(now, move.entry, move.state)
        self._tell_of(now, move.entry)

    def finish_stop(self, now: float, move: Move) -> None:
        """Record a pick or a drop, together with what it does to the inventory."""
        queue, entry, task = self._queue, move.entry, move.task
        assert task is not None, "a move that has lost a place is never followed"
        job, inventory, change = queue.jobs.get(entry.task), queue.inventory, Change()
        if entry.picked:
            after = None
            if inventory is not None:
                load = Load(entry.load or entry.task, task.destination, entry.weight)
                change.inventory = inventory.after_drop(queue.site, load)
            elif move.ends_task and self._stacks.is_handover(self._stacks.key(task.destination)):
                change.left[entry.task] = entry.destination
        else:
            stop, began = queue.next_number(), entry.pick_start or now
            entry = after = entry._replace(picked=True, stop=stop, pick_start=began)
            change.inventory = None if inventory is None else inventory.after_pick(entry.load)
            change.left = {t: None for t, place in queue.left.items() if self._is_at(place, task)}
        change.moves[entry.crane] = after
        if job:
            change.entries.append(
                _advanced(job.entry, entry, dropped=not after)._replace(changed=now)
            )
        queue.apply(change, as_planned=True)
        queue.stops_made[entry.crane] += 1
        self._news.tell_move(now, entry, TaskState.CARRYING if after else TaskState.DONE)
        if job and entry.task not in queue.jobs:
            self._news.tell(now, change.entries[0])
        else:
            self._tell_of(now, entry)

    def fail_stop(self, now: float, move: Move) -> None:
        """Deal with a stop that ended with the load where it was."""
        queue, entry = self._queue, move.entry
        job, name = queue.jobs.get(entry.task), queue.site.cranes[entry.crane].name
        if move.interrupted:
            self.try_again(now, move)
        elif entry.picked:
            queue.apply(Change(moves={entry.crane: entry._replace(drop_failed=True)}))
        elif job is None or move.recalled or job.closing:
            self.give_back(now, move)
        elif (tries := job.entry.failed_picks + 1) < MOST_TRIES:
            self.try_again(now, move, job.entry._replace(failed_picks=tries))
            self._news.remarks.append(
                f"{name}'s pick of task {entry.task} did not lock, and is tried again"
            )
        else:
            reason = f"{name}'s pick at {quote(entry.origin)} did not lock in {tries} tries"
            self.end(now, job.entry, TaskState.FAILED, reason, Change(moves={entry.crane: None}))

    def try_again(self, now: float, move: Move, task: Entry | None = None) -> None:
        """Ask for a stop again. A crane begins each number only once."""
        again = move.entry._replace(stop=self._queue.next_number(), drop_failed=False)
        self._queue.apply(Change([task] if task else [], {again.crane: again}))
        self._news.tell_move(now, again, self._queue.moves[again.crane].state)
        self._tell_of(now, again)

    def give_back(self, now: float, move: Move) -> None:
        """Take a move from its crane. Its load is where it came from, and will be planned anew."""
        queue, entry = self._queue, move.entry
        change, job = Change(moves={entry.crane: None}), queue.jobs.get(entry.task)
        if entry.picked and queue.inventory is not None and move.task:
            load = Load(entry.load or entry.task, move.task.origin, entry.weight)
            change.inventory = queue.inventory.with_load(queue.site, load)
        if job and entry.picked:
            change.entries.append(job.entry._replace(changed=now, state=TaskState.ACCEPTED))
        queue.apply(change)
        self._news.tell_move(now, entry, TaskState.CANCELLED)
        if job and entry.picked:
            self._news.tell(now, job.entry)

    def end(
        self, now: float, entry: Entry, state: TaskState, reason: str, change: Change | None = None
    ) -> None:
        """End a task that no crane can still begin. Unless it is done, all that needs it ends."""
        queue, change, task_id = self._queue, change or Change(), entry.goal.id
        ended_moves = [queue.moves[crane].entry for crane in change.moves]
        on_the_ground = entry.second_leg and not any(move.picked for move in ended_moves)
        if state is not TaskState.DONE and on_the_ground:
            reason += f"; its load is at {quote(entry.origin or '')}"
            change.left[task_id] = entry.origin
        elif task_id in queue.left:
            change.left[task_id] = None
        ended = entry._replace(changed=now, state=state, reason=reason, blamed="")
        change.entries += [ended, *self._consequences(now, ended)]
        queue.apply(change)
        for move in ended_moves:
            self._news.tell_move(now, move, state)
        for changed in change.entries:
            self._news.tell(now, changed)
        if state is TaskState.FAILED:
            self._news.remarks.append(f"task {task_id} has failed: {reason}")

    def reopen(self, now: float, entry: Entry) -> None:
        """Put a failed task back in the queue, with those that failed for its sake."""
        reopened = _reopened(now, entry)
        entries = [reopened, *self._consequences(now, reopened)]
        self._queue.apply(Change(entries, left={entry.goal.id: None}))
        for changed in entries:
            self._news.tell(now, changed)

    def _consequences(self, now: float, root: Entry) -> list[Entry]:
        """Return the tasks that change with one that has ended or been reopened."""
        queue = self._queue
        changed = {root.goal.id: root}
        failed = {entry.goal.id: entry for entry in queue.journal.failed()}
        waiting = [job.entry for job in queue.jobs.values() if not queue.moves_of(job.task.id)]
        for entry in sorted([*waiting, *(e for e in failed.values() if e.blamed)]):
            wanted = [*entry.goal.after, *filter(None, [entry.blamed])]
            wanted += self._needs_at_stacks(entry, changed)
            if entry.goal.id in changed or not any(name in changed for name in wanted):
                continue
            causes = [e for name in wanted if (e := changed.get(name) or failed.get(name))]
            causes = [
                e
                for e in causes
                if e.state is TaskState.FAILED
                or (e.state is TaskState.CANCELLED and e.goal.id in entry.goal.after)
            ]
            if causes:
                cause = min(causes, key=lambda e: e.state)
                changed[entry.goal.id] = entry._replace(
                    changed=now,
                    state=cause.state,
                    reason=f"it comes after task {cause.goal.id}, which {_HOW[cause.state]}",
                    blamed=cause.goal.id,
                )
            elif entry.state is TaskState.FAILED:
                changed[entry.goal.id] = _reopened(now, entry)
        return list(changed.values())[1:]

    def _needs_at_stacks(self, entry: Entry, changed: dict[str, Entry]) -> list[str]:
        """Return the failed tasks that were to bring a task's load, or to make room for it."""
        jobs = self._queue.jobs
        job, names = jobs.get(entry.goal.id), []
        for name, other in changed.items():
            if job and name in jobs and other.state is TaskState.FAILED and other < entry:
                names += [name] * needs(self._queue, job.task, jobs[name].task)
        return names

    def _is_at(self, place: str, task: Task) -> bool:
        return any(
            place == known.label and self._stacks.key(known) == self._stacks.key(task.origin)
            for known in self._queue.occupied()
        )

    def _tell_of(self, now: float, move: MoveEntry) -> None:
        """Tell of a move's task. A cancel that was waiting for this move has come too late."""
        job = self._queue.jobs.get(move.task)
        if job and move.kind != "dig":
            too_late, job.closing = job.closing is not None, None
            self._news.tell(now, job.entry, PICK_HAS_BEGUN if too_late else "")


def needs(queue: TaskQueue, task: Task, earlier: Task) -> bool:
    """Tell whether an earlier task is to bring a task's load, or to make room for it."""
    if queue.inventory is not None:
        return task.load == earlier.load
    key = Stacks(queue.site).key
    pairs = (task.origin, earlier.destination), (task.destination, earlier.origin)
    return any(key(a) is not None and (key(a), a.tier) == (key(b), b.tier) for a, b in pairs)


def _advanced(task: Entry, move: MoveEntry, dropped: bool) -> Entry:
    """Return a task as it is after a stop of one of its moves."""
    task = task._replace(failed_picks=0)
    if move.kind == "dig":
        return task
    if not dropped:
        return task._replace(state=TaskState.CARRYING)
    if move.kind == "first_leg":
        return task._replace(state=TaskState.ACCEPTED, second_leg=True, origin=move.destination)
    return task._replace(state=TaskState.DONE)


def _reopened(now: float, entry: Entry) -> Entry:
    return entry._replace(
        accepted=min(entry.accepted, now),  # The clock may have stepped back since it failed.
        changed=now,
        state=TaskState.ACCEPTED,
        reason="",
        blamed="",
        failed_picks=0,
    )
