"""From raw signals to a crane's state, doubting whatever cannot be true."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.signals import AXES, BLOCK_FAULTS, POSITIONS, UNITS, VELOCITIES, Raw
from crane_twin.plc.tag_map import CraneMap
from crane_twin.plc.tags import Tag
from crane_twin.plc.velocity_check import VelocityCheck

_LEAST_NORMAL_FLOAT32 = 2.0**-126
# A crane may run this much faster than its site file says, and still be believed.
_OVERSPEED = 1.5
# Without a velocity to trust, it is measured over this many seconds, to even out noise.
_BASELINE = 1.0


def objection(plc: CraneMap, site: Site, crane: int, tag: Tag, raw: float) -> str:
    """Return why a tag's value cannot be right, or nothing."""
    if tag.name == "constant":
        return "" if raw == plc.constant else f"constant is {int(raw):#x}, not {plc.constant:#x}"
    bounds = _bounds(site, crane, tag.name)
    if bounds is None:
        return ""
    if not math.isfinite(raw):
        return f"{tag.name} is {raw}, not a finite number"
    # Such a float passes for zero. A filtered velocity may really decay to one.
    if tag.name in POSITIONS and 0 < abs(raw) < _LEAST_NORMAL_FLOAT32:
        return f"{tag.name} is the denormal {raw:.3g}"
    value, unit = tag.to_si(raw), UNITS[tag.name]
    if not bounds[0] <= value <= bounds[1]:
        return f"{tag.name} is {value:.6g} {unit}, outside {bounds[0]:g} to {bounds[1]:g} {unit}"
    return ""


def _bounds(site: Site, crane: int, name: str) -> tuple[float, float] | None:
    limits = site.cranes[crane]
    axis = name.partition("_")[0]
    if name not in POSITIONS + VELOCITIES or axis not in limits.axes:
        return None
    if name in VELOCITIES:
        top = 2 * _OVERSPEED * _top_speed(site, crane, axis)
        return -top, top
    if axis == "gantry":
        return site.runway[0] - 1, site.runway[1] + 1
    # The site file gives these axes no ends, but no crane is this wide or tall.
    centre = limits.home.y if axis == "trolley" else 0.0
    return centre - 300, centre + 300


def _top_speed(site: Site, crane: int, axis: str) -> float:
    limits = site.cranes[crane].axes[axis]
    return max(limits.speed_empty, limits.speed_loaded)


class _Fix(NamedTuple):
    time: float
    positions: tuple[float, ...]


class Reader:
    """Follows one crane. It needs only the positions, and uses whatever else is mapped."""

    def __init__(self, plc: CraneMap, site: Site, crane: int, settings: Settings) -> None:
        self._plc, self._site, self._crane, self._settings = plc, site, crane, settings
        self._positions = plc.among(POSITIONS[: len(site.cranes[crane].axes)])
        self._fixes: deque[_Fix] = deque()
        self._checks = [
            VelocityCheck(axis, limits.acceleration, settings)
            for axis, limits in site.cranes[crane].axes.items()
        ]
        self._jump, self._jumped_at = "", -math.inf
        self.interrupt()

    def interrupt(self) -> None:
        """Note a break in the readings, after which the heartbeat must prove itself again."""
        self._beat: float | None = None
        self._beat_at = -math.inf
        self._beating = False

    def state(self, asked: float, answered: float, raw: Raw) -> DriveState:
        """Return the state in signals that were read between two times."""
        if cause := self._objection(raw) or self._check_heartbeat(asked, raw):
            return DriveState(asked, DriveMode.UNKNOWN, cause)
        positions = tuple(tag.to_si(raw[tag.name]) for tag in self._positions)
        # Old values under a new time would make the next ones look like a jump.
        if self._beat_at == asked or not self._fixes or positions != self._fixes[-1].positions:
            self._follow(_Fix(asked, positions), answered)
            for axis, position in enumerate(positions):
                if (velocity := self._reported_velocity(axis, raw)) is not None:
                    self._checks[axis].take(asked, answered, position, velocity)
        mode, reason = self._mode(asked, raw)
        return DriveState(
            stamp=asked,
            mode=mode,
            reason=reason,
            loaded=bool(raw.get("loaded")),
            handling=bool(raw.get("handling")),
            stop=max(int(raw.get("stop_echo", 0)), 0),
            positions=positions,
            velocities=tuple(self._velocity(axis, raw) for axis in range(len(positions))),
            flies=bool(raw.get("flies")) and self._plc.maps_flight and len(positions) == len(AXES),
        )

    def _objection(self, raw: Raw) -> str:
        for tag in self._plc.among(("constant", *POSITIONS, *VELOCITIES)):
            if tag.name not in raw:
                continue
            if cause := objection(self._plc, self._site, self._crane, tag, raw[tag.name]):
                return cause
        return ""

    def _check_heartbeat(self, now: float, raw: Raw) -> str:
        """Any change is a beat, so it may wrap, toggle or start again."""
        beat = raw.get("heartbeat")
        if beat is None or beat != self._beat:
            self._beating = beat is None or self._beat is not None
            self._beat, self._beat_at = beat, now
        if not self._settings.fresh(self._beat_at, now):
            return "the PLC's heartbeat has stopped"
        return "" if self._beating else "waiting for the PLC's heartbeat"

    def _follow(self, fix: _Fix, answered: float) -> None:
        fixes, settings = self._fixes, self._settings
        if fixes and fix.time > fixes[-1].time:
            # The earlier values may have been up to two periods old when they were read.
            span = answered - fixes[-1].time + 2 * settings.period
            for axis, old, new in zip(AXES, fixes[-1].positions, fix.positions, strict=False):
                furthest = _OVERSPEED * _top_speed(self._site, self._crane, axis) * span
                if abs(new - old) > furthest + 2 * settings.position_tolerance:
                    self._jump = f"{axis}_position jumped from {old:.2f} to {new:.2f} m"
                    self._jumped_at = fix.time
        if fixes and not self._jumped_at < fix.time > fixes[-1].time:
            fixes.clear()
            for check in self._checks:
                check.forget()
        fixes.append(fix)
        while len(fixes) > 2 and fix.time - fixes[1].time >= _BASELINE:
            fixes.popleft()

    def _reported_velocity(self, axis: int, raw: Raw) -> float | None:
        name = VELOCITIES[axis]
        return self._plc.tags[name].to_si(raw[name]) if name in raw else None

    def _velocity(self, axis: int, raw: Raw) -> float:
        reported = self._reported_velocity(axis, raw)
        if reported is not None and not self._checks[axis].distrust:
            return reported
        first, last = self._fixes[0], self._fixes[-1]
        span = last.time - first.time
        return (last.positions[axis] - first.positions[axis]) / span if span else 0.0

    def _mode(self, now: float, raw: Raw) -> tuple[DriveMode, str]:
        # A jump is reported for a while, so that one lost message cannot hide it.
        if self._settings.fresh(self._jumped_at, now):
            return DriveMode.FAULT, self._jump
        for check in self._checks:
            if check.distrust:
                return DriveMode.FAULT, check.distrust
        mode = raw.get("mode")
        if mode is None or mode in self._plc.auto:
            return DriveMode.AUTO, ""
        if mode in self._plc.manual:
            return DriveMode.MANUAL, ""
        reason = f"the PLC reports mode {int(mode)}"
        if code := int(raw.get("fault_code", 0)):
            reason += f" and fault code {code}"
        if code in BLOCK_FAULTS:
            reason += f": {BLOCK_FAULTS[code]}"
        return DriveMode.FAULT, reason
