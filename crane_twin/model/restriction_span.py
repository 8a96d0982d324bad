"""Something that held a run back, and for how long."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

RestrictionKind = Literal["closure", "withdrawal", "hold", "alarm"]


@dataclass(frozen=True, kw_only=True)
class RestrictionSpan:
    """`subject` is a closure's name or a crane's, and empty for a hold.

    `stretch` is the rail that is closed, or to which a withdrawn crane is confined.
    """

    kind: RestrictionKind
    subject: str
    start: float
    end: float
    stretch: tuple[float, float] | None = None
    reason: str = ""
    closing: bool = False  # A closure that a gantry may still be in.
