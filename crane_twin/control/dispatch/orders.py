"""Read off the plan what a crane should do now, and how far it is from keeping to it."""

from __future__ import annotations

import math
from typing import NamedTuple

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.forecast import Forecast, Leg
from crane_twin.control.dispatch.jobs import Move
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.safety.stretches import Stretch
from crane_twin.control.settings import Settings
from crane_twin.model import moves
from crane_twin.model.motion import TINY, Knot, move
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import StopKind, Task


class Instruction(NamedTuple):
    """An order, and the time until which it waits by design, whatever the other crane does."""

    order: Order
    until: float = math.inf


class OrderWriter:
    """An order never heads past a stop of the other crane that the plan puts first."""

    def __init__(self, site: Site, settings: Settings, queue: TaskQueue, cranes: Cranes) -> None:
        self._site, self._settings, self._queue, self._cranes = site, settings, queue, cranes

    def write(self, crane: int, time: float, forecast: Forecast | None) -> Instruction:
        """Return a crane's order for a time. It holds until `until`, or until something changes."""
        under_way, standstill = self._queue.moves.get(crane), self._cranes.standstills[crane]
        loaded = bool(under_way and under_way.entry.picked)
        if standstill:
            reason = f"{self._site.cranes[crane].name} {standstill.reason}"
            return Instruction(Order(halt=True, reason=reason, loaded=loaded))
        if forecast is None:
            return Instruction(Order(halt=True, reason="there is no plan yet", loaded=loaded))
        leg = forecast.next_leg(crane, self._queue.stops_made)
        if under_way and under_way.task and under_way.stop_began is not None:
            order = self._to_stop(under_way.task, under_way.kind)
            return Instruction(order._replace(stop=under_way.entry.stop))
        if leg is None:
            return Instruction(self._at_rest(crane, forecast, under_way))
        if not is_next(leg, under_way):
            return Instruction(Order(halt=True, reason="it waits for a new plan", loaded=loaded))
        return self._on_leg(crane, time, forecast, leg, under_way)

    def held_back(self, crane: int, time: float, forecast: Forecast, leg: Leg) -> str:
        """Return what a stop must wait for, other than room on the rail."""
        if forecast.done(1 - crane, self._queue.stops_made) < leg.needs:
            return f"waits for task {leg.needed_task}"
        return f"waits for the release of task {leg.move.task.id}" if time < leg.ready_at else ""

    def _on_leg(
        self, crane: int, time: float, forecast: Forecast, leg: Leg, under_way: Move | None
    ) -> Instruction:
        site, toward, place = self._site, TOWARD[crane], leg.move.place(leg.kind)
        order = self._to_stop(leg.move, leg.kind)
        if time < leg.depart and toward * (place.x - leg.wait_at) > TINY:
            x = self._standing_room(crane).nearest(leg.wait_at)
            reason = leg.reason or f"waits to set off for task {order.task}"
            return Instruction(
                order._replace(gantry=x, yielding=bool(leg.reason), reason=reason), leg.depart
            )
        room, first = self._room(crane, forecast, leg)
        if room < toward * place.x - TINY:
            reason = f"gives way to {site.cranes[1 - crane].name}'s task {first}, which comes first"
            x = self._standing_room(crane).nearest(toward * room)
            return Instruction(order._replace(gantry=x, yielding=True, reason=reason))
        if under_way is None:
            reason = self.held_back(crane, time, forecast, leg)
            return Instruction(
                order._replace(reason=reason), leg.ready_at if time < leg.ready_at else math.inf
            )
        if under_way.recalled:
            return Instruction(order._replace(reason=f"gives task {order.task} back"))
        return Instruction(order._replace(stop=under_way.entry.stop))

    def _to_stop(self, move: Task | moves.Move, kind: StopKind) -> Order:
        place = move.place(kind)
        return Order(
            task=move.id if isinstance(move, Task) else move.task.id,
            gantry=place.x,
            trolley=place.y,
            kind=kind,
            height=self._site.height(place),
            dwell=move.handling_time(self._site, kind),
            loaded=kind == "drop",
        )

    def _at_rest(self, crane: int, forecast: Forecast, under_way: Move | None) -> Order:
        own, rest = self._cranes.availability[crane], forecast.rests[crane]
        x, reason = self._standing_room(crane).nearest(rest.x), rest.reason or "has no task"
        if under_way and under_way.entry.task in forecast.blocked:
            task = under_way.entry.task
            reason = f"cannot go on with task {task}: {forecast.blocked[task]}"
        elif own.off_duty:
            x, reason = own.stretch.outer(crane), "is withdrawn, and parks at its own end"
        elif forecast.blocked and not rest.reason:
            task, cause = next(iter(forecast.blocked.items()))
            reason = f"has no task that it can do now; task {task} waits: {cause}"
        return Order(
            reason=reason,
            yielding=bool(rest.reason),
            gantry=x,
            trolley=Stretch(*self._site.cranes[crane].trolley_range).nearest(rest.y),
            loaded=bool(under_way and under_way.entry.picked),
        )

    def _standing_room(self, crane: int) -> Stretch:
        """Return where a crane may wait without keeping the other from the end of its stretch."""
        own, other = self._cranes.availability[crane], self._cranes.availability[1 - crane]
        toward, outer = TOWARD[crane], own.stretch.outer(crane)
        inner = toward * own.span.inner(crane)
        if not other.fixed and own.span != own.stretch:
            inner -= self._settings.allowance
        return Stretch(*sorted((outer, toward * max(inner, toward * outer) + 0.0)))

    def _room(self, crane: int, forecast: Forecast, leg: Leg) -> tuple[float, str]:
        """Return the depth that is clear of the other's earlier stops, and the deepest's task."""
        other, toward = 1 - crane, TOWARD[1 - crane]
        earlier = forecast.legs[other][forecast.done(other, self._queue.stops_made) : leg.behind]
        if not earlier:
            return math.inf, ""
        deepest = max(earlier, key=lambda item: toward * item.x)
        gap = self._site.separation.distance + self._settings.allowance
        return -toward * deepest.x - gap, deepest.move.task.id


def is_next(leg: Leg, under_way: Move | None) -> bool:
    """Tell whether a leg leads to a crane's next stop. One of a void plan may not."""
    if under_way is None:
        return leg.kind == "pick"
    return (leg.move.task.id, leg.kind) == (under_way.entry.task, under_way.kind) and (
        leg.move.place(leg.kind) == under_way.place
    )


def lateness(
    site: Site, now: float, leg: Leg, began: float | None, status: CraneStatus, settings: Settings
) -> float:
    """Return the least time by which a crane's next stop will now end after its planned end."""
    limits, place = site.cranes[leg.move.crane or 0], leg.move.place(leg.kind)
    if began is not None:
        return max(began - limits.settling_time - leg.start, now - leg.end)
    arrival = max(
        move(Knot(0.0, x, v), target, axis.speed(leg.kind == "drop"), axis.acceleration)[-1].time
        for x, v, target, axis in (
            (status.gantry, status.gantry_velocity, place.x, limits.gantry),
            (status.trolley, status.trolley_velocity, place.y, limits.trolley),
        )
    )
    return now + arrival - leg.start - limits.settling_time - settings.lag
