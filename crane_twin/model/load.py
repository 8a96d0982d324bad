"""A load, and where it stands."""

from __future__ import annotations

from dataclasses import dataclass, field

from crane_twin.model.site import Place


@dataclass(frozen=True)
class Load:
    """A container, a coil or the like, and the place where it stands, with its tier.

    One that a crane has dropped in a lane has `leaves_at`: when it will be taken away, or
    infinity if somebody must say so. One whose place was the twin's choice has `chosen_in`: the
    zone, or `any`, within which the twin may move it out of the way.
    """

    id: str
    place: Place
    weight: float | None = None  # kg
    load_type: str = ""
    leaves_at: float | None = None
    chosen_in: str = field(default="", compare=False)
