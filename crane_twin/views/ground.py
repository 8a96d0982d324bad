"""What never moves in the live scene: the ground, the rails, slots, places and obstacles."""

from __future__ import annotations

import math

from crane_twin.model.airspace import Obstacle
from crane_twin.model.site import Place, Site, Slots
from crane_twin.views import palette
from crane_twin.views.camera import Camera
from crane_twin.views.captions import Paragraph, caption, overlap
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.shapes import Frame, Shape, lines, rectangle, wrapped
from crane_twin.views.steelwork import Vector, rails

_MOST_GRID_LINES = 200
_MOST_PLACE_NAMES = 50
_SMALL = 0.75  # of the usual height of text


def ground(site: Site, dimensions: Dimensions, camera: Camera) -> Frame:
    (left, right), (near, far) = dimensions.ground(site)
    lift, text_height = dimensions.lift, camera.text_height
    centre = (left + right) / 2, dimensions.middle, -lift / 2
    # Mostly the background shows through, which keeps the ground light from any angle.
    slab = Shape("box", palette.DROPPED, (right - left, far - near, lift), centre, alpha=0.2)
    grid = _grid(site.slots, lift) if site.slots else []

    dx, dy = dimensions.place_outline
    places = list(site.places.values())
    outlines = [
        end
        for place in places
        for end in rectangle((place.x - dx, place.x + dx), (place.y - dy, place.y + dy), lift)
    ]
    obstacles = [shape for one in site.obstacles for shape in _obstacle(one, dimensions, camera)]
    return {
        "yard": [
            slab,
            *(
                Shape("box", rail.colour, rail.size, rail.centre)
                for rail in rails(site, dimensions)
            ),
            lines(grid, palette.DROPPED, 0.05 * text_height),
        ],
        "bays": _bay_numbers(site.slots, dimensions, camera, near) if site.slots else [],
        "places": [
            lines(outlines, palette.MUTED, 0.09 * text_height),
            *_names(site, dimensions, camera, avoid=obstacles),
            *obstacles,
        ],
    }


def _obstacle(obstacle: Obstacle, dimensions: Dimensions, camera: Camera) -> list[Shape]:
    """Return a box with its name above. One that nothing passes over reaches the girders."""
    (left, right, near, far), height = obstacle.box, min(obstacle.height, dimensions.girder_height)
    x, y = (left + right) / 2, (near + far) / 2
    name = Paragraph(wrapped(obstacle.name, 16), scale=_SMALL)
    return [
        Shape("box", palette.OBSTACLE, (right - left, far - near, height), (x, y, height / 2)),
        *caption(camera, [name], (right, far, height), (0, 1)),
    ]


def _names(site: Site, dimensions: Dimensions, camera: Camera, avoid: list[Shape]) -> list[Shape]:
    """Return each name above its place or, beside stacks, on the side that is clear of them."""
    last_bay = site.slots.place(site.slots.count).x if site.slots else math.inf

    def side(place: Place) -> tuple[int, int]:
        return (0, 1) if not site.slots else (1, 1) if place.x > last_bay else (-1, -1)

    def anchor(place: Place) -> Vector:
        along = side(place)[0] * dimensions.place_outline[0]
        return place.x + along, place.y, 0.0 if along else (place.tier + 1) * site.tier_height

    places, names = list(site.places.values())[:_MOST_PLACE_NAMES], list[Shape]()
    # Each makes way for those before it, so neighbours' names stay in the order of their places.
    for place in sorted(places, key=lambda place: side(place)[1] * camera.spot(anchor(place))[1]):
        words = Paragraph(wrapped(place.label, 16, 2), scale=_SMALL)
        taken, away = [*avoid, *names], (0, 2 * side(place)[1])
        names += caption(camera, [words], anchor(place), side(place), avoid=taken, step=away)
    return names


def _bay_numbers(slots: Slots, dimensions: Dimensions, camera: Camera, edge: float) -> list[Shape]:
    """Return a tick and a number at each bay, or at every 2nd, 5th, 10th and so on, as fits."""

    def x_of(bay: int) -> float:
        return slots.origin[0] + (bay - 1) * slots.bay_pitch

    def number(bay: int) -> Shape:
        words = Paragraph(str(bay), palette.MUTED, _SMALL)
        return caption(camera, [words], (x_of(bay), edge, 0.0), (1, -1))[0]

    def fits(step: int) -> bool:
        """The last bays are the farthest from the camera, and have the longest numbers."""
        return not overlap(camera, number(slots.bays), number(slots.bays - step))

    steps = [digit * 10**power for power in range(len(str(slots.bays))) for digit in (1, 2, 5)]
    step = next(filter(fits, steps), slots.bays)
    bays = range(step, slots.bays + 1, step)
    ticks = [(x_of(bay), y, dimensions.lift) for bay in bays for y in (edge, dimensions.rails[0])]
    return [lines(ticks, palette.MUTED, 0.06 * camera.text_height), *map(number, bays)]


def _grid(slots: Slots, z: float) -> list[Vector]:
    """Return the ends of the lines between slots, of which a huge grid shows only some."""

    def edges(first: float, count: int, pitch: float) -> list[float]:
        step = math.ceil(count / _MOST_GRID_LINES)
        return [first + (number - 0.5) * pitch for number in [*range(0, count, step), count]]

    xs = edges(slots.origin[0], slots.bays, slots.bay_pitch)
    ys = edges(slots.origin[1], slots.rows, slots.row_pitch)
    across = [(x, y, z) for x in xs for y in (ys[0], ys[-1])]
    return across + [(x, y, z) for y in ys for x in (xs[0], xs[-1])]
