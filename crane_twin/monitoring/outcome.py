"""A recorded run in the terms of a plan: moves, stops, trajectories and rows of results."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from crane_twin.control.dispatch.ledger.records import move_from, record_from, task_of
from crane_twin.control.messages import TaskState
from crane_twin.files.events import OUTAGE
from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.energy import energy_of
from crane_twin.model.moves import Move, Phase, with_own_id
from crane_twin.model.plan import Avoidance, CranePlan, Plan, Stop
from crane_twin.model.reasons.cranes import Held
from crane_twin.model.result import MoveResult, result_of
from crane_twin.model.service import Service
from crane_twin.model.task import Task
from crane_twin.monitoring.run_record import RunRecord

_STATES = {
    TaskState.DONE: "done",
    TaskState.FAILED: "failed",
    TaskState.REJECTED: "failed",
    TaskState.CANCELLED: "cancelled",
}


class Outcome:
    """What a detailed record holds, with times counted from `origin`, by default the run's own.

    `moves` are those that took up a load, in the order of their picks, and then one for each task
    that did not get so far. `ended` has when each finished task ended, done or not.
    """

    def __init__(self, record: RunRecord, origin: float | None = None) -> None:
        self._record, self._origin = record, record.origin if origin is None else origin
        self.tasks = {name: self._task(name) for name in record.listed or record.tasks}
        self.ended = {
            name: entry["record"]["changed"] - self._origin
            for name, entry in record.tasks.items()
            if self.state(name) != "left" and entry["record"]["changed"] >= record.origin
        }
        self.finishes = {
            name: end for name, end in self.ended.items() if self.state(name) == "done"
        }
        self.moves = list(self._lifted())
        self.made = [move for move in self.moves if move.phase is Phase.DONE]
        begun = {move.id for move in self.moves}
        self.moves += [self._unbegun(task) for task in self.tasks.values() if task.id not in begun]
        spans = [*record.restrictions.spans(record.now, self._origin), *self._power_cuts()]
        self.restrictions = sorted(spans, key=lambda span: span.start)
        self.executed = self._executed() if record.motion.complete else None
        self.energy = energy_of(record.site, self.moves, self.executed) if self.executed else None
        self.service = Service.of(self.tasks.values(), self.finishes)

    def state(self, task_id: str) -> str:
        """Return done, failed, cancelled or left."""
        state = self._record.state(task_id)
        return "left" if state is None else _STATES.get(state, "left")

    def reason(self, task_id: str) -> str:
        """Return why a task was not done."""
        record = self._record
        if task_id in record.rejections or task_id not in record.tasks:
            return record.rejections.get(task_id, "the run ended before it was accepted")
        status = record.tasks[task_id]["status"]
        if self.state(task_id) != "left" or status["blocked"]:
            return str(status["reason"])
        return (
            "; ".join(record.restrictions.troubles()) or status["reason"] or "the run ended first"
        )

    def results(self) -> list[MoveResult]:
        """Return a row for each of the `moves`."""
        kwh, rows = self.energy.move_kwh if self.energy else {}, []
        for move in self.moves:
            state = move.phase.value if move.phase.final else self.state(move.task.id)
            if move.picked and not move.phase.final:
                state = "left"
            reason = "" if state == "done" else self.reason(move.task.id)
            rows.append(result_of(self._record.site, move, kwh.get(move.id), state, reason))
        return rows

    def unfinished(self) -> dict[str, str]:
        """Return what became of each move that was not done, and why."""
        return {
            move.id: f"{row.state}: {row.reason}".removesuffix(": ")
            for move, row in zip(self.moves, self.results(), strict=True)
            if row.state != "done"
        }

    def _task(self, name: str) -> Task:
        """Return a task as the ledger has it. A list knows its arrival and its own columns too."""
        record, listed = self._record, self._record.listed.get(name)
        stored = record_from(record.tasks[name]["record"]) if name in record.tasks else None
        if listed and (name in record.rejections or not (stored and stored.first_goal)):
            return _later_by(listed, record.origin - self._origin)
        assert stored
        task = _later_by(task_of(record.site, stored, with_inventory=True)[0], -self._origin)
        if listed is None:
            return task
        return replace(
            task,
            arrival=listed.arrival + record.origin - self._origin,
            type=listed.type,
            extras=listed.extras,
        )

    def _power_cuts(self) -> Iterator[RestrictionSpan]:
        """No node can report a power cut, but the script tells of it. It holds both cranes."""
        record, back = self._record, -math.inf
        for event in record.script.events:
            start = record.origin + event.time - self._origin
            if event.event == "power_cut" and back < start < record.now - self._origin:
                back, reason = start + OUTAGE, str(Held.POWER_CUT())
                yield RestrictionSpan(kind="hold", subject="", start=start, end=back, reason=reason)

    def _lifted(self) -> Iterator[Move]:
        record, taken = self._record, set(self.tasks)
        stored = [
            m for m in record.moves.values() if m["task"] in taken and m["pick_end"] is not None
        ]
        moves = [move_from(record.site, move, self.tasks[move["task"]]) for move in stored]
        moves.sort(key=lambda move: move.pick_start or 0.0)
        last_of_task = {move.task.id: move for move in moves}
        for move in moves:
            named = with_own_id(move.later_by(-self._origin), taken)
            if move.ends_task and move is not last_of_task[move.task.id]:
                named = replace(named, id=f"{move.id} (move {move.number})")  # It was done again.
            taken.add(named.id)
            yield named

    def _unbegun(self, task: Task) -> Move:
        entry, names = self._record.tasks.get(task.id), [c.name for c in self._record.site.cranes]
        crane = entry["status"]["crane"] if entry and task.id not in self._record.rejections else ""
        return replace(Move.of(task), crane=names.index(crane) if crane in names else None)

    def _executed(self) -> Plan:
        record = self._record
        stops: dict[str, list[Stop]] = {crane.name: [] for crane in record.site.cranes}
        for move in self.moves:
            if move.picked and move.phase is not Phase.CANCELLED:
                stops[record.site.cranes[move.crane or 0].name] += _stops_of(move)
        first, second = (
            CranePlan(name, stops=tuple(own), **record.motion.trajectories(crane, self._origin))
            for crane, (name, own) in enumerate(stops.items())
        )

        def next_move(crane: str, time: float) -> str:
            index = bisect_left(stops[crane], time, key=lambda stop: stop.end)
            return stops[crane][index].task if index < len(stops[crane]) else ""

        def named(item: Avoidance) -> Avoidance:
            task = item.task and next_move(item.crane, item.end)
            return replace(item, task=task, other_task=next_move(item.other, item.start))

        avoidances = record.avoidances.avoidances(record.now, self._origin)
        return Plan((first, second), tuple(map(named, avoidances)))


def _later_by(task: Task, seconds: float) -> Task:
    due = None if task.due is None else task.due + seconds
    return replace(task, arrival=task.arrival + seconds, release=task.release + seconds, due=due)


def _stops_of(move: Move) -> Iterator[Stop]:
    if move.pick_start is not None and move.pick_end is not None:
        yield Stop(move.id, "pick", move.pick_start, move.pick_end)
    if move.drop_start is not None and move.drop_end is not None:
        yield Stop(move.id, "drop", move.drop_start, move.drop_end)
