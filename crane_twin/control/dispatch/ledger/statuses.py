"""The statuses of tasks and moves, which are views of their records."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from crane_twin.control.dispatch.ledger.records import NO_CRANE, Plain, TaskRecord
from crane_twin.control.goals import or_not_given
from crane_twin.control.messages import MoveStatus, TaskState, TaskStatus
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.site import Site

STATE_OF_PHASE = {
    Phase.ASSIGNED: TaskState.ACCEPTED,
    Phase.PICKING: TaskState.PICKING,
    Phase.CARRYING: TaskState.CARRYING,
    Phase.JAMMED: TaskState.CARRYING,
    Phase.LOST: TaskState.CARRYING,
    Phase.DROPPING: TaskState.DROPPING,
    Phase.DONE: TaskState.DONE,
    Phase.CANCELLED: TaskState.CANCELLED,
    Phase.FAILED: TaskState.FAILED,
}


class Expected(NamedTuple):
    """A task's crane and finish as last planned. They change too often to be journalled."""

    crane: int = NO_CRANE
    finish: float = 0.0


def task_status(
    site: Site, now: float, record: TaskRecord, moves: Iterable[Move], expected: Expected
) -> TaskStatus:
    """Return a task's status. `moves` are those under way, of any task."""
    state, crane = record.state, record.crane
    finish = record.changed if state is TaskState.DONE else 0.0
    if not state.final:
        state, finish = TaskState.ACCEPTED, expected.finish
        crane = NO_CRANE if record.blocked else expected.crane
        own = [move for move in moves if move.task.id == record.id and move.delivers]
        if own:
            state, crane = STATE_OF_PHASE[own[-1].phase], own[-1].crane or 0
        elif record.second_leg and not record.blocked:
            record = record.because(Fate.BETWEEN_LEGS(place=quote(record.origin or "")))
    return TaskStatus(
        stamp=now,
        id=record.id,
        state=state,
        reason=record.reason,
        code=record.code,
        crane="" if crane == NO_CRANE else site.cranes[crane].name,
        origin=record.goal.origin,
        destination=record.destination or record.goal.destination,
        predicted_finish=finish,
        blocked=record.blocked,
        load=record.load or record.goal.load,
        load_type=record.load_type,
    )


def move_status(site: Site, now: float, move: Move) -> MoveStatus:
    return MoveStatus(
        stamp=now,
        task=move.task.id,
        number=move.number,
        move=move.kind,
        state=STATE_OF_PHASE[move.phase],
        crane=site.cranes[move.crane or 0].name,
        origin=move.origin.label,
        destination=move.destination.label,
        load=move.load,
        weight=or_not_given(move.weight),
        pick_start=move.pick_start or 0.0,
        drop_end=move.drop_end or 0.0,
        load_type=move.load_type,
    )


def plain_status(status: TaskStatus | MoveStatus) -> Plain:
    """Return a status for JSON, with its state in lower case."""
    return {**status._asdict(), "state": status.state.name.lower()}
