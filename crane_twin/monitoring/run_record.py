"""What a live run did, as an onlooker sees it from the block's messages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from crane_twin.control.dispatch.arrivals import SAME_TIME, arrival_times
from crane_twin.control.dispatch.goals import task_from
from crane_twin.control.messages import MoveStatus, TaskGoal, TaskState, TaskStatus
from crane_twin.control.settings import Settings
from crane_twin.model.clock import Clock
from crane_twin.model.errors import InputError
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.model.task import Task
from crane_twin.monitoring.hindrances import AvoidanceRecord, RestrictionRecord
from crane_twin.monitoring.motion_record import MotionRecord

_OVERDUE = 10.0  # s


@dataclass
class MoveRecord:
    """A move's latest status, and the two times that no status holds."""

    status: MoveStatus
    pick_end: float | None = None
    drop_start: float | None = None


@dataclass(frozen=True)
class Prediction:
    origin: float
    plan: Plan
    tasks: frozenset[str]


class RunRecord:
    """Follows the `listed` tasks, whose times count from `origin`, or else every task.

    Without a list it only counts tasks and watches the gap, unless it is `detailed`, so that its
    memory does not grow. Whoever feeds it keeps `now` up to date.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        listed: Sequence[Task] | None = None,
        origin: float = 0.0,
        detailed: bool = False,
    ) -> None:
        self.site, self.origin, self.now = site, origin, origin
        self.has_list = listed is not None
        self.detailed = detailed or self.has_list
        self.motion = MotionRecord(site, settings.speed_tolerance, keep=self.detailed)
        self.avoidances = AvoidanceRecord(site, settings)
        self.restrictions = RestrictionRecord(site)
        self.tasks = {task.id: task for task in listed or ()}
        self._arrivals = arrival_times(listed or ())
        self.statuses: dict[str, TaskStatus] = {}
        self.unfinished = dict.fromkeys(self.tasks)  # An ordered set of ids.
        self.moves: dict[int, MoveRecord] = {}
        self._digging: set[str] = set()  # The cranes that have begun a dig's pick.
        self.done, self.last_drop = 0, -math.inf
        self.progressed = origin  # When a task last changed its state.
        self._prediction: Prediction | None = None
        self._begun = self._surprised = False

    @property
    def prediction(self) -> Prediction | None:
        """Return the last plan for new tasks before any load moved, if it foresaw every task.

        A list with arrivals has none, as each plan is made for a part of it.
        """
        made = self._prediction
        foreseen = made and made.tasks and made.tasks >= self.unfinished.keys()
        return made if foreseen and not self._surprised else None

    @property
    def at_work(self) -> bool:
        return bool(self.unfinished or self._digging)

    @property
    def awaits_plan(self) -> bool:
        return not (self._begun or any(self._arrivals.values()))

    def plan(self, origin: float, plan: Plan) -> None:
        if self.awaits_plan:
            tasks = frozenset(stop.task for crane in plan.cranes for stop in crane.stops)
            if self._prediction is None or tasks != self._prediction.tasks:
                self._prediction = Prediction(origin, plan, tasks)

    def status(self, status: TaskStatus) -> None:
        known = self.statuses.get(status.id)
        if not self._concerns_run(status):
            return
        if self.detailed and status.id not in self.tasks:
            self._learn(status)
        self.statuses[status.id] = status
        if known and known.state is status.state:
            return
        self.progressed = max(self.progressed, status.stamp)
        self._begun = self._begun or status.state in (TaskState.CARRYING, TaskState.DONE)
        if status.state is TaskState.DONE:
            self.done += 1
            self.last_drop = max(self.last_drop, status.predicted_finish)
            self._surprised |= not (self._prediction and status.id in self._prediction.tasks)
        if not status.state.final:
            self.unfinished[status.id] = None
            return
        self.unfinished.pop(status.id, None)
        if not self.detailed:
            del self.statuses[status.id]

    def move(self, status: MoveStatus) -> None:
        if not self.detailed:
            return
        move = self.moves.setdefault(status.number, MoveRecord(status))
        move.status = status
        # A dig goes on even if its task has ended, and its load must be set down.
        if status.move != "dig" or status.state.final or status.state is TaskState.ACCEPTED:
            self._digging.discard(status.crane)
        else:
            self._digging.add(status.crane)
        if status.state is TaskState.CARRYING and move.pick_end is None:
            move.pick_end = status.stamp
        elif status.state is TaskState.DROPPING and move.drop_start is None:
            move.drop_start = status.stamp

    def overdue(self, task_id: str) -> bool:
        """Tell whether a listed task should have been heard of, or have ended, some time ago."""
        status = self.statuses.get(task_id)
        due = status.predicted_finish if status else self.origin + self._arrivals[task_id]
        return self.now > due + _OVERDUE and not (status and status.blocked)

    def count(self) -> str:
        total = len(self.tasks) if self.has_list else self.done + len(self.unfinished)
        return f"{self.done} of {total}"

    def progress(self, clock: Clock | None = None) -> str:
        line = f"{self.count()} tasks done"
        if not self.unfinished:
            return line if self.has_list else f"{line}; waiting for goals"
        show = clock.text if clock else "{:.0f} s".format
        line += f" at {show(self.now - self.origin)}"
        if not self.unfinished.keys() <= self.statuses.keys():
            return line
        finish = max(self.statuses[task_id].predicted_finish for task_id in self.unfinished)
        return f"{line} of {show(finish - self.origin)}" if finish > self.now else line

    def _concerns_run(self, status: TaskStatus) -> bool:
        """Leave out answers about other tasks, and about one that had yet to arrive."""
        if not self.has_list:
            return status.id in self.statuses or not status.state.final
        if status.id not in self.tasks:
            return False
        arrival = self.origin + self._arrivals[status.id]
        early = arrival > self.origin and status.stamp < arrival - SAME_TIME
        return not (status.state is TaskState.REJECTED and (early or status.id in self.statuses))

    def _learn(self, status: TaskStatus) -> None:
        with suppress(InputError):
            goal = TaskGoal(id=status.id, origin=status.origin, destination=status.destination)
            arrival = max(status.stamp - self.origin, 0.0)
            self.tasks[status.id] = replace(task_from(self.site, goal), arrival=arrival)
