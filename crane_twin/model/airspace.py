"""Boxes on the ground plan, and the ways between the obstacles that a crane cannot pass over."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from crane_twin.model.motion import TINY

Point = tuple[float, float]

# Of two ways that take equally long, the one with fewer boxes wins, and then the shorter.
_SECONDS_A_BOX, _SECONDS_A_METRE = 0.5, 1e-3


class Box(NamedTuple):
    """A rectangle on the ground plan. It may be a line or a point."""

    x_low: float = 0.0
    x_high: float = 0.0
    y_low: float = 0.0
    y_high: float = 0.0

    @staticmethod
    def at(x: float, y: float) -> Box:
        return Box(x, x, y, y)

    def including(self, x: float, y: float) -> Box:
        x_low, x_high, y_low, y_high = self
        return Box(min(x_low, x), max(x_high, x), min(y_low, y), max(y_high, y))

    def grown(self, along: float, across: float) -> Box:
        x_low, x_high, y_low, y_high = self
        return Box(x_low - along, x_high + along, y_low - across, y_high + across)

    def nearest(self, x: float, y: float) -> Point:
        return min(max(x, self.x_low), self.x_high), min(max(y, self.y_low), self.y_high)

    def holds(self, other: Box, slack: float = TINY) -> bool:
        return (
            self.x_low - slack <= other.x_low
            and other.x_high <= self.x_high + slack
            and self.y_low - slack <= other.y_low
            and other.y_high <= self.y_high + slack
        )

    def overlaps(self, other: Box) -> bool:
        """Tell whether either reaches into the other. Touching is not enough."""
        return (
            self.x_low < other.x_high - TINY
            and other.x_low < self.x_high - TINY
            and self.y_low < other.y_high - TINY
            and other.y_low < self.y_high - TINY
        )

    def shared_with(self, other: Box) -> Box | None:
        x_low, x_high = max(self.x_low, other.x_low), min(self.x_high, other.x_high)
        y_low, y_high = max(self.y_low, other.y_low), min(self.y_high, other.y_high)
        return Box(x_low, x_high, y_low, y_high) if x_low <= x_high and y_low <= y_high else None


class FlightStep(NamedTuple):
    """A box that is clear for a spreader at `floor` or higher, and each axis's target in it.

    A crane takes the last of a flight's steps whose box holds all that it can still get to.
    """

    box: Box
    floor: float
    gantry: float
    trolley: float
    hoist: float


@dataclass(frozen=True)
class Clearance:
    """The metres that a load or an empty spreader keeps from all else."""

    above: float = 0.0
    beside: float = 0.0


@dataclass(frozen=True)
class Obstacle:
    """A box that stands on the ground."""

    name: str
    box: Box
    height: float = math.inf


class Passages:
    """The ground within `bounds` that is free of `walls`, as its largest rectangles, the *rooms*.

    Each wall is grown by a `margin` along x and y, so that the load counts as a point. Depth is x
    times `toward`. The *rear* is the room that a crane from `home` can fall back furthest in.
    """

    def __init__(
        self, walls: Sequence[Box], margin: Point, bounds: Box, home: Point, toward: float
    ) -> None:
        self.walls = [wall.grown(*margin) for wall in walls]
        self._home, self._toward = home, toward
        self._rooms = [bounds]
        for wall in self.walls:
            self._rooms = _rooms_beside(self._rooms, wall)

    @cached_property
    def rear_end(self) -> float:
        """Return the x to which a crane can fall back."""
        return self._toward * min(self._mouths.values(), default=self._toward * self._home[0])

    def mouth(self, x: float, y: float) -> float:
        """Return the least depth that a crane comes to between the rear and a point.

        It is the point's own depth, except behind an obstacle, and infinite if there is no way.
        """
        mouths = (self._mouths.get(room, math.inf) for room in self._rooms_of(Box.at(x, y)))
        return max(self._toward * x, min(mouths, default=math.inf))

    def waiting_y(self, x: float, y: float) -> float | None:
        """Return the nearest y at which a crane at `x` can fall back without going in further."""
        options = [
            nearest[1]
            for room, mouth in self._mouths.items()
            for nearest in [room.nearest(x, y)]
            if abs(nearest[0] - x) <= TINY and mouth <= self._toward * x + TINY
        ]
        return min(options, key=lambda option: abs(option - y), default=None)

    def eased(self, box: Box, slack: float) -> Box:
        """Return a box pushed into the room that it is nearest to being in, if within `slack`."""
        if self._rooms_of(box):
            return box
        corners = (box.x_low, box.y_low), (box.x_high, box.y_high)
        pushed = [
            Box.at(*room.nearest(*corners[0])).including(*room.nearest(*corners[1]))
            for room in self._rooms
            if room.holds(box, slack)
        ]
        return min(pushed, key=lambda inside: math.dist(inside, box), default=box)

    def way(self, start: Box, goal: Point, speeds: Point) -> list[tuple[Box, Point]] | None:
        """Return the boxes of a quick way, each with the point to head for in it, or None.

        The way goes no deeper than the mouths of its ends.
        """
        rooms = self._chain(start, goal, speeds)
        if rooms is None:
            return None
        targets = [goal]
        for room, following in zip(rooms[-2::-1], rooms[:0:-1], strict=True):
            targets.append(self._doors[room][following].nearest(*targets[-1]))
        way, box = [], start
        for room, target in zip(rooms, reversed(targets), strict=True):
            box = box.including(*target).shared_with(room) or Box.at(*target)
            way.append((box, target))
        return way

    def _chain(self, start: Box, goal: Point, speeds: Point) -> list[Box] | None:
        """Return the rooms to pass, by Dijkstra's search with each door crossed where nearest."""
        first, last = self._rooms_of(start), self._rooms_of(Box.at(*goal))
        if both := [room for room in first if room in last]:
            return both[:1]

        def time(one: Point, other: Point) -> float:
            along, across = abs(one[0] - other[0]), abs(one[1] - other[1])
            rest = _SECONDS_A_BOX + _SECONDS_A_METRE * (along + across)
            return max(along / speeds[0], across / speeds[1]) + rest

        here = start.nearest(*goal)
        deepest = max(self.mouth(*here), self.mouth(*goal)) + TINY
        queue, seen = [(0.0, [room], here) for room in sorted(first)], set()
        while queue:
            cost, rooms, point = heapq.heappop(queue)
            if rooms[-1] in last:
                return rooms
            if rooms[-1] in seen:
                continue
            seen.add(rooms[-1])
            for room, door in self._doors[rooms[-1]].items():
                if room not in seen and self._least_depth(door) <= deepest:
                    crossing = door.nearest(*point)
                    more = time(point, crossing) + (time(crossing, goal) if room in last else 0.0)
                    heapq.heappush(queue, (cost + more, [*rooms, room], crossing))
        return None

    @cached_property
    def _doors(self) -> dict[Box, dict[Box, Box]]:
        """Return the ground that each room shares with each of its neighbours."""
        return {
            room: {
                other: door
                for other in self._rooms
                if other is not room and (door := room.shared_with(other))
            }
            for room in self._rooms
        }

    @cached_property
    def _mouths(self) -> dict[Box, float]:
        """Return the least depth at which each room is entered, for those that can be."""
        home = self._rooms_of(Box.at(*self._home))
        rooms = list(self._spread(home[0])) if home else self._rooms
        return self._spread(min(rooms, key=self._least_depth)) if rooms else {}

    def _spread(self, source: Box) -> dict[Box, float]:
        mouths, queue = dict[Box, float](), [(self._least_depth(source), source)]
        while queue:
            depth, room = heapq.heappop(queue)
            if room not in mouths:
                mouths[room] = depth
                for other, door in self._doors[room].items():
                    heapq.heappush(queue, (max(depth, self._least_depth(door)), other))
        return mouths

    def _rooms_of(self, box: Box) -> list[Box]:
        return [room for room in self._rooms if room.holds(box)]

    def _least_depth(self, box: Box) -> float:
        return box.x_low if self._toward > 0 else -box.x_high


def _rooms_beside(rooms: Sequence[Box], wall: Box) -> list[Box]:
    """Return the largest rectangles that a wall leaves of some rooms."""
    kept = [room for room in rooms if not room.overlaps(wall)]
    parts = {part for room in rooms if room.overlaps(wall) for part in _parts(room, wall)}
    return kept + [
        part
        for part in sorted(parts)
        if not any(other != part and other.holds(part, 0.0) for other in (*kept, *parts))
    ]


def _parts(room: Box, wall: Box) -> Iterator[Box]:
    for part in (
        room._replace(x_high=wall.x_low),
        room._replace(x_low=wall.x_high),
        room._replace(y_high=wall.y_low),
        room._replace(y_low=wall.y_high),
    ):
        if part.x_low <= part.x_high and part.y_low <= part.y_high:
            yield part
