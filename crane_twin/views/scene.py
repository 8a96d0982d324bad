"""The live 3D scene as plain shapes, in site coordinates.

A scene always has the same shapes under the same names. One that is not there just now is
hidden, not left out, so any one frame replaces everything that a viewer has.
"""

from __future__ import annotations

import math
import textwrap
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, product
from typing import Literal, NamedTuple

from crane_twin.model.motion import stopping_offset
from crane_twin.model.plan import CranePlan, Plan
from crane_twin.model.site import TOWARD, Site, Slots
from crane_twin.views import palette
from crane_twin.views.dimensions import dimensions_of
from crane_twin.views.loads import Cell, Loads
from crane_twin.views.steelwork import Vector, crane_parts, rails

STOPS_AHEAD = 4  # how far a predicted path is drawn
_MOST_GRID_LINES = 200
_MOST_PLACE_NAMES = 50
_LINE_LENGTH = 30  # characters
_GIVING_WAY = {"wait": palette.WAIT, "retreat": palette.RETREAT}


class Shape(NamedTuple):
    """`size` is that of each box, or (width, 0, 0) for lines, or (space, 0, height) for text."""

    kind: Literal["box", "boxes", "lines", "path", "text", "hidden"]
    colour: str = palette.INK
    size: Vector = (0.0, 0.0, 0.0)
    position: Vector = (0.0, 0.0, 0.0)
    points: Sequence[Vector] = ()
    text: str = ""
    alpha: float = 1.0


HIDDEN = Shape("hidden")
Frame = dict[str, list[Shape]]  # A shape's name is its layer and its index there.


@dataclass(frozen=True)
class CraneView:
    """What is known of a crane now. Without a `hoist`, its spreader is at travel height."""

    gantry: float
    trolley: float
    hoist: float | None = None
    velocity: float = 0.0  # of the gantry
    loaded: bool = False
    limit: float | None = None
    giving_way: Literal["", "wait", "retreat"] = ""
    words: str = ""


