"""A move: one crane taking one load somewhere. It has this one type, from plan to results."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple, TypeVar

from crane_twin.model.load import Load
from crane_twin.model.plan import Avoidance, Plan, Stop
from crane_twin.model.site import Place, Site
from crane_twin.model.task import (
    ANY_SLOT,
    MoveKind,
    StopKind,
    Task,
    able_cranes,
    is_open,
    stop_time,
)


class Phase(Enum):
    PLANNED = "planned"  # No crane has it yet.
    ASSIGNED = "assigned"  # Its crane is on the way to the pick.
    PICKING = "picking"
    CARRYING = "carrying"
    DROPPING = "dropping"
    JAMMED = "jammed"  # The drop has ended with the load still on the hook.
    LOST = "lost"  # The load has left the hook away from its place.
    DONE = "done"
    CANCELLED = "cancelled"  # It was taken back from its crane.
    FAILED = "failed"

    @property
    def final(self) -> bool:
        return self in (Phase.DONE, Phase.CANCELLED, Phase.FAILED)


class LaneWait(NamedTuple):
    """A stop waits for room in a lane: `seconds` after the move `after`, or else till that time."""

    stop: StopKind
    after: str
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Move:
    """One of the moves that do a task. Most tasks need only one.

    The move that ends a task has that task's id, so `after` can name tasks and moves alike. A
    move is `as_listed` if the twin has worked out nothing for it, and its task says all.
    """

    id: str
    task: Task
    kind: MoveKind = "direct"
    origin: Place
    destination: Place
    crane: int | None = None
    load: str = ""
    weight: float | None = None  # kg
    load_type: str = ""
    after: tuple[str, ...] = ()
    waits: tuple[LaneWait, ...] = ()
    as_listed: bool = False

    phase: Phase = Phase.PLANNED
    pick_start: float | None = None
    pick_end: float | None = None
    drop_start: float | None = None
    drop_end: float | None = None
    number: int = 0  # In a running block, this names the move,
    stop: int = 0  # and this its next stop, which has a new number for each try.

    @staticmethod
    def of(task: Task) -> Move:
        """Return the move that does a task as it is listed."""
        return Move(
            id=task.id,
            task=task,
            origin=task.origin,
            destination=task.destination,
            crane=task.crane,
            load=task.load,
            weight=task.weight,
            load_type=task.load_type,
            after=task.after,
            as_listed=True,
        )

    @property
    def begins_task(self) -> bool:
        return self.kind in ("direct", "first_leg")

    @property
    def ends_task(self) -> bool:
        return self.kind in ("direct", "second_leg")

    @property
    def delivers(self) -> bool:
        """Tell a move that takes its task's load onward from one that only clears a load away."""
        return self.begins_task or self.ends_task

    @property
    def picked(self) -> bool:
        return self.pick_end is not None

    @property
    def committed(self) -> bool:
        """Tell whether the pick has begun, so that the move can no longer be taken back."""
        return self.picked or self.stop_began is not None

    @property
    def next_stop(self) -> StopKind:
        return "drop" if self.picked else "pick"

    @property
    def stop_began(self) -> float | None:
        """Return when the stop that is under way began, if one is."""
        if self.phase is Phase.PICKING:
            return self.pick_start
        return self.drop_start if self.phase is Phase.DROPPING else None

    @property
    def ready_at(self) -> float:
        """Return when the pick may start. A load may be dug out as soon as its task is known."""
        return self.task.arrival if self.kind == "dig" else self.task.ready_at

    @property
    def chosen_in(self) -> str:
        """Return the zone, or `any`, in which the twin chose the destination, if it did."""
        if not self.ends_task:
            return ANY_SLOT.name
        return self.task.destination.name if is_open(self.task.destination) else ""

    @property
    def dropped(self) -> Load:
        """Return the load as the move leaves it."""
        return Load(self.load, self.destination, self.weight, self.load_type, None, self.chosen_in)

    @property
    def due(self) -> float | None:
        return self.task.due if self.ends_task else None

    @property
    def priority(self) -> float:
        return self.task.priority

    def later_by(self, seconds: float) -> Move:
        """Return the move with the times of its stops on a clock that is so far ahead."""
        times = self.pick_start, self.pick_end, self.drop_start, self.drop_end
        pick_start, pick_end, drop_start, drop_end = (
            None if time is None else time + seconds for time in times
        )
        return replace(
            self, pick_start=pick_start, pick_end=pick_end, drop_start=drop_start, drop_end=drop_end
        )

    def place(self, kind: StopKind) -> Place:
        return self.origin if kind == "pick" else self.destination

    def height(self, site: Site, kind: StopKind) -> float:
        """Return the spreader's height when it locks or unlocks."""
        return site.height(self.place(kind), self.load_type)

    def handling_time(self, site: Site, kind: StopKind) -> float:
        """Return the time to lock or unlock. A task's own times hold at its own two places."""
        own = self.begins_task if kind == "pick" else self.ends_task
        return self.task.handling_time(site, kind) if own else site.handling_time

    def stop_time(self, site: Site, crane: int, kind: StopKind) -> float:
        return stop_time(site, crane, self.height(site, kind), self.handling_time(site, kind))

    def able_cranes(self, site: Site) -> list[int]:
        return able_cranes(site, (self.origin, self.destination), self.load_type, self.weight)


