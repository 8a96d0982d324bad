"""The rails and cranes as boxes, for both the URDF and the markers."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.dimensions import Dimensions

Vector = tuple[float, float, float]


class Box(NamedTuple):
    centre: Vector
    size: Vector
    colour: str


def rails(site: Site, dimensions: Dimensions) -> list[Box]:
    """Return the rails, in site coordinates. They hold a whole crane at either end."""
    low, high = site.runway
    size = high - low + dimensions.crane_length, 0.4 * dimensions.beam, 0.2 * dimensions.beam
    return [Box(((low + high) / 2, y, size[2] / 2), size, palette.MUTED) for y in dimensions.rails]


def crane_parts(dimensions: Dimensions, crane: int) -> dict[str, list[Box]]:
    """Return what moves with each axis, as it stands with every axis at 0.

    RViz paints a whole link of a URDF in the colour of its first box.
    """
    beam, colour = dimensions.beam, palette.CRANES[crane]
    length, width, _ = dimensions.load
    side, height = dimensions.crane_length / 2 - beam, dimensions.girder_height
    corners = list(product((-side, side), dimensions.rails))
    girder = height + 0.75 * beam

    bogie = 1.8 * beam, 0.8 * beam, 0.8 * beam
    sill = dimensions.crane_length, 1.2 * beam, beam
    leg = beam, beam, height - 2 * beam
    tie = 2 * side - beam, 0.8 * beam, beam
    bridge = beam, dimensions.gauge + beam, 1.5 * beam
    deck = 2 * side + beam, width + 1.5 * beam, 0.5 * beam
    return {
        "gantry": [
            *(Box((0, y, 1.5 * beam), sill, colour) for y in dimensions.rails),
            *(Box((x, y, 0.6 * beam), bogie, palette.INK) for x, y in corners),
            *(Box((x, y, height / 2 + beam), leg, colour) for x, y in corners),
            *(Box((0, y, girder), tie, colour) for y in dimensions.rails),
            *(Box((x, dimensions.middle, girder), bridge, colour) for x in (-side, side)),
        ],
        "trolley": [
            Box((0, 0, height + 1.75 * beam), deck, palette.MUTED),
            Box((0, 0, height + 2.75 * beam), (1.2 * side, width, 1.5 * beam), palette.GRID),
        ],
        "hoist": [
            Box((0, 0, 0.2 * beam), (length, width, 0.4 * beam), palette.SPREADER),
            Box((0, 0, 0.7 * beam), (length / 2, width / 2, 0.6 * beam), palette.INK),
        ],
    }
