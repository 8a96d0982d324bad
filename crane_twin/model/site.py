"""A rail, its two cranes and the places that they serve."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from crane_twin.model.airspace import Box, Clearance, Obstacle, Passages
from crane_twin.model.motion import TINY, travel_time
from crane_twin.model.names import fold, quote
from crane_twin.model.position_code import Position, position_code

HIGHEST_TIER = 99
# The direction, along x, in which each crane moves toward the other.
TOWARD = (1.0, -1.0)
# The metres kept beside an obstacle, whatever the site says: a crane may miss its target.
LEAST_BESIDE = 0.1

_passages = lru_cache(maxsize=64)(Passages)


@dataclass(frozen=True)
class Axis:
    """The limits of one drive, in m/s and m/s². Offline, any of them may be infinite."""

    speed_empty: float
    speed_loaded: float
    acceleration: float
    speed_nominal: float | None = None

    def speed(self, loaded: bool) -> float:
        return self.speed_loaded if loaded else self.speed_empty

    def travel_time(self, distance: float, loaded: bool) -> float:
        """Return the time for a move from rest to rest, in either direction."""
        return travel_time(abs(distance), self.speed(loaded), self.acceleration)


@dataclass(frozen=True)
class Hoist(Axis):
    """A hoist. Its position is the spreader's height above the ground."""

    travel_height: float = field(kw_only=True)
    # Whether it takes a target during a move. Only a running crane can say that it does not.
    flies: bool = field(default=True, kw_only=True, repr=False)


@dataclass(frozen=True)
class Place:
    """Where a load is picked or dropped.

    `name` is the site's one way to write it, and `spelling` is the user's, where that differs.
    """

    name: str
    x: float
    y: float
    tier: int = 1
    slot: int | None = None
    manual: bool = False  # An operator may land loads here by hand.
    spelling: str = field(default="", compare=False, repr=False)
    # Whether the label gives the tier. If not, it stands for the stack as a whole.
    tier_stated: bool = field(default=False, compare=False, repr=False)
    # A lane has room for so many loads. One that is dropped there may leave after some seconds.
    holds: int | None = field(default=None, compare=False, repr=False)
    clears_after: float | None = field(default=None, compare=False, repr=False)
    # The height of the top of the load here, where the types of those beneath it are known.
    top: float | None = field(default=None, compare=False, repr=False)

    @property
    def label(self) -> str:
        """Return the text for messages and written files."""
        return self.spelling or self.name


@dataclass(frozen=True)
class Slots:
    """A grid of numbered slots: bays along the rail, rows across it, all counted from 1."""

    bays: int
    rows: int
    bay_pitch: float
    row_pitch: float
    origin: tuple[float, float] = (0.0, 0.0)
    tiers: int | None = None
    code: str = ""

    @property
    def count(self) -> int:
        return self.bays * self.rows

    @property
    def highest_tier(self) -> int:
        return self.tiers or HIGHEST_TIER

    def number(self, bay: int, row: int) -> int:
        return (bay - 1) * self.rows + row

    def position(self, slot: int, tier: int | None = None) -> Position:
        bay, row = divmod(slot - 1, self.rows)
        return Position(bay=bay + 1, row=row + 1, tier=tier)

    def place(self, slot: int, tier: int = 1) -> Place:
        """Return one tier of a slot."""
        bay, row = divmod(slot - 1, self.rows)
        return Place(
            name=self._name(slot, tier),
            x=self.origin[0] + bay * self.bay_pitch,
            y=self.origin[1] + row * self.row_pitch,
            tier=tier,
            slot=slot,
        )

    def tier_name(self, slot: int, tier: int) -> str:
        """Return a text that states a slot's tier, even the first."""
        at = self.position(slot, tier)
        if not self.code:
            return f"B{at.bay}-R{at.row}-T{tier}"
        code = position_code(self.code)
        return code.write(at) + ("" if code.has_tier else f" tier {tier}")

    def _name(self, slot: int, tier: int) -> str:
        if tier > 1:
            return self.tier_name(slot, tier)
        return position_code(self.code).write(self.position(slot, 1)) if self.code else str(slot)


@dataclass(frozen=True)
class Zone:
    """Some slots, by their bays and rows, or else some named places.

    No stack on its slots is higher than `tiers`.
    """

    name: str
    bays: range = range(0)
    rows: range = range(0)
    tiers: int | None = None
    places: tuple[Place, ...] = ()

    def has_slot(self, slots: Slots, slot: int) -> bool:
        bay, row = divmod(slot - 1, slots.rows)
        return bay + 1 in self.bays and row + 1 in self.rows

    def meets(self, other: Zone) -> bool:
        """Tell whether two zones share a slot."""
        return bool({*self.bays} & {*other.bays} and {*self.rows} & {*other.rows})

    def corners(self, slots: Slots) -> tuple[Place, ...]:
        """Return its first slot and its last."""
        ends = (self.bays[0], self.rows[0]), (self.bays[-1], self.rows[-1])
        return tuple(slots.place(slots.number(bay, row)) for bay, row in ends)


