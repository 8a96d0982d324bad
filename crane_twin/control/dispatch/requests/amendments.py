"""Change an accepted task. It keeps its id, its place in the queue and its followers."""

from __future__ import annotations

import math
from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.phases import before_its_stop
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import (
    TaskRecord,
    coordinates_of,
    load_of,
)
from crane_twin.control.dispatch.requests.intake import work_ahead
from crane_twin.control.dispatch.requests.recalls import recall
from crane_twin.control.dispatch.requests.resolution import OVER
from crane_twin.control.goals import due_field, task_from
from crane_twin.control.messages import TaskGoal
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.reasons.requests import Refusal, RefusedError
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Amendment, Task, is_open
from crane_twin.planning.yard.admission import admit
from crane_twin.planning.yard.breakdown import break_down


def amend(
    ledger: Ledger, cranes: Cranes, now: float, record: TaskRecord, amendment: Amendment
) -> Change:
    """Return the change, or raise `InputError` or `PendingError`. Its times are absolute."""
    if amendment == Amendment():
        raise RefusedError(Refusal.NOTHING_TO_AMEND())
    if record.state in OVER:
        raise RefusedError(OVER[record.state]())
    goal = _amended(record.goal, amendment.later_by(-record.accepted))
    asked = task_from(ledger.site, goal, with_inventory=ledger.inventory is not None)
    amended = record._replace(
        goal=goal,
        first_goal=record.first_goal or record.goal,
        coordinates=coordinates_of(asked),
        changed=now,
    )
    old, (new, cause) = ledger.task(record.id), ledger.read(amended)
    if cause:
        raise InputError(str(cause))
    if new == old:
        return Change(as_planned=True)
    moves = ledger.moves_of(record.id)
    held = next(
        (move for move in moves if move.delivers and move.phase is not Phase.ASSIGNED), None
    )
    rerouted = new.destination != old.destination
    if held:
        _check_held(ledger, now, held, old, new)
    if rerouted or new.crane != old.crane:
        _check_yard(ledger, held, old, new)
    if held and held.ends_task and rerouted:
        _check_room(ledger, replace(held, task=new, destination=new.destination))
    if rerouted or new.crane != old.crane or new.ready_at > max(old.ready_at, now):
        recall(ledger, cranes, [move for move in moves if move.phase is Phase.ASSIGNED])
    change = Change([amended])
    if held and held.ends_task and rerouted:
        if held.picked:
            recall(ledger, cranes, [held])
            held = replace(held, stop=ledger.next_number())
        if held.phase is Phase.JAMMED:
            held = before_its_stop(held, now)
        # With an inventory, the next plan gives it a tier or a slot.
        change.moves.append(replace(held, destination=new.destination))
    return change


def _amended(goal: TaskGoal, amendment: Amendment) -> TaskGoal:
    destination, release, due, priority, crane = amendment
    return goal._replace(
        destination=goal.destination if destination is None else destination,
        release=goal.release if release is None else max(release, 0.0),
        due=goal.due if due is None else due_field(None if due == math.inf else due),
        priority=goal.priority if priority is None else priority,
        crane=goal.crane if crane is None else crane,
    )


def _check_held(ledger: Ledger, now: float, move: Move, old: Task, new: Task) -> None:
    """Refuse what is too late for a task whose load a crane has, or has begun to pick."""
    crane, place = move.crane or 0, new.destination
    if new.ready_at > max(old.ready_at, now):
        raise RefusedError(Refusal.TOO_LATE_TO_AMEND(stop="pick", what="release"))
    if new.crane not in (None, crane):
        raise RefusedError(Refusal.TOO_LATE_TO_AMEND(stop="pick", what="crane"))
    if not move.ends_task or place == old.destination:
        return
    if move.phase is Phase.DROPPING:
        raise RefusedError(Refusal.TOO_LATE_TO_AMEND(stop="drop", what="destination"))
    if not (is_open(place) or ledger.site.reaches(crane, place, move.load_type)):
        name = ledger.site.cranes[crane].name
        raise RefusedError(Refusal.CARRIER_CANNOT_REACH(crane=name, place=quote(place.label)))


def _check_room(ledger: Ledger, move: Move) -> None:
    """Refuse a destination that lacks room now, as a crane with a load cannot make any."""
    if ledger.inventory is None:
        return
    others = [m for m in ledger.moves.values() if m.crane != move.crane and ledger.fits(m)]
    under_way = sorted([*others, move], key=lambda each: each.number)
    work = break_down(ledger.site, [move.task], ledger.inventory, under_way=under_way)
    if reason := work.blocked.get(move.task.id):
        raise InputError(str(reason))


def _check_yard(ledger: Ledger, held: Move | None, old: Task, new: Task) -> None:
    """Refuse a task that would not be accepted as it now is, or that strands a later one."""
    inventory, key, work = ledger.inventory, Stacks(ledger.site).key, work_ahead(ledger)
    position = work.index(old) if old in work else len(work)
    earlier, later = work[:position], work[position + 1 :]
    if inventory is None:
        left = key(old.destination)
        for task in later if left not in (None, key(new.destination)) else ():
            if (key(task.origin), task.origin.tier) == (left, old.destination.tier):
                place = quote(old.destination.label)
                raise RefusedError(Refusal.FOLLOWER_NEEDS_LOAD(task=task.id, place=place))
        return
    if held and held.picked:  # It is judged as if it were still to be picked.
        load = load_of(held, held.origin)
        inventory = Inventory({**inventory.loads, load.id: load})
    unshifted = replace(new, arrival=0.0, release=0.0, due=None)
    admit(ledger.site, unshifted, inventory, [*earlier, *(t for t in later if t.load != new.load)])
