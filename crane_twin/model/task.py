"""What a user asks for: a load to be taken somewhere, or a change to that."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from typing import Literal, NamedTuple, get_args

from crane_twin.model.errors import InputError
from crane_twin.model.names import quote
from crane_twin.model.site import Place, Site

StopKind = Literal["pick", "drop"]
STOP_KINDS: tuple[StopKind, StopKind] = ("pick", "drop")

MoveKind = Literal["direct", "first_leg", "second_leg", "dig", "put_back"]
MOVE_KINDS: tuple[MoveKind, ...] = get_args(MoveKind)
# What an operator may decide about a task that has failed, or cannot go on.
OUTCOMES = "done", "retry", "cancel"

# The ends that a task may leave to an inventory. No crane reaches either.
WHEREVER = Place("", math.inf, math.inf)  # As an origin: the place where the task's load is.
ANY_SLOT = Place("any", math.inf, math.inf)  # As a destination: a slot that the twin chooses.

# The words for a priority, and the weight that each gives a task.
PRIORITIES = {"low": 0.5, "normal": 1.0, "high": 2.0, "urgent": 4.0}


def any_in(zone: str) -> Place:
    """Return the destination that stands for any free spot in a zone."""
    return Place(zone, math.inf, math.inf)


def is_open(place: Place) -> bool:
    """Tell whether an end of a task is left for the twin to find or choose."""
    return place.x == math.inf


def priority_named(name: str) -> float:
    if name.lower() not in PRIORITIES:
        raise InputError(f"priority {quote(name)}: give a number, or {', '.join(PRIORITIES)}")
    return PRIORITIES[name.lower()]


@dataclass(frozen=True)
class Task:
    """`crane` is an index into `Site.cranes`; None leaves the choice open."""

    id: str
    origin: Place
    destination: Place
    crane: int | None = None
    type: str = ""
    release: float = 0.0
    after: tuple[str, ...] = ()
    pick_time: float | None = None
    drop_time: float | None = None
    arrival: float = 0.0
    due: float | None = None
    priority: float = 1.0
    load: str = ""
    weight: float | None = None  # kg
    # The list's own columns, as heading and text.
    extras: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    load_type: str = field(default="", kw_only=True)

    # These four are released, and so stay for users' programs. Nothing here reads them.
    move: InitVar[str] = "direct"
    part_of: InitVar[str] = ""
    task_id = property(lambda self: self.id)
    ends_task = property(lambda self: True)

    @property
    def ready_at(self) -> float:
        """Return when the pick may start, which is also when the turn time begins."""
        return max(self.arrival, self.release)

    def place(self, kind: StopKind) -> Place:
        return self.origin if kind == "pick" else self.destination

    def handling_time(self, site: Site, kind: StopKind) -> float:
        """Return how long the spreader takes to lock or unlock."""
        given = self.pick_time if kind == "pick" else self.drop_time
        return site.handling_time if given is None else given

    def stop_time(self, site: Site, crane: int, kind: StopKind) -> float:
        height = site.height(self.place(kind), self.load_type)
        return stop_time(site, crane, height, self.handling_time(site, kind))

    def able_cranes(self, site: Site) -> list[int]:
        """Return the cranes that could do the task in one move, whichever one it names."""
        return able_cranes(site, (self.origin, self.destination), self.load_type, self.weight)


class Amendment(NamedTuple):
    """None leaves a thing as it is. An infinite `due` means no due time, and `any` no one crane."""

    destination: str | None = None
    release: float | None = None
    due: float | None = None
    priority: float | None = None
    crane: str | None = None

    def later_by(self, seconds: float) -> Amendment:
        """Return the amendment with its times counted from so many seconds earlier."""
        release, due = (None if t is None else t + seconds for t in (self.release, self.due))
        return self._replace(release=release, due=due)


def able_cranes(
    site: Site, places: Sequence[Place], load_type: str, weight: float | None
) -> list[int]:
    """Return the cranes that can lift a load, and reach it at all of some places."""
    return [
        crane
        for crane in (0, 1)
        if site.cranes[crane].lifts(weight)
        and all(site.reaches(crane, place, load_type) for place in places)
    ]


def stop_time(site: Site, crane: int, height: float, handling: float) -> float:
    """Return the length of a whole stop: settling, lowering, handling and raising.

    In flight the hoist's part depends on the ways there and away, and is left out.
    """
    standing = handling + site.cranes[crane].settling_time
    hoist = site.cranes[crane].hoist
    if hoist is None or site.flies(crane):
        return standing
    depth = hoist.travel_height - height
    return standing + hoist.travel_time(depth, False) + hoist.travel_time(depth, True)
