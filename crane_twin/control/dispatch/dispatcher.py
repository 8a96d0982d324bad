"""The predictor's mind: it takes goals, follows the cranes, replans, and gives orders."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from crane_twin.control.dispatch.assignment import Assigner
from crane_twin.control.dispatch.clock_steps import ClockFollower
from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.forecast import Forecast
from crane_twin.control.dispatch.handout import Handout
from crane_twin.control.dispatch.intake import Intake
from crane_twin.control.dispatch.jobs import Job
from crane_twin.control.dispatch.journal import Journal, JournalError
from crane_twin.control.dispatch.news import News
from crane_twin.control.dispatch.orders import OrderWriter
from crane_twin.control.dispatch.overview import overview
from crane_twin.control.dispatch.plan_triggers import PlanTriggers
from crane_twin.control.dispatch.progress import ProgressWatch
from crane_twin.control.dispatch.replanning import Replanner
from crane_twin.control.dispatch.resolution import Resolver
from crane_twin.control.dispatch.situation import DISPATCHES
from crane_twin.control.dispatch.succession import Succession
from crane_twin.control.dispatch.task_queue import Change, TaskQueue
from crane_twin.control.dispatch.tracker import Tracker
from crane_twin.control.dispatch.transitions import Transitions
from crane_twin.control.messages import CraneStatus, MoveStatus, Order, Orders
from crane_twin.control.settings import Settings
from crane_twin.control.setup_digest import setup_of
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.names import quote
from crane_twin.model.site import Site
from crane_twin.planning.reorder import prepare_reorder

# s between the checks that need not be made in every period. It is just short of the usual
# `timeout`, which is as long as `shift` can leave the nodes out.
_REVIEW_INTERVAL = 1.4


class Dispatcher:
    """Owns the progress of every task. A crane leaves a stop only once that is journalled.

    Each period, call `step`, `replan` and `orders`. Planning is left to the caller, who may do it
    in the background: run what `replan` returns, and hand the result to `adopt`. Goals, cancels
    and `resolve` go to `intake`. `inventory` is used only by a journal that has none yet.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        policy: str,
        journal: Journal,
        *,
        dispatch: str = DISPATCHES[0],
        inventory: Inventory | None = None,
    ) -> None:
        if dispatch not in DISPATCHES:
            raise InputError(
                f"dispatch {quote(dispatch)} is unknown; choose {' or '.join(DISPATCHES)}"
            )
        if dispatch == "reorder":
            prepare_reorder()
        self._site, self._settings, self._dispatch = site, settings, dispatch
        self._setup = setup_of(site, settings)
        self.queue = queue = TaskQueue(site, journal)
        self._news = news = News(queue)
        self._cranes = cranes = Cranes(site, settings)
        transitions = Transitions(queue, news)
        self._replanner = Replanner(settings, policy, dispatch, queue, cranes)
        self._triggers = PlanTriggers(settings, dispatch, queue, self._replanner, news)
        self._tracker = Tracker(settings, queue, transitions, self._triggers.stop_ended)
        self._writer = OrderWriter(site, settings, queue, cranes)
        self._watch, self._succession = ProgressWatch(site, settings), Succession(settings, journal)
        self._resolver = Resolver(queue, news, lambda c: cranes.trusted.get(c), settings.timeout)
        assigner = Assigner(settings, queue, cranes, self._replanner.starts)
        self._clock = ClockFollower(queue, self._replanner)
        self.intake = Intake(
            settings=settings,
            queue=queue,
            news=news,
            assigner=assigner,
            resolver=self._resolver,
            clock=self._clock,
            on_accepted=self._on_accepted,
        )
        self.correct = self._resolver.correct
        self._handout = Handout(settings, queue, cranes, transitions, self._replanner, self._writer)
        self._instructions = [self._writer.write(crane, 0.0, None) for crane in (0, 1)]
        self._written_for: object = None
        self._said: set[str] = set()
        self._journal_trouble = ""
        self._reviewed = -math.inf
        self._review_interval = _REVIEW_INTERVAL - settings.period / 4  # Clear of rounding.
        self._start_inventory(inventory)
        for job in queue.jobs.values():
            job.blocked = job.misfit
            if job.misfit:
                self._say_once(f"task {job.task.id} waits until it is resolved: {job.misfit}")

    @property
    def forecast(self) -> Forecast | None:
        return self._replanner.forecast

    @property
    def inventory(self) -> Inventory | None:
        return self.queue.inventory

    @property
    def refusal(self) -> str:
        """Return why this predictor must end, if it must."""
        return self._succession.refusal

    @property
    def alarms(self) -> list[str]:
        """Return each thing that needs an operator now, in a sentence that names its crane."""
        names = (crane.name for crane in self._site.cranes)
        alarms = [f"{name} {text}" for c, name in enumerate(names) if (text := self._alarm(c))]
        return [
            *alarms[: 1 if self._watch.gridlocked else 2],
            *filter(None, [self._journal_trouble]),
        ]

    def moves(self) -> list[MoveStatus]:
        """Return the statuses of moves that have not been sent yet."""
        moves, self._news.moves = self._news.moves, []
        return moves

    def remarks(self) -> list[str]:
        """Return the lines for the log that have not been taken yet."""
        remarks, self._news.remarks = self._news.remarks, []
        return remarks

    def overview(self, now: float) -> dict[str, Any]:
        """Return the cranes, the queue and what waits for what, as plain data."""
        return overview(
            now, self._dispatch, self.queue, self._cranes, self.forecast, self._news, self.alarms
        )

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        self._cranes.observe(now, crane, status)

    def clock_stepped(self, seconds: float) -> None:
        """Hear of a step of the clock. One forward cannot be told from a delay without this."""
        if seconds > 0:
            with suppress(JournalError):
                self._clock.stepped(seconds)

    def step(self, now: float) -> None:
        """Record what the cranes have done, and notice what calls for a new plan."""
        cranes = self._cranes
        cranes.judge(now)
        if not self._succession.in_charge(now, cranes.statuses.values()):
            self.intake.closed = True
            return
        if self.intake.closed:
            self.intake.reopen()
        self._journal_trouble = ""
        try:
            if cranes.trusted:  # A node that has just started may not know the time yet.
                self._clock.follow(now)
            for crane, status in cranes.trusted.items():
                self._follow(crane, status)
            for crane in (0, 1) if cranes.restrictions.withdrawals else ():
                if crane not in cranes.commanded and crane not in self.queue.moves:
                    cranes.standstills[crane] = None  # What it lifts is its operator's business.
            if cranes.review():
                self._replanner.ask(
                    "the rail or a crane's duty changed", urgent=True, reallocate=True
                )
            self._handout.take_back(now)
            self._resolver.step(now)
            if abs(now - self._reviewed) >= self._review_interval:
                self._keep_journal()
                self._review(now)
            self._handout.give(now)
        except JournalError as error:
            self._journal_trouble = str(error)

    def quiet_until(self, now: float) -> float:
        """Return when `step` must next run, if the cranes just go on as they are."""
        lead, forecast = self._settings.lead, self.forecast
        if forecast is None or self._replanner.asked or any(self._watch.alarms):
            return now
        legs = (forecast.next_leg(crane, self.queue.stops_made) for crane in (0, 1))
        waits = [
            *(item.until for item in self._instructions),
            *(leg.ready_at for leg in legs if leg),
        ]
        ahead = (time - lead for time in waits if time > now + lead)
        return min([self._reviewed + self._review_interval, *ahead])

    def replan(self, now: float) -> Callable[[], Forecast] | None:
        """Return the work of making a new plan, if one is due and none is being made."""
        return None if self.intake.closed else self._replanner.start(now)

    def adopt(self, now: float, forecast: Forecast) -> None:
        self._replanner.adopt(forecast)
        for warning in forecast.warnings:
            self._say_once(warning)
        self._news.tell_plan(now, forecast)
        try:
            self._handout.take_back_stale(forecast)
            self._handout.give(now)
        except JournalError as error:
            self._journal_trouble = str(error)

    def orders(self, now: float) -> Orders:
        replanner, journal = self._replanner, self.queue.journal
        epoch, ready = self._cranes.agreement()
        return Orders(
            stamp=now,
            epoch=0 if self.refusal else epoch,
            revision=journal.revision,
            ready=ready and replanner.forecast is not None,
            planning=replanner.planning,
            cranes=self._write_orders(now),
            journal=journal.identity,
            setup=self._setup,
        )

    def _write_orders(self, now: float) -> tuple[Order, ...]:
        time, cranes = now + self._settings.lead, self._cranes
        basis = (
            self.forecast,
            self.queue.journal.revision,
            [(move.stop_began, move.recalled) for move in self.queue.moves.values()],
            cranes.availability,
            *cranes.standstills,
        )
        first, second = self._instructions
        if basis != self._written_for or time >= first.until or time >= second.until:
            self._written_for = basis
            self._instructions = [
                self._writer.write(crane, time, self.forecast) for crane in (0, 1)
            ]
        return self._order(0), self._order(1)

    def _order(self, crane: int) -> Order:
        order = self._instructions[crane].order
        if self._journal_trouble:
            return Order(halt=True, reason=self._journal_trouble, loaded=order.loaded)
        alarm = self._alarm(crane)
        return order._replace(alarm=alarm) if alarm else order

    def _alarm(self, crane: int) -> str:
        standstill = self._cranes.standstills[crane]
        return standstill.reason if standstill and standstill.alarm else self._watch.alarms[crane]

    def _follow(self, crane: int, status: CraneStatus) -> None:
        self._cranes.standstills[crane] = self._tracker.follow(crane, status)
        self._replanner.pace.observe(crane, status, not self._instructions[crane].order.stop)

    def _keep_journal(self) -> None:
        journal = self.queue.journal
        journal.keep_on_disk()
        if journal.rewritten:
            journal.rewritten = 0
            self._news.remarks.append(f"{journal.name}: was deleted, and has been written again")

    def _review(self, now: float) -> None:
        """Look for stalls, drift and a crane that has given way for too long."""
        replanner, cranes = self._replanner, self._cranes
        elapsed, self._reviewed = min(abs(now - self._reviewed), 2 * _REVIEW_INTERVAL), now
        was_gridlocked = self._watch.gridlocked
        self._watch.step(cranes.trusted, self._instructions)
        if self._watch.gridlocked and not was_gridlocked:
            replanner.ask("the cranes wait for each other", urgent=True)
        for crane, status in cranes.trusted.items():
            yielding, stalled = self._instructions[crane].order.yielding, any(self._watch.alarms)
            self._triggers.review(crane, status, elapsed, yielding=yielding, stalled=stalled)

    def _on_accepted(self, job: Job) -> None:
        self._triggers.accepted(job)
        if self._dispatch == "in_order" and (job.task.due is not None or job.task.priority != 1):
            self._say_once("dispatch in_order ignores due times and priorities; reorder uses them")

    def _start_inventory(self, inventory: Inventory | None) -> None:
        if inventory is not None and self.queue.inventory is None:
            self.queue.apply(Change(inventory=inventory))
        elif inventory is not None:
            self._say_once(
                f"{self.queue.journal.name} has an inventory, which is used in place of the file"
            )
        self._news.remarks += self.queue.unplaced

    def _say_once(self, remark: str) -> None:
        if remark not in self._said:
            self._said.add(remark)
            self._news.remarks.append(remark)
