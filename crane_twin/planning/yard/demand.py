"""What the tasks that are still to be planned will ask of the yard."""

from __future__ import annotations

import math
from bisect import insort
from collections import defaultdict
from collections.abc import Sequence

from crane_twin.model.contents import Contents
from crane_twin.model.load import Load
from crane_twin.model.site import Place
from crane_twin.model.stacks import Stacks
from crane_twin.model.task import Task


class Demand:
    """A task's *turn* is its place in the order of the tasks.

    `wanted_at` gives the turn at which each load is next wanted. `drops` holds a stand-in for
    each drop on a named stack, under its task's id.
    """

    def __init__(self, stacks: Stacks) -> None:
        self._tasks: Sequence[Task] = ()
        self._turns: dict[str, int] = {}
        self._picks: defaultdict[str, list[int]] = defaultdict(list)
        self.wanted_at: defaultdict[str, float] = defaultdict(lambda: math.inf)
        self.drops = Contents(stacks)

    def expect(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks
        self._turns = {task.id: turn for turn, task in enumerate(tasks)}
        for task in tasks:
            self.add(task)

    def add(self, task: Task) -> None:
        insort(self._picks[task.load], self._turns[task.id])
        self.wanted_at[task.load] = self._picks[task.load][0]
        self.drops.drop(Load(task.id, task.destination, load_type=task.load_type))

    def remove(self, task: Task) -> None:
        picks = self._picks[task.load]
        picks.remove(self._turns[task.id])
        self.wanted_at[task.load] = picks[0] if picks else math.inf
        self.drops.take(task.id)

    def next_task(self, load: str) -> Task | None:
        picks = self._picks.get(load)
        return self._tasks[picks[0]] if picks else None

    def first_wanted(self, loads: Sequence[str]) -> float:
        return min(map(self.wanted_at.__getitem__, loads)) if loads else math.inf

    def first_drop(self, place: Place) -> float:
        return min([self._turns[name] for name in self.drops.pile(place)], default=math.inf)

    def most_dropped(self, place: Place, up_to: int) -> int:
        """Return how many of the loads that are to come will stand on a stack at one time."""
        leaving: list[float] = []
        most = 0
        for turn in sorted(self._turns[name] for name in self.drops.pile(place)):
            later = (pick for pick in self._picks[self._tasks[turn].load] if pick > turn)
            leaving = [*(at for at in leaving if at > turn), next(later, math.inf)]
            most = max(most, len(leaving))
            if most >= up_to:
                break
        return most
