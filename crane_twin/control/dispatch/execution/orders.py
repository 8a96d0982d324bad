"""Read off the plan what a crane should do now."""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.gate import Gate
from crane_twin.control.dispatch.ledger.ledger import Ledger
from crane_twin.control.dispatch.planner.forecast import Approach, Forecast
from crane_twin.control.messages import Order
from crane_twin.control.safety.stretches import Stretch
from crane_twin.control.settings import Settings
from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.reasons.orders import Wait
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import TOWARD
from crane_twin.model.task import StopKind


class Instruction(NamedTuple):
    """An order, and the time until which it waits by design, whatever the other crane does.

    An order that falls short of its stop, for the other crane's sake, has that stop's x as well.
    """

    order: Order
    until: float = math.inf
    stop_x: float | None = None


def explained(order: Order, reason: Reason) -> Order:
    yielding = reason.code in (Wait.GIVES_WAY, Wait.COMES_SECOND)
    return order._replace(reason=str(reason), code=reason.name, yielding=yielding)


class OrderWriter:
    """An order never heads past a stop of the other crane that the plan puts first."""

    def __init__(self, settings: Settings, ledger: Ledger, cranes: Cranes, gate: Gate) -> None:
        self._settings, self._ledger, self._cranes, self._gate = settings, ledger, cranes, gate
        self._site = ledger.site

    def write(self, crane: int, time: float, forecast: Forecast | None) -> Instruction:
        """Return a crane's order for a time. It holds until `until`, or until something changes."""
        move, standstill = self._ledger.moves.get(crane), self._cranes.standstills[crane]
        halt = Order(halt=True, loaded=bool(move and move.picked))
        if standstill:
            words = f"{self._site.cranes[crane].name} {standstill}"
            return Instruction(halt._replace(reason=words, code=standstill.name))
        if forecast is None:
            return Instruction(explained(halt, Wait.NO_PLAN()))
        approach = forecast.next_approach(crane, self._ledger.stops_made)
        if move and move.stop_began is not None and self._ledger.fits(move):
            return Instruction(self._with_stop(self._to_stop(move, move.next_stop), move))
        if approach is None:
            return Instruction(self._at_rest(crane, forecast, move))
        if not approach.leads_to(move):
            return Instruction(explained(halt, Wait.NEW_PLAN()))
        return self._on_the_way(crane, time, forecast, approach, move)

    def held_back(
        self, crane: int, time: float, forecast: Forecast, approach: Approach
    ) -> Reason | None:
        """Return what a planned move must wait for, other than room on the rail."""
        task = approach.move.task.id
        if forecast.done(1 - crane, self._ledger.stops_made) < approach.needs:
            return Wait.EARLIER_TASK(task=approach.needed_task)
        if time < approach.ready_at:
            return Wait.LANE(task=task) if approach.for_a_lane else Wait.RELEASE(task=task)
        objection = self._gate.objection(approach.move)
        return objection and Wait.GATE(stop="pick", task=task, cause=objection)

    def _on_the_way(
        self, crane: int, time: float, forecast: Forecast, approach: Approach, move: Move | None
    ) -> Instruction:
        toward, order = TOWARD[crane], self._to_stop(move or approach.move, approach.kind)
        stop_x = order.gantry
        if time < approach.depart and toward * (approach.x - approach.wait_at) > TINY:
            order = order._replace(gantry=self._standing_room(crane).nearest(approach.wait_at))
            reason = Wait.SET_OFF(task=order.task)
            if approach.avoidance:
                reason = Wait.GIVES_WAY(avoidance=approach.avoidance)
            return Instruction(explained(order, reason), approach.depart, stop_x)
        room, first = self._room(crane, forecast, approach)
        if room < toward * approach.x - TINY:
            order = order._replace(gantry=self._standing_room(crane).nearest(toward * room))
            other = self._site.cranes[1 - crane].name
            reason = Wait.COMES_SECOND(other=other, task=first)
            return Instruction(explained(order, reason), stop_x=stop_x)
        until = math.inf
        if self._gate.objection(move or approach.move):
            until = self._gate.clears_at(move or approach.move)
        if move:
            return Instruction(self._with_stop(order, move), until)
        wait = self.held_back(crane, time, forecast, approach)
        until = approach.ready_at if time < approach.ready_at else until
        return Instruction(explained(order, wait) if wait else order, until)

    def _with_stop(self, order: Order, move: Move) -> Order:
        """Add a move's stop to an order. This is the one place that does, behind the gate."""
        names = {"stop": move.next_stop, "task": move.task.id}
        if objection := self._gate.objection(move):
            return explained(order, Wait.GATE(**names, cause=objection))
        if self._ledger.recalled(move):
            return explained(order, Wait.RECALLED(**names))
        return order._replace(stop=move.stop)

    def _to_stop(self, move: Move, kind: StopKind) -> Order:
        place = move.place(kind)
        return Order(
            task=move.task.id,
            gantry=place.x,
            trolley=place.y,
            kind=kind,
            height=move.height(self._site, kind),
            dwell=move.handling_time(self._site, kind),
            loaded=kind == "drop",
        )

    def _at_rest(self, crane: int, forecast: Forecast, move: Move | None) -> Order:
        own, rest = self._cranes.availability[crane], forecast.rests[crane]
        x = self._standing_room(crane).nearest(rest.x)
        reason = Wait.GIVES_WAY(avoidance=rest.avoidance) if rest.avoidance else Wait.IDLE()
        if move and move.task.id in forecast.blocked:
            cause = self._cranes.explained(forecast.blocked[move.task.id])
            reason = Wait.CANNOT_GO_ON(task=move.task.id, cause=cause)
        elif own.off_duty:
            x, reason = own.stretch.outer(crane), Wait.PARKS()
        elif forecast.blocked and not rest.avoidance:
            task, cause = next(iter(forecast.blocked.items()))
            reason = Wait.ALL_BLOCKED(task=task, cause=self._cranes.explained(cause))
        y = Stretch(*self._site.cranes[crane].trolley_range).nearest(rest.y)
        order = explained(Order(gantry=x, trolley=y, loaded=bool(move and move.picked)), reason)
        return order._replace(yielding=bool(rest.avoidance))

    def _standing_room(self, crane: int) -> Stretch:
        """Return where a crane may wait without keeping the other from the end of its stretch."""
        own, other = self._cranes.availability[crane], self._cranes.availability[1 - crane]
        toward, outer = TOWARD[crane], own.stretch.outer(crane)
        inner = toward * own.span.inner(crane)
        if not other.fixed and own.span != own.stretch:
            inner -= self._settings.spacing
        return Stretch(*sorted((outer, toward * max(inner, toward * outer) + 0.0)))

    def _room(self, crane: int, forecast: Forecast, approach: Approach) -> tuple[float, str]:
        """Return the depth that is clear of the other's earlier stops, and the deepest's task."""
        other, toward = 1 - crane, TOWARD[1 - crane]
        done = forecast.done(other, self._ledger.stops_made)
        earlier = forecast.approaches[other][done : approach.behind]
        if not earlier:
            return math.inf, ""
        deepest = max(earlier, key=lambda item: toward * item.x)
        gap = self._site.separation.distance + self._settings.spacing
        return -toward * deepest.x - gap, deepest.move.task.id
