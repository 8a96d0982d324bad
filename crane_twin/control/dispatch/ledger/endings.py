"""What else changes when a task ends or is reopened: the tasks that need it follow."""

from __future__ import annotations

from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import TaskRecord
from crane_twin.control.messages import TaskState
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task

_FOLLOWS = {TaskState.CANCELLED: Fate.AFTER_CANCELLED, TaskState.FAILED: Fate.AFTER_FAILED}


def end_task(
    ledger: Ledger, now: float, record: TaskRecord, state: TaskState, reason: Reason, change: Change
) -> Change:
    """Add the end of a task to a change. Unless it is done, all that needs it ends too."""
    on_the_ground = record.second_leg and not any(move.picked for move in change.moves)
    if state is not TaskState.DONE and on_the_ground:
        reason = Fate.LOAD_LEFT(cause=reason, place=quote(record.origin or ""))
        change.left[record.id] = record.origin
    elif record.id in ledger.left:
        change.left[record.id] = None
    ended = record._replace(changed=now, state=state, blamed="").because(reason)
    change.records += [ended, *_followers(ledger, now, ended)]
    return change


def reopen_task(ledger: Ledger, now: float, record: TaskRecord) -> Change:
    """Put a failed task back in the queue, with those that failed for its sake."""
    reopened = _reopened(now, record)
    return Change([reopened, *_followers(ledger, now, reopened)], left={record.id: None})


def needs(ledger: Ledger, task: Task, earlier: Task) -> bool:
    """Tell whether an earlier task is to bring a task's load, or to make room for it."""
    if ledger.inventory is not None:
        return task.load == earlier.load
    key = Stacks(ledger.site).key
    pairs = (task.origin, earlier.destination), (task.destination, earlier.origin)
    return any(key(a) is not None and (key(a), a.tier) == (key(b), b.tier) for a, b in pairs)


def _followers(ledger: Ledger, now: float, root: TaskRecord) -> list[TaskRecord]:
    """Return the tasks that change with one that has ended or been reopened."""
    changed = {root.id: root}
    failed = {record.id: record for record in ledger.journal.failed()}
    waiting = [record for record in ledger.records.values() if not ledger.moves_of(record.id)]
    just_failed = [root] if root.state is TaskState.FAILED and root.id in ledger.tasks else []
    for record in sorted([*waiting, *(other for other in failed.values() if other.blamed)]):
        wanted = [*record.goal.after, *filter(None, [record.blamed])]
        if task := ledger.tasks.get(record.id):
            earlier = (other.id for other in just_failed if other.serial < record.serial)
            wanted += [name for name in earlier if needs(ledger, task, ledger.tasks[name])]
        if record.id in changed or not any(name in changed for name in wanted):
            continue
        causes = [
            other
            for other in filter(None, (changed.get(name) or failed.get(name) for name in wanted))
            if other.state is TaskState.FAILED
            or (other.state is TaskState.CANCELLED and other.id in record.goal.after)
        ]
        if causes:
            cause = min(causes, key=lambda other: other.state)
            ended = record._replace(changed=now, state=cause.state, blamed=cause.id)
            changed[record.id] = ended.because(_FOLLOWS[cause.state](task=cause.id))
            if task and cause.state is TaskState.FAILED:
                just_failed.append(record)
        elif record.state is TaskState.FAILED:
            changed[record.id] = _reopened(now, record)
    return list(changed.values())[1:]


def _reopened(now: float, record: TaskRecord) -> TaskRecord:
    return record.because(None)._replace(
        accepted=min(record.accepted, now),  # The clock may have stepped back since it failed.
        changed=now,
        state=TaskState.ACCEPTED,
        blamed="",
        failed_picks=0,
    )
