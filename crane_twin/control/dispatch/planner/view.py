"""What a user's dispatch rule sees, and the check of what it answers."""

from __future__ import annotations

import math
import operator
import reprlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from crane_twin.control.dispatch.planner.snapshot import Draft, Snapshot
from crane_twin.model.errors import InputError
from crane_twin.model.inventory import Inventory
from crane_twin.model.service import late_by
from crane_twin.model.site import Place
from crane_twin.model.task import Task, is_open
from crane_twin.planning.kernel.objective import SERVICE

# What a rule returns: pairs of a waiting task, or its id, and a crane or None.
Answer = Iterable[tuple[str | Task, int | None]]
Rule = Callable[["View"], Answer]
# A checked answer: in order, the crane for each id.
Choices = Mapping[str, int | None]

_RANK_STEP = 1e-6  # s; ranks are times, and these must not look like a wait.


@dataclass(frozen=True, kw_only=True)
class CraneView:
    """A crane now, and when and where it will be free of the move that it has set off for.

    `task` is that move's task. `span` is the lowest and highest x that the crane can serve now.
    """

    name: str
    x: float
    y: float
    velocity: float
    loaded: bool
    task: Task | None
    free_at: float
    free_place: Place
    span: tuple[float, float]
    on_duty: bool


@dataclass(frozen=True, kw_only=True)
class Price:
    """What an order would cost if no more tasks came, over the tasks that can be done now.

    `service` is the sum of priority × (turn time + 3 × lateness), which `reorder` makes small.
    """

    finishes: dict[str, float]
    end: float
    mean_turn_time: float
    lateness: float
    service: float


class View:
    """The block when a plan is due. All times are on the clock of `now`.

    `waiting` has the tasks that have arrived and that no crane has set off for, in the order of
    their acceptance. With an inventory, the origin of each is where its load now stands.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.now, self.site = snapshot.origin, snapshot.site
        begun = {*snapshot.between_legs, *(move.task.id for move in snapshot.under_way)}
        self.waiting = [self._found(task) for task in snapshot.tasks if task.id not in begun]
        self._ids = dict.fromkeys(task.id for task in self.waiting)

    @cached_property
    def inventory(self) -> Inventory | None:
        yard = self._snapshot.inventory
        return None if yard is None else Inventory(dict(yard.loads))

    @cached_property
    def cranes(self) -> tuple[CraneView, CraneView]:
        snapshot = self._snapshot
        begun = [task for task in snapshot.tasks if task.id not in self._ids]
        solution = snapshot.exact(replace(snapshot, tasks=begun).in_order([0.0] * len(begun)))
        tasks, views = {task.id: task for task in begun}, []
        for crane, (start, own) in enumerate(
            zip(snapshot.starts, snapshot.availability, strict=True)
        ):
            move = next((move for move in snapshot.under_way if move.crane == crane), None)
            drops = (s for s in solution.stops[crane] if s.kind == "drop" and s.move.number)
            drop, x, y = next(drops, None), start.gantry.position, start.trolley.position
            views.append(
                CraneView(
                    name=self.site.cranes[crane].name,
                    x=x,
                    y=y,
                    velocity=start.gantry.velocity,
                    loaded=start.carrying,
                    task=tasks.get(move.task.id) if move else None,
                    free_at=self.now + (drop.end if drop else math.inf if move else 0.0),
                    free_place=drop.move.destination if drop else Place(f"x={x:g} y={y:g}", x, y),
                    span=(own.span.low, own.span.high),
                    on_duty=not own.off_duty,
                )
            )
        return views[0], views[1]

    def price(self, order: Answer) -> Price:
        """Return the cost of an order that the rule might return, as the twin would plan it."""
        solution = self._snapshot.exact(self.draft(self.checked(order)))
        finishes = {move.task.id: self.now + end for move, end in solution.finishes}
        done = [task for task in self._snapshot.tasks if task.id in finishes]
        turns = [finishes[task.id] - task.ready_at for task in done]
        delays = [late_by(task, finishes[task.id]) or 0.0 for task in done]
        return Price(
            finishes=finishes,
            end=self.now + solution.makespan,
            mean_turn_time=sum(turns) / len(turns) if turns else 0.0,
            lateness=sum(delays),
            service=sum(
                task.priority * (turn + SERVICE.lateness * delay)
                for task, turn, delay in zip(done, turns, delays, strict=True)
            ),
        )

    def checked(self, order: object) -> Choices:
        """Return an answer in plain values, or raise `InputError` with what is wrong with it."""
        if isinstance(order, str) or not isinstance(order, Iterable):
            raise InputError(f"{reprlib.repr(order)} is not a list of (task id, crane) pairs")
        choices: dict[str, int | None] = {}
        for pair in order.items() if isinstance(order, Mapping) else order:
            if not (isinstance(pair, tuple | list) and len(pair) == 2):
                raise InputError(f"{reprlib.repr(pair)} is not a (task id, crane) pair")
            name = pair[0].id if isinstance(pair[0], Task) else pair[0]
            if not (isinstance(name, str) and name in self._ids):
                raise InputError(f"{reprlib.repr(name)} is not the id of a waiting task")
            if name in choices:
                raise InputError(f"task {reprlib.repr(name)} is listed twice")
            choices[str(name)] = _crane(name, pair[1])
        return choices

    def draft(self, choices: Choices) -> Draft:
        """Plan the begun tasks first, then those chosen, and then the rest as they came."""
        ranks = {name: rank * _RANK_STEP for rank, name in enumerate({**choices, **self._ids}, 1)}
        cranes = {name: crane for name, crane in choices.items() if crane is not None}
        snapshot = self._snapshot
        return snapshot.in_order([ranks.get(task.id, 0.0) for task in snapshot.tasks], cranes)

    def _found(self, task: Task) -> Task:
        yard = self._snapshot.inventory
        load = yard.loads.get(task.load) if yard is not None else None
        if load is None and is_open(task.origin):
            return replace(task, origin=self._coming_from(task))
        return task if load is None else replace(task, origin=load.place)

    def _coming_from(self, task: Task) -> Place:
        """Return the best guess at the place of a load that is on a hook, or has yet to come."""
        snapshot = self._snapshot
        places = [move.destination for move in snapshot.under_way if move.load == task.load]
        for earlier in snapshot.tasks:
            if earlier.load == task.load:
                places += earlier.destination, earlier.origin
        return next((place for place in places if not is_open(place)), task.origin)


def _crane(name: str, given: Any) -> int | None:
    if given is None:
        return None
    if hasattr(given, "__index__") and operator.index(given) in (0, 1):
        return int(given)
    raise InputError(f"the crane of task {reprlib.repr(name)} is {reprlib.repr(given)}, not 0 or 1")