TaskOrMove = TypeVar("TaskOrMove", Task, Move)


def with_own_id(move: Move, taken: Container[str]) -> Move:
    """Return a move under an id that tells it from its task's other moves, and is not `taken`."""
    name = move.task.id
    if not move.ends_task:
        what = move.kind.replace("_", " ")
        name += f" ({what})" if move.delivers else f" ({what} {move.load})"
        while name in taken:
            name += "'"
    return move if name == move.id else replace(move, id=name)


def by_task(plan: Plan, moves: Iterable[Move]) -> Plan:
    """Return a plan of moves with each stop under its task's id, saying what is moved and where."""
    worked_out = {move.id: move for move in moves if not move.as_listed}
    if not worked_out:
        return plan

    def task_of(name: str) -> str:
        return worked_out[name].task.id if name in worked_out else name

    def named(stop: Stop) -> Stop:
        if (move := worked_out.get(stop.task)) is None:
            return stop
        return replace(
            stop,
            task=move.task.id,
            move=move.kind,
            place=move.place(stop.kind),
            load=move.load,
            weight=move.weight,
            load_type=move.load_type,
        )

    first, second = (replace(crane, stops=tuple(map(named, crane.stops))) for crane in plan.cranes)
    avoidances = (
        replace(item, task=task_of(item.task), other_task=task_of(item.other_task))
        for item in plan.avoidances
    )
    return Plan((first, second), tuple(avoidances))


def by_move(plan: Plan, tasks: Sequence[Task]) -> tuple[Plan, list[Move]]:
    """Undo `by_task`: return the plan with each stop under its move's id, and the moves.

    The moves are as they will be once done, in the order of their picks. Every stop must be of one
    of the tasks, and every pick followed by its drop.
    """
    by_id = {task.id: task for task in tasks}
    taken = set(by_id)
    moves, cranes = [], []
    for index, crane in enumerate(plan.cranes):
        stops: list[Stop] = []
        for pick, drop in zip(crane.stops[::2], crane.stops[1::2], strict=True):
            move = with_own_id(_made(by_id[pick.task], index, pick, drop), taken)
            taken.add(move.id)
            moves.append(move)
            stops += (Stop(move.id, stop.kind, stop.start, stop.end) for stop in (pick, drop))
        cranes.append(replace(crane, stops=tuple(stops)))
    stops_of = {crane.name: crane.stops for crane in cranes}

    def named(item: Avoidance) -> Avoidance:
        own = stops_of.get(item.crane, ())
        following = bisect_right(own, item.clear, key=lambda stop: stop.end)
        return replace(item, task=own[following].task) if following < len(own) else item

    avoidances = tuple(map(named, plan.avoidances)) if len(taken) > len(by_id) else plan.avoidances
    moves.sort(key=lambda move: move.pick_start or 0.0)
    return Plan((cranes[0], cranes[1]), avoidances), moves


def _made(task: Task, crane: int, pick: Stop, drop: Stop) -> Move:
    move = replace(
        Move.of(task),
        crane=crane,
        phase=Phase.DONE,
        pick_start=pick.start,
        pick_end=pick.end,
        drop_start=drop.start,
        drop_end=drop.end,
    )
    if pick.place is None or drop.place is None:
        return move
    return replace(
        move,
        kind=pick.move,
        origin=pick.place,
        destination=drop.place,
        load=pick.load,
        weight=pick.weight,
        load_type=pick.load_type,
        after=() if pick.move == "dig" else task.after,
        as_listed=False,
    )
