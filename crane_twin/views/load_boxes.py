"""The room that each load takes up in the live scene."""

from __future__ import annotations

import math

from crane_twin.model.site import Site
from crane_twin.views import palette
from crane_twin.views.dimensions import Dimensions
from crane_twin.views.loads import Cell, Loads
from crane_twin.views.steelwork import Box, Vector


class LoadBoxes:
    def __init__(self, site: Site, dimensions: Dimensions) -> None:
        self._site, self._dimensions = site, dimensions

    def size(self, load_type: str) -> Vector:
        if not self._site.load_types:
            return self._dimensions.load
        length, width, height = self._site.load_size(load_type)
        return length, width, 0.97 * height  # A gap shows where one load ends.

    def top(self, loads: Loads, cell: Cell) -> float:
        (x, y, tier), site = cell, self._site
        if not site.load_types:
            return tier * site.tier_height
        beneath = (loads.type_at((x, y, level)) for level in range(1, tier + 1))
        return sum(site.load_size(load_type).height for load_type in beneath)

    def box(self, loads: Loads, cell: Cell, load_type: str) -> Box:
        """Return the box of a load that stands in a cell, or would."""
        (x, y, tier), size = cell, self.size(load_type)
        own = self._site.load_size(load_type).height
        top = self.top(loads, (x, y, tier - 1)) + own
        return Box((x, y, top - size[2] / 2), size, palette.BY_HAND)

    def cell_at(self, loads: Loads, point: Vector, within: float) -> Cell | None:
        """Return the load that is nearest to a point, unless all are too far from it."""

        def distance(cell: Cell) -> float:
            centre, size, _ = self.box(loads, cell, loads.type_at(cell))
            gaps = (abs(point[axis] - centre[axis]) - size[axis] / 2 for axis in range(3))
            return math.hypot(*(max(gap, 0.0) for gap in gaps))

        waiting, others = loads.cells()
        nearest = min([*waiting, *others], key=distance, default=None)
        return nearest if nearest and distance(nearest) <= within else None
