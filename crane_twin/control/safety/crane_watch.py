"""What a controller believes of its crane: where it can still get to, and what is wrong with it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crane_twin.control.messages import DriveMode, DriveState
from crane_twin.control.safety.corridor import STRAY, Corridor
from crane_twin.control.settings import Settings
from crane_twin.model.reasons.cranes import Fault, Problem
from crane_twin.model.reasons.reason import Reason
from crane_twin.model.site import Place, Site

GANTRY, TROLLEY = 0, 1
_AXES = "gantry", "trolley"
_OFF_THE_RUNWAY = 1.0  # m past an end, beyond which a position is taken for a sensor's fault
_OVER_A_PLACE = 1.0  # m across the rail


class CraneWatch:
    """`state` is the latest usable state. `corridors` is empty until the crane has stood."""

    def __init__(self, site: Site, crane: int, settings: Settings) -> None:
        self._site, self._limits, self._settings = site, site.cranes[crane], settings
        self._manual_places = [place for place in site.places.values() if place.manual]
        self.state: DriveState | None = None
        self.corridors: list[Corridor] = []
        self.fault: Reason | None = None  # Why the crane must not go on without `resume`.
        self.landing: Place | None = None  # Where an operator has taken over.

    def implausible(self, state: DriveState) -> Reason | None:
        """Return why a state cannot be used, if it cannot."""
        if state.mode is DriveMode.UNKNOWN:
            return Problem.UNREADABLE(cause=state.reason)
        if min(len(state.positions), len(state.velocities)) < len(_AXES):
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
        if state.mode is DriveMode.AUTO:
            if self.landing and self._stands(state, TROLLEY):
                self._free_trolley(state)
                self.landing = None
            return
        self.landing = self._landing_place(state, previous)
        if not self.landing:
            code = Fault.MANUAL_MODE if state.mode is DriveMode.MANUAL else Fault.DRIVE_FAULT
            self.fault = code(detail=f": {state.reason}" if state.reason else "")

    def follow(self, state: DriveState, moves: Sequence[Sequence[float]]) -> None:
        """Narrow the corridors to the moves that may be in force, and check the crane by them."""
        if not self.corridors:
            standing = max(map(abs, state.velocities)) <= self._settings.speed_tolerance
            if not moves and (standing or self.landing):
                self.corridors = [self._corridor(state, axis) for axis in (GANTRY, TROLLEY)]
            return
        if self.landing:
            self._free_trolley(state)
        for axis, corridor in enumerate(self.corridors):
            position = state.positions[axis]
            if excess := corridor.excess(position):
                self.fault = Fault.UNCOMMANDED_MOTION(axis=_AXES[axis], metres=excess)
                self.corridors = []
                return
            corridor.narrow(position, state.velocities[axis], [move[axis] for move in moves])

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

    def _free_trolley(self, state: DriveState) -> None:
        if self.corridors:
            self.corridors[TROLLEY] = self._corridor(state, TROLLEY)

    def _corridor(self, state: DriveState, axis: int) -> Corridor:
        limits = self._limits.trolley if axis == TROLLEY else self._limits.gantry
        return Corridor(state.positions[axis], limits.acceleration, self._settings)

    def _stands(self, state: DriveState, axis: int) -> bool:
        return abs(state.velocities[axis]) <= self._settings.speed_tolerance
