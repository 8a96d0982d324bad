"""Carry the plan out: give each crane its next move, recall one that is wrong, and give orders.

Only a move that was given here has a stop number, and only with that can a crane pick. So a task
may change its crane and its place in the order freely until then, and is still done only once.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from dataclasses import replace

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.gate import Gate
from crane_twin.control.dispatch.execution.orders import OrderWriter
from crane_twin.control.dispatch.execution.phases import advance
from crane_twin.control.dispatch.execution.pilot import Pilot
from crane_twin.control.dispatch.execution.progress import ProgressWatch
from crane_twin.control.dispatch.execution.tracker import Tracker
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.planner.forecast import Approach
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model.moves import Move, Phase
from crane_twin.model.reasons.reason import Reason


class Executor:
    def __init__(
        self, settings: Settings, ledger: Ledger, cranes: Cranes, planner: Planner
    ) -> None:
        self._settings, self._ledger = settings, ledger
        self._cranes, self._planner = cranes, planner
        self._gate = Gate(ledger)
        self._tracker = Tracker(settings, ledger, cranes, planner)
        self._writer = OrderWriter(settings, ledger, cranes, self._gate)
        self._pilot = Pilot(settings, ledger, cranes) if ledger.site.has_flight else None
        self.watch = ProgressWatch(ledger.site, settings)
        self.instructions = [self._writer.write(crane, 0.0, None) for crane in (0, 1)]
        self._written = self.instructions  # The same, before the pilot has added a flight.
        self._written_for: object = None
        self._set_off_at = [-math.inf, -math.inf]

    def alarm(self, crane: int) -> Reason | None:
        return self._cranes.alarm(crane) or self.watch.alarms[crane]

    def follow(self) -> None:
        """Record what the cranes have done."""
        cranes = self._cranes
        for crane, status in cranes.trusted.items():
            cranes.standstills[crane] = self._tracker.follow(crane, status)
            self._planner.pace.observe(crane, status, not self.instructions[crane].order.stop)
        for crane in (0, 1) if cranes.restrictions.withdrawals else ():
            if crane not in cranes.commanded and crane not in self._ledger.moves:
                cranes.standstills[crane] = None  # What it lifts is its operator's business.

    def take_back(self, now: float) -> None:
        """Recall each stop that its crane should not begin, as things now stand."""
        ledger, cranes = self._ledger, self._cranes
        for crane, move in list(ledger.moves.items()):
            if move.phase is Phase.CARRYING:
                if self._gate.objection(move) or self._as_planned(crane, move) is not move:
                    ledger.recall(move)
            elif move.phase is not Phase.ASSIGNED:
                continue
            elif crane in cranes.commanded or crane in cranes.trusted:
                if self._is_unwanted(now, crane, move):
                    ledger.recall(move)
            elif self._cannot_have_picked(crane, move):
                ledger.commit(now, Change(moves=[advance(move, Phase.CANCELLED, now)]))

    def give(self, now: float, withheld: Container[int]) -> None:
        """Let each crane go on that is not `withheld` for a request."""
        if self._planner.forecast is None or self._planner.planning:
            return
        for crane, status in self._cranes.trusted.items():
            if crane in withheld:
                continue
            if move := self._ledger.moves.get(crane):
                self._renew_drop(now, crane, move)
            elif not (self._cranes.restrictions.hold or status.loaded or status.handling):
                self._set_off(now, crane, status)

    def review(self, elapsed: float) -> None:
        """Look for stalls, drift and a crane that has given way for too long."""
        watch, was_gridlocked = self.watch, self.watch.gridlocked
        awaits_plan = self._planner.planning or self._planner.asked
        watch.step(self._cranes.trusted, self.instructions, awaits_plan)
        if watch.gridlocked and not was_gridlocked:
            self._planner.ask("the cranes wait for each other", urgent=True)
        for crane, status in self._cranes.trusted.items():
            yielding, stalled = self.instructions[crane].order.yielding, any(watch.alarms)
            self._planner.review(crane, status, elapsed, yielding=yielding, stalled=stalled)

    def waits(self) -> list[float]:
        """Return the times at which an order changes, or a move is given, whatever else happens."""
        times = [told.until for told in self.instructions]
        for crane in (0, 1):
            if approach := self._planner.next_approach(crane):
                times += approach.ready_at, self._commit_time(crane, approach)
        return times

    def next_new_work(self, now: float) -> float:
        """Return when a task is next released, if a crane may then give up a dig for it."""
        ledger = self._ledger
        if not any(m.kind == "dig" and m.phase is Phase.ASSIGNED for m in ledger.moves.values()):
            return math.inf
        times = (task.ready_at for task in ledger.tasks.values())
        return min((time for time in times if time > now), default=math.inf)

    def uneventful_until(self, targets: Sequence[float]) -> float:
        """Return until when no review finds anything, if flawless gantries go to these targets."""
        statuses, tolerance = self._cranes.trusted, self._settings.position_tolerance
        if len(statuses) < 2 or any(status.halted for status in statuses.values()):
            return -math.inf
        until, gets_on = math.inf, False
        for crane, told in enumerate(self.instructions):
            status, order, target = statuses[crane], told.order, targets[crane]
            way = math.dist((status.gantry, status.trolley), (target, order.trolley))
            gets_on |= status.handling or told.until < math.inf or way > 2 * tolerance
            gets_on |= bool(order.stop) and target == order.gantry
            until = min(until, self._planner.on_plan_until(crane, status, order, target))
        may_be_stuck = not gets_on and any(told.order.task for told in self.instructions)
        return -math.inf if may_be_stuck else until

    def skip_reviews(self, elapsed: float) -> None:
        """Stand in for reviews that would have found nothing."""
        self.watch = ProgressWatch(self._ledger.site, self._settings)
        for crane, status in self._cranes.trusted.items():
            yielding = self.instructions[crane].order.yielding
            self._planner.count_waiting(crane, status, elapsed if yielding else 0.0)

    def orders(self, now: float) -> tuple[Order, ...]:
        time, cranes, forecast = now + self._settings.lead, self._cranes, self._planner.forecast
        basis = forecast, self._ledger.journal.revision, cranes.availability, *cranes.standstills
        first, second = self._written
        if basis != self._written_for or time >= first.until or time >= second.until:
            self._written_for = basis
            self._written = [self._writer.write(crane, time, forecast) for crane in (0, 1)]
            self.instructions = self._written
        if self._pilot:
            self.instructions = [
                told._replace(order=self._pilot.steer(crane, told, forecast))
                for crane, told in enumerate(self._written)
            ]
        return self._order(0), self._order(1)

    def _order(self, crane: int) -> Order:
        order, alarm = self.instructions[crane].order, self.alarm(crane)
        return order._replace(alarm=str(alarm), alarm_code=alarm.name) if alarm else order

    def _set_off(self, now: float, crane: int, status: CraneStatus) -> None:
        """Give a free crane its next move, once nothing but the other crane can delay that."""
        ledger, planner = self._ledger, self._planner
        forecast, approach = planner.forecast, planner.next_approach(crane)
        if forecast is None or approach is None or status.fault or planner.is_due(now):
            return
        place, settings = approach.move.origin, self._settings
        is_there = (
            max(abs(status.gantry - place.x), abs(status.trolley - place.y))
            <= settings.position_tolerance
            and max(abs(status.gantry_velocity), abs(status.trolley_velocity))
            <= settings.speed_tolerance
        )
        if now + self._settings.lead < self._commit_time(crane, approach) and not is_there:
            return
        if self._writer.held_back(crane, now + self._settings.lead, forecast, approach):
            return
        number = ledger.next_number(unlike=status.stop)
        record = ledger.records[approach.move.task.id]
        move = replace(advance(approach.move, Phase.ASSIGNED, now), number=number, stop=number)
        records = [record._replace(crane=crane)] if move.delivers else []
        ledger.commit(now, Change(records, [move], as_planned=True))
        planner.recent.append(approach.move)
        self._set_off_at[crane] = now

    def _commit_time(self, crane: int, approach: Approach) -> float:
        """Return from when on a crane is bound to its next move. Earlier, it only heads for it."""
        site, lead = self._ledger.site, self._planner.dispatch.commit_lead
        hoist = site.cranes[crane].hoist
        if hoist and site.has_flight:  # It starts down on the way.
            lead += hoist.travel_time(hoist.travel_height, False)
        return approach.start - lead if approach.kind == "pick" else -math.inf

    def _renew_drop(self, now: float, crane: int, move: Move) -> None:
        """Let a recalled drop go on, where the plan now has it, once the crane has let it go."""
        if not self._cranes.will_not_drop(move, self._ledger.recalled(move)):
            return
        if move.phase is Phase.CARRYING:
            move = replace(self._as_planned(crane, move), stop=self._ledger.next_number())
            if self._planner.is_void or self._gate.objection(move):
                return
        self._ledger.commit(now, Change(moves=[move], as_planned=True))

    def _as_planned(self, crane: int, move: Move) -> Move:
        """Return a carried move, or a copy with another destination if the plan has chosen one."""
        approach = self._planner.next_approach(crane)
        if approach is None or approach.move.number != move.number or self._planner.is_void:
            return move
        place = approach.move.destination
        same = place == move.destination and place.top == move.destination.top
        return move if same else replace(move, destination=place)

    def _is_unwanted(self, now: float, crane: int, move: Move) -> bool:
        own, planner = self._cranes.availability[crane], self._planner
        if own.off_duty:
            # An operator who has taken over at the place of its pick is about to make it.
            status = self._cranes.statuses.get(crane)
            return not (status and status.landing and own.stretch.holds(move.origin.x))
        if planner.suspension(crane) or self._gate.objection(move):
            return True
        if move.kind == "dig" and move.task.ready_at > now and self._has_new_work(now, crane):
            return True
        if planner.forecast:
            stale = any(other.number == move.number for other in planner.forecast.stale)
            return stale and not planner.is_void
        # A journal of version 1 gave a crane its first task even if that still had to wait.
        waits = any(earlier in self._ledger.tasks for earlier in move.task.after)
        return waits or move.ready_at > now + self._settings.lag

    def _has_new_work(self, now: float, crane: int) -> bool:
        """Tell whether a task has become ready since a crane set off, and has no crane yet."""
        ledger = self._ledger
        return any(
            self._set_off_at[crane] < task.ready_at <= now
            and task.crane in (None, crane)
            and not ledger.moves_of(task.id)
            for task in ledger.tasks.values()
        )

    def _cannot_have_picked(self, crane: int, move: Move) -> bool:
        """Judge a confined crane that is silent. One that picks stays there until it is heard."""
        last, declared = self._cranes.statuses.get(crane), self._cranes.availability[crane].stretch
        if not self._ledger.fits(move) or (last and last.loaded):
            return False
        return not declared.holds(move.origin.x, self._settings.allowance)
