"""The predictor's loop: take requests, follow the cranes, plan, and give orders."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from crane_twin.control.dispatch.cranes import Cranes
from crane_twin.control.dispatch.execution.executor import Executor
from crane_twin.control.dispatch.execution.orders import explained
from crane_twin.control.dispatch.ledger.journal import Journal, JournalError
from crane_twin.control.dispatch.ledger.leadership import Leadership
from crane_twin.control.dispatch.ledger.ledger import Change, Ledger, Outbox
from crane_twin.control.dispatch.overview import alarms_in_force, overview, restrictions_in_force
from crane_twin.control.dispatch.planner.forecast import Forecast
from crane_twin.control.dispatch.planner.planner import Planner
from crane_twin.control.dispatch.planner.rules import DISPATCHES, Dispatch, built_in
from crane_twin.control.dispatch.requests.desk import Desk
from crane_twin.control.messages import CraneStatus, Order, Orders
from crane_twin.control.settings import Settings
from crane_twin.control.setup_digest import setup_of
from crane_twin.model.inventory import Inventory
from crane_twin.model.reasons.orders import Alarm
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Site

# s between the checks that need not be made in every period
_REVIEW_INTERVAL = 1.4


class Dispatcher:
    """Owns the progress of every task. A crane leaves a stop only once that is journalled.

    Each period, call `step`, `replan` and `orders`, and send what `take_outbox` returns. Planning
    is left to the caller, who may do it in the background: run what `replan` returns, and hand the
    result to `adopt`. Requests go to `desk`. `inventory` is used only by a journal that has none.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        policy: str,
        journal: Journal,
        *,
        dispatch: Dispatch | str = DISPATCHES[0],
        inventory: Inventory | None = None,
    ) -> None:
        dispatch = built_in(dispatch) if isinstance(dispatch, str) else dispatch
        self._settings, self._setup = settings, setup_of(site, settings)
        self.ledger = ledger = Ledger(site, journal)
        self.cranes = cranes = Cranes(site, settings)
        self.planner = planner = Planner(settings, policy, dispatch, ledger, cranes)
        self.executor = Executor(settings, ledger, cranes, planner)
        self.desk = Desk(settings, ledger, cranes, planner)
        self._leadership = Leadership(settings, journal)
        self._journal_trouble: Reason | None = None
        # The restrictions and alarms that the history last gave. A restart gives them afresh.
        self._noted_restrictions = None if journal.last_entry else cranes.restrictions
        self._noted_alarms: list[tuple[str, str]] | None = None if journal.last_entry else []
        self._reviewed = -math.inf
        self._review_interval = _REVIEW_INTERVAL - settings.period / 4  # Clear of rounding.
        remarks = ledger.outbox.remarks
        if inventory is not None and ledger.inventory is None:
            ledger.commit(0.0, Change(inventory=inventory, starts_inventory=True))
        elif inventory is not None:
            remarks.append(f"{journal.name} has an inventory, which is used in place of the file")
        for task_id, cause in ledger.unfit.items():
            remarks.append(f"task {task_id} waits until it is resolved: {cause}")

    @property
    def forecast(self) -> Forecast | None:
        return self.planner.forecast

    @property
    def inventory(self) -> Inventory | None:
        return self.ledger.inventory

    @property
    def refusal(self) -> str:
        """Return why this predictor must end, if it must."""
        return self._leadership.refusal

    @property
    def alarms(self) -> list[tuple[str, Reason]]:
        """Return each thing that needs an operator now, after the name of its crane, if any."""
        names = [crane.name for crane in self.ledger.site.cranes]
        cranes = (0,) if self.executor.watch.gridlocked else (0, 1)
        alarms = [
            (names[crane], alarm) for crane in cranes if (alarm := self.executor.alarm(crane))
        ]
        general = filter(None, [self._journal_trouble, self.planner.alarm])
        return [*alarms, *(("", alarm) for alarm in general)]

    def take_outbox(self) -> Outbox:
        outbox, self.ledger.outbox = self.ledger.outbox, Outbox()
        return outbox

    def overview(self, now: float) -> dict[str, Any]:
        """Return the cranes, the queue and what waits for what, as plain data."""
        return overview(now, self._settings, self.ledger, self.cranes, self.planner, self.alarms)

    def observe(self, now: float, crane: int, status: CraneStatus) -> None:
        self.cranes.observe(now, crane, status)

    def clock_stepped(self, now: float, seconds: float) -> None:
        """Hear of a step of the clock. One forward cannot be told from a delay without this."""
        if seconds > 0:
            with self._journalling():
                self.ledger.clock_stepped(now, seconds)

    def step(self, now: float) -> None:
        """Record what the cranes have done, and act on it."""
        cranes, executor = self.cranes, self.executor
        cranes.judge(now)
        self.desk.closed = not self._leadership.in_charge(now, cranes.statuses.values())
        if self.desk.closed:
            return
        self._journal_trouble = None
        with self._journalling():
            if cranes.trusted:  # A node that has just started may not know the time yet.
                self.ledger.follow_clock(now)
            executor.follow()
            if cranes.trusted and now >= self.ledger.clears_at:
                self.ledger.clear_lanes(now)
                self.planner.ask("a lane has cleared")
            if cranes.review():
                self.planner.ask("the rail or a crane's duty changed", urgent=True, reallocate=True)
            self.planner.follow_closures(now)
            executor.take_back(now)
            self.desk.step(now)
            if (elapsed := abs(now - self._reviewed)) >= self._review_interval:
                self._keep_journal()
                self._reviewed = now
                executor.review(min(elapsed, 2 * _REVIEW_INTERVAL))
            executor.give(now, self.desk.withheld)
            self._note_conditions(now)

    def quiet_until(self, now: float, targets: Sequence[float]) -> float:
        """Return when `step` must next run, if flawless gantries just go on to these targets."""
        lead, executor = self._settings.lead, self.executor
        recalled = any(map(self.ledger.recalled, self.ledger.moves.values()))
        if self.planner.asked or any(executor.watch.alarms) or self.desk.withheld or recalled:
            return now
        ahead = (time - lead for time in executor.waits() if time > now + lead)
        review = max(self._reviewed + self._review_interval, executor.uneventful_until(targets))
        return min([review, self.ledger.clears_at, executor.next_new_work(now), *ahead])

    def left_out(self, until: float) -> None:
        """Hear that `step` was not called up to a time, as `quiet_until` allowed."""
        period = self._settings.period
        stride = math.ceil(self._review_interval / period) * period
        if reviews := math.floor((until - self._reviewed + period / 4) / stride):
            self._reviewed += reviews * stride
            self.executor.skip_reviews(reviews * stride)

    def replan(self, now: float) -> Callable[[], Forecast] | None:
        """Return the work of making a new plan, if one is due and none is being made."""
        return None if self.desk.closed else self.planner.start(now)

    def adopt(self, now: float, forecast: Forecast) -> None:
        with self._journalling():
            self.planner.adopt(now, forecast)
            self.executor.take_back(now)
            self.executor.give(now, self.desk.withheld)

    def orders(self, now: float) -> Orders:
        journal, orders = self.ledger.journal, self.executor.orders(now)
        if trouble := self._journal_trouble:
            orders = tuple(explained(Order(halt=True, loaded=o.loaded), trouble) for o in orders)
        epoch, ready = self.cranes.agreement()
        return Orders(
            stamp=now,
            epoch=0 if self.refusal else epoch,
            revision=journal.revision,
            ready=ready and self.forecast is not None,
            planning=self.planner.planning,
            cranes=orders,
            journal=journal.identity,
            setup=self._setup,
        )

    @contextmanager
    def _journalling(self) -> Iterator[None]:
        """Halt both cranes if the journal fails, until a later period finds it working."""
        try:
            yield
        except JournalError as error:
            self._journal_trouble = Alarm.JOURNAL(cause=str(error))

    def _note_conditions(self, now: float) -> None:
        """Give the history all the restrictions, or all the alarms, whenever one changes."""
        if not any(status.supervised for status in self.cranes.statuses.values()):
            return  # Only a crane that has heard the supervisor is sure of the restrictions.
        restrictions, alarms, notes = self.cranes.restrictions._replace(version=0), self.alarms, []
        codes = [(crane, alarm.name) for crane, alarm in alarms]
        if restrictions != self._noted_restrictions:
            in_force = restrictions_in_force(self.ledger.site, restrictions)
            notes.append({"kind": "restriction", **in_force})
        if codes != self._noted_alarms:
            notes.append({"kind": "alarm", **alarms_in_force(alarms)})
        if notes:
            self.ledger.commit(now, Change(notes=notes, as_planned=True))
            self._noted_restrictions, self._noted_alarms = restrictions, codes

    def _keep_journal(self) -> None:
        journal = self.ledger.journal
        journal.keep_on_disk()
        if journal.rewritten:
            journal.rewritten = 0
            self.ledger.outbox.remarks.append(
                f"{journal.name}: was deleted, and has been written again"
            )