class Size(NamedTuple):
    """Metres along x, along y, and up."""

    length: float
    width: float
    height: float


@dataclass(frozen=True)
class LoadType:
    """`zones` names those in which it may be stacked. With none, it may be stacked anywhere."""

    name: str
    size: Size
    zones: tuple[str, ...] = ()


@dataclass(frozen=True)
class Separation:
    """The least distance between the cranes' reaches, at times up to `time_margin` apart."""

    distance: float
    braking: bool = False
    time_margin: float = 0.0


@dataclass(frozen=True)
class Pose:
    """The block's origin in the `map` frame: metres, and roll, pitch and yaw in radians."""

    position: tuple[float, float, float] = (0.0, 0.0, 0.0)
    rpy: tuple[float, float, float] = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class EnergyFigures:
    """What a crane's energy is worked out from: kg, shares from 0 to 1, and W."""

    gantry_mass: float
    trolley_mass: float
    spreader_mass: float
    rolling_resistance: float
    efficiency: float
    regeneration: float
    idle_power: float


@dataclass(frozen=True)
class Crane:
    """`range` and `trolley_range` are the x and y that it may go to."""

    name: str
    home: Place
    gantry: Axis
    trolley: Axis
    hoist: Hoist | None = None
    range: tuple[float, float] = (-math.inf, math.inf)
    trolley_range: tuple[float, float] = (-math.inf, math.inf)
    settling_time: float = 0.0
    energy: EnergyFigures | None = None
    rated_load: float = math.inf  # kg

    def lifts(self, weight: float | None) -> bool:
        return weight is None or weight <= self.rated_load

    @property
    def axes(self) -> dict[str, Axis]:
        """Return the crane's drives by name, in the order of `joint_states`."""
        axes = {"gantry": self.gantry, "trolley": self.trolley}
        return {**axes, "hoist": self.hoist} if self.hoist else axes

    @property
    def joints(self) -> list[str]:
        return [f"{self.name}_{axis}" for axis in self.axes]


