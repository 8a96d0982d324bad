"""Monitor mode's warning: whether two cranes are on course to come too close."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.motion import stopping_offset
from crane_twin.model.site import TOWARD, Site

LOOK_AHEAD = 3.0


class Level(IntEnum):
    CLEAR = 0
    ON_COURSE = 1
    TOO_CLOSE = 2
    BLIND = 3


class Proximity(NamedTuple):
    """`message` has no figures, so it changes only when the level or its cause does."""

    level: Level
    message: str
    gap: float | None = None
    least_gap: float | None = None


def assess(
    site: Site,
    settings: Settings,
    now: float,
    states: Sequence[DriveState | None],
    look_ahead: float = LOOK_AHEAD,
) -> Proximity:
    """Judge the gap between the reaches, if both cranes keep their speed for `look_ahead` s."""
    gap = braking = closing = 0.0
    for crane, toward, state in zip(site.cranes, TOWARD, states, strict=True):
        if state is None or not settings.fresh(state.stamp, now):
            return Proximity(Level.BLIND, f"{crane.name} is not reporting")
        if state.mode is DriveMode.UNKNOWN or not state.positions or not state.velocities:
            return Proximity(Level.BLIND, f"{crane.name} cannot be read: {state.reason}")
        speed = toward * state.velocities[0]
        gap -= toward * state.positions[0] + speed * (now - state.stamp)
        braking += stopping_offset(max(speed, 0.0), crane.gantry.acceleration)
        closing += speed
    least = gap - braking - max(closing, 0.0) * look_ahead
    distance = site.separation.distance
    if gap < distance - settings.position_tolerance:
        return Proximity(Level.TOO_CLOSE, f"the cranes are closer than {distance:g} m", gap, least)
    if least < distance - settings.position_tolerance:
        message = f"the cranes are on course to come closer than {distance:g} m"
        return Proximity(Level.ON_COURSE, message, gap, least)
    return Proximity(Level.CLEAR, "the cranes are clear of each other", gap, least)
