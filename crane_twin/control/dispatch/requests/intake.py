"""Accept a goal, or tell how it differs from the task that has its id."""

from __future__ import annotations

from crane_twin.control.dispatch.ledger.endings import needs
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import TaskRecord, coordinates_of
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.goals import task_from
from crane_twin.control.messages import TaskGoal, TaskState
from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move
from crane_twin.model.names import quote
from crane_twin.model.reasons.requests import Refusal, RefusedError
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.planning.yard.admission import admit

_CANNOT_FOLLOW = {
    TaskState.CANCELLED: Refusal.AFTER_CANCELLED,
    TaskState.FAILED: Refusal.AFTER_FAILED,
}
_TIMES = {"release", "due"}
_ADDED_SINCE = "priority", "load", "weight", "load_type"  # Journals of earlier releases lack these.


def accept(ledger: Ledger, planner: Planner, now: float, goal: TaskGoal) -> TaskRecord:
    """Journal a new task, or raise `InputError`."""
    asked = task_from(ledger.site, goal, with_inventory=ledger.inventory is not None)
    for earlier in asked.after:
        if (known := ledger.find(earlier)) is None:
            raise RefusedError(Refusal.AFTER_UNKNOWN(task=earlier))
        if known.state in _CANNOT_FOLLOW:
            raise RefusedError(_CANNOT_FOLLOW[known.state](task=earlier))
    task = asked
    if ledger.inventory is not None:
        task = admit(ledger.site, asked, ledger.inventory, work_ahead(ledger))
    for failed in ledger.journal.failed() if ledger.inventory is None else ():
        if needs(ledger, task, ledger.read(failed)[0]):
            raise RefusedError(Refusal.NEEDS_FAILED(task=failed.id))
    expected = ledger.expected[goal.id] = planner.assigner.assign(now, task)
    record = TaskRecord(
        serial=ledger.journal.last_serial + 1,
        goal=goal,
        crane=expected.crane,
        accepted=now,
        changed=now,
        coordinates=coordinates_of(asked),
        origin=None if task.origin == asked.origin else task.origin.label,
        load=task.load,
        weight=task.weight,
        load_type=task.load_type,
    )
    try:
        ledger.commit(now, Change([record], as_planned=True))
    except InputError:
        del ledger.expected[goal.id]
        planner.assigner.forget()
        raise
    planner.accepted(task)
    return record


def work_ahead(ledger: Ledger) -> list[Task | Move]:
    """Return all that will move a load: moves under way that deliver none, and then the tasks."""
    clearing = [move for move in ledger.moves.values() if not move.delivers and ledger.fits(move)]
    return [*clearing, *ledger.tasks.values()]


def check_repeat(site: Site, record: TaskRecord, goal: TaskGoal, scripted: bool) -> None:
    """Refuse a goal unless it asks for a known task, as that was first sent or as it is now.

    A task file is played from the top after a restart, when its times are nearer than they were.
    """
    known = record.goal
    differences = _differences(site, known, goal)
    if differences and record.first_goal and not _differences(site, record.first_goal, goal):
        return
    if scripted:
        known = record.first_goal or known
        unset = {f for f in _ADDED_SINCE if getattr(known, f) == TaskGoal._field_defaults[f]}
        differences = [f for f in _differences(site, known, goal) if f not in _TIMES | unset]
    if differences:
        code = Refusal.OTHER_TIMES if _TIMES.issuperset(differences) else Refusal.DIFFERENT_TASK
        words = (f"{name} {_shown(known, name)}, not {_shown(goal, name)}" for name in differences)
        raise RefusedError(code(differences=" and ".join(words)))


def _differences(site: Site, known: TaskGoal, goal: TaskGoal) -> list[str]:
    """Return the fields in which two goals differ. Spelling plays no part."""
    names = [name for name in TaskGoal._fields if getattr(known, name) != getattr(goal, name)]
    if not names:
        return []
    try:
        old, new = (task_from(site, item, with_inventory=True) for item in (known, goal))
    except InputError:
        return names
    return [name for name in names if getattr(old, name) != getattr(new, name)]


def _shown(goal: TaskGoal, name: str) -> str:
    value = getattr(goal, name)
    if name != "priority" and value in ("", (), -1):
        return "none"
    if isinstance(value, int | float):
        return f"{value:g}"
    return quote(value if isinstance(value, str) else ", ".join(value))
