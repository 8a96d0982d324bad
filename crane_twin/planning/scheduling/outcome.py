"""How good a schedule is, the list that stands for it, and how `predict` would time that."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.site import Site
from crane_twin.planning.allocation import allocate
from crane_twin.planning.flight.timetable import flown
from crane_twin.planning.kernel.objective import SERVICE
from crane_twin.planning.predict import solve
from crane_twin.planning.scheduling.rules import Turns
from crane_twin.planning.solution import Solution
from crane_twin.planning.yard.inference import stops_out_of_turn


def service(solution: Solution) -> float:
    """Return the service objective's value, in seconds."""
    return math.fsum(
        move.priority * (SERVICE.turn_time * (end - move.ready_at) + SERVICE.lateness * late_by)
        for move, end in _finishes(solution)
        for late_by in [0.0 if move.due is None else max(end - move.due, 0.0)]
    )


def longest_turn(solution: Solution) -> float:
    return max((end - move.ready_at for move, end in _finishes(solution)), default=0.0)


def _finishes(solution: Solution) -> Iterator[tuple[Move, float]]:
    for stop in solution.stops[0] + solution.stops[1]:
        if stop.kind == "drop" and stop.move.ends_task:
            yield stop.move, stop.end


def predicted_outcome(
    site: Site, moves: list[Move], turns: Turns, plan: Plan, as_good: Callable[[Solution], bool]
) -> tuple[list[Move], Solution | None]:
    """Return the list to write, and what `predict` makes of it if that is as good.

    `predict` does not wait for a task's turn at a stack. Where it would jump the queue, `after`
    holds it back, if the plan has the earlier move done by then anyway.
    """
    predicted = flown(solve(site, allocate(site, moves)), None)
    if stops_out_of_turn(site, moves, predicted.plan()):
        held = _held_back(moves, turns, plan)
        if held == moves:
            return moves, None
        moves, predicted = held, flown(solve(site, allocate(site, held)), None)
        if stops_out_of_turn(site, moves, predicted.plan()):
            return moves, None
    return moves, predicted if as_good(predicted) else None


def _held_back(moves: Sequence[Move], turns: Turns, plan: Plan) -> list[Move]:
    stops = {(stop.task, stop.kind): stop for crane in plan.cranes for stop in crane.stops}
    rank = {move.id: index for index, move in enumerate(moves)}
    held = list(moves)
    for (name, _), (earlier, _) in turns.items():
        move = held[rank[name]]
        if (
            move.crane != moves[rank[earlier]].crane
            and earlier not in move.after
            and stops[earlier, "drop"].end <= stops[name, "pick"].start
        ):
            held[rank[name]] = replace(move, after=(*move.after, earlier))
    return held
