"""Between the planners' view of a plan, by move, and the user's, by task."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from crane_twin.model.plan import Avoidance, Plan, Stop
from crane_twin.model.site import Place
from crane_twin.model.task import MoveKind, Task


def move_for(
    task: Task,
    kind: MoveKind,
    origin: Place,
    destination: Place,
    *,
    load: str,
    weight: float | None,
    taken: Container[str],
) -> Task:
    """Return one of a task's moves. Unless it ends the task, its id is none of those `taken`.

    The task's own handling times hold at its own origin and destination.
    """
    name = task.id
    if kind in ("dig", "first_leg"):
        name += f" (dig {load})" if kind == "dig" else " (first leg)"
        while name in taken:
            name += "'"
    ends_task = name == task.id
    return replace(
        task,
        id=name,
        part_of=task.id,
        move=kind,
        origin=origin,
        destination=destination,
        load=load,
        weight=weight,
        pick_time=task.pick_time if kind in ("direct", "first_leg") else None,
        drop_time=task.drop_time if ends_task else None,
        due=task.due if ends_task else None,
    )


def by_task(plan: Plan, moves: Iterable[Task]) -> Plan:
    """Return a plan of moves with each stop under its task's id, saying what is moved and where."""
    worked_out = {move.id: move for move in moves if move.part_of}
    if not worked_out:
        return plan

    def task_of(name: str) -> str:
        return worked_out[name].part_of if name in worked_out else name

    def named(stop: Stop) -> Stop:
        if (move := worked_out.get(stop.task)) is None:
            return stop
        return replace(
            stop,
            task=move.part_of,
            move=move.move,
            place=move.place(stop.kind),
            load=move.load,
            weight=move.weight,
        )

    first, second = (replace(crane, stops=tuple(map(named, crane.stops))) for crane in plan.cranes)
    avoidances = (
        replace(item, task=task_of(item.task), other_task=task_of(item.other_task))
        for item in plan.avoidances
    )
    return Plan((first, second), tuple(avoidances))


def by_move(plan: Plan, tasks: Sequence[Task]) -> tuple[Plan, list[Task]]:
    """Undo `by_task`: return the plan with each stop under its move's id, and the moves.

    The moves have their cranes, and are in the order of their picks. Every stop must be of one
    of the tasks, and every pick followed by its drop.
    """
    by_id = {task.id: task for task in tasks}
    taken = set(by_id)
    started, cranes = [], []
    for index, crane in enumerate(plan.cranes):
        stops: list[Stop] = []
        for pick, drop in zip(crane.stops[::2], crane.stops[1::2], strict=True):
            move = replace(by_id[pick.task], crane=index)
            if pick.place and drop.place:
                ends = pick.place, drop.place
                move = move_for(
                    move, pick.move, *ends, load=pick.load, weight=pick.weight, taken=taken
                )
                taken.add(move.id)
            started.append((pick.start, move))
            stops += (Stop(move.id, stop.kind, stop.start, stop.end) for stop in (pick, drop))
        cranes.append(replace(crane, stops=tuple(stops)))
    stops_of = {crane.name: crane.stops for crane in cranes}

    def named(item: Avoidance) -> Avoidance:
        own = stops_of.get(item.crane, ())
        following = bisect_right(own, item.clear, key=lambda stop: stop.end)
        return replace(item, task=own[following].task) if following < len(own) else item

    avoidances = tuple(map(named, plan.avoidances)) if len(taken) > len(by_id) else plan.avoidances
    started.sort(key=lambda entry: entry[0])
    return Plan((cranes[0], cranes[1]), avoidances), [move for _, move in started]
