"""Ask for a new plan when a goal, a finished stop or a crane's drift calls for one."""

from __future__ import annotations

from crane_twin.control.dispatch.forecast import Forecast, Leg
from crane_twin.control.dispatch.jobs import Job, Move
from crane_twin.control.dispatch.news import News
from crane_twin.control.dispatch.orders import is_next, lateness
from crane_twin.control.dispatch.replanning import TASKS_CHANGED, Replanner
from crane_twin.control.dispatch.task_queue import TaskQueue
from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import Settings

_WELL_SEARCHED = 8  # Tasks whose best order one search finds.


class PlanTriggers:
    def __init__(
        self, settings: Settings, dispatch: str, queue: TaskQueue, replanner: Replanner, news: News
    ) -> None:
        self._site, self._settings, self._dispatch = queue.site, settings, dispatch
        self._queue, self._replanner, self._news = queue, replanner, news

    def accepted(self, job: Job) -> None:
        forecast = self._replanner.forecast
        idle = forecast is None or not forecast.next_leg(job.crane, self._queue.stops_made)
        self._replanner.ask(TASKS_CHANGED, urgent=idle and bool(job.finish))

    def review(
        self, crane: int, status: CraneStatus, elapsed: float, *, yielding: bool, stalled: bool
    ) -> None:
        """Look for drift, and for a crane that has given way for too long."""
        replanner, forecast = self._replanner, self._replanner.forecast
        move = self._queue.moves.get(crane)
        leg = forecast.next_leg(crane, self._queue.stops_made) if forecast else None
        if move is None or move.stop_began is not None:
            replanner.waited[crane] = 0.0
        if leg and not (is_next(leg, move) or replanner.planning or (move and move.stop_began)):
            replanner.ask("a crane's move is not the planned one")
        # A new plan cannot help a crane that stands for another cause.
        if leg is None or status.halted or stalled:
            return
        if move and yielding:
            limit, waited = self._settings.give_way_limit, replanner.waited[crane]
            replanner.waited[crane] += elapsed
            if waited < limit <= waited + elapsed:
                name = self._site.cranes[crane].name
                replanner.ask(f"{name} has given way for {limit:g} s", urgent=True)
        began = move.stop_began if move else None
        late = lateness(replanner.pace.site, status.stamp, leg, began, status, self._settings)
        replanner.note_drift(crane, max(late, 0.0))

    def stop_ended(self, now: float, move: Move, by_itself: bool) -> None:
        """Hear of a stop just before it is recorded."""
        replanner, forecast, crane = self._replanner, self._replanner.forecast, move.entry.crane
        replanner.waited[crane] = 0.0
        leg = forecast.next_leg(crane, self._queue.stops_made) if forecast else None
        if leg is None or forecast is None or not is_next(leg, move):
            replanner.ask("a stop was made out of turn", urgent=True)
        else:
            replanner.note_drift(crane, now - leg.end)
            if move.entry.picked and self._could_do_better(crane, forecast, leg):
                replanner.ask(f"{self._site.cranes[crane].name} has finished a move")
        if by_itself and move.task and move.stop_began is not None:
            planned = move.task.stop_time(self._site, crane, move.kind) + self._settings.lag
            if remark := replanner.pace.stop_ended(crane, planned, now - move.stop_began):
                self._news.remarks.append(remark)
                replanner.ask(f"the pace of {self._site.cranes[crane].name} has changed")

    def _could_do_better(self, crane: int, forecast: Forecast, leg: Leg) -> bool:
        """Tell whether the end of a move calls for a new plan, though all went as planned.

        It may free a blocked task. Under `reorder` it lets one more task into the search, or
        leaves a crane to find a place to wait.
        """
        has_choices = len(self._queue.jobs) > _WELL_SEARCHED or leg is forecast.legs[crane][-1]
        return bool(forecast.blocked) or (self._dispatch == "reorder" and has_choices)
