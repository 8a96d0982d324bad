"""What a live run did: a copy of the ledger, kept up from its history, and the measured motion."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass

from crane_twin.control.dispatch.ledger.records import Plain
from crane_twin.control.messages import TaskState
from crane_twin.control.settings import Settings
from crane_twin.files.script import Script
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.monitoring.delay_records import AvoidanceRecord, RestrictionRecord
from crane_twin.monitoring.motion_record import MotionRecord


@dataclass(frozen=True)
class Prediction:
    origin: float
    plan: Plan
    moves: frozenset[str]


class RunRecord:
    """Follows a script's tasks, whose times count from `origin`, or with no list every task.

    `tasks` and `moves` have the history's latest entry for each, and `rejections` the reason for
    each listed task that was not accepted. Without a list it only counts tasks and watches the gap,
    unless it is `detailed`, so that its memory does not grow. Whoever feeds it keeps `now`.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        script: Script,
        origin: float = 0.0,
        detailed: bool = False,
    ) -> None:
        self.site, self.script, self.origin, self.now = site, script, origin, origin
        self.has_list = script.tasks is not None
        self.detailed = detailed or self.has_list
        self.motion = MotionRecord(site, settings.speed_tolerance, keep=self.detailed)
        self.avoidances = AvoidanceRecord(site, settings)
        self.restrictions = RestrictionRecord(site)
        self.listed = {task.id: task for task in script.tasks or ()}
        self.tasks: dict[str, Plain] = {}
        self.moves: dict[int, Plain] = {}
        self.rejections: dict[str, str] = {}
        self.unfinished = set(self.listed)
        self.last_entry = 0
        self.done, self.last_drop = 0, -math.inf
        self.progressed = origin  # When a task last changed its state.
        self._begun_by: set[int] = set()  # The cranes that have begun a move, and not ended it.
        self._prediction: Prediction | None = None
        self._planned_end = -math.inf
        self._arrives_later = any(task.arrival for task in self.listed.values())
        self._moved = self._surprised = False

    @property
    def prediction(self) -> Prediction | None:
        """Return the last plan for new tasks before any load moved, if it foresaw every task.

        A list with arrivals has none, as each plan is made for a part of it.
        """
        made = self._prediction
        foreseen = made and made.moves and made.moves >= self.unfinished
        return made if foreseen and not self._surprised else None

    @property
    def at_work(self) -> bool:
        """Tell whether a task is unfinished, or a load that a finished one has lifted."""
        return bool(self.unfinished or self._begun_by)

    @property
    def awaits_plan(self) -> bool:
        return not (self._moved or self._arrives_later)

    def plan(self, origin: float, makespan: float, plan: Plan | None) -> None:
        """Take in a new plan. All of it is needed only while this `awaits_plan`."""
        self._planned_end = origin + makespan
        if plan and self.awaits_plan:
            moves = frozenset(stop.task for crane in plan.cranes for stop in crane.stops)
            if self._prediction is None or moves != self._prediction.moves:
                self._prediction = Prediction(origin, plan, moves)

    def follow(self, history: Iterable[str]) -> None:
        """Take in entries of the history. Those that it has had are passed over."""
        for entry in map(json.loads, history):
            if entry["number"] <= self.last_entry:
                continue
            self.last_entry = entry["number"]
            if entry["kind"] == "task":
                self._task(entry)
            elif entry["kind"] == "move":
                self._move(entry)
            elif entry["kind"] == "request" and entry["token"].startswith(self.script.name):
                self._scripted(entry)

    def state(self, task_id: str) -> TaskState | None:
        """Return a task's state, or None if it has yet to be sent."""
        if task_id in self.rejections:
            return TaskState.REJECTED
        entry = self.tasks.get(task_id)
        return TaskState[entry["status"]["state"].upper()] if entry else None

    def finishes(self) -> dict[str, float]:
        """Return when each task that is done ended, by id."""
        done = (name for name in self.tasks if self.state(name) is TaskState.DONE)
        return {name: self.tasks[name]["record"]["changed"] - self.origin for name in done}

    def count(self) -> str:
        total = len(self.listed) if self.has_list else self.done + len(self.unfinished)
        return f"{self.done} of {total}"

    def progress(self) -> str:
        line, clock = f"{self.count()} tasks done", self.script.clock
        if not self.unfinished:
            return line if self.has_list else f"{line}; waiting for goals"
        show = clock.text if clock else "{:.0f} s".format
        line += f" at {show(self.now - self.origin)}"
        if self.unfinished <= self.tasks.keys() and self._planned_end > self.now:
            line += f" of {show(self._planned_end - self.origin)}"
        return line

    def _task(self, entry: Plain) -> None:
        task_id, time = entry["status"]["id"], entry["record"]["changed"]
        if task_id in self.rejections or (self.has_list and task_id not in self.listed):
            return
        before, self.tasks[task_id] = self.state(task_id), entry
        state = self.state(task_id)
        if state is None or state is before:
            return
        self.progressed = max(self.progressed, entry["time"])
        if not state.final:
            self.unfinished.add(task_id)
            return
        ours = self.has_list or (time >= self.origin and task_id in self.unfinished)
        self.unfinished.discard(task_id)
        if ours and state is TaskState.DONE:
            self.done, self.last_drop = self.done + 1, max(self.last_drop, time)
            foreseen = self._prediction and task_id in self._prediction.moves
            self._surprised |= not foreseen
        if not (ours and self.detailed):
            del self.tasks[task_id]

    def _move(self, entry: Plain) -> None:
        move = entry["record"]
        state = TaskState[entry["status"]["state"].upper()]
        self._begun_by.discard(move["crane"])
        if move["task"] in self.tasks and not (state.final or state is TaskState.ACCEPTED):
            self._begun_by.add(move["crane"])
        self._moved |= move["pick_end"] is not None and entry["time"] >= self.origin
        if self.detailed and not (state.final and entry["time"] < self.origin):
            self.moves[move["number"]] = move
        else:
            self.moves.pop(move["number"], None)

    def _scripted(self, entry: Plain) -> None:
        if entry["verb"] == "submit":
            task_id = entry["subject"]
            self.done -= self.state(task_id) is TaskState.DONE  # Another task had its id.
            self.rejections[task_id] = entry["message"]
            self.unfinished.discard(task_id)
            self.progressed = max(self.progressed, entry["time"])
