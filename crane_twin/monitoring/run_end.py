"""When a run with a task list is over, so that none goes on for ever."""

from __future__ import annotations

import math

from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import Settings
from crane_twin.model.clock import DAY
from crane_twin.model.task import STOP_KINDS
from crane_twin.monitoring.run_record import RunRecord

_PATIENCE = 30.0  # s, beyond what the settings let a crane stand without a word
_STEP = 0.25  # m that a crane must cover for it to count as motion


class RunEnd:
    """A run is over when every task is, or when the cranes stand and nothing more is to come.

    An `attended` run has an operator. It waits for them while there is a hold, a closure, a
    withdrawal or a landing, and for any crane or node that is to come back.
    """

    def __init__(self, record: RunRecord, settings: Settings, attended: bool) -> None:
        self._record, self._settings, self._attended = record, settings, attended
        tasks = record.listed.values()
        self._script_ends = record.origin + record.script.times()[-1]
        self._patience = _PATIENCE + 2 * settings.stall_time + settings.drift_tolerance
        handling = [task.handling_time(record.site, k) for task in tasks for k in STOP_KINDS]
        self._longest = DAY + max(handling, default=0.0)
        self._statuses: dict[int, CraneStatus] = {}
        self._places = [(math.inf, math.inf)] * 2
        self._last_active = record.origin

    def observe(self, crane: int, status: CraneStatus) -> None:
        """Take in a crane's status. One every few seconds is enough."""
        self._statuses[crane], place = status, (status.gantry, status.trolley)
        self._record.restrictions.problems[crane] = status.problem
        working = status.handling and not (status.halted or status.alarm)
        if working or math.dist(place, self._places[crane]) > _STEP:
            self._places[crane], self._last_active = place, status.stamp
        elif self._attended and self._awaits_someone(status):
            self._last_active = status.stamp
        self._last_active = min(self._last_active, status.stamp)  # The clock may have stepped back.

    @property
    def standing(self) -> bool:
        """Tell whether the cranes have stood for longer than any wait that ends by itself."""
        record = self._record
        return record.now - max(self._last_active, record.progressed) > self._patience

    @property
    def reached(self) -> bool:
        record = self._record
        if not record.at_work:
            return True
        if record.now - self._script_ends <= self._patience:
            return False
        if not self._attended:
            futile = record.now - max(record.progressed, self._script_ends) > self._longest
            return self.standing or futile
        heard = sum(self._settings.fresh(s.stamp, record.now) for s in self._statuses.values())
        known = [record.tasks.get(task_id) for task_id in record.unfinished]
        explained = any(record.restrictions.alarms) or all(
            entry and entry["status"]["blocked"] for entry in known
        )
        return self.standing and heard == 2 and explained

    @staticmethod
    def _awaits_someone(status: CraneStatus) -> bool:
        known = status.restrictions
        restricted = known.hold or known.closures or known.withdrawals or status.landing
        return bool(restricted or status.problem or status.fault or not status.supervised)
