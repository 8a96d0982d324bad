"""A recorded run in the terms of a plan: moves, stops, trajectories and rows of results."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

from crane_twin.control.messages import TaskState
from crane_twin.model.energy import energy_of
from crane_twin.model.moves import Move, with_own_id
from crane_twin.model.places import locate
from crane_twin.model.plan import Avoidance, CranePlan, Plan, Stop
from crane_twin.model.result import MoveResult
from crane_twin.model.service import Service, late_by
from crane_twin.model.site import Place
from crane_twin.model.task import MoveKind, Task
from crane_twin.monitoring.run_record import MoveRecord, RunRecord

_STATES = {
    TaskState.DONE: "done",
    TaskState.FAILED: "failed",
    TaskState.REJECTED: "failed",
    TaskState.CANCELLED: "cancelled",
}


@dataclass(frozen=True)
class _Row:
    """A move that took up its load, or a task that did not get so far."""

    move: Move
    crane: str
    state: str  # done, failed, cancelled or left
    pick: Stop | None = None
    drop: Stop | None = None


class Outcome:
    """What a detailed record holds, with times counted from `origin`, by default the run's own.

    A pick that failed moved nothing, so it is no stop and has no row of its own.
    """

    def __init__(self, record: RunRecord, origin: float | None = None) -> None:
        self._record, self._origin = record, record.origin if origin is None else origin
        self.tasks = {name: self._shifted(task) for name, task in record.tasks.items()}
        self.finishes = {
            name: status.predicted_finish - self._origin
            for name, status in record.statuses.items()
            if status.state is TaskState.DONE and status.predicted_finish >= record.origin
        }
        self._rows = list(self._made_rows())
        ended = {row.move.id for row in self._rows}
        self._rows += [self._bare_row(task) for task in self.tasks.values() if task.id not in ended]
        self.moves = [row.move for row in self._rows]
        self.made = [row.move for row in self._rows if row.drop]
        self.restrictions = record.restrictions.spans(record.now, self._origin)
        self.executed = self._executed() if record.motion.complete else None
        self.energy = energy_of(record.site, self.moves, self.executed) if self.executed else None
        self.service = Service.of(self.tasks.values(), self.finishes)

    def state(self, task_id: str) -> str:
        """Return done, failed, cancelled or left."""
        status = self._record.statuses.get(task_id)
        return _STATES.get(status.state, "left") if status else "left"

    def reason(self, task_id: str) -> str:
        """Return why a task was not done."""
        status = self._record.statuses.get(task_id)
        if status is None:
            return "the run ended before it was accepted"
        if status.state.final or status.blocked:
            return status.reason
        return (
            "; ".join(self._record.restrictions.troubles())
            or status.reason
            or "the run ended first"
        )

    def unfinished(self) -> dict[str, str]:
        """Return what became of each move that was not done, and why."""
        return {
            row.move.id: f"{row.state}: {self.reason(row.move.task.id)}".removesuffix(": ")
            for row in self._rows
            if row.state != "done"
        }

    def results(self) -> list[MoveResult]:
        """Return a row for each move in the order of the picks, then for each task not begun."""
        kwh = self.energy.move_kwh if self.energy else {}
        return [
            MoveResult(
                id=row.move.task.id,
                move=row.move.kind,
                crane=row.crane,
                state=row.state,
                load=row.move.load,
                origin=_if_known(row.move.origin),
                destination=_if_known(row.move.destination),
                arrival=row.move.task.arrival,
                due=row.move.due,
                pick_start=row.pick.start if row.pick else None,
                drop_end=row.drop.end if row.drop else None,
                late_by=late_by(row.move, row.drop.end) if row.drop else None,
                energy_kwh=kwh.get(row.move.id),
                extras=row.move.task.extras,
            )
            for row in self._rows
        ]

    def _shifted(self, task: Task) -> Task:
        shift = self._record.origin - self._origin
        due = None if task.due is None else task.due + shift
        return replace(task, arrival=task.arrival + shift, release=task.release + shift, due=due)

    def _made_rows(self) -> Iterator[_Row]:
        record, site = self._record, self._record.site
        made = [
            move
            for move in record.moves.values()
            if move.status.task in self.tasks
            and (move.pick_end or (move.status.drop_end and move.status.pick_start))
            and (move.status.drop_end or math.inf) >= record.origin
        ]
        taken = set(self.tasks)
        made.sort(key=lambda move: move.status.pick_start)
        last_of_task = {move.status.task: move for move in made}
        for recorded in made:
            status = recorded.status
            ends = locate(site, status.origin), locate(site, status.destination)
            task, kind = self.tasks[status.task], cast(MoveKind, status.move)
            weight = status.weight if status.weight >= 0 else None
            move = Move(
                id=task.id,
                task=task,
                kind=kind,
                origin=ends[0],
                destination=ends[1],
                load=status.load,
                weight=weight,
            )
            move = with_own_id(move, taken)
            last = recorded is last_of_task[task.id]
            if move.ends_task and not last:  # An operator had it done again.
                move = replace(move, id=f"{task.id} (move {status.number})")
            taken.add(move.id)
            yield self._row(recorded, move, last)

    def _row(self, recorded: MoveRecord, move: Move, last: bool) -> _Row:
        status, origin = recorded.status, self._origin
        state = _STATES.get(status.state, self.state(status.task) if last else "done")
        start = status.pick_start - origin
        pick = Stop(move.id, "pick", start, (recorded.pick_end or status.pick_start) - origin)
        # A predictor that dies can lose a move's last status, but its task's is asked for again.
        end = status.drop_end - origin if status.drop_end else self.finishes.get(move.id)
        drop = None
        if state == "done" and end is not None:
            began = end if recorded.drop_start is None else recorded.drop_start - origin
            drop = Stop(move.id, "drop", began, end)
        return _Row(move, status.crane, state, pick, drop)

    def _bare_row(self, task: Task) -> _Row:
        status = self._record.statuses.get(task.id)
        return _Row(Move.of(task), status.crane if status else "", self.state(task.id))

    def _executed(self) -> Plan:
        record = self._record
        stops: dict[str, list[Stop]] = {crane.name: [] for crane in record.site.cranes}
        for row in self._rows:
            if row.pick and (row.drop or row.state == "left"):
                stops[row.crane] += filter(None, (row.pick, row.drop))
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


def _if_known(place: Place) -> Place | None:
    """Return a place, unless it is one that was left to the inventory."""
    return place if math.isfinite(place.x) else None
