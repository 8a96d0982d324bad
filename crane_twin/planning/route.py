"""One crane's stops in order, with all that timing them needs worked out once.

Planning measures along the rail in *depth*: the distance toward the other crane, which is x for
the first crane and -x for the second. The same rules then serve both.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from crane_twin.model.motion import Knot, move, stopping_offset, travel_time
from crane_twin.model.precedence import StopKey
from crane_twin.model.site import TOWARD, Site
from crane_twin.model.task import STOP_KINDS, StopKind, Task
from crane_twin.planning.gc_pause import collector_paused


@dataclass(frozen=True)
class Start:
    """A crane's state when planning begins.

    `carrying` says that its first task is already picked. `stop_began` is the time at which its
    first stop started, if that is under way.
    """

    gantry: Knot
    trolley: Knot
    carrying: bool = False
    stop_began: float | None = None

    @staticmethod
    def at_home(site: Site, crane: int) -> Start:
        home = site.cranes[crane].home
        return Start(Knot(0.0, home.x), Knot(0.0, home.y))


@dataclass(frozen=True, slots=True)
class RouteStop:
    """A stop that has no time yet. `speed` and `trolley_time` describe the way to it."""

    task: Task
    kind: StopKind
    depth: float
    duration: float
    release: float
    after: tuple[StopKey, ...]
    speed: float
    trolley_time: float


class Route:
    """A crane's calls, from its start to where it is left.

    A moving gantry is treated as one at rest at `depth` until `free_at`. If it moves toward the
    other crane, that is where and when it could stop. If it moves away, that is where and when
    it would have set off to be moving so now. `floor` is where it could stop in either case.
    """

    def __init__(self, site: Site, crane: int, start: Start, lag: float = 0.0) -> None:
        self.site, self.crane, self.start, self.lag = site, crane, start, lag
        self.limits = site.cranes[crane]
        self.calls: list[RouteStop] = []
        self.rate = self.limits.gantry.acceleration
        top_speed = self.limits.gantry.speed(start.carrying)
        self.pace = max(-top_speed, min(TOWARD[crane] * start.gantry.velocity, top_speed))
        here, offset = TOWARD[crane] * start.gantry.position, stopping_offset(self.pace, self.rate)
        self.depth, self.floor = here + abs(offset), here + offset
        self.free_at = start.gantry.time + self.pace / self.rate
        self.parking = math.inf

    def add(self, task: Task, turns: Mapping[StopKey, StopKey] | None = None) -> None:
        """Append a task's stops. `turns` names other stops that they must come after."""
        for kind in STOP_KINDS[1:] if self.start.carrying and not self.calls else STOP_KINDS:
            place, loaded = task.place(kind), kind == "drop"
            after: list[StopKey] = [] if loaded else [(earlier, "drop") for earlier in task.after]
            if turns and (task.id, kind) in turns:
                after.append(turns[task.id, kind])
            self.calls.append(
                RouteStop(
                    task,
                    kind,
                    depth=TOWARD[self.crane] * place.x,
                    duration=task.stop_time(self.site, self.crane, kind) + self.lag,
                    release=0.0 if loaded else task.ready_at,
                    after=tuple(after),
                    speed=self.limits.gantry.speed(loaded),
                    trolley_time=self._trolley_time(place.y, loaded),
                )
            )

    def park(self) -> None:
        """Send the crane to its end of the runway after its last call."""
        self.parking = TOWARD[self.crane] * self.site.rail_of(self.crane)[self.crane]

    def leg(self, index: int) -> tuple[float, float]:
        """Return the depth of a call and the speed on the way to it, or those of parking."""
        if index < len(self.calls):
            return self.calls[index].depth, self.calls[index].speed
        return self.parking, self.limits.gantry.speed_empty

    def undisturbed_time(self, depth: float, call: RouteStop) -> float:
        """Return the time from rest at a depth to a call, with the other crane out of the way."""
        return max(travel_time(abs(call.depth - depth), call.speed, self.rate), call.trolley_time)

    def _trolley_time(self, y: float, loaded: bool) -> float:
        trolley = self.limits.trolley
        if self.calls:
            last = self.calls[-1]
            return trolley.travel_time(y - last.task.place(last.kind).y, loaded)
        knots = move(self.start.trolley, y, trolley.speed(loaded), trolley.acceleration)
        return knots[-1].time - self.free_at


@collector_paused()
def routes_for(
    site: Site,
    tasks: Sequence[Task],
    starts: Sequence[Start] | None = None,
    *,
    lag: float = 0.0,
    turns: Mapping[StopKey, StopKey] | None = None,
) -> tuple[Route, Route]:
    """Return both cranes' routes through tasks that all have a crane.

    `lag` is added to every stop: the time that a live system takes to notice its start and end.
    """
    first, second = (
        Route(site, crane, starts[crane] if starts else Start.at_home(site, crane), lag)
        for crane in (0, 1)
    )
    for task in tasks:
        (second if task.crane else first).add(task, turns)
    return first, second
