"""Follow each crane's statuses, and record the stops that it begins, makes and fails."""

from __future__ import annotations

from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.phases import advance, before_its_stop
from crane_twin.control.dispatch.ledger.endings import end_task
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.records import TaskRecord, load_of
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.messages import CraneStatus, TaskState
from crane_twin.control.safety.corridor import STRAY
from crane_twin.control.settings import Settings
from crane_twin.model.errors import InputError
from crane_twin.model.moves import Move, Phase
from crane_twin.model.names import quote
from crane_twin.model.reasons.orders import Alarm, Wait
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import is_open

MOST_TRIES = 3


class Tracker:
    def __init__(
        self, settings: Settings, ledger: Ledger, cranes: Cranes, planner: Planner
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._cranes, self._planner = cranes, planner
        self._stacks = Stacks(ledger.site)
        self._first_heard: dict[int, float] = {}
        self._made_in_place = [0, 0]  # The stop in which a load was seen to change hands, in place.
        self._findings: dict[int, tuple[Phase, float]] = {}  # One that has yet to last, and since.

    def follow(self, crane: int, status: CraneStatus) -> Reason | None:
        """Bring a crane's move up to date with a trusted status. Return why it must stand."""
        finding, move = self._findings.pop(crane, None), self._ledger.moves.get(crane)
        self._first_heard[crane] = min(self._first_heard.get(crane, status.stamp), status.stamp)
        busy = status.handling or status.landing
        if move is None:
            return Alarm.STRAY_LOAD() if status.loaded and not busy else None
        begun, changed_hands = status.stop == move.stop, status.loaded != move.picked
        if not self._ledger.fits(move) and (move.picked or changed_hands or status.handling):
            return Alarm.SITE_CHANGED(task=move.task.id)
        if status.landing or (status.fault and (busy or begun)):
            self._cranes.interrupted[crane] = move.stop
        if not changed_hands:
            self._made_in_place[crane] = 0
        if busy:
            self._follow_stop(crane, move, status, begun)
            return None
        if changed_hands:
            return self._explain_load(crane, move, status, finding)
        return self._explain_no_change(crane, move, status, finding)

    def _follow_stop(self, crane: int, move: Move, status: CraneStatus, begun: bool) -> None:
        in_place = self._over_place(move, status)
        if move.phase in (Phase.ASSIGNED, Phase.CARRYING) and (begun or in_place):
            # Its start is seen half a period late, and the command took one more.
            began = max(status.stamp - 1.5 * self._settings.period, self._first_heard[crane])
            phase = Phase.DROPPING if move.picked else Phase.PICKING
            self._note(status.stamp, advance(move, phase, began))
        if in_place and status.loaded != move.picked:
            self._made_in_place[crane] = move.stop

    def _explain_load(
        self, crane: int, move: Move, status: CraneStatus, finding: tuple[Phase, float] | None
    ) -> Reason | None:
        """Deal with a load that has changed hands.

        If the crane did not do that by itself, it is still the stop if the crane stays over its
        place: it was made by hand, or the crane's controls restarted.
        """
        now, begun = status.stamp, status.stop == move.stop
        aided = self._cranes.interrupted[crane] == move.stop
        by_itself = begun and not aided and move.phase not in (Phase.JAMMED, Phase.LOST)
        if by_itself or self._made_in_place[crane] == move.stop or (begun and not move.picked):
            self._finish_stop(now, move, by_itself)
        elif self._over_place(move, status):
            if not self._has_lasted(Phase.DONE, crane, now, finding):
                return Wait.CONFIRMING(stop=move.next_stop, task=move.task.id)
            self._finish_stop(now, move, by_itself=False)
        elif not move.picked:
            return Alarm.STRAY_LOAD()
        elif move.kind == "put_back" and self._has_lasted(Phase.LOST, crane, now, finding):
            self._ledger.commit(now, Change(moves=[advance(move, Phase.CANCELLED, now)]))
            self._report_unlisted(move, "it was set down by hand")
        else:
            if move.phase is not Phase.LOST:
                self._note(now, advance(move, Phase.LOST, now))
            return Alarm.LOAD_LOST(task=move.task.id)
        return None

    def _explain_no_change(
        self, crane: int, move: Move, status: CraneStatus, finding: tuple[Phase, float] | None
    ) -> Reason | None:
        """Deal with a crane that is making no stop, and whose load is as the ledger has it."""
        ledger, now = self._ledger, status.stamp
        if move.phase is Phase.JAMMED:
            return Alarm.JAMMED(task=move.task.id, place=move.destination.label)
        if status.stop == move.stop and move.phase is not Phase.LOST:
            if not self._has_lasted(Phase.FAILED, crane, now, finding):
                return None
            ledger.commit(now, self._failed_stop(crane, now, move))
            return self.follow(crane, status)
        if move.phase not in (Phase.ASSIGNED, Phase.CARRYING):
            self._note(now, before_its_stop(move, now))
        elif not move.picked and 0 < ledger.recalled(move) <= status.revision:
            ledger.commit(now, Change(moves=[advance(move, Phase.CANCELLED, now)]))
        self._cranes.interrupted[crane] = 0
        return None

    def _finish_stop(self, now: float, move: Move, by_itself: bool) -> None:
        """Record a pick or a drop, together with what it does to its task and the inventory."""
        ledger, change = self._ledger, Change(as_planned=True)
        self._planner.stop_ended(now, move, by_itself)
        if move.picked:
            change.moves.append(advance(move, Phase.DONE, now))
            self._set_down(now, move, change)
        else:
            change.moves.append(
                replace(advance(move, Phase.CARRYING, now), stop=ledger.next_number())
            )
            self._lift(move, change)
        if record := ledger.records.get(move.task.id):
            record = record._replace(changed=now, failed_picks=0)
            change.records.append(_after_drop(record, move) if move.picked else record)
        ledger.commit(now, change)
        ledger.stops_made[move.crane or 0] += 1

    def _lift(self, move: Move, change: Change) -> None:
        ledger, key = self._ledger, self._stacks.key
        if (name := load_of(move, move.origin).id) in ledger.loads.loads:
            change.inventory = ledger.loads.without(ledger.site, name)
        emptied = {place.label for place in ledger.occupied() if key(place) == key(move.origin)}
        change.left = {task: None for task, place in ledger.left.items() if place in emptied}

    def _set_down(self, now: float, move: Move, change: Change) -> None:
        ledger, place = self._ledger, move.destination
        if ledger.keeps(place):
            try:
                change.inventory = ledger.loads.after_drop(ledger.site, load_of(move, place), now)
            except InputError as error:  # Only a landing by hand gets past the gate.
                change.as_planned = False
                self._report_unlisted(move, str(error))
        elif move.kind != "first_leg" and self._stacks.is_handover(self._stacks.key(place)):
            change.left[move.task.id] = place.label

    def _failed_stop(self, crane: int, now: float, move: Move) -> Change:
        """Return what follows from a stop that ended with the load where it was."""
        ledger, name = self._ledger, self._ledger.site.cranes[crane].name
        record = ledger.records.get(move.task.id)
        # A crane begins each stop's number only once.
        again = replace(before_its_stop(move, now), stop=ledger.next_number())
        if self._cranes.interrupted[crane] == move.stop:
            return Change(moves=[again])
        if move.picked:
            return Change(moves=[advance(move, Phase.JAMMED, now)])
        if record is None or ledger.recalled(move):
            again = advance(move, Phase.CANCELLED, now)
        if record is None:
            return Change(moves=[again])
        if (tries := record.failed_picks + 1) < MOST_TRIES:
            remark = f"{name}'s pick of task {record.id} did not lock, and is tried again"
            ledger.outbox.remarks.append(remark)
            return Change([record._replace(failed_picks=tries)], [again])
        reason = Fate.PICK_FAILED(crane=name, place=quote(move.origin.label), tries=tries)
        ledger.outbox.remarks.append(f"task {record.id} has failed: {reason}")
        change = Change(moves=[advance(move, Phase.FAILED, now)])
        return end_task(ledger, now, record, TaskState.FAILED, reason, change)

    def _note(self, now: float, move: Move) -> None:
        self._ledger.commit(now, Change(moves=[move], as_planned=True))

    def _report_unlisted(self, move: Move, cause: str) -> None:
        if self._ledger.inventory is not None:
            reason = Fate.LOAD_UNLISTED(cause=cause, load=quote(move.load))
            self._ledger.outbox.remarks.append(f"task {move.task.id}: {reason}")

    def _has_lasted(
        self, what: Phase, crane: int, now: float, finding: tuple[Phase, float] | None
    ) -> bool:
        """Tell whether a finding has outlasted any delayed status or half-updated signals."""
        since = finding[1] if finding and finding[0] is what and finding[1] <= now else now
        self._findings[crane] = what, since
        return now - since > self._settings.timeout

    def _over_place(self, move: Move, status: CraneStatus) -> bool:
        place, settings = move.place(move.next_stop), self._settings
        if abs(status.gantry_velocity) > settings.speed_tolerance:
            return False
        if place.manual:  # An operator puts the trolley where the truck is.
            return abs(status.gantry - place.x) <= STRAY * settings.position_tolerance
        miss = max(abs(status.gantry - place.x), abs(status.trolley - place.y))
        return miss <= settings.allowance


def _after_drop(record: TaskRecord, move: Move) -> TaskRecord:
    if move.kind == "first_leg":
        return record._replace(second_leg=True, origin=move.destination.label)
    if not move.ends_task:
        return record
    chosen = move.destination.label if is_open(move.task.destination) else ""
    return record.because(None)._replace(state=TaskState.DONE, destination=chosen)
