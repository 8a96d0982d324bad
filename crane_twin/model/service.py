"""How well tasks were served: their turn times, and how late they were."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from crane_twin.model.clock import HOUR
from crane_twin.model.moves import Move
from crane_twin.model.names import capped, printable
from crane_twin.model.task import Task


def late_by(task: Task | Move, finish: float) -> float | None:
    """Return the seconds by which a task's drop ended after its due time, if it has one."""
    return None if task.due is None else max(finish - task.due, 0.0)


def percentile(ordered: list[float], percent: float) -> float:
    """Return the least of some sorted values that this share of them do not exceed."""
    return ordered[max(math.ceil(len(ordered) * percent / 100), 1) - 1]


def hour_of(task: Task) -> int:
    """Return the hour of the run, from 1, in which a task was ready."""
    return int(max(task.ready_at, 0.0) // HOUR) + 1


@dataclass(frozen=True)
class Service:
    """Figures over the tasks that were done. `with_due` counts those that had a due time.

    `by_type` and `by_hour` give them for each type of task, and for each `hour_of` the run.
    """

    count: int
    mean_turn: float
    p95_turn: float
    longest_turn: float
    with_due: int
    late: int
    lateness: float
    by_type: Mapping[str, Service] = field(default_factory=dict)
    by_hour: Mapping[int, Service] = field(default_factory=dict)

    @staticmethod
    def of(tasks: Iterable[Task], finishes: Mapping[str, float]) -> Service | None:
        """Return the figures for the tasks that have a finish, by id, if any has."""
        done = [task for task in tasks if task.id in finishes]
        if not done:
            return None
        types: defaultdict[str, list[Task]] = defaultdict(list)
        hours: defaultdict[int, list[Task]] = defaultdict(list)
        for task in done:
            types[task.type].append(task)
            hours[hour_of(task)].append(task)
        return replace(
            _over(done, finishes),
            by_type={name: _over(types[name], finishes) for name in sorted(types)},
            by_hour={hour: _over(hours[hour], finishes) for hour in sorted(hours)},
        )

    def groups(self) -> list[tuple[str, Service]]:
        """Return the types and the hours, each with a name, where there are several."""
        types = [(f"type {name}" if name else "no type", own) for name, own in self.by_type.items()]
        hours = [(f"hour {hour}", own) for hour, own in self.by_hour.items()]
        return [group for groups in (types, hours) if len(groups) > 1 for group in groups]

    def lines(self) -> list[str]:
        """Return the figures as every summary gives them."""
        lines = [f"Turn time: {self._turns()}"]
        if self.with_due:
            lines.append(f"Late tasks: {self._late()}")
        groups = [
            f"  {printable(name)}: {own.count} done; {own._turns()}"
            + (f"; late {own._late()}" if own.with_due else "")
            for name, own in self.groups()
        ]
        return lines + capped(groups)

    def _turns(self) -> str:
        return (
            f"mean {self.mean_turn:.1f} s, 95th percentile {self.p95_turn:.1f} s, "
            f"longest {self.longest_turn:.1f} s"
        )

    def _late(self) -> str:
        return f"{self.late} of {self.with_due}, by {self.lateness:.1f} s in all"


def _over(tasks: Sequence[Task], finishes: Mapping[str, float]) -> Service:
    turns = sorted(finishes[task.id] - task.ready_at for task in tasks)
    delays = [delay for task in tasks if (delay := late_by(task, finishes[task.id])) is not None]
    return Service(
        count=len(turns),
        mean_turn=sum(turns) / len(turns),
        p95_turn=percentile(turns, 95),
        longest_turn=turns[-1],
        with_due=len(delays),
        late=sum(delay > 0 for delay in delays),
        lateness=sum(delays),
    )
