"""The rails and cranes as boxes, for both the URDF and the markers."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.layout import Layout

Vector = tuple[float, float, float]


class Box(NamedTuple):
    centre: Vector
    size: Vector
    colour: str


def rails(site: Site, layout: Layout) -> list[Box]:
    """Return the rails, in site coordinates. They hold a whole crane at either end."""
    low, high = site.runway
    size = high - low + layout.crane_length, 0.4 * layout.beam, 0.2 * layout.beam
    return [Box(((low + high) / 2, y, size[2] / 2), size, palette.MUTED) for y in layout.rails]


def crane_parts(layout: Layout, crane: int) -> dict[str, list[Box]]:
    """Return what moves with each axis, as it stands with every axis at 0."""
    beam, colour = layout.beam, palette.CRANES[crane]
    length, width, _ = layout.load
    side, height = layout.crane_length / 2 - beam, layout.girder_height
    corners = list(product((-side, side), layout.rails))
    girder = height + 0.75 * beam

    bogie = 1.8 * beam, 0.8 * beam, 0.8 * beam
    sill = layout.crane_length, 1.2 * beam, beam
    leg = beam, beam, height - 2 * beam
    tie = 2 * side - beam, 0.8 * beam, beam
    bridge = beam, layout.gauge + beam, 1.5 * beam
    deck = 2 * side + beam, width + 1.5 * beam, 0.5 * beam
    return {
        "gantry": [
            *(Box((x, y, 0.6 * beam), bogie, palette.INK) for x, y in corners),
            *(Box((0, y, 1.5 * beam), sill, colour) for y in layout.rails),
            *(Box((x, y, height / 2 + beam), leg, colour) for x, y in corners),
            *(Box((0, y, girder), tie, colour) for y in layout.rails),
            *(Box((x, layout.middle, girder), bridge, colour) for x in (-side, side)),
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
