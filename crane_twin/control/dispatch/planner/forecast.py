"""A plan made from the cranes' actual states, in a form for following it stop by stop."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from crane_twin.model.motion import TINY
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import StopKey
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.task import StopKind
from crane_twin.planning.solution import Solution, TimedStop


class Approach(NamedTuple):
    """The way to one stop of a move. Times are on the graph's clock.

    `x` is the stop's, or the furthest that the crane goes to get round an obstacle to it.
    `behind` is how many of the other crane's stops come first, and `needs` how many of them must be
    over before this one may begin, for the sake of `needed_task`. `avoidance` is in words how the
    crane gives way on the way there, if it does.
    """

    move: Move
    kind: StopKind
    x: float
    wait_at: float
    depart: float
    start: float
    end: float
    ready_at: float
    behind: int
    needs: int
    needed_task: str
    avoidance: str
    for_a_lane: bool = False  # `ready_at` is set by the room in a lane, not by a release.

    def leads_to(self, move: Move | None) -> bool:
        """Tell whether this is the way to a crane's next stop. One of a void plan may not be."""
        if move is None:
            return self.kind == "pick"
        planned = self.move.task.id, self.kind, self.move.place(self.kind)
        return planned == (move.task.id, move.next_stop, move.place(move.next_stop))


class Rest(NamedTuple):
    """Where a crane goes when it has no stop left, and why if that is for the other's sake."""

    x: float
    y: float
    avoidance: str


@dataclass(frozen=True, eq=False)
class Forecast:
    """A plan whose time 0 is `origin` on the graph's clock, and each crane's approaches in it.

    `generation` and `stops_made` are those of the ledger that it was made from. `blocked` has the
    reason for each task that it leaves out, and `stale` the moves to take back from their cranes.
    """

    origin: float
    cause: str
    drifted: bool
    plan: Plan
    approaches: Sequence[Sequence[Approach]]
    rests: Sequence[Rest]
    order: Sequence[StopKey]
    generation: int
    stops_made: Sequence[int]
    blocked: Mapping[str, Reason]
    stale: Sequence[Move]
    warnings: Sequence[str]
    rule_failure: str = ""  # What was wrong with a user's rule, if this plan was made without it.

    @property
    def moves(self) -> list[Move]:
        """Return the moves, each with its crane, under the ids that the plan gives them."""
        return [
            approach.move
            for approaches in self.approaches
            for approach in approaches
            if approach.kind == "drop"
        ]

    def done(self, crane: int, stops_made: Sequence[int]) -> int:
        """Return how many of its stops a crane has made."""
        return stops_made[crane] - self.stops_made[crane]

    def next_approach(self, crane: int, stops_made: Sequence[int]) -> Approach | None:
        approaches, done = self.approaches[crane], self.done(crane, stops_made)
        return approaches[done] if done < len(approaches) else None


def approaches_of(
    solution: Solution, plan: Plan, turns: Mapping[StopKey, StopKey], origin: float
) -> list[list[Approach]]:
    gives_way = defaultdict(list)
    for avoidance in plan.avoidances:
        gives_way[avoidance.crane, avoidance.task].append(avoidance)
    timed = {(stop.move.id, stop.kind): stop for stops in solution.stops for stop in stops}
    cranes = []
    for crane, stops in enumerate(solution.stops):
        others = solution.stops[1 - crane]
        counts = {(stop.move.id, stop.kind): count for count, stop in enumerate(others, 1)}
        approaches, free_at = [], -math.inf
        for stop in stops:
            move, picks = stop.move, stop.kind == "pick"
            earlier: list[StopKey] = [(name, "drop") for name in move.after if picks]
            earlier += filter(None, [turns.get((move.id, stop.kind))])
            needs = max((counts.get(key, 0) for key in earlier), default=0)
            reasons = (
                item.phrase
                for item in gives_way[plan.cranes[crane].name, move.id]
                if free_at - TINY <= item.clear <= stop.start + TINY
            )
            room_at = _room_at(move, timed) if picks else -math.inf
            ready_at = max(move.ready_at, room_at) if picks else 0.0
            approaches.append(
                Approach(
                    move=move,
                    kind=stop.kind,
                    x=stop.x if stop.mouth is None else stop.mouth,
                    wait_at=stop.wait_at,
                    depart=origin + stop.depart,
                    start=origin + stop.start,
                    end=origin + stop.end,
                    ready_at=origin + ready_at if ready_at > 0 else -math.inf,
                    behind=stop.behind + 1,
                    needs=needs,
                    needed_task=others[needs - 1].move.task.id if needs else "",
                    avoidance=next(reasons, ""),
                    for_a_lane=room_at > move.ready_at,
                )
            )
            free_at = stop.end
        cranes.append(approaches)
    return cranes


def _room_at(move: Move, timed: Mapping[StopKey, TimedStop]) -> float:
    """Return when a move's pick may start, so that it finds room in the lanes that it uses."""
    times = [-math.inf]
    for wait in move.waits:
        # Where the very end of a move makes the room, it is the move that is waited for.
        if not wait.after or (wait.seconds and (wait.after, "drop") in timed):
            since = timed[wait.after, "drop"].end if wait.after else 0.0
            lead = timed[move.id, wait.stop].start - timed[move.id, "pick"].start
            times.append(since + wait.seconds - lead)
    return max(times)


def rests_of(plan: Plan) -> list[Rest]:
    reasons = {item.crane: item.phrase for item in plan.avoidances if not item.task}
    return [
        Rest(
            x=crane.gantry.knots[-1].position,
            y=crane.trolley.knots[-1].position,
            avoidance=reasons.get(crane.name, ""),
        )
        for crane in plan.cranes
    ]
