"""When to plan again, and what to plan from."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger
from crane_twin.control.dispatch.ledger.statuses import Expected
from crane_twin.control.dispatch.planner.assignment import SHORT_QUEUE, Assigner
from crane_twin.control.dispatch.planner.forecast import Approach, Forecast
from crane_twin.control.dispatch.planner.pace import Pace
from crane_twin.control.dispatch.planner.rules import Dispatch, InOrder, RuleError
from crane_twin.control.dispatch.planner.snapshot import Snapshot
from crane_twin.control.messages import CraneStatus, Order
from crane_twin.control.settings import Settings
from crane_twin.model import motion
from crane_twin.model.motion import Knot
from crane_twin.model.moves import Move
from crane_twin.model.reasons.orders import Alarm
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.reasons.requests import Fate
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import STOP_KINDS, Task, is_open
from crane_twin.planning.start import Start

_TASKS_CHANGED = "the tasks changed"
# A plan costs work and traffic for each task, so a long queue rests for so many seconds a task
# between plans that could wait.
_REST_A_TASK = 0.1
_LANDED = 0.05  # m above a stop's height, from which on the spreader counts as having landed
_LONGEST_REVIEW = 3.0  # s that one review may add to a crane's wait
_RECENT = 50  # Moves whose origins show an idle crane where to wait.


class Planner:
    """`forecast` is the plan in use, and `recent` the moves that cranes have last set off for.

    `snapshot` is what a plan is being made from, if one is. `alarm` says that a user's rule has
    failed, and that `dispatch` has fallen back to `in_order`.
    """

    def __init__(
        self, settings: Settings, policy: str, dispatch: Dispatch, ledger: Ledger, cranes: Cranes
    ) -> None:
        self._settings, self._policy, self.dispatch = settings, policy, dispatch
        self._ledger, self._cranes, self._site = ledger, cranes, ledger.site
        self.pace = Pace(ledger.site, settings)
        self.assigner = Assigner(settings, ledger, cranes, self._starts)
        self.forecast: Forecast | None = None
        self.snapshot: Snapshot | None = None
        self.alarm: Reason | None = None
        self.recent: deque[Move] = deque(maxlen=_RECENT)
        self._waited = [0.0, 0.0]  # How long each crane has given way for its next stop.
        self._cause, self._urgent, self._drift = "the predictor started", True, ""
        self._reallocate = False
        self._planned_at = -math.inf
        self._said: set[str] = set()
        self._closing: tuple[str, ...] = ()

    @property
    def planning(self) -> bool:
        return self.snapshot is not None

    @property
    def is_void(self) -> bool:
        return self.forecast is None or self.forecast.generation != self._ledger.generation

    @property
    def asked(self) -> bool:
        """Tell whether a new plan is wanted, now or after a rest."""
        return bool(self._cause or self._drift or self.is_void)

    def is_due(self, now: float) -> bool:
        if self._urgent or self.is_void:
            return True
        rest = _REST_A_TASK * (len(self._ledger.tasks) - SHORT_QUEUE)
        return self.asked and abs(now - self._planned_at) >= rest

    def next_approach(self, crane: int) -> Approach | None:
        forecast = self.forecast
        return forecast.next_approach(crane, self._ledger.stops_made) if forecast else None

    def ask(self, cause: str, *, urgent: bool = False, reallocate: bool = False) -> None:
        """Ask for a new plan. With `reallocate`, tasks do not keep the cranes that they had."""
        if urgent or not self._urgent:
            self._cause = cause
        self._urgent |= urgent
        self._reallocate |= reallocate

    def accepted(self, task: Task) -> None:
        crane, finish = self._ledger.expected[task.id]
        self.ask(_TASKS_CHANGED, urgent=bool(finish) and not self.next_approach(crane))
        if remark := self.dispatch.remark_on(task):
            self._say_once(remark)

    def review(
        self, crane: int, status: CraneStatus, elapsed: float, *, yielding: bool, stalled: bool
    ) -> None:
        """Look for drift, and for a crane that has given way for too long."""
        move, approach = self._ledger.moves.get(crane), self.next_approach(crane)
        began = move.stop_began if move else None
        if approach and not (approach.leads_to(move) or self.planning or began is not None):
            self.ask("a crane's move is not the planned one")
        # A new plan cannot help a crane that stands for another cause.
        helpless = status.halted or stalled
        self.count_waiting(crane, status, elapsed if yielding and not helpless else 0.0)
        if approach and not helpless:
            self._note_drift(crane, max(self._lateness(crane, approach, began, status), 0.0))

    def count_waiting(self, crane: int, status: CraneStatus, seconds: float) -> None:
        """Add to the time for which a crane has given way on the way to its next stop."""
        if not self._is_heading_for_stop(crane, status):
            self._waited[crane] = 0.0
        elif self.next_approach(crane):
            limit, waited = self._settings.give_way_limit, self._waited[crane]
            self._waited[crane] += seconds
            if waited < limit <= waited + seconds:
                name = self._site.cranes[crane].name
                self.ask(f"{name} has given way for {limit:g} s", urgent=True)

    def on_plan_until(self, crane: int, status: CraneStatus, order: Order, target: float) -> float:
        """Return until when `review` asks for no plan, if a flawless gantry goes to a target."""
        move, approach = self._ledger.moves.get(crane), self.next_approach(crane)
        if approach is None:
            return math.inf
        began, settings = move.stop_began if move else None, self._settings
        spare = settings.drift_tolerance - settings.lag
        if (
            self.pace.site.cranes != self._site.cranes
            or not (approach.leads_to(move) or began is not None)
            or self._lateness(crane, approach, began, status) > spare
        ):
            return -math.inf
        if began is not None:
            return approach.end + spare
        gantry, loaded = self._site.cranes[crane].gantry, approach.kind == "drop"
        start = Knot(status.stamp, status.gantry, status.gantry_velocity)
        run = motion.move(start, target, gantry.speed(loaded), gantry.acceleration)
        until = approach.start + spare - gantry.travel_time(abs(approach.x - target), loaded)
        if run[-1].time > until:
            # It cannot afford to stop at the target, but loses nothing until it brakes for it.
            rest = status.gantry + motion.stopping_offset(start.velocity, gantry.acceleration)
            on_the_way = (target - rest) * (approach.x - target) > 0 and len(run) > 1
            until = run[-2].time if on_the_way else -math.inf
        patience = settings.give_way_limit - self._waited[crane]
        if order.yielding and patience > 0:
            return min(until, status.stamp + patience - _LONGEST_REVIEW)
        return until

    def stop_ended(self, now: float, move: Move, by_itself: bool) -> None:
        """Hear of a stop just before it is recorded, and of whether the crane made it unaided."""
        crane = move.crane or 0
        name, approach = self._site.cranes[crane].name, self.next_approach(crane)
        self._waited[crane] = 0.0
        if approach is None or not approach.leads_to(move):
            self.ask("a stop was made out of turn", urgent=True)
        else:
            self._note_drift(crane, now - approach.end)
            if move.picked and self._could_do_better(crane, approach):
                self.ask(f"{name} has finished a move")
        if by_itself and move.stop_began is not None and not self._site.has_flight:
            planned = move.stop_time(self._site, crane, move.next_stop) + self._settings.lag
            if remark := self.pace.stop_ended(crane, planned, now - move.stop_began):
                self._ledger.outbox.remarks.append(remark)
                self.ask(f"the pace of {name} has changed")

    def start(self, now: float) -> Callable[[], Forecast] | None:
        """Return the work of making a new plan, if one is due and none is being made."""
        cranes = self._cranes
        if self.planning or not (self.is_due(now) and cranes.all_trusted):
            return None
        if any(map(self._is_giving_back, cranes.trusted)):
            return None
        cause = self._cause or (_TASKS_CHANGED if self.is_void else self._drift)
        drifted = not (self._cause or self.is_void)
        origin = round(max((status.stamp for status in cranes.trusted.values()), default=now), 2)
        self.snapshot, self._planned_at = self._snapshot(origin, drifted), now
        self._cause, self._urgent, self._drift, self._reallocate = "", False, "", False
        return partial(_forecast, self.dispatch, self.snapshot, cause, drifted)

    def adopt(self, now: float, forecast: Forecast) -> None:
        """Follow a new plan, and tell of each task whose crane, finish or blockage it changes."""
        self.forecast, self.snapshot, self._drift = forecast, None, ""
        if forecast.rule_failure:
            self.alarm = Alarm.RULE_FAILED(rule=self.dispatch.name, cause=forecast.rule_failure)
            self.dispatch = InOrder()
            self._say_once(str(self.alarm))
        for warning in forecast.warnings:
            self._say_once(warning)
        ledger, changed = self._ledger, []
        planned = {
            approach.move.id: Expected(crane, approach.end)
            for crane, approaches in enumerate(forecast.approaches)
            for approach in approaches
            if approach.kind == "drop" and approach.move.ends_task
        }
        for task_id, record in ledger.records.items():
            blocked, old = self._blockage(task_id), ledger.expected[task_id]
            new = planned.get(task_id, Expected(old.crane) if blocked else old)
            # The further off a finish is, the more it must move to be worth a message.
            moved = abs(new.finish - old.finish) > max(0.5, 0.01 * (new.finish - now))
            if (blocked or record.blocked) and str(blocked or "") != record.reason:
                ledger.expected[task_id] = new
                changed.append(record.because(blocked, blocked=blocked is not None))
            elif moved or new.crane != old.crane:
                ledger.expected[task_id] = new
                ledger.outbox.tasks.append(ledger.status(now, record))
        if changed:
            ledger.commit(now, Change(changed, as_planned=True))

    def follow_closures(self, now: float) -> None:
        """Reword the blocked tasks' reasons once a stretch is clear, or no longer is.

        That takes no new plan, since none can be made while a gantry's position is in doubt.
        """
        ledger, closing = self._ledger, self._cranes.restrictions.closing
        if closing == self._closing:
            return
        changed = []
        for record in ledger.records.values():
            if record.blocked and (why := self._blockage(record.id)) and str(why) != record.reason:
                changed.append(record.because(why, blocked=True))
        if changed:
            ledger.commit(now, Change(changed, as_planned=True))
        self._closing = closing

    def suspension(self, crane: int) -> Reason | None:
        """Return why a crane cannot go on with its move, if it has one and cannot."""
        move, own = self._ledger.moves.get(crane), self._cranes.availability[crane]
        if move is None:
            return None
        if own.fixed:
            return own.off_duty
        if not self._ledger.fits(move):
            return Fate.SITE_CHANGED(
                cause=f"{move.origin.label} or {move.destination.label} has changed"
            )
        ahead = [move.place(kind) for kind in STOP_KINDS[move.picked :]]
        beyond = [place for place in ahead if not (is_open(place) or own.span.holds(place.x))]
        stop_ends_here = move.stop_began is not None and (move.picked or ahead[-1] not in beyond)
        if not beyond or stop_ends_here:
            return None
        name = self._site.cranes[crane].name
        return Fate.CRANE_CUT_OFF(place=beyond[0].label, crane=name, span=own.span)

    def _is_heading_for_stop(self, crane: int, status: CraneStatus) -> bool:
        if move := self._ledger.moves.get(crane):
            return move.stop_began is None
        approach = self.next_approach(crane)
        commits_late = self.dispatch.commit_lead < math.inf
        return commits_late and approach is not None and approach.ready_at <= status.stamp

    def _blockage(self, task_id: str) -> Reason | None:
        """Return why the plan leaves a task out, if it does."""
        reason = self.forecast.blocked.get(task_id) if self.forecast else None
        return reason and self._cranes.explained(reason)

    def _say_once(self, remark: str) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self._ledger.outbox.remarks.append(remark)

    def _note_drift(self, crane: int, late: float) -> None:
        if abs(late) > self._settings.drift_tolerance:
            side = "behind" if late > 0 else "ahead of"
            self._drift = f"{self._site.cranes[crane].name} is {abs(late):.1f} s {side} its plan"

    def _lateness(
        self, crane: int, approach: Approach, began: float | None, status: CraneStatus
    ) -> float:
        """Return the least time by which a crane's next stop will now end after its planned end."""
        limits, place = self.pace.site.cranes[crane], approach.move.place(approach.kind)
        if began is not None:
            return max(began - limits.settling_time - approach.start, status.stamp - approach.end)
        loaded = approach.kind == "drop"
        arrival = max(
            motion.move(Knot(0.0, x, v), target, axis.speed(loaded), axis.acceleration)[-1].time
            for x, v, target, axis in (
                (status.gantry, status.gantry_velocity, place.x, limits.gantry),
                (status.trolley, status.trolley_velocity, place.y, limits.trolley),
            )
        )
        return status.stamp + arrival - approach.start - limits.settling_time - self._settings.lag

    def _could_do_better(self, crane: int, approach: Approach) -> bool:
        """Tell whether the end of a move calls for a new plan, though all went as planned.

        It may free a blocked task, change the room in a lane, or give the dispatch a new choice.
        """
        assert self.forecast
        is_last = approach is self.forecast.approaches[crane][-1]
        may_free = bool(self.forecast.blocked) or self._site.has_lanes
        return may_free or self.dispatch.reconsiders(len(self._ledger.tasks), is_last)

    def _is_giving_back(self, crane: int) -> bool:
        """Tell whether a move is neither its crane's nor free, which lasts a period or two."""
        move, status = self._ledger.moves.get(crane), self._cranes.trusted[crane]
        if move is None or move.picked or status.loaded or status.handling:
            return False
        return bool(self._ledger.recalled(move))

    def _starts(self, origin: float) -> list[Start]:
        """Return each crane's state, with time counted from `origin`."""
        return [self._start(crane, origin) for crane in (0, 1)]

    def _start(self, crane: int, origin: float) -> Start:
        site, status = self.pace.site, self._cranes.trusted.get(crane)
        own, move = self._cranes.availability[crane], self._ledger.moves.get(crane)
        start = Start.at_home(site, crane)
        if status:
            standing = self._settings.speed_tolerance
            gantry, trolley = (
                Knot(0.0, position, velocity if abs(velocity) > standing else 0.0)
                for position, velocity in (
                    (status.gantry, status.gantry_velocity),
                    (status.trolley, status.trolley_velocity),
                )
            )
            start = Start(gantry, trolley, high=self._cranes.goes_high[crane])
        if status and site.has_flight:
            hoist = Knot(0.0, status.hoist, status.hoist_velocity) if status.flies else None
            start = replace(start, hoist=hoist, region=status.region)
        if own.fixed:
            # A hair further back, so that rounding never has it make way.
            x = own.stretch.inner(crane) - TOWARD[crane] * 1e-6
            start = Start(Knot(0.0, x), Knot(0.0, start.trolley.position))
        if move is None or not self._ledger.fits(move):
            return start
        began = move.stop_began
        if began is not None:
            began -= origin + site.cranes[crane].settling_time
        if start.hoist and start.hoist.position <= move.height(site, move.next_stop) + _LANDED:
            start = replace(start, landed_at=self._cranes.hoisted_at[crane] - origin)
        return replace(start, carrying=move.picked, stop_began=began)

    def _timed_site(self) -> Site:
        """Return the site at the cranes' real pace, with flight only for those that can fly."""
        site, statuses = self.pace.site, self._cranes.statuses
        first, second = (
            replace(limits, hoist=replace(limits.hoist, flies=False))
            if limits.hoist and crane in statuses and not statuses[crane].flies
            else limits
            for crane, limits in enumerate(site.cranes)
        )
        return replace(site, cranes=(first, second)) if site.clearance else site

    def _snapshot(self, origin: float, drifted: bool) -> Snapshot:
        ledger, forecast = self._ledger, self.forecast
        cranes = {}
        if not self._reallocate:
            for task_id, task in ledger.tasks.items():
                if not (is_open(task.origin) or is_open(task.destination)):
                    cranes[task_id] = max(ledger.expected[task_id].crane, 0)
            for move in forecast.moves if forecast else ():
                cranes[move.id] = move.crane or 0
        return Snapshot(
            site=self._timed_site(),
            settings=self._settings,
            policy=self._policy,
            origin=origin,
            tasks=list(ledger.tasks.values()),
            under_way=sorted(filter(ledger.fits, ledger.moves.values()), key=lambda m: m.number),
            between_legs=[record.id for record in ledger.records.values() if record.second_leg],
            starts=self._starts(origin),
            availability=self._cranes.availability,
            closures=self._cranes.restrictions.closures,
            inventory=ledger.inventory,
            in_lanes=ledger.loads,
            occupied=ledger.occupied(),
            held=dict(ledger.unfit),
            suspended={crane: why for crane in (0, 1) if (why := self.suspension(crane))},
            cranes=cranes,
            order=forecast.order if forecast else (),
            recent=tuple(self.recent),
            first=self._first(drifted),
            waited=tuple(self._waited),
            generation=ledger.generation,
            stops_made=tuple(ledger.stops_made),
        )

    def _first(self, drifted: bool) -> int | None:
        """Return the crane whose next stop must come first, if one's must.

        After drift alone the next stop keeps its place. Otherwise two slow cranes could take the
        right of way from each other for ever.
        """
        if (longest := max(self._waited)) >= self._settings.give_way_limit:
            return self._waited.index(longest)
        approaches = [self.next_approach(crane) for crane in (0, 1) if drifted]
        starts = [(approach.start, crane) for crane, approach in enumerate(approaches) if approach]
        return min(starts)[1] if starts else None


def _forecast(dispatch: Dispatch, snapshot: Snapshot, cause: str, drifted: bool) -> Forecast:
    try:
        return snapshot.forecast(dispatch.plan(snapshot), cause, drifted)
    except RuleError as error:
        return replace(_forecast(InOrder(), snapshot, cause, drifted), rule_failure=str(error))
