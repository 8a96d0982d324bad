"""How well tasks were served: their turn times, and how late they were."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from crane_twin.model.moves import Move
from crane_twin.model.task import Task


def late_by(task: Task | Move, finish: float) -> float | None:
    """Return the seconds by which a task's drop ended after its due time, if it has one."""
    return None if task.due is None else max(finish - task.due, 0.0)


def percentile(ordered: list[float], percent: float) -> float:
    """Return the least of some sorted values that this share of them do not exceed."""
    return ordered[max(math.ceil(len(ordered) * percent / 100), 1) - 1]


@dataclass(frozen=True)
class Service:
    """Figures over the tasks that were done. `with_due` counts those that had a due time."""

    mean_turn: float
    p95_turn: float
    longest_turn: float
    with_due: int
    late: int
    lateness: float

    @staticmethod
    def of(tasks: Iterable[Task], finishes: Mapping[str, float]) -> Service | None:
        """Return the figures for the tasks that have a finish, by id, if any has."""
        done = [(task, finishes[task.id]) for task in tasks if task.id in finishes]
        if not done:
            return None
        turns = sorted(finish - task.ready_at for task, finish in done)
        delays = [delay for task, finish in done if (delay := late_by(task, finish)) is not None]
        return Service(
            mean_turn=sum(turns) / len(turns),
            p95_turn=percentile(turns, 95),
            longest_turn=turns[-1],
            with_due=len(delays),
            late=sum(delay > 0 for delay in delays),
            lateness=sum(delays),
        )

    def lines(self) -> list[str]:
        """Return the figures as every summary gives them."""
        lines = [
            f"Turn time: mean {self.mean_turn:.1f} s, 95th percentile {self.p95_turn:.1f} s, "
            f"longest {self.longest_turn:.1f} s"
        ]
        if self.with_due:
            lines.append(
                f"Late tasks: {self.late} of {self.with_due}, by {self.lateness:.1f} s in all"
            )
        return lines
