"""Sizes to draw with. Those that a site does not give are made to fit it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from crane_twin.model.site import Place, Site

# The footprint of a 20 ft and of a 40 ft container, in metres.
SHORT_LOAD, LONG_LOAD, LOAD_WIDTH = 6.06, 12.19, 2.44


@dataclass(frozen=True)
class Dimensions:
    """Metres, in site coordinates. Lengths lie along the rail and widths across it."""

    rails: tuple[float, float]  # the y of each rail
    load: tuple[float, float, float]  # the length, width and height of the largest
    crane_length: float
    beam: float  # the thickness of a leg, by which all other steelwork is scaled
    spreader_heights: tuple[float, float]  # where each crane carries its load

    @property
    def gauge(self) -> float:
        return self.rails[1] - self.rails[0]

    @property
    def middle(self) -> float:
        return (self.rails[0] + self.rails[1]) / 2

    @property
    def girder_height(self) -> float:
        """Return the height of the girders' underside."""
        return max(self.spreader_heights) + 2.5 * self.beam

    @property
    def crane_height(self) -> float:
        return self.girder_height + 4 * self.beam

    @property
    def lift(self) -> float:
        """Return how far flat things lie above each other, so that they do not flicker."""
        return 0.1 * self.beam

    @property
    def place_outline(self) -> tuple[float, float]:
        """Return how far the outline of a named place is from its middle, along and across."""
        return (self.load[0] + self.beam) / 2, (self.load[1] + self.beam) / 2

    def ground(self, site: Site) -> tuple[tuple[float, float], tuple[float, float]]:
        """Return the ground's ends in x and in y. It holds a whole crane at either end."""
        along = max(self.crane_length, site.separation.distance) / 2 + self.beam
        (low, high), (near, far) = site.runway, self.rails
        return (low - along, high + along), (near - 3 * self.beam, far + 3 * self.beam)


def dimensions_of(site: Site, also: Iterable[Place] = ()) -> Dimensions:
    """Return sizes with which the cranes span every place and, kept apart, never touch."""
    places = [*site.places.values(), *(crane.home for crane in site.cranes), *also]
    distance = site.separation.distance or SHORT_LOAD
    length = min(SHORT_LOAD, 0.45 * distance)
    width = length * LOAD_WIDTH / SHORT_LOAD
    if slots := site.slots:
        places += [slots.place(1), slots.place(slots.count, slots.tiers or 1)]
        length = min(LONG_LOAD, 0.55 * distance, 0.9 * slots.bay_pitch)
        width = min(max(LOAD_WIDTH, 0.6 * slots.row_pitch), 0.86 * slots.row_pitch)
    height = 0.97 * site.tier_height
    if site.load_types:
        length, width, height = site.largest_load
    crane_length = min(0.8 * distance, 2.2 * length)
    beam = crane_length / 11
    clearance = width + 2 * beam
    low, high = min(place.y for place in places), max(place.y for place in places)
    for crane in (0, 1) if site.obstacles else ():
        # The trolley goes round an obstacle on whichever side its range allows.
        near, far = site.cranes[crane].trolley_range
        for wall in site.passages(crane, site.largest_load, site.rail_of(crane)).walls:
            sides = [y for y in (wall.y_low, wall.y_high) if near <= y <= far]
            low, high = min([low, *sides]), max([high, *sides])
    top = max((max(place.tier for place in places) + 1.5) * site.tier_height, (high - low) / 4)
    first, second = (crane.hoist.travel_height if crane.hoist else top for crane in site.cranes)
    return Dimensions(
        rails=(low - clearance, high + clearance),
        load=(length, width, height),
        crane_length=crane_length,
        beam=beam,
        spreader_heights=(first, second),
    )
