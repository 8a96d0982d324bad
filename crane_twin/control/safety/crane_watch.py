"""What a controller believes of its crane: where it can still get to, and what is wrong with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from crane_twin.control.messages import DriveMode, DriveState, HoldCause
from crane_twin.control.safety.corridor import STRAY, Corridor
from crane_twin.control.safety.motion_watch import (
    DISAGREEING,
    FAULTY_AXIS,
    GANTRY,
    STUCK,
    TROLLEY,
    MotionWatch,
)
from crane_twin.control.settings import Settings
from crane_twin.model.reasons.cranes import Fault, Problem
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Place, Site

_OFF_THE_RUNWAY = 1.0  # m past an end, beyond which a position is taken for a sensor's fault
_OVER_A_PLACE = 1.0  # m across the rail


class _Suspect(NamedTuple):
    """A position that is not believed until it has been seen to change."""

    axis: int
    position: float
    stamp: float


class CraneWatch:
    """`state` is the latest usable state.

    `corridors` has one for each axis. It is empty until the crane has stood, and while a position
    is not believed.
    """

    def __init__(self, site: Site, crane: int, settings: Settings) -> None:
        self._site, self._limits, self._settings = site, site.cranes[crane], settings
        self._axis_count = len(self._limits.axes)
        self._manual_places = [place for place in site.places.values() if place.manual]
        self.state: DriveState | None = None
        self.corridors: list[Corridor] = []
        self.fault: Reason | None = None  # Why the crane must not go on without `resume`.
        self.landing: Place | None = None  # Where an operator has taken over.
        self.suspect: _Suspect | None = None
        self._held_for_signals = False
        self._jogged = False  # Since the last suspicion, an operator has moved that axis.
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget all that was sent, as another controller may since have had the crane."""
        self.corridors = []
        self.motion = MotionWatch(self._limits, self._settings)

    def implausible(self, state: DriveState) -> Reason | None:
        """Return why a state cannot be used, if it cannot."""
        if state.mode is DriveMode.UNKNOWN:
            return Problem.UNREADABLE(cause=state.reason)
        if min(len(state.positions), len(state.velocities)) < self._axis_count:
            return Problem.SIGNAL_MISSING()
        if not all(map(math.isfinite, state.positions + state.velocities)):
            return Problem.SIGNAL_NOT_FINITE()
        low, high = self._site.runway
        if not low - _OFF_THE_RUNWAY <= state.positions[GANTRY] <= high + _OFF_THE_RUNWAY:
            return Problem.OFF_THE_RUNWAY(x=state.positions[GANTRY])
        return None

    def see(self, state: DriveState) -> None:
        """Take in a usable state, and judge its mode."""
        previous, self.state = self.state, state
        if self.suspect:
            self._review(self.suspect, state)
        if state.mode is DriveMode.AUTO:
            if self.landing and self._still(state):
                self._free_spreader(state)
                self.landing = None
            by_hand = previous is not None and previous.mode is DriveMode.MANUAL
            if by_hand and not self.landing and self._is_outside_corridors(state):
                self.corridors = []  # Or it would be driven back, perhaps with its spreader down.
            return
        self.landing = self._landing_place(state, previous)
        # A suspect position stays the reason while an operator looks into it.
        if not self.landing and not (self.suspect and state.mode is DriveMode.MANUAL):
            code = Fault.MANUAL_MODE if state.mode is DriveMode.MANUAL else Fault.DRIVE_FAULT
            self.fault = code(detail=f": {state.reason}" if state.reason else "")

    def recall(self, causes: Sequence[HoldCause], state: DriveState) -> None:
        """Suspect a position that the crane is held for, after a restart or if it comes back."""
        self._held_for_signals = False
        for cause in causes:
            axis = FAULTY_AXIS.get(cause.code, self._axis_count)
            if cause.crane == self._limits.name and axis < self._axis_count:
                self._held_for_signals = True
                if not (self.suspect or self._jogged) and self._reads(state, axis, cause.position):
                    self._distrust(Fault[cause.code.upper()], state)

    def follow(self, now: float, state: DriveState, moves: Sequence[Sequence[float]]) -> None:
        """Check the crane by the moves that may be in force, and narrow the corridors to them."""
        if not self.corridors:
            self.motion.interrupt()
            if not (moves or self.suspect) and (self._still(state) or self.landing):
                self.corridors = self._corridors_at(state)
            return
        if self.landing:
            self._free_spreader(state)
        code, stray = self.motion.check(now, state), self._narrow(state, moves)
        if code or stray:
            self.corridors = []
        if self._held_for_signals and not moves:
            return  # What a failed sensor reads next must not hide the first cause.
        if code:
            self._distrust(code, state)
        elif stray:
            self.fault = stray

    def forget_fault(self) -> None:
        """Forget a fault whose cause is gone. The supervisor's hold has taken its place."""
        if self.state and self.state.mode is DriveMode.AUTO and self.corridors:
            self.fault = None

    def stands_at(self, point: Sequence[float]) -> bool:
        state, tolerance = self.state, self._settings.position_tolerance
        return state is not None and all(
            self._stands(state, axis) and abs(state.positions[axis] - point[axis]) <= tolerance
            for axis in (GANTRY, TROLLEY)
        )

    def _narrow(self, state: DriveState, moves: Sequence[Sequence[float]]) -> Reason | None:
        """Narrow each corridor. Return the fault if the crane has left one."""
        for axis, corridor in enumerate(self.corridors):
            position = state.positions[axis]
            if excess := corridor.excess(position):
                return Fault.UNCOMMANDED_MOTION(axis=list(self._limits.axes)[axis], metres=excess)
            corridor.narrow(position, state.velocities[axis], [move[axis] for move in moves])
        return None

    def _distrust(self, code: Fault, state: DriveState) -> None:
        axis = FAULTY_AXIS[code.name.lower()]
        position = state.positions[axis]
        self.suspect = _Suspect(axis, position, state.stamp)
        self.fault, self.corridors = code(position=position), []

    def _review(self, suspect: _Suspect, state: DriveState) -> None:
        """Believe a position again once it has changed. The hold stays."""
        if self._reads(state, suspect.axis, suspect.position):
            return
        self.suspect, self._jogged = None, state.mode is DriveMode.MANUAL
        at_once = abs(state.stamp - suspect.stamp) <= 2 * self._settings.period
        if at_once and self.fault and self.fault.code in STUCK:  # It was the velocity that stuck.
            self.fault = DISAGREEING[suspect.axis](position=suspect.position)

    def _reads(self, state: DriveState, axis: int, position: float) -> bool:
        noise = 2 * self._settings.position_tolerance
        return abs(state.positions[axis] - position) <= noise

    def _landing_place(self, state: DriveState, previous: DriveState | None) -> Place | None:
        """Return the manual place at which the gantry has stood since an operator took over."""
        if state.mode is not DriveMode.MANUAL or not self._stands(state, GANTRY):
            return None
        x, y = state.positions[GANTRY], state.positions[TROLLEY]
        if self.landing:
            places = [self.landing]
        elif previous is None:  # A controller that has just started did not see the trolley come.
            places = self._manual_places
        elif previous.mode is DriveMode.AUTO:
            places = [place for place in self._manual_places if abs(y - place.y) <= _OVER_A_PLACE]
        else:
            places = []
        near = STRAY * self._settings.position_tolerance
        return next((place for place in places if abs(x - place.x) <= near), None)

    def _free_spreader(self, state: DriveState) -> None:
        """Let an operator who lands a load move the trolley and the hoist."""
        if self.corridors:
            self.corridors[TROLLEY:] = self._corridors_at(state)[TROLLEY:]

    def _is_outside_corridors(self, state: DriveState) -> bool:
        slack = self._settings.position_tolerance
        axes = zip(self.corridors, state.positions, strict=False)
        return any(not corridor.low - slack <= x <= corridor.high + slack for corridor, x in axes)

    def _corridors_at(self, state: DriveState) -> list[Corridor]:
        axes = zip(self._limits.axes.values(), state.positions, strict=False)
        return [Corridor(x, limits.acceleration, self._settings) for limits, x in axes]

    def _still(self, state: DriveState) -> bool:
        return max(map(abs, state.velocities)) <= self._settings.speed_tolerance

    def _stands(self, state: DriveState, axis: int) -> bool:
        return abs(state.velocities[axis]) <= self._settings.speed_tolerance
