"""What a planner decides: each crane's stops in order, with their times."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from crane_twin.model.motion import Trajectory
from crane_twin.model.moves import Move
from crane_twin.model.plan import Plan
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import Site
from crane_twin.model.task import StopKind
from crane_twin.planning.start import Start
from crane_twin.planning.trajectories import build_plan


class TimedStop(NamedTuple):
    """A stop, and the way to it: the gantry stands at x = `wait_at` until `depart`.

    `behind` and `blocker` are indices into the other crane's stops, with -1 for where it starts:
    the last stop that comes first, and the one that held this one up. `reason` is what the other
    crane is told if it gives way to this stop.

    In flight, `clear` is when the gantry gets to `wait_at`, and `mouth` is the furthest x that it
    comes to on its way to the stop and from it.
    """

    move: Move
    kind: StopKind
    wait_at: float
    depart: float
    start: float
    end: float
    behind: int
    blocker: int | None
    reason: str
    clear: float | None = None
    mouth: float | None = None

    @property
    def x(self) -> float:
        return self.move.place(self.kind).x


class Rest(NamedTuple):
    """Where a crane goes after its last stop. With no `y`, its trolley stays.

    `gives_way` says that only the other crane keeps it from standing further in.
    """

    x: float
    y: float | None
    gives_way: bool
    clear: float | None = None


class Earliest(NamedTuple):
    """A stop starts no sooner than `seconds` after the end of another, or with none after 0."""

    after: StopKey | None
    seconds: float


@dataclass(frozen=True)
class Solution:
    """Both cranes' stops, with all that it takes to make a plan of them.

    On a site with flight the times are estimates, until `flight.timetable.flown` has made them
    exact and laid down the `axes`. For that, `lag` is what each stop was lengthened by, and
    `earliest` what it waits for.
    """

    site: Site
    starts: Sequence[Start]
    stops: tuple[list[TimedStop], list[TimedStop]]
    rests: tuple[Rest, Rest]
    lag: float = 0.0
    earliest: Mapping[StopKey, Sequence[Earliest]] = field(default_factory=dict)
    axes: Sequence[tuple[Trajectory, Trajectory, Trajectory | None]] = ()

    @property
    def makespan(self) -> float:
        return max((stops[-1].end for stops in self.stops if stops), default=0.0)

    @property
    def order(self) -> list[StopKey]:
        """Return both cranes' stops in the order in which they have the right of way."""
        return [(stop.move.id, stop.kind) for stop in self._merged()]

    @property
    def moves(self) -> list[Move]:
        """Return the moves, each with its crane, in the order in which they are begun."""
        return list({stop.move.id: stop.move for stop in self._merged()}.values())

    def plan(self) -> Plan:
        return build_plan(self)

    def turns(self) -> list[tuple[int, int]]:
        """Return each stop's crane and its index there, in the order of the right of way."""
        # A stop's place in the order is the count of both cranes' stops before it.
        ranked = sorted(
            (number + stop.behind, crane, number)
            for crane, stops in enumerate(self.stops)
            for number, stop in enumerate(stops)
        )
        return [(crane, number) for _, crane, number in ranked]

    def _merged(self) -> list[TimedStop]:
        return [self.stops[crane][number] for crane, number in self.turns()]
