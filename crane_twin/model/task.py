"""A load to move, and the two stops that move it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

from crane_twin.model.site import Place, Site

StopKind = Literal["pick", "drop"]
STOP_KINDS: tuple[StopKind, StopKind] = ("pick", "drop")

MoveKind = Literal["direct", "first_leg", "second_leg", "dig"]
MOVE_KINDS: tuple[MoveKind, ...] = get_args(MoveKind)

# The ends that a task may leave to an inventory. No crane reaches either.
WHEREVER = Place("", math.inf, math.inf)  # As an origin: the place where the task's load is.
ANY_SLOT = Place("any", math.inf, math.inf)  # As a destination: a slot that the twin chooses.


@dataclass(frozen=True)
class Task:
    """What a user asks for, or one of the moves that do it.

    `crane` is an index into `Site.cranes`; None leaves the choice open. A move that the twin has
    worked out has its task's id in `part_of`. The move that ends the task has it in `id` as well,
    so `after` means the same for moves as for tasks.
    """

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
    move: MoveKind = "direct"
    part_of: str = ""

    @property
    def task_id(self) -> str:
        """Return the id by which the user knows this task, or the task that this move serves."""
        return self.part_of or self.id

    @property
    def ends_task(self) -> bool:
        return self.move in ("direct", "second_leg")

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
        """Return the length of a whole stop: settling, lowering, handling and raising."""
        handling = self.handling_time(site, kind) + site.cranes[crane].settling_time
        hoist = site.cranes[crane].hoist
        if hoist is None:
            return handling
        depth = hoist.travel_height - site.height(self.place(kind))
        return handling + hoist.travel_time(depth, False) + hoist.travel_time(depth, True)

    def able_cranes(self, site: Site) -> list[int]:
        """Return the cranes that reach both of the task's places, whichever one it names."""
        return [
            crane
            for crane in (0, 1)
            if site.reaches(crane, self.origin) and site.reaches(crane, self.destination)
        ]
