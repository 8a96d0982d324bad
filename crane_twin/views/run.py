"""What the chart and the report both show of a run, predicted or executed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from crane_twin.model.activity import RestrictionSpan
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan, Stop
from crane_twin.model.service import late_by
from crane_twin.model.task import MOVE_KINDS, Task

Period = tuple[float, float]

MOVE_NAMES = {kind: kind.replace("_", " ") for kind in MOVE_KINDS} | {"direct": ""}


class Made(NamedTuple):
    """As much of a move as a plan holds. A run may end between the pick and the drop."""

    crane: int
    pick: Stop | None
    drop: Stop | None


def made(plan: Plan) -> dict[str, Made]:
    """Return each move that a plan has begun, by its id."""
    found: dict[str, Made] = {}
    for crane, own in enumerate(plan.cranes):
        for stop in own.stops:
            _, pick, drop = found.get(stop.task) or Made(crane, None, None)
            pick, drop = (stop, drop) if stop.kind == "pick" else (pick, stop)
            found[stop.task] = Made(crane, pick, drop)
    return found


def tasks_of(moves: Iterable[Move]) -> list[Task]:
    return list({move.task.id: move.task for move in moves}.values())


def finishes(plan: Plan, moves: Iterable[Move]) -> dict[str, float]:
    """Return when each task that was done ended, by its id."""
    drops = {name: item.drop.end for name, item in made(plan).items() if item.drop}
    return {move.id: drops[move.id] for move in moves if move.ends_task and move.id in drops}


def is_timed(moves: Sequence[Move]) -> bool:
    """Tell whether waiting means anything: in a plain list, every task waits from time 0."""
    return any(move.ready_at > 0 or move.due is not None for move in moves)


def late_moves(plan: Plan, moves: Sequence[Move]) -> set[str]:
    """Return the ids of the moves that ended their task after it was due."""
    ends = finishes(plan, moves)
    return {move.id for move in moves if move.id in ends and late_by(move, ends[move.id])}


def end_of(plan: Plan) -> float:
    """Return when the last crane stands. A measured run can go on after its last drop."""
    axes = (axis for crane in plan.cranes for axis in crane.axes.values())
    return max(plan.makespan, *(axis.times[-1] for axis in axes))


def strokes(
    plan: Plan, crane: int, restrictions: Sequence[RestrictionSpan] = ()
) -> dict[str, list[Period]]:
    """Return when a gantry's line in the space-time diagram is marked in each way."""
    own = plan.cranes[crane]
    given = [item for item in plan.avoidances if item.crane == own.name]
    barred = [span for span in restrictions if span.subject == own.name]
    carries = [(one.end, two.start) for one, two in pairwise(own.stops) if two.kind == "drop"]
    if own.stops and own.stops[-1].kind == "pick":
        carries.append((own.stops[-1].end, end_of(plan)))
    return {
        **{
            kind: [(span.start, span.end) for span in barred if span.kind == kind]
            for kind in ("withdrawal", "alarm")
        },
        "wait": [(item.clear, item.end) for item in given],
        "retreat": [(item.start, item.clear) for item in given],
        "loaded": carries,
        "stop": [(stop.start, stop.end) for stop in own.stops],
    }


def describe(span: RestrictionSpan) -> str:
    """Return a restriction in words."""
    stretch = f"x = {span.stretch[0]:g} to {span.stretch[1]:g} m" if span.stretch else ""
    words = {
        "closure": f"{span.subject} {'is closing' if span.closing else 'closes'} {stretch}",
        "withdrawal": f"{span.subject} is withdrawn" + (stretch and f", within {stretch}"),
        "hold": "both cranes are held",
        "alarm": f"{span.subject} has an alarm",
    }[span.kind]
    return f"{words}: {span.reason}" if span.reason else words
