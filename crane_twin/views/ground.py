"""What never moves in the live scene: the ground, the rails, slots, places and obstacles."""

from __future__ import annotations

import math

from crane_twin.model.airspace import Obstacle
from crane_twin.model.site import Place, Site, Slots
from crane_twin.views import palette
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.shapes import LETTER_WIDTH, Frame, Shape, lines, rectangle, text, wrapped
from crane_twin.views.steelwork import Vector, rails

_MOST_GRID_LINES = 200
_MOST_PLACE_NAMES = 50


def ground(site: Site, dimensions: Dimensions, text_height: float) -> Frame:
    beam, lift = dimensions.beam, dimensions.lift
    centre = sum(site.runway) / 2, dimensions.middle, -lift / 2
    # Mostly the background shows through, which keeps the ground light from any angle.
    slab = Shape("box", palette.DROPPED, (*dimensions.ground(site), lift), centre, alpha=0.2)
    grid = _grid(site.slots, lift) if site.slots else []

    dx, dy = ((size + beam) / 2 for size in dimensions.load[:2])
    places = list(site.places.values())
    outlines = [
        end
        for place in places
        for end in rectangle((place.x - dx, place.x + dx), (place.y - dy, place.y + dy), lift)
    ]
    names = [
        _name(site, place, dimensions, 0.9 * text_height) for place in places[:_MOST_PLACE_NAMES]
    ]
    return {
        "yard": [
            slab,
            *(
                Shape("box", rail.colour, rail.size, rail.centre)
                for rail in rails(site, dimensions)
            ),
            lines(grid, palette.DROPPED, 0.05 * text_height),
        ],
        "places": [
            lines(outlines, palette.MUTED, 0.09 * text_height),
            *names,
            *(shape for one in site.obstacles for shape in _obstacle(one, dimensions, text_height)),
        ],
    }


def _obstacle(obstacle: Obstacle, dimensions: Dimensions, text_height: float) -> list[Shape]:
    """Return a box with its name on it. One that nothing passes over reaches the girders."""
    (left, right, near, far), height = obstacle.box, min(obstacle.height, dimensions.girder_height)
    x, y = (left + right) / 2, (near + far) / 2
    return [
        Shape("box", palette.OBSTACLE, (right - left, far - near, height), (x, y, height / 2)),
        text(wrapped(obstacle.name, 16), (x, y, height), palette.INK, 0.9 * text_height),
    ]


def _name(site: Site, place: Place, dimensions: Dimensions, height: float) -> Shape:
    """Return a name in front of its place. At a gate, it keeps clear of the highest stacks."""
    words, x = wrapped(place.label, 16, 2), place.x
    if slots := site.slots:
        width = LETTER_WIDTH * height * max(map(len, words.split("\n")))
        clear = width / 2 + 0.7 * dimensions.girder_height
        first, last = slots.place(1).x, slots.place(slots.count).x
        x = min(x, first - clear) if x < first else max(x, last + clear) if x > last else x
    front = place.y - dimensions.load[1] / 2 - dimensions.beam
    return text(words, (x, front, 0.0), palette.INK, height, hangs=True)


def _grid(slots: Slots, z: float) -> list[Vector]:
    """Return the ends of the lines between slots, of which a huge grid shows only some."""

    def edges(first: float, count: int, pitch: float) -> list[float]:
        step = math.ceil(count / _MOST_GRID_LINES)
        return [first + (number - 0.5) * pitch for number in [*range(0, count, step), count]]

    xs = edges(slots.origin[0], slots.bays, slots.bay_pitch)
    ys = edges(slots.origin[1], slots.rows, slots.row_pitch)
    across = [(x, y, z) for x in xs for y in (ys[0], ys[-1])]
    return across + [(x, y, z) for y in ys for x in (xs[0], xs[-1])]