@dataclass(frozen=True, kw_only=True)
class TableFormat:
    """`columns` gives a file's heading for a column's name, which may end in a unit in brackets.

    A file must have the headings of the `required` names. Where it lacks another, the usual
    headings serve. `date_order` is `dmy`, `mdy`, `ymd` or empty.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    required: frozenset[str] = frozenset()
    date_order: str = ""


def date_order(form: str) -> str:
    """Return the order in a form such as `yy-MM-dd HHmm` or `%d %b %Y`, or nothing."""
    letters = re.findall(r"([dmy])\1*", form.lower().replace("%b", "m"))
    found = re.search("dmy|mdy|ymd", "".join(letters))
    return found[0] if found else ""


@dataclass(frozen=True)
class Site:
    """One rail and what stands along it. The first crane is the one at lower x."""

    name: str
    runway: tuple[float, float]
    separation: Separation
    handling_time: float
    cranes: tuple[Crane, Crane]
    slots: Slots | None = None
    places: Mapping[str, Place] = field(default_factory=dict)
    tier_height: float = 2.9
    pose: Pose = Pose()
    handover: tuple[Place, ...] = ()
    zones: Mapping[str, Zone] = field(default_factory=dict)
    load_types: Mapping[str, LoadType] = field(default_factory=dict)  # The first is the default.
    # How its tasks, inventory, events and log are exported. That is no part of the layout.
    tables: Mapping[str, TableFormat] = field(default_factory=dict, repr=False, compare=False)
    clearance: Clearance | None = None
    obstacles: tuple[Obstacle, ...] = ()

    @property
    def has_flight(self) -> bool:
        """Tell whether a crane may have to do other than go straight, at travel height."""
        return bool(self.obstacles) or self.flies(0) or self.flies(1)

    def flies(self, crane: int) -> bool:
        """Tell whether a crane hoists while it travels."""
        hoist = self.cranes[crane].hoist
        return self.clearance is not None and hoist is not None and hoist.flies

    def rail_of(self, crane: int) -> tuple[float, float]:
        """Return the stretch of the runway in a crane's range, and this side of any barrier."""
        low, high = self.cranes[crane].range
        low, high = max(low, self.runway[0]), min(high, self.runway[1])
        if not self.obstacles or low > high:
            return low, high
        end = self.passages(crane, self.largest_load, (low, high)).rear_end
        return (low, min(high, end)) if crane else (max(low, end), high)

    def span(self, crane: int) -> tuple[float, float]:
        """Return the stretch of rail that a crane can reach, with the other at its own end."""
        (low, high), other = self.rail_of(crane), self.rail_of(1 - crane)
        distance = self.separation.distance
        if crane == 0:
            return low, min(high, other[1] - distance)
        return max(low, other[0] + distance), high

    def reaches(self, crane: int, place: Place, load_type: str = "") -> bool:
        """Tell whether a crane can get over a place, and can lift a load from its tier."""
        low, high = self.span(crane)
        hoist, (near, far) = self.cranes[crane].hoist, self.cranes[crane].trolley_range
        return (
            low - TINY <= place.x <= high + TINY
            and near - TINY <= place.y <= far + TINY
            and (hoist is None or self.height(place, load_type) <= hoist.travel_height + TINY)
            and not self.obstruction(crane, place, load_type)
        )

    def obstruction(self, crane: int, place: Place, load_type: str = "") -> str:
        """Return why obstacles or `clearance` keep a crane from a place, if they do."""
        if self.clearance and self.height(place, load_type) > self.clear_height + TINY:
            return self.too_high(self.height(place, load_type))
        if not self.obstacles:
            return ""
        size = self.load_size(load_type)
        if obstacle := self.obstacle_at(place, load_type, self._beside):
            return (
                f"a load of {size.length:g} x {size.width:g} m there is inside obstacle "
                f"{quote(obstacle.name)}, or within {self._beside:g} m of it"
            )
        mouth = self.passages(crane, size, self.rail_of(crane)).mouth(place.x, place.y)
        low, high = self.span(crane)
        if mouth > (-low if crane else high) + TINY:
            return "there is no way to it past the obstacles"
        return ""

    def obstacle_at(self, place: Place, load_type: str, beside: float = 0.0) -> Obstacle | None:
        """Return an obstacle that a load at a place is in, or `beside`. It may stand on one."""
        size = self.load_size(load_type)
        ground = Box.at(place.x, place.y).grown(size.length / 2 + beside, size.width / 2 + beside)
        underside = self.height(place, load_type) - size.height
        for obstacle in self.obstacles:
            if obstacle.box.overlaps(ground) and obstacle.height > underside + TINY:
                return obstacle
        return None

    def too_high(self, top: float) -> str:
        """Return why a stack may not be so high."""
        return (
            f"its top is {top:g} m up, and a load that keeps its clearance "
            f"passes only over {self.clear_height:g} m"
        )

    @cached_property
    def clear_height(self) -> float:
        """Return the highest top that every hoist lifts every load over, with its clearance."""
        tops = [crane.hoist.travel_height for crane in self.cranes if crane.hoist]
        if not (self.clearance and tops):
            return math.inf
        return min(tops) - self.largest_load.height - self.clearance.above

    def passages(self, crane: int, size: Size, rail: tuple[float, float]) -> Passages:
        """Return where a crane can take a load on some rail, round what it cannot lift it over."""
        limits, above = self.cranes[crane], self.clearance.above if self.clearance else 0.0
        clears = limits.hoist.travel_height - size.height - above if limits.hoist else -math.inf
        along, across = size.length / 2 + self._beside, size.width / 2 + self._beside
        walls = tuple(item.box for item in self.obstacles if item.height > clears + TINY)
        bounds, home = Box(*rail, *limits.trolley_range), (limits.home.x, limits.home.y)
        return _passages(walls, (along, across), bounds, home, TOWARD[crane])

    @property
    def _beside(self) -> float:
        return max(self.clearance.beside if self.clearance else 0.0, LEAST_BESIDE)

    def height(self, place: Place, load_type: str = "") -> float:
        """Return the spreader's height when it locks onto the top of a load."""
        if not self.load_types:
            return place.tier * self.tier_height
        return self.usual_height(place, load_type) if place.top is None else place.top

    def usual_height(self, place: Place, load_type: str) -> float:
        """Return the height of a load's top if, in a slot, those beneath are of its own type."""
        own = self.load_size(load_type).height
        return (place.tier - 1) * (own if place.slot else self.tier_height) + own

    def load_type(self, name: str) -> LoadType:
        """Return a type by its name. Any other name, such as an empty one, gives the default."""
        known = self.load_types.get(name)
        if known is None and name and self.load_types:
            known = self._types_by_folded_name.get(fold(name))
        return known or self._default_type

    def zone_meant(self, destination: Place) -> Zone | None:
        """Return the zone that a destination stands for, if it leaves the spot open."""
        return self.zones.get(destination.name) if destination.x == math.inf else None

    def places_meant(self, destination: Place) -> tuple[Place, ...]:
        """Return the places that a destination may be, or none if it is some slot."""
        if zone := self.zone_meant(destination):
            return zone.places
        return () if destination.x == math.inf else (destination,)

    def load_size(self, load_type: str = "") -> Size:
        return self.load_type(load_type).size

    @cached_property
    def has_lanes(self) -> bool:
        return any(place.holds for place in self.places.values())

    @cached_property
    def largest_load(self) -> Size:
        """Return a size that no load exceeds in any direction."""
        sizes = [kind.size for kind in (self._default_type, *self.load_types.values())]
        return Size(*map(max, zip(*sizes, strict=True)))

    @cached_property
    def _types_by_folded_name(self) -> dict[str, LoadType]:
        return {fold(name): kind for name, kind in self.load_types.items()}

    @cached_property
    def _default_type(self) -> LoadType:
        """Without load types, a load fills its slot. Without slots too, it is a 20 ft container."""
        if self.load_types:
            return next(iter(self.load_types.values()))
        length, width = (self.slots.bay_pitch, self.slots.row_pitch) if self.slots else (0, 0)
        return LoadType("", Size(length or 6.06, width or 2.44, self.tier_height))