class Scene:
    def __init__(self, site: Site, draw_cranes: bool = True) -> None:
        self._site, self._draw_cranes = site, draw_cranes
        self._dimensions = dimensions = dimensions_of(site)
        self._parts = [crane_parts(dimensions, crane) for crane in (0, 1)]
        self._text_height = max(site.runway[1] - site.runway[0], 2 * dimensions.gauge) / 65
        # Flat things lie this far above each other, so that they do not flicker from afar.
        self._lift = 0.1 * dimensions.beam
        self._fixed = {"yard": list(self._yard()), "places": list(self._places())}
        self._cells: object = None
        self._stacks: list[Shape] = []

    def frame(
        self, cranes: Sequence[CraneView], loads: Loads, plan: Plan | None = None, time: float = 0
    ) -> Frame:
        """Return the whole scene. `time` is on the plan's own axis."""
        cells = loads.cells()
        if cells is not self._cells:
            self._cells = cells
            self._stacks = list(map(self._loads, cells, (palette.TO_PICK, palette.DROPPED)))
        paths = [self._path(n, plan.cranes[n], time) if plan else HIDDEN for n in (0, 1)]
        frame = {**self._fixed, "loads": list(self._stacks), "paths": paths}
        for crane, view in enumerate(cranes):
            for layer, shape in self._around(crane, view):
                frame.setdefault(layer, []).append(shape)
        return frame

    def _yard(self) -> Iterator[Shape]:
        site, dimensions = self._site, self._dimensions
        length = site.runway[1] - site.runway[0] + 2 * dimensions.crane_length
        size = length, dimensions.gauge + dimensions.crane_length, dimensions.beam
        yield Shape(
            "box", palette.GRID, size, (sum(site.runway) / 2, dimensions.middle, -size[2] / 2)
        )
        for rail in rails(site, dimensions):
            yield Shape("box", rail.colour, rail.size, rail.centre)
        grid = _grid(site.slots, self._lift) if site.slots else []
        yield self._lines(grid, palette.DROPPED, 0.15)

    def _places(self) -> Iterator[Shape]:
        length, width, _ = self._dimensions.load
        dx, dy = (length + self._dimensions.beam) / 2, (width + self._dimensions.beam) / 2
        corners = (-dx, -dy), (dx, -dy), (dx, dy), (-dx, dy), (-dx, -dy)
        places = list(self._site.places.values())
        edges = [
            (place.x + x, place.y + y, self._lift)
            for place, edge in product(places, pairwise(corners))
            for x, y in edge
        ]
        yield self._lines(edges, palette.MUTED, 0.25)
        for place in places[:_MOST_PLACE_NAMES]:
            height = self._site.height(place) + self._text_height
            yield self._text(place.name, (place.x, place.y, height), palette.MUTED, 0.7)

    def _loads(self, cells: list[Cell], colour: str) -> Shape:
        size, tier_height = self._dimensions.load, self._site.tier_height
        points = [(x, y, tier * tier_height - size[2] / 2) for x, y, tier in cells]
        return Shape("boxes", colour, size, points=points) if points else HIDDEN

    def _path(self, crane: int, plan: CranePlan, start: float) -> Shape:
        """Return the way that the spreader is predicted to take over its next few stops."""
        last = bisect_right(plan.stops, start, key=lambda stop: stop.end) + STOPS_AHEAD - 1
        end = plan.stops[last].end if last < len(plan.stops) else math.inf
        times = {start}
        for axis in plan.axes.values():
            times.update(
                axis.times[bisect_right(axis.times, start) : bisect_right(axis.times, end)]
            )
        moments = sorted(times)
        middles = [(one + two) / 2 for one, two in pairwise(moments)]

        def spreader(time: float) -> Vector:
            z = (
                plan.hoist.at(time).position
                if plan.hoist
                else self._dimensions.spreader_heights[crane]
            )
            x, y = plan.gantry.at(time).position, plan.trolley.at(time).position
            return round(x, 3), round(y, 3), round(z, 3)

        points = [point for point, _ in groupby(map(spreader, sorted(moments + middles)))]
        path = self._lines(points, palette.CRANES[crane], 0.3)
        return path._replace(kind="path") if len(points) > 1 else HIDDEN

    def _around(self, crane: int, view: CraneView) -> Iterator[tuple[str, Shape]]:
        """Yield a crane, and all that moves with it, each with its layer."""
        dimensions, x, y = self._dimensions, view.gantry, view.trolley
        z = dimensions.spreader_heights[crane] if view.hoist is None else view.hoist
        offsets = {"gantry": (x, 0, 0), "trolley": (x, y, 0), "hoist": (x, y, z)}
        for axis, boxes in self._parts[crane].items():
            dx, dy, dz = offsets[axis]
            for (u, v, w), size, colour in boxes:
                box = Shape("box", colour, size, (u + dx, v + dy, w + dz))
                yield "cranes", box if self._draw_cranes else HIDDEN

        length, width, height = dimensions.load
        ends = z + dimensions.beam, dimensions.girder_height + 1.5 * dimensions.beam
        ropes = product((x - length / 5, x + length / 5), (y - width / 5, y + width / 5), ends)
        yield "ropes", self._lines(list(ropes), palette.INK, 0.1)
        load = Shape("box", palette.TO_PICK, dimensions.load, (x, y, z - height / 2))
        yield "loads", load if view.loaded else HIDDEN
        yield from self._on_the_rail(crane, view)

        # Each label is set off by half its width, away from the other crane.
        aside = x - TOWARD[crane] * 0.2 * _LINE_LENGTH * self._text_height
        above = dimensions.girder_height + 4 * dimensions.beam + 2 * self._text_height
        words = f"{self._site.cranes[crane].name} {view.words}"
        yield (
            "labels",
            self._text(words, (aside, dimensions.rails[1], above), palette.CRANES[crane]),
        )

    def _on_the_rail(self, crane: int, view: CraneView) -> Iterator[tuple[str, Shape]]:
        dimensions, colour, x = self._dimensions, palette.CRANES[crane], view.gantry
        rest = x + stopping_offset(view.velocity, self._site.cranes[crane].gantry.acceleration)
        braking = [(u, y, 3 * self._lift) for y in dimensions.rails for u in (x, rest)]
        yield "stopping", self._lines(braking if abs(rest - x) > 0.01 else [], colour, 1.0)

        gate: list[Vector] = []
        if view.limit is not None:
            (near, far), low, high = dimensions.rails, 3 * self._lift, 4 * dimensions.beam
            outline = (near, high), (near, low), (far, low), (far, high)
            gate = [(view.limit, y, z) for edge in pairwise(outline) for y, z in edge]
        yield "limits", self._lines(gate, colour, 0.5)

        reach = x + TOWARD[crane] * max(TOWARD[crane] * (rest - x), 0)
        size = abs(reach - x) + self._site.separation.distance, dimensions.gauge, self._lift
        centre = (x + reach) / 2, dimensions.middle, 1.5 * self._lift
        tint, alpha = (_GIVING_WAY[view.giving_way], 0.8) if view.giving_way else (colour, 0.2)
        yield "bands", Shape("box", tint, size, centre, alpha=alpha)

    def _lines(self, points: Sequence[Vector], colour: str, beams: float) -> Shape:
        size = beams * self._dimensions.beam, 0.0, 0.0
        return Shape("lines", colour, size, points=points) if points else HIDDEN

    def _text(self, words: str, position: Vector, colour: str, scale: float = 1.0) -> Shape:
        # RViz looks up each byte in its font, so anything but printable ASCII is replaced.
        plain = "".join(letter if " " <= letter <= "~" else "?" for letter in words[:300])
        text = textwrap.fill(plain, _LINE_LENGTH, max_lines=5, placeholder="...")
        height = scale * self._text_height
        size = 0.3 * height, 0.0, height
        return Shape("text", colour, size, position, text=text) if text else HIDDEN


def _grid(slots: Slots, z: float) -> list[Vector]:
    """Return the ends of the lines between slots, of which a huge grid shows only some."""

    def edges(first: float, count: int, pitch: float) -> list[float]:
        step = math.ceil(count / _MOST_GRID_LINES)
        return [first + (number - 0.5) * pitch for number in [*range(0, count, step), count]]

    xs = edges(slots.origin[0], slots.bays, slots.bay_pitch)
    ys = edges(slots.origin[1], slots.rows, slots.row_pitch)
    across = [(x, y, z) for x in xs for y in (ys[0], ys[-1])]
    return across + [(x, y, z) for y in ys for x in (xs[0], xs[-1])]
