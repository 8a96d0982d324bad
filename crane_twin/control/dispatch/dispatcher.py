"""The predictor's mind: it takes goals, follows the cranes, replans, and gives orders."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from crane_twin.control.dispatch.forecast import Forecast, Situation
from crane_twin.control.dispatch.intake import Intake
from crane_twin.control.dispatch.journal import Journal, JournalError
from crane_twin.control.dispatch.orders import lateness, order_for
from crane_twin.control.dispatch.task_queue import Job, TaskQueue
from crane_twin.control.messages import CraneStatus, Order, Orders
from crane_twin.control.settings import REST_SPEED, Settings
from crane_twin.model.site import Site


class Dispatcher:
    """Owns the progress of every task. A crane leaves a stop only once that is journalled.

    Planning is left to the caller, who may do it in the background: run what `replan` returns,
    and hand the result to `adopt`. Goals and cancels go to `intake`.
    """

    def __init__(self, site: Site, settings: Settings, policy: str, journal: Journal) -> None:
        self._site, self._settings, self._policy = site, settings, policy
        self.queue = TaskQueue(site, journal)
        self._statuses: dict[int, CraneStatus] = {}
        self.intake = Intake(site, settings, self.queue, self._situation)
        self.forecast: Forecast | None = None
        self.trouble = ["", ""]  # Why each crane's work cannot go on.
        self._odd_since: list[float | None] = [None, None]
        self._drift = ""
        self._planning = False

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        known = self._statuses.get(crane)
        if known is None or self._settings.supersedes(status.stamp, known.stamp, now):
            self._statuses[crane] = status

    def step(self, now: float) -> None:
        """Record what the cranes have done, and notice drift."""
        for crane, status in self._trusted(now).items():
            try:
                self.trouble[crane] = self._follow(crane, status)
            except JournalError as error:
                self.trouble[crane] = str(error)

    def replan(self, now: float) -> Callable[[], Forecast] | None:
        """Return the work of making a new plan, if one is due and none is being made."""
        changed = self.intake.changed or self.forecast is None
        if self._planning or not (changed or self._drift) or len(self._trusted(now)) < 2:
            return None
        cause = (
            "the tasks changed" if self.intake.changed else self._drift or "the predictor started"
        )
        first = None if changed else self._first()
        self._planning, self._drift, self.intake.changed = True, "", False
        situation = self._situation(max(status.stamp for status in self._statuses.values()))
        return partial(situation.forecast, self._settings, self._policy, cause, first)

    def adopt(self, now: float, forecast: Forecast) -> None:
        self.forecast, self._planning, self._drift = forecast, False, ""
        self.intake.predict(now, forecast)

    def orders(self, now: float) -> Orders:
        statuses, forecast = list(self._statuses.values()), self.forecast
        agreed = len(statuses) == 2 and statuses[0].epoch == statuses[1].epoch
        # Orders are carried out a period later, and the nearest period is best.
        time = now + 1.5 * self._settings.period
        return Orders(
            now,
            statuses[0].epoch if agreed else 0,
            self.queue.journal.revision,
            agreed
            and forecast is not None
            and all(s.supervised and not s.problem for s in statuses),
            self._planning,
            tuple(
                order_for(self._site, crane, time, self.queue, forecast)
                if forecast and not trouble
                else Order(halt=True, reason=trouble or "there is no plan yet")
                for crane, trouble in enumerate(self.trouble)
            ),
        )

    def _trusted(self, now: float) -> dict[int, CraneStatus]:
        return {
            crane: status
            for crane, status in self._statuses.items()
            if not status.problem and self._settings.fresh(status.stamp, now)
        }

    def _situation(self, now: float) -> Situation:
        return Situation.of(self._site, now, self.queue, self._trusted(now))

    def _follow(self, crane: int, status: CraneStatus) -> str:
        """Bring a crane's first task up to date. Return why the crane must stand, if it must."""
        job, now = self.queue.head(crane), status.stamp
        changed_hands = status.loaded != bool(job and job.carrying)
        if job and job.carrying:
            dropped = status.stop == job.number() or self._over_place(job, status)
            job.load_lost = changed_hands and not dropped
            if job.cancelling and not job.load_lost:
                self.intake.began(now, job)
        if job and status.stop == job.number() and (status.handling or changed_hands):
            self._odd_since[crane] = None
            if not status.handling:
                self._finish(now, job)
                return ""
            if job.stop_began is None:
                job.stop_began = now - 1.5 * self._settings.period
                self.intake.began(now, job)
        elif job and job.cancelling and not status.loaded and not status.handling:
            # Once the crane has acknowledged orders without this stop, it cannot begin it.
            if status.revision == self.queue.journal.revision:
                self.intake.confirm_cancel(now, job)
            return ""
        elif changed_hands and not status.handling:
            return self._explain_load(crane, job, status)
        else:
            self._odd_since[crane] = None
            if job and not status.handling:
                job.stop_began = None
        if job and self.forecast and (leg := self.forecast.legs.get(job.number())):
            self._note_drift(crane, lateness(self._site, now, job, leg, status, self._settings))
        return ""

    def _explain_load(self, crane: int, job: Job | None, status: CraneStatus) -> str:
        """Deal with a load that changed hands in no stop that the crane remembers.

        That is the stop itself if the crane stays over its place: it was made by hand, or the
        crane's controls restarted. Waiting out the timeout rules out a delayed status.
        """
        since = self._odd_since[crane]
        if since is None or status.stamp < since:
            since = self._odd_since[crane] = status.stamp
        name = self._site.cranes[crane].name
        if job and self._over_place(job, status):
            if status.stamp - since <= self._settings.timeout:
                return f"{name}'s {job.kind} of task {job.task.id} is being confirmed"
            self._odd_since[crane] = None
            self._finish(status.stamp, job)
            return ""
        if job and job.carrying:
            return f"{name} has lost the load of task {job.task.id}; pick it up or cancel the task"
        return f"{name} holds a load that belongs to no task; set that down by hand"

    def _over_place(self, job: Job, status: CraneStatus) -> bool:
        place = job.task.place(job.kind)
        miss = max(abs(status.gantry - place.x), abs(status.trolley - place.y))
        return miss <= 2 * self._settings.position_tolerance and (
            abs(status.gantry_velocity) <= REST_SPEED
        )

    def _finish(self, now: float, job: Job) -> None:
        leg = self.forecast.legs.get(job.number()) if self.forecast else None
        self.intake.finish_stop(now, job)
        if leg:
            self._note_drift(job.entry.crane, now - leg.end, early_too=True)

    def _note_drift(self, crane: int, late: float, early_too: bool = False) -> None:
        if (abs(late) if early_too else late) > self._settings.drift_tolerance:
            side = "behind" if late > 0 else "ahead of"
            self._drift = f"{self._site.cranes[crane].name} is {abs(late):.1f} s {side} its plan"

    def _first(self) -> int | None:
        """Return the crane whose stop is next in the plan.

        It stays first when drift alone causes a new plan. Otherwise two slow cranes could take
        the right of way from each other for ever.
        """
        legs = self.forecast.legs if self.forecast else {}
        starts = [
            (legs[job.number()].start, crane)
            for crane in (0, 1)
            if (job := self.queue.head(crane)) and job.number() in legs
        ]
        return min(starts)[1] if starts else None
