"""What people decide about a task: to cancel it, to have it tried again, or that it is done."""

from __future__ import annotations

from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.phases import advance, before_its_stop
from crane_twin.control.dispatch.ledger.endings import end_task, reopen_task
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import TaskRecord, coordinates_of, load_of
from crane_twin.control.dispatch.requests.recalls import load_in_use, recall
from crane_twin.control.goals import task_from
from crane_twin.control.messages import TaskState
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Fate, Refusal, RefusedError
from crane_twin.model.task import is_open

OVER = {TaskState.DONE: Refusal.IS_DONE, TaskState.CANCELLED: Refusal.WAS_CANCELLED}


class Resolver:
    """Each method returns the change to make, or raises `RefusedError` or `PendingError`.

    A task is taken from a crane that is heard only once that has confirmed it. For one that is
    not, `cancel` waits, while `resolve` takes the operator's word.
    """

    def __init__(self, ledger: Ledger, cranes: Cranes) -> None:
        self._ledger, self._cranes = ledger, cranes

    def cancel(self, now: float, record: TaskRecord) -> Change:
        if record.state is TaskState.DONE:
            raise RefusedError(Refusal.IS_DONE())
        if record.state is TaskState.CANCELLED:
            return Change(as_planned=True)
        moves = self._ledger.moves_of(record.id)
        stoppable = [move for move in moves if move.phase in (Phase.ASSIGNED, Phase.LOST)]
        if any(move.delivers and move not in stoppable for move in moves):
            raise RefusedError(Refusal.PICK_HAS_BEGUN())
        recall(self._ledger, self._cranes, stoppable)  # A dig that has begun just goes on.
        return self._cancelled(now, record, stoppable)

    def resolve(self, now: float, record: TaskRecord, outcome: str) -> Change:
        if outcome == "retry":
            return self._retry(now, record)
        ledger, state = self._ledger, TaskState.DONE if outcome == "done" else TaskState.CANCELLED
        moves = ledger.moves_of(record.id)
        stuck = [move for move in moves if self._is_stuck(record, move)]
        # Marking a task done says that the load which it left at a handover place is gone.
        left_behind = state is TaskState.DONE and record.id in ledger.left
        if record.state in OVER and not (stuck or left_behind):
            if record.state is not state:
                raise RefusedError(OVER[record.state]())
            return Change(as_planned=True)
        for move in moves:
            if objection := self._objection(move, move in stuck, state):
                raise RefusedError(objection)
        change = self._done(now, record, stuck) if outcome == "done" else None
        carried = [move for move in stuck if self._could_drop(move)]
        recall(ledger, self._cranes, [*carried, *(move for move in moves if move not in stuck)])
        return change or self._cancelled(now, record, stuck)

    def _is_stuck(self, record: TaskRecord, move: Move) -> bool:
        """Tell whether only an operator's word can settle a move."""
        status = self._cranes.trusted.get(move.crane or 0)
        if status is None or move.phase in (Phase.JAMMED, Phase.LOST):
            return True
        standing = status.halted or status.alarm or record.blocked or not self._ledger.fits(move)
        return bool(standing) and (move.phase is not Phase.ASSIGNED or status.loaded)

    def _could_drop(self, move: Move) -> bool:
        return move.picked and move.delivers and self._cranes.in_touch(move.crane or 0)

    def _objection(self, move: Move, stuck: bool, state: TaskState) -> Reason | None:
        """Return why a task cannot be settled while its crane has a move."""
        crane = move.crane or 0
        name, status = self._ledger.site.cranes[crane].name, self._cranes.trusted.get(crane)
        unaided = self._cranes.interrupted[crane] != move.stop
        if status and status.handling and move.stop_began is not None and unaided:
            return Refusal.STOP_UNDER_WAY(crane=name, stop=move.next_stop)
        if not stuck and move.phase is not Phase.ASSIGNED:
            return Refusal.CRANE_AT_WORK(crane=name)
        if state is TaskState.DONE and move.kind == "dig" and move.picked:
            place = quote(move.destination.label)
            return Refusal.DIG_ON_HOOK(crane=name, load=quote(move.load), place=place)
        if state is TaskState.DONE and status and move.phase is Phase.CARRYING and not status.alarm:
            return Refusal.STILL_ON_HOOK(crane=name)
        return None

    def _cancelled(self, now: float, record: TaskRecord, moves: list[Move]) -> Change:
        """End a task and some moves. A crane that can go on sets its load down again."""
        ledger, change, reason = self._ledger, Change(), Fate.CANCELLED()
        for move in moves:
            name = ledger.site.cranes[move.crane or 0].name
            if not self._can_set_down(move):
                change.moves.append(advance(move, Phase.CANCELLED, now))
                if move.picked and ledger.inventory is not None:
                    reason = Fate.LOAD_UNLISTED(cause=reason, load=quote(move.load))
            elif move.delivers:
                back = move if move.phase is Phase.JAMMED else before_its_stop(move, now)
                stop, reason = ledger.next_number(), Fate.LOAD_PUT_BACK(cause=reason, crane=name)
                change.moves.append(
                    replace(back, kind="put_back", destination=move.origin, stop=stop)
                )
        if record.state is TaskState.CANCELLED and not change.moves:
            return Change(as_planned=True)
        return end_task(ledger, now, record, TaskState.CANCELLED, reason, change)

    def _can_set_down(self, move: Move) -> bool:
        if not move.picked or move.phase is Phase.LOST or not self._ledger.fits(move):
            return False
        # To cancel one of these while its crane is silent is to say that the load is off the hook.
        needs_a_hand = move.phase is Phase.JAMMED or move.kind == "put_back"
        return move.crane in self._cranes.trusted or not needs_a_hand

    def _done(self, now: float, record: TaskRecord, moves: list[Move]) -> Change:
        """End a task whose load has been taken to its destination by hand."""
        ledger, change, reason = self._ledger, Change(), Fate.MARKED_DONE()
        for other in ledger.moves.values():
            if other.kind == "dig" and other.picked and other.load == record.load:
                raise load_in_use(ledger, other)
        for move in moves:
            arrived = move.picked and move.ends_task
            change.moves.append(advance(move, Phase.DONE if arrived else Phase.CANCELLED, now))
        ending = [move for move in ledger.moves_of(record.id) if move.ends_task]
        move = ending[0] if ending else Move.of(ledger.task(record.id))
        if ledger.keeps(move.destination):
            change.inventory = self._delivered(now, ledger.loads, move)
            if is_open(move.destination):
                reason = Fate.LOAD_UNLISTED(cause=reason, load=quote(record.load))
            elif is_open(move.task.destination):
                record = record._replace(destination=move.destination.label)
        return end_task(ledger, now, record, TaskState.DONE, reason, change)

    def _delivered(self, now: float, inventory: Inventory, move: Move) -> Inventory:
        site, load = self._ledger.site, load_of(move, move.destination)
        rest = inventory.without(site, load.id) if load.id in inventory.loads else inventory
        try:
            return rest if is_open(load.place) else rest.after_drop(site, load, now)
        except InputError as error:
            raise RefusedError(Refusal.DOES_NOT_FIT(cause=str(error))) from None

    def _retry(self, now: float, record: TaskRecord) -> Change:
        ledger, moves = self._ledger, self._ledger.moves_of(record.id)
        if record.state is TaskState.FAILED:
            for earlier in filter(None, map(ledger.find, record.goal.after)):
                if earlier.state is TaskState.FAILED:
                    raise RefusedError(Refusal.AFTER_FAILED(task=earlier.id))
            return reopen_task(ledger, now, record)
        if record.id in ledger.unfit:
            task = task_from(ledger.site, record.goal, with_inventory=ledger.inventory is not None)
            return Change([record._replace(coordinates=coordinates_of(task))])
        if record.state.final and not moves:
            raise RefusedError(OVER[record.state]())
        change = Change(as_planned=not moves)
        for move in moves:
            silent = move.crane not in self._cranes.trusted
            if move.phase is Phase.JAMMED:
                change.moves.append(replace(before_its_stop(move, now), stop=ledger.next_number()))
            elif move.phase is Phase.LOST or (silent and record.blocked and not move.picked):
                # Its load is where it came from, and is planned anew.
                change.moves.append(advance(move, Phase.CANCELLED, now))
                if move.picked and ledger.inventory is not None:
                    load = load_of(move, move.origin)
                    change.inventory = ledger.inventory.with_load(ledger.site, load)
        return change
