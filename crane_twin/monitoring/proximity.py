"""Monitor mode's warning: whether two cranes are on course to come too close."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.motion import stopping_offset
from crane_twin.model.names import printable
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
    """Judge the gap between the stopping points, if both keep their speed for `look_ahead` s."""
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
    level, message = Level.CLEAR, "the cranes are clear of each other"
    if gap < distance - settings.position_tolerance:
        level, message = Level.TOO_CLOSE, f"the cranes are closer than {distance:g} m"
    elif least < distance - settings.position_tolerance:
        level = Level.ON_COURSE
        message = f"the cranes are on course to come closer than {distance:g} m"
    return Proximity(level=level, message=message, gap=gap, least_gap=least)


class Lookout:
    """Keeps what the bridges last said of both cranes. Joint states alone are enough."""

    def __init__(self, site: Site, settings: Settings, look_ahead: float = LOOK_AHEAD) -> None:
        self._site, self._settings, self._look_ahead = site, settings, look_ahead
        self._gantries: list[DriveState | None] = [None, None]
        self._troubles = ["", ""]

    def joints(
        self,
        stamp: float,
        names: Sequence[str],
        positions: Sequence[float],
        velocities: Sequence[float],
    ) -> None:
        """Take in a joint state, of either crane or of both."""
        gantries = [crane.joints[0] for crane in self._site.cranes]
        for name, x, velocity in zip(names, positions, velocities, strict=False):
            if name in gantries and math.isfinite(x + velocity):
                self._gantries[gantries.index(name)] = DriveState(
                    stamp=stamp, mode=DriveMode.AUTO, positions=(x,), velocities=(velocity,)
                )

    def drive(self, crane: int, state: DriveState) -> None:
        """Take in a drive state, which says why a crane cannot be read or is doubted."""
        self._troubles[crane] = reason = printable(state.reason)
        if state.mode == DriveMode.UNKNOWN:
            self._gantries[crane] = DriveState(state.stamp, DriveMode.UNKNOWN, reason)

    def trouble(self, crane: int) -> str:
        """Return what a crane's bridge finds wrong, such as a velocity that it does not trust."""
        return self._troubles[crane]

    def assess(self, now: float) -> Proximity:
        return assess(self._site, self._settings, now, self._gantries, self._look_ahead)
