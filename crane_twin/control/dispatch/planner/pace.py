"""Notice that a crane is steadily off its site file, and correct the site for planning.

Only stops and *free runs* count. A free run goes from rest to a stop with one target all the way,
so that giving way, a hold or a wait for a task's release is never taken for slowness.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from crane_twin.control.messages import CraneStatus
from crane_twin.control.settings import Settings
from crane_twin.model.site import Axis, Crane, Site

_REMEMBERED = 16  # runs, stops or top speeds
_ENOUGH = 6  # runs or stops
_ENOUGH_ALONE = 10  # stops of a crane that seldom runs freely
_ENOUGH_SPEEDS = 3
_NOTICED = 0.03  # The share of its time by which a crane must be off.
_SAME_SPEED = 0.98


class _Timed(NamedTuple):
    planned: float
    real: float


@dataclass(slots=True)
class _Run:
    """A free run: the last status at rest before it, its latest, and its top speeds so far."""

    first: CraneStatus
    last: CraneStatus
    gantry_speed: float = 0.0
    trolley_speed: float = 0.0

    def distance(self, axis: str) -> float:
        return float(abs(getattr(self.last, axis) - getattr(self.first, axis)))

    def timed(self, crane: Crane, delay: float) -> _Timed:
        travel = max(
            crane.axes[axis].travel_time(self.distance(axis), self.first.loaded)
            for axis in ("gantry", "trolley")
        )
        return _Timed(planned=travel + delay, real=self.last.stamp - self.first.stamp)


class Pace:
    """`site` is the one to plan with. It is for timing alone: separation never rests on it.

    It differs from the site file only while a crane is off, and only by lower gantry and trolley
    speeds and another `settling_time`.
    """

    def __init__(self, site: Site, settings: Settings) -> None:
        self.site = site
        self._watches = [_Watch(crane, settings) for crane in site.cranes]

    def observe(self, crane: int, status: CraneStatus, waiting: bool = False) -> None:
        """Take in a trusted status. `waiting` says that the crane's order allows no stop yet."""
        self._watches[crane].observe(status, waiting)

    def stop_ended(self, crane: int, planned: float, real: float) -> str:
        """Take in a stop's length by the site file and as it was. Return any line for the log."""
        remark = self._watches[crane].judge(_Timed(planned=planned, real=real))
        first, second = (watch.corrected for watch in self._watches)
        if (first, second) != self.site.cranes:
            self.site = replace(self.site, cranes=(first, second))
        return remark


class _Watch:
    """One crane's latest runs and stops, and what follows from them."""

    def __init__(self, crane: Crane, settings: Settings) -> None:
        self._filed = self.corrected = crane
        self._settings, self._off = settings, False
        self._resting: CraneStatus | None = None
        self._run: _Run | None = None
        self._runs: deque[_Run] = deque(maxlen=_REMEMBERED)
        self._stops: deque[_Timed] = deque(maxlen=_REMEMBERED)
        self._speeds: dict[tuple[str, bool], deque[float]] = defaultdict(
            lambda: deque(maxlen=_REMEMBERED)
        )

    def observe(self, status: CraneStatus, waiting: bool) -> None:
        gantry, trolley = abs(status.gantry_velocity), abs(status.trolley_velocity)
        run, settings = self._run, self._settings
        if run is None:
            if gantry <= settings.speed_tolerance and trolley <= settings.speed_tolerance:
                self._resting = status
                return
            resting, self._resting = self._resting, None
            if resting is None or not settings.fresh(resting.stamp, status.stamp):
                return
            run = self._run = _Run(first=resting, last=status)
        last, run.last = run.last, status
        if (
            waiting
            or status.halted
            or status.landing
            or status.target != last.target
            or not 0 <= status.stamp - last.stamp <= settings.timeout
        ):
            self._run = None
        elif status.handling or status.loaded != last.loaded:
            self._run = None
            self._keep(run)
        else:
            run.gantry_speed = max(run.gantry_speed, gantry)
            run.trolley_speed = max(run.trolley_speed, trolley)

    def judge(self, stop: _Timed) -> str:
        self._stops.append(stop)
        with_runs = len(self._runs) >= _ENOUGH
        if len(self._stops) < (_ENOUGH if with_runs else _ENOUGH_ALONE):
            return ""
        planned, excess = self._cycle(self._filed)
        threshold = max(_NOTICED * planned, self._settings.lag)
        was_off = self._off
        self._off = abs(excess) > (threshold / 2 if was_off else threshold)
        self.corrected = self._fitted() if self._off else self._filed
        name = self._filed.name
        if self._off == was_off:
            return ""
        if was_off:
            return f"{name} keeps to its site file again"
        return (
            f"{name} is steadily off its site file: "
            f"its {'runs and stops' if with_runs else 'stops'} take "
            f"{abs(excess) / planned:.0%} {'longer' if excess > 0 else 'less time'}. "
            + ("Predicted finishes now allow for that; " if self.corrected != self._filed else "")
            + "`crane-twin calibrate` can correct the file"
        )

    def _keep(self, run: _Run) -> None:
        self._runs.append(run)
        for axis, speed in ("gantry", run.gantry_speed), ("trolley", run.trolley_speed):
            ramps = speed**2 / self._filed.axes[axis].acceleration
            if speed > self._settings.speed_tolerance and run.distance(axis) > 1.5 * ramps:
                self._speeds[axis, run.first.loaded].append(speed)

    def _cycle(self, crane: Crane) -> tuple[float, float]:
        """Return a typical run and stop's time with a crane's speeds, and the excess over that."""
        # An arrival is seen half a period late on average, and its stop one period after that.
        delay = 1.5 * self._settings.period
        runs = [run.timed(crane, delay) for run in self._runs] if len(self._runs) >= _ENOUGH else []
        groups = [group for group in (runs, self._stops) if group]
        # Settling is planned with a stop but seen with a run, so with no runs it is taken as filed.
        unseen = 0.0 if runs else crane.settling_time
        return (
            sum(fmean(item.planned for item in group) for group in groups),
            sum(_typical(item.real - item.planned for item in group) for group in groups) + unseen,
        )

    def _fitted(self) -> Crane:
        filed = self._filed
        slowed = replace(filed, gantry=self._axis("gantry"), trolley=self._axis("trolley"))
        _, excess = self._cycle(slowed)
        return replace(slowed, settling_time=round(max(filed.settling_time + excess, 0.0), 1))

    def _axis(self, name: str) -> Axis:
        axis = self._filed.axes[name]

        def speed(loaded: bool) -> float:
            seen, filed = sorted(self._speeds[name, loaded]), axis.speed(loaded)
            top = seen[len(seen) // 2] if len(seen) >= _ENOUGH_SPEEDS else filed
            return top if top < _SAME_SPEED * filed else filed

        return replace(axis, speed_empty=speed(False), speed_loaded=speed(True))


def _typical(values: Iterable[float]) -> float:
    """Return the mean of the middle half, which a few odd values do not move."""
    ordered = sorted(values)
    quarter = (len(ordered) + 2) // 4
    return fmean(ordered[quarter : len(ordered) - quarter])
