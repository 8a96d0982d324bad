"""When to plan again, and what to plan from."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from crane_twin.control.dispatch.assignment import SHORT_QUEUE
from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.pace import Pace
from crane_twin.control.dispatch.situation import Situation
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.settings import Settings
from crane_twin.model.motion import Knot
from crane_twin.model.moves import Move
from crane_twin.model.reasons.tasks import TaskCode
from crane_twin.model.site import TOWARD
from crane_twin.planning.start import Start

TASKS_CHANGED = "the tasks changed"

# A plan costs work and traffic for each task, so a long queue rests for so many seconds a task
# between plans that could wait.
_REST_A_TASK = 0.1
_RECENT = 50  # Moves whose origins show an idle crane where to wait.


class Replanner:
    """`forecast` is the plan in use. `waited` is how long each crane has given way for its stop."""

    def __init__(
        self, settings: Settings, policy: str, dispatch: str, queue: TaskQueue, cranes: Cranes
    ) -> None:
        self._settings, self._policy, self._dispatch = settings, policy, dispatch
        self._queue, self._cranes = queue, cranes
        self.pace = Pace(queue.site, settings)
        self.forecast: Forecast | None = None
        self.planning = False
        self.waited = [0.0, 0.0]
        self.recent: deque[Move] = deque(maxlen=_RECENT)
        self._cause, self._urgent, self._drift = "the predictor started", True, ""
        self._reallocate = False
        self._planned_at = -math.inf

    def ask(self, cause: str, *, urgent: bool = False, reallocate: bool = False) -> None:
        """Ask for a new plan. With `reallocate`, tasks do not keep the cranes that they had."""
        if urgent or not self._urgent:
            self._cause = cause
        self._urgent |= urgent
        self._reallocate |= reallocate

    def note_drift(self, crane: int, late: float) -> None:
        if abs(late) > self._settings.drift_tolerance:
            side = "behind" if late > 0 else "ahead of"
            self._drift = (
                f"{self._queue.site.cranes[crane].name} is {abs(late):.1f} s {side} its plan"
            )

    @property
    def asked(self) -> bool:
        """Tell whether a new plan is wanted, now or after a rest."""
        return bool(self._cause or self._drift or self._is_void())

    def is_due(self, now: float) -> bool:
        if self._urgent or self._is_void():
            return True
        if not (self._cause or self._drift):
            return False
        return abs(now - self._planned_at) >= _REST_A_TASK * (len(self._queue.jobs) - SHORT_QUEUE)

    def start(self, now: float) -> Callable[[], Forecast] | None:
        """Return the work of making a new plan, if one is due and none is being made."""
        cranes = self._cranes
        if self.planning or not (self.is_due(now) and cranes.all_trusted):
            return None
        if any(map(self._is_giving_back, cranes.trusted)):
            return None
        cause = self._cause or (TASKS_CHANGED if self._is_void() else self._drift)
        drifted = not (self._cause or self._is_void())
        origin = round(max((status.stamp for status in cranes.trusted.values()), default=now), 2)
        situation = self._situation(origin, drifted)
        self.planning, self._planned_at = True, now
        self._cause, self._urgent, self._drift, self._reallocate = "", False, "", False
        return partial(situation.forecast, cause, drifted)

    def adopt(self, forecast: Forecast) -> None:
        self.forecast, self.planning, self._drift = forecast, False, ""

    def starts(self, origin: float) -> list[Start]:
        """Return each crane's state, with time counted from `origin`."""
        return [self._start(crane, origin) for crane in (0, 1)]

    def suspension(self, crane: int) -> str:
        """Return why a crane cannot go on with its move, if it has one and cannot."""
        move, own = self._queue.moves.get(crane), self._cranes.availability[crane]
        if move is None:
            return ""
        if own.fixed:
            return own.off_duty
        if move.task is None:
            return "it no longer fits this site"
        if move.stop_began is not None and (
            move.entry.picked or own.span.holds(move.task.destination.x)
        ):
            return ""
        name = self._queue.site.cranes[crane].name
        for place in (move.task.origin, move.task.destination)[move.entry.picked :]:
            if not own.span.holds(place.x):
                return f"{place.label} is out of reach: {name} can now serve only {own.span}"
        return ""

    def _is_giving_back(self, crane: int) -> bool:
        """Tell whether a move is neither its crane's nor free, which lasts a period or two."""
        move, status = self._queue.moves.get(crane), self._cranes.trusted[crane]
        return bool(move and move.recalled) and not (status.loaded or status.handling)

    def _is_void(self) -> bool:
        return self.forecast is None or self.forecast.generation != self._queue.generation

    def _start(self, crane: int, origin: float) -> Start:
        site, status = self.pace.site, self._cranes.trusted.get(crane)
        own, move = self._cranes.availability[crane], self._queue.moves.get(crane)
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
            start = Start(gantry, trolley)
        if own.fixed:
            # A hair further back, so that rounding never has it make way.
            x = own.stretch.inner(crane) - TOWARD[crane] * 1e-6
            start = Start(Knot(0.0, x), Knot(0.0, start.trolley.position))
        if move is None or move.task is None:
            return start
        began = move.stop_began
        if began is not None:
            began -= origin + site.cranes[crane].settling_time
        return replace(start, carrying=move.entry.picked, stop_began=began)

    def _situation(self, origin: float, drifted: bool) -> Situation:
        queue, forecast = self._queue, self.forecast
        suspended = {crane: why for crane in (0, 1) if (why := self.suspension(crane))}
        moves = sorted(queue.moves.values(), key=lambda move: move.entry.number)
        held = {
            task_id: TaskCode.LOAD_NOT_FOUND(cause=job.misfit)
            for task_id, job in queue.jobs.items()
            if job.misfit
        }
        cranes = {}
        if not self._reallocate:
            cranes = {task_id: job.crane for task_id, job in queue.jobs.items() if job.is_direct}
            cranes.update(
                (move.id, move.crane or 0) for move in (forecast.moves if forecast else ())
            )
        return Situation(
            site=self.pace.site,
            settings=self._settings,
            policy=self._policy,
            dispatch=self._dispatch,
            origin=origin,
            tasks=[job.task for job in queue.jobs.values()],
            under_way=[going for move in moves if (going := move.under_way())],
            between_legs=[name for name, job in queue.jobs.items() if job.entry.second_leg],
            starts=self.starts(origin),
            availability=self._cranes.availability,
            closures=self._cranes.restrictions.closures,
            inventory=queue.inventory,
            occupied=queue.occupied(),
            held=held,
            suspended=suspended,
            cranes=cranes,
            order=forecast.order if forecast else (),
            recent=tuple(self.recent),
            first=self._first(drifted),
            waited=tuple(self.waited),
            generation=queue.generation,
            stops_made=tuple(queue.stops_made),
        )

    def _first(self, drifted: bool) -> int | None:
        """Return the crane whose next stop must come first, if one's must.

        After drift alone the next stop keeps its place. Otherwise two slow cranes could take the
        right of way from each other for ever.
        """
        if (longest := max(self.waited)) >= self._settings.give_way_limit:
            return self.waited.index(longest)
        if not (drifted and self.forecast):
            return None
        legs = (self.forecast.next_leg(crane, self._queue.stops_made) for crane in (0, 1))
        starts = [(leg.start, crane) for crane, leg in enumerate(legs) if leg]
        return min(starts)[1] if starts else None
