"""Whether each axis moves as it is commanded, and as its own velocity says.

A PLC's position loop believes its sensor, so an axis whose position sticks is driven on without
end. From here that looks just like an axis that is blocked, and both are treated as the first.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from crane_twin.control.messages import DriveAction, DriveCommand, DriveMode, DriveState
from crane_twin.control.safety.corridor import STRAY
from crane_twin.control.settings import Settings
from crane_twin.model.reasons.cranes import Fault
from crane_twin.model.site import Crane, Site

GANTRY, TROLLEY, HOIST = range(3)
STUCK = Fault.GANTRY_STUCK, Fault.TROLLEY_STUCK, Fault.HOIST_STUCK
DISAGREEING = Fault.GANTRY_SIGNALS, Fault.TROLLEY_SIGNALS, Fault.HOIST_SIGNALS
# The axis of each of these faults, by the code that messages carry.
FAULTY_AXIS = {
    code.name.lower(): axis for codes in (STUCK, DISAGREEING) for axis, code in enumerate(codes)
}

_SIGNAL_AGE = 3  # Periods by which a position and its velocity may be out of step.
_SCALE_TOLERANCE = 0.1  # The share by which a sound velocity may be off.
_GRIP = 3.0  # m/s²; about the hardest that a steel wheel brakes on a rail
_MOST_STARTS = 3  # So many response times with no motion are too long, even with brakes between.
_LANDING_ZONE = 0.5  # m above a stop's height, in which the spreader may land on a taller load
_MOST_UNECHOED = 1000  # Commands that are remembered while a crane echoes none.
_CREEP_SPEED = 0.05  # m/s; the least speed limit that a PLC is taken to follow
_RESOLUTION = 5e-4  # m; no position loop drives an axis that reads nearer to its target than this.


def blind_overrun(site: Site, settings: Settings) -> float:
    """Return how far a gantry whose position sticks can pass its target before it stands.

    Its position loop keeps the speed from which it could just stop there, until it is braked.
    """
    period, overruns = settings.period, list[float]()
    for gantry in (crane.gantry for crane in site.cranes):
        top, rate = max(gantry.speed_empty, gantry.speed_loaded), gantry.acceleration
        at_speed = 2 * STRAY * settings.position_tolerance + top * (_SIGNAL_AGE + 1) * period
        # A slow one seems to have stopped, and may then be sent on from rest.
        blind = _patience(rate, settings) + 2 * period
        slow, reached = min(top, _hardest_stop(rate, period, settings)), min(top, rate * blind)
        overruns += at_speed, (slow + reached) * blind - reached**2 / (2 * rate)
    return max(overruns)


def _patience(acceleration: float, settings: Settings) -> float:
    """Return the time for an axis to set off, and to go further than sound readings may differ."""
    ramp_time = math.sqrt(4 * settings.position_tolerance / acceleration)
    return max(settings.response_time + ramp_time, 4 * settings.period)


def _hardest_stop(acceleration: float, seconds: float, settings: Settings) -> float:
    """Return the highest speed that a sound axis may lose between two readings."""
    braking = acceleration * (seconds + 2 * settings.period)
    return max(braking, _GRIP * seconds) + 2 * settings.speed_tolerance


class _Interval(NamedTuple):
    """The seconds between two states, by whichever clock makes them fewest and most.

    For `driven` of them the crane is known to have had a command other than a brake.
    """

    least: float
    most: float
    driven: float


class _AxisWatch:
    """Compares each reading of one axis with those before it."""

    def __init__(self, axis: int, acceleration: float, settings: Settings) -> None:
        self._axis, self._acceleration, self._settings = axis, acceleration, settings
        self._noise = 2 * settings.position_tolerance  # Sound readings may differ by this at rest.
        self._patience = _patience(acceleration, settings)
        self._anchor = math.inf  # Where the position was last seen to move.
        self.stood = 0.0  # s of commands other than brakes since the axis last showed motion
        self._overdue = 0.0  # s of those since the last brake, in which it should have moved
        self._overdue_in_all = 0.0
        self.short_of: float | None = None  # A near target that it does not get to.
        self.moving = False
        self._target = math.nan
        self._pressed = 0.0  # s for which it has been driven toward `_target`, and shown no motion
        self.skip(0.0, 0.0)

    def skip(self, position: float, velocity: float) -> None:
        """Take in a reading that cannot be compared with the last."""
        self._position, self._velocity = position, velocity
        self._reckoned = 0.0  # m that the velocity adds up to since `_anchor`
        self._above = self._below = 0.0  # m by which the position has outrun or trailed it
        self._peak = 0.0  # The highest speed since these three were last 0.

    @property
    def overdriven(self) -> bool:
        return self._pressed >= self._patience

    def lingers(self, position: float, target: float) -> bool:
        """Tell whether the axis has stood so long by a target that it needs no more speed."""
        if target != self._target:
            self._target, self._pressed = target, 0.0
        near = STRAY * self._settings.position_tolerance
        return self.overdriven and abs(target - position) <= near

    def check(
        self,
        position: float,
        velocity: float,
        interval: _Interval,
        targets: Sequence[float],
        rest: float,
    ) -> Fault | None:
        """Judge a reading. The axis may stand for `rest` seconds before it must be moving."""
        moved = abs(position - self._anchor) > self._noise
        if moved:
            self._anchor, self._reckoned = position, 0.0
        self.moving = moved or abs(velocity) > self._settings.speed_tolerance
        if self.moving:
            self.stood = self._overdue = self._overdue_in_all = self._pressed = 0.0
            self.short_of, stuck = None, False
        else:
            if targets and abs(targets[-1] - position) > _RESOLUTION:
                self._pressed += interval.driven
            stuck = self._is_overdue(position, interval, targets, rest)
        stuck = stuck or self._stopped_dead(position, velocity, interval, targets, rest)
        disagree = self._signals_disagree(position, velocity, interval, moved)
        self._position, self._velocity = position, velocity
        return STUCK[self._axis] if stuck else DISAGREEING[self._axis] if disagree else None

    def _is_overdue(
        self, position: float, interval: _Interval, targets: Sequence[float], rest: float
    ) -> bool:
        """Count the time for which an axis stands, and tell whether that is too long."""
        self.stood += interval.driven
        if self.stood < rest:
            self._overdue = 0.0
            return False
        self._overdue += interval.driven
        self._overdue_in_all += interval.driven
        near = STRAY * self._settings.position_tolerance
        way = min((abs(target - position) for target in targets), default=math.inf)
        if way > near:
            if max(self._overdue, self._overdue_in_all / _MOST_STARTS) < self._patience:
                return False
            self._overdue = self._overdue_in_all = 0.0  # Once it is mended, it starts afresh.
            return True
        # So near, it is more likely a drive that misses. A position loop's speed goes with the
        # root of the way left, so a stuck sensor does no more harm in this longer time.
        if self._overdue >= self._patience * math.sqrt(near / way):
            self.short_of = targets[-1]
        return False

    def _stopped_dead(
        self,
        position: float,
        velocity: float,
        interval: _Interval,
        targets: Sequence[float],
        rest: float,
    ) -> bool:
        """Tell whether the readings came to rest faster than a crane can. A hoist may land so."""
        settings, before = self._settings, self._velocity
        if abs(velocity) > settings.speed_tolerance or abs(before) <= settings.speed_tolerance:
            return False
        near = STRAY * settings.position_tolerance
        if self._axis == HOIST or any(abs(target - position) <= near for target in targets):
            return False
        most = _hardest_stop(self._acceleration, interval.most, settings)
        onward = rest == 0 and all((target - position) * before > 0 for target in targets)
        # An axis that was told to stop may have far better brakes than the site file says.
        return abs(before) > (most if onward else 2 * most)

    def _signals_disagree(
        self, position: float, velocity: float, interval: _Interval, moved: bool
    ) -> bool:
        """Sum up the travel that the two velocities cannot explain, and tell if it is too much."""
        settings, step = self._settings, position - self._position
        low, high = sorted((self._velocity, velocity))
        speed = max(high, -low)
        if not (step or speed):
            self.skip(position, velocity)
            return False
        # Between two readings the axis may have sped up and slowed down again.
        slack = settings.speed_tolerance + _SCALE_TOLERANCE * speed
        slack += self._acceleration * interval.most / 2
        furthest = max((high + slack) * interval.least, (high + slack) * interval.most)
        nearest = min((low - slack) * interval.least, (low - slack) * interval.most)
        self._above = max(self._above + step - furthest, 0.0)
        self._below = max(self._below + nearest - step, 0.0)
        if not moved:  # That slack would hide a slow axis whose position is stuck.
            sure = max(low - settings.speed_tolerance, 0.0)
            sure += min(high + settings.speed_tolerance, 0.0)
            self._reckoned += sure * interval.least
        unexplained = max(self._above, self._below, abs(self._reckoned))
        self._peak = max(self._peak, speed) if unexplained else speed
        out_of_step = self._peak * _SIGNAL_AGE * settings.period
        return unexplained > STRAY * self._noise + out_of_step


class MotionWatch:
    """Holds a crane's states against the commands that were in force between them."""

    def __init__(self, limits: Crane, settings: Settings) -> None:
        self._limits, self._settings = limits, settings
        self._axes = [
            _AxisWatch(index, axis.acceleration, settings)
            for index, axis in enumerate(limits.axes.values())
        ]
        self._sent: deque[DriveCommand] = deque(maxlen=_MOST_UNECHOED)  # From the last echoed on.
        self._stop: DriveCommand | None = None  # The last that asked for a pick or drop.
        self._lowered_for = 0  # The stop in which the hoist was last seen below the top.
        self._last: DriveState | None = None
        self._last_heard = 0.0
        self._errand: object = None
        self._in_vain = 0.0  # s for which the crane has been driven on it, and has done nothing

    def note(self, command: DriveCommand) -> None:
        """Take in a command that is being sent."""
        self._sent.append(command)
        if command.action in (DriveAction.PICK, DriveAction.DROP):
            self._stop = command

    def interrupt(self) -> None:
        """Compare the next state with no earlier one."""
        self._last = None

    def speeds(self, state: DriveState, targets: Sequence[float]) -> tuple[float, ...]:
        """Return each axis's speed limit. One that lingers only creeps, in case it is blind."""
        axes = zip(self._axes, self._limits.axes.values(), state.positions, targets, strict=False)
        return tuple(
            min(limits.speed(state.loaded), _CREEP_SPEED if axis.lingers(x, target) else math.inf)
            for axis, limits, x, target in axes
        )

    def gave_up_on(self, state: DriveState, targets: Sequence[float], errand: object) -> bool:
        """Tell whether the crane rests by its targets, and is not to be driven.

        Within tolerance it gets a long time to begin a stop, and again for each new `errand`.
        """
        settings, tolerance = self._settings, self._settings.position_tolerance
        if (targets, errand) != self._errand:
            self._errand, self._in_vain = (targets, errand), 0.0
        longest = settings.response_time + self._limits.settling_time + 2 * settings.stall_time
        if self._in_vain > longest:
            return True
        for axis, position, target in zip(self._axes, state.positions, targets, strict=False):
            if axis.short_of is not None:
                if abs(target - axis.short_of) <= tolerance < abs(target - position):
                    return True
                axis.short_of = None
        return False

    def check(self, now: float, state: DriveState) -> Fault | None:
        """Return what is wrong with a state that echoes one of the commands noted."""
        last, sent = self._last, self._sent
        if last and state.sequence == last.sequence:
            return None  # Its readings may be the same ones, under a later stamp.
        if self._limits.hoist:
            self._follow_stop(last, state)
        fault, readings = None, zip(self._axes, state.positions, state.velocities, strict=False)
        if last and (interval := self._interval(now, last, state)):
            for index, (axis, position, velocity) in enumerate(readings):
                targets, rest = self._demand(index, last, state)
                fault = axis.check(position, velocity, interval, targets, rest) or fault
            if state.handling or any(axis.moving for axis in self._axes):
                self._in_vain = 0.0
            elif any(axis.overdriven for axis in self._axes):
                self._in_vain += interval.driven
        else:
            for axis, position, velocity in readings:
                axis.skip(position, velocity)
        self._last, self._last_heard = state, now
        while sent and sent[0].sequence < state.sequence:
            sent.popleft()
        return fault

    def _follow_stop(self, last: DriveState | None, state: DriveState) -> None:
        if not (last and last.handling and last.stop == state.stop):
            self._axes[HOIST].stood = 0.0
        # With a margin, or a noisy position that is stuck near the top could pass for lowered.
        if state.handling and not self._at_the_top(state, 2 * STRAY):
            self._lowered_for = state.stop

    def _at_the_top(self, state: DriveState, tolerances: int = STRAY) -> bool:
        hoist, near = self._limits.hoist, tolerances * self._settings.position_tolerance
        return hoist is None or state.positions[HOIST] >= hoist.travel_height - near

    def _interval(self, now: float, last: DriveState, state: DriveState) -> _Interval | None:
        settings, sent = self._settings, self._sent
        least, most = sorted((state.stamp - last.stamp, now - self._last_heard))
        if least < 0 or most > settings.timeout or DriveMode.MANUAL in (last.mode, state.mode):
            return None
        driven = 0.0
        if self._under_way(last, state):
            # The watchdog ends a command, and a long gap may hide a restart or a fault.
            in_force = sent[0].stamp + settings.timeout - last.stamp
            driven = max(min(state.stamp - last.stamp, in_force, 2 * settings.period), 0.0)
        return _Interval(least, most, driven)

    def _under_way(self, last: DriveState, state: DriveState) -> bool:
        """Tell whether no brake can have been in force between two states."""
        sent = self._sent
        return (
            last.mode is state.mode is DriveMode.AUTO
            and bool(sent)
            and sent[0].sequence == last.sequence
            and all(command.action is not DriveAction.BRAKE for command in sent)
        )

    def _demand(self, axis: int, last: DriveState, state: DriveState) -> tuple[list[float], float]:
        """Return an axis's targets between two states, and for how long it may stand.

        A stop has the hoist to itself. Otherwise an axis must move unless it may be there already.
        """
        targets = [command.targets[axis] for command in self._sent if axis < len(command.targets)]
        if not self._under_way(last, state):
            return targets, math.inf
        if last.handling or state.handling:
            hoisting = axis == HOIST and last.handling and state.handling
            return [], self._hoist_rest(state) if hoisting else math.inf
        position, tolerance = state.positions[axis], self._settings.position_tolerance
        if len(targets) < len(self._sent):  # A hoist need not have one.
            return targets, math.inf
        there = min(targets) - tolerance <= position <= max(targets) + tolerance
        return targets, math.inf if there else 0.0

    def _hoist_rest(self, state: DriveState) -> float:
        """Return for how long the hoist may stand where it is, during a pick or drop."""
        stop, settling = self._stop, self._limits.settling_time
        height, near = state.positions[HOIST], STRAY * self._settings.position_tolerance
        at_the_top = self._at_the_top(state)
        asking = self._sent[-1] is stop
        if not (state.stop or asking):  # The crane has restarted, and only raises its spreader.
            return math.inf if at_the_top else settling
        if stop is None or not (stop.stop == state.stop or asking):
            return math.inf  # An earlier controller asked for this stop.
        landed = height <= stop.height + _LANDING_ZONE
        if state.loaded == (stop.action is DriveAction.PICK):
            return math.inf if at_the_top else stop.dwell if landed else 0.0
        # A spreader may take any time to lock, and after a failed try it comes up again.
        there = height <= stop.height + self._settings.allowance
        if there or (at_the_top and self._lowered_for == state.stop):
            return math.inf
        if landed:  # So near, a PLC may also take the time to turn its locks back.
            turns = 2 if height <= stop.height + near else 1
            return settling + turns * (stop.dwell + self._settings.stall_time)
        return settling if at_the_top else 0.0
