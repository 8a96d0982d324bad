"""The boxes of one flight. The planner and the live orders both take them from here.

A crane's axes each run to their own target, so a command is safe if the whole box between where
the crane may be and its targets is clear. As the hoist rises the box can grow, and as the crane
nears its goal the box shrinks and the hoist can start down.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from crane_twin.model.airspace import Box, Clearance, FlightStep, Passages, Point
from crane_twin.model.site import TOWARD, Site, Size
from crane_twin.planning.flight.terrain import Terrain, Thing

_LEAST_RUN = 1.0  # m; an axis does not set off early for less.
# A hoist aims this far above the height needed, in m, so that it passes that height at speed.
_HEADROOM = 0.1
_ROUNDING = 1e-6  # m


class Goal(NamedTuple):
    """Where to fly, and with what: a type of load, or None for an empty spreader.

    The hoist comes down only for a stop, which is at `height`. A crane that is to wait at the
    goal stays high enough to go `onward` from there, and one with nowhere to go rises to the top.
    A flight that is `high` is made at travel height throughout.
    """

    x: float
    y: float
    load_type: str | None = None
    height: float | None = None
    onward: Point | None = None
    high: bool = False


class Navigator:
    """Finds one crane's flights, on its `rail` or else in its whole range.

    An empty spreader counts as having the largest load's footprint, unless only a smaller one
    gets between the obstacles.
    """

    def __init__(self, site: Site, crane: int, rail: tuple[float, float] | None = None) -> None:
        self._site, self._crane, self._limits = site, crane, site.cranes[crane]
        self._rail = rail or site.rail_of(crane)
        self._clearance = site.clearance or Clearance()
        self._top = self._limits.hoist.travel_height if self._limits.hoist else 0.0
        sizes = [site.load_size(name) for name in site.load_types or [""]]
        self._wide = site.largest_load._replace(height=0.0)
        self._narrow = Size(*map(min, zip(*sizes, strict=True)))._replace(height=0.0)

    def steps(
        self, terrain: Terrain, start: Box, goal: Goal, more: Sequence[Thing] = ()
    ) -> list[FlightStep] | None:
        """Return a flight from anywhere in `start`, over a terrain and `more`, if there is one."""
        way = self.way(start, goal)
        return self.along(way, terrain, start, goal, more) if way else None

    def along(
        self,
        way: Sequence[tuple[Box, Point]],
        terrain: Terrain,
        start: Box,
        goal: Goal,
        more: Sequence[Thing] = (),
    ) -> list[FlightStep]:
        """Return the steps for a way: those of the climb, its own boxes, and the descent."""
        if goal.high or not self._site.flies(self._crane):
            return [FlightStep(box, self._top, *target, self._top) for box, target in way]
        size = self._size(goal)
        things = [terrain.within(self._swept(box, size), more) for box, _ in way]
        floors = [self._floor(terrain, found[:1], size) for found in things]
        needed = max(floors)
        if goal.height is not None:
            needed = max(needed, goal.height)
        elif goal.onward:
            onward = Box.at(goal.x, goal.y).including(*goal.onward)
            needed = max(needed, self.floor(terrain, onward, goal, more))
        else:
            needed = self._top
        cruise, steps = min(needed + _HEADROOM, self._top), []
        for box, highest in reversed(self._funnel(way[0][0], start, things[0], goal)):
            target = _worth_a_run(start, box, way[0][1])
            steps.append(FlightStep(box, self._floor(terrain, highest, size), *target, cruise))
        steps += [
            FlightStep(box, floor, *target, cruise)
            for (box, target), floor in zip(way, floors, strict=True)
        ]
        if goal.height is not None:
            end = Box.at(goal.x, goal.y)
            inner = self._funnel(way[-1][0], end, things[-1], goal)
            for box, highest in [(way[-1][0], things[-1][:1]), *inner]:
                floor = self._floor(terrain, highest, size)
                if max(floor, goal.height) < needed:
                    needed = max(floor, goal.height)
                    steps.append(FlightStep(box, floor, goal.x, goal.y, needed))
        return steps

    def floor(self, terrain: Terrain, box: Box, goal: Goal, more: Sequence[Thing] = ()) -> float:
        """Return the least height at which the spreader is clear everywhere in a box."""
        size = self._size(goal)
        return self._floor(terrain, terrain.within(self._swept(box, size), more)[:1], size)

    def way(self, start: Box, goal: Goal) -> list[tuple[Box, Point]] | None:
        """Return the boxes that lead round the obstacles, each with its target."""
        end = goal.x, goal.y
        if not self._site.obstacles:
            return [(start.including(*end), end)]
        loaded, limits = goal.load_type is not None, self._limits
        speeds = limits.gantry.speed(loaded), limits.trolley.speed(loaded)
        passages = self._passages(self._least_size(goal.load_type), start)
        if not loaded and self._wide != self._narrow:
            way = self._passages(self._wide, start).way(start, end, speeds)
            deepest = max(passages.mouth(*start.nearest(*end)), passages.mouth(*end)) + _ROUNDING
            if way and all(TOWARD[self._crane] * x <= deepest for _, (x, _) in way):
                return way
        return passages.way(start, end, speeds)

    def mouth(self, x: float, y: float, load_type: str | None) -> float:
        """Return the depth of rail that the crane needs, to get to a point and away again."""
        depth = TOWARD[self._crane] * x
        if not self._site.obstacles:
            return depth
        mouth = self._passages(self._least_size(load_type), Box.at(x, y)).mouth(x, y)
        return mouth if mouth < math.inf else depth

    def waiting_y(self, x: float, y: float, load_type: str | None) -> float:
        """Return where the trolley can wait while the gantry is at `x`, nearest to `y`."""
        roomy = self._wide if load_type is None else self._site.largest_load
        for size in (roomy, self._least_size(load_type)) if self._site.obstacles else ():
            if (found := self._passages(size, Box.at(x, y)).waiting_y(x, y)) is not None:
                return found
        return y

    def resting_y(self, x: float, y: float, load_type: str | None) -> float:
        """Return `y` if the crane can get there, and else the nearest at which it can wait."""
        size = self._least_size(load_type)
        if self._site.obstacles and self._passages(size, Box.at(x, y)).mouth(x, y) == math.inf:
            return self.waiting_y(x, y, load_type)
        return y

    def clear_of_walls(self, box: Box, load_type: str | None, slack: float) -> Box:
        """Return where a crane counts as being that has come up to `slack` too near an obstacle."""
        if not self._site.obstacles:
            return box
        return self._passages(self._least_size(load_type), box).eased(box, slack)

    def _passages(self, size: Size, start: Box) -> Passages:
        """A crane that stands outside its rail may use the part that it is on."""
        rail = min(self._rail[0], start.x_low), max(self._rail[1], start.x_high)
        return self._site.passages(self._crane, size, rail)

    def _size(self, goal: Goal) -> Size:
        return self._wide if goal.load_type is None else self._site.load_size(goal.load_type)

    def _least_size(self, load_type: str | None) -> Size:
        return self._narrow if load_type is None else self._site.load_size(load_type)

    def _swept(self, box: Box, size: Size) -> Box:
        beside = self._clearance.beside
        return box.grown(size.length / 2 + beside, size.width / 2 + beside)

    def _floor(self, terrain: Terrain, highest: Iterable[Thing], size: Size) -> float:
        """Nothing on a way is higher than the hoist clears: it would be a wall, or bad input."""
        top = max([terrain.ground, *(thing.top for thing in highest)])
        return min(top + self._clearance.above + size.height, self._top)

    def _funnel(
        self, box: Box, end: Box, things: list[Thing], goal: Goal
    ) -> list[tuple[Box, list[Thing]]]:
        """Return ever smaller boxes round one end of a flight, each with its highest thing.

        Each thing is cut out along the axis that has it behind for the longest time.
        """
        size, loaded, beside = self._size(goal), goal.load_type is not None, self._clearance.beside
        along, across = size.length / 2 + beside, size.width / 2 + beside
        gantry, trolley = self._limits.gantry, self._limits.trolley
        x_low, x_high, y_low, y_high = box
        # The axis that has less to do may set off late, and is there early.
        lead = gantry.travel_time(x_high - x_low, loaded) - trolley.travel_time(
            y_high - y_low, loaded
        )
        boxes: list[tuple[Box, list[Thing]]] = []
        level = things[0].top if things else 0.0
        for thing in things:
            left, right = thing.x_low - along, thing.x_high + along
            near, far = thing.y_low - across, thing.y_high + across
            if min(x_high - left, right - x_low, y_high - near, far - y_low) <= _ROUNDING:
                continue
            if thing.top < level:
                boxes.append((Box(x_low, x_high, y_low, y_high), [thing]))
                level = thing.top
            x_gap = max(left - end.x_high, end.x_low - right)
            y_gap = max(near - end.y_high, end.y_low - far)
            if max(x_gap, y_gap) < -_ROUNDING:
                return boxes
            if y_gap < -_ROUNDING or (
                x_gap >= -_ROUNDING
                and gantry.travel_time(x_gap, loaded) > trolley.travel_time(y_gap, loaded) + lead
            ):
                x_low, x_high = _cut(x_low, x_high, end.x_low, end.x_high, left, right)
            else:
                y_low, y_high = _cut(y_low, y_high, end.y_low, end.y_high, near, far)
        return [*boxes, (Box(x_low, x_high, y_low, y_high), [])] if things else []


def _cut(low: float, high: float, first: float, last: float, start: float, end: float) -> Point:
    """Return the part of `low` to `high` that keeps `first` to `last`, without `start` to `end`."""
    return (low, max(start, last)) if start >= last - _ROUNDING else (min(end, first), high)


def _worth_a_run(start: Box, box: Box, target: Point) -> Point:
    """Return the point of a box to head for. An axis that would hardly move stays where it is."""
    x, y = (
        far if far == wanted or abs(far - here) >= _LEAST_RUN else here
        for here, far, wanted in zip(
            start.nearest(*target), box.nearest(*target), target, strict=True
        )
    )
    return x, y
