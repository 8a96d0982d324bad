"""A drive's top speed and acceleration, from the shapes of its runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_twin.calibration.estimate import Estimate, limit_of
from crane_twin.calibration.log import Array
from crane_twin.calibration.track import Run, Track

_LOW, _HIGH = 0.2, 0.8  # The shares of a run's top speed between which a ramp is timed.
_SAME_SPEED = 0.03
_SAME_RATE = 0.25
_BLUR = 0.15  # The share by which a ramp as short as the window may seem too gentle.
_MOST_RUNS = 1000  # More would take longer, and tell no more.


class Shape(NamedTuple):
    """A run's top speed, the seconds for which that held, and its two ramps' rates in m/s².

    A run that never held its top speed has 0 seconds. A ramp that is not seen has rate 0.
    """

    run: Run
    speed: float
    steady: float
    speeding_up: float
    braking: float


def shapes_of(track: Track, runs: Sequence[Run]) -> list[Shape]:
    whole = [run for run in runs if run.whole]
    if len(whole) > _MOST_RUNS:
        chosen = np.random.default_rng(0).choice(len(whole), _MOST_RUNS, replace=False)
        whole = [whole[index] for index in np.sort(chosen)]
    return [_shape(track, run) for run in whole]


def top_speed(track: Track, shapes: Sequence[Shape]) -> Estimate | None:
    """Return the highest speed that several runs held, unless others clearly went faster."""
    steady = [shape for shape in shapes if shape.steady]
    if not steady:
        return None
    spread = _spread(track, steady)
    speeds, seconds = np.array([(shape.speed, shape.steady) for shape in steady]).T
    found = limit_of(speeds, seconds, spread, tail=3 * spread)
    if found is None:
        return None
    faster = sum(shape.speed > (1 + 2 * spread) * found.value for shape in shapes)
    return found if faster < max(2, found.size / 4) else None


def lone_speed(shapes: Sequence[Shape], expected: float) -> Estimate | None:
    """Return the fastest run's speed, if it held that and other evidence expects it.

    On its own, one run may just have followed the other crane.
    """
    fastest = max(shapes, key=lambda shape: shape.speed, default=None)
    if fastest and fastest.steady and abs(expected / fastest.speed - 1) <= _SAME_SPEED:
        return Estimate(value=fastest.speed, uncertainty=_SAME_SPEED * fastest.speed, size=1)
    return None


def second_speed(track: Track, shapes: Sequence[Shape], top: Estimate) -> Estimate | None:
    """Return a lower speed at which so much of the travel was done that it is the loaded one."""
    steady = [shape for shape in shapes if shape.steady]
    spread = _spread(track, steady)
    lower = [shape for shape in steady if shape.speed < (1 - 2 * spread) * top.value]
    found = top_speed(track, lower)
    if found is None or found.value < top.value / 4:
        return None
    at_it = [shape for shape in lower if abs(shape.speed / found.value - 1) <= spread]
    travel = [sum(abs(shape.run.distance) for shape in group) for group in (at_it, steady)]
    return found if travel[0] >= travel[1] / 4 else None


def ramp_rates(track: Track, shapes: Sequence[Shape]) -> tuple[Estimate | None, Estimate | None]:
    """Return the limits of speeding up and of braking, from the runs that gained much speed.

    There is none for ramps that are over within the track's window, which blurs them.
    """
    longest_first = sorted(shapes, key=lambda shape: -abs(shape.run.distance))
    rows = [(shape.speed, shape.speeding_up, shape.braking) for shape in longest_first]
    speeds, speeding_up, braking = np.array(rows).T
    fast = np.median(speeds[: max(3, len(speeds) // 5)])

    def limit(rates: Array) -> Estimate | None:
        brisk = (speeds >= fast / 2) & (rates > 0)
        found = limit_of(rates[brisk], speeds[brisk], _SAME_RATE, tail=1.0)
        if found is None:
            return None
        seconds = (_HIGH - _LOW) * np.median(speeds[brisk]) / found.value
        if seconds < 0.8 * track.window:
            return None
        blur = _BLUR * found.value * (track.window / seconds) ** 2
        # A deadband hides the slow end of a ramp, and the rest then seems steeper.
        ramp_length = np.median(speeds[brisk]) ** 2 / (2 * found.value)
        hidden = 2 * found.value * track.deadband / ramp_length
        return found._replace(uncertainty=math.hypot(found.uncertainty, blur, hidden))

    return limit(speeding_up), limit(braking)


def _spread(track: Track, steady: Sequence[Shape]) -> float:
    """Return the share by which runs at one speed may seem to differ. Brief ones differ more."""
    held = float(np.median([shape.steady for shape in steady]))
    return max(_SAME_SPEED, 0.1 * math.sqrt(track.window / held))


def _shape(track: Track, run: Run) -> Shape:
    times, speeds = track.times[run.samples], np.abs(track.velocities[run.samples])
    top = float(np.median(speeds[speeds >= 0.85 * run.peak]))  # Noise has raised the peak itself.
    ramps = _ramp(times, speeds, top), _ramp(-times[::-1], speeds[::-1], top)
    speeding_up, braking = ((_HIGH - _LOW) * top / ramp if ramp else 0.0 for ramp in ramps)
    steady = 0.0
    # A run holds its speed if it stays near it for far longer than one that brakes as soon as it
    # has sped up. The tighter band finds short stretches, where a log is clean enough.
    for floor, least in (0.9 * top, min(ramps)), (0.99 * run.peak, min(ramps) / 4):
        within = speeds >= floor
        held = float(np.diff(times)[within[1:] & within[:-1]].sum())
        if held >= max(1.0, 0.75 * track.window, least):
            ends = int(within.sum()) // 5
            top, steady = float(speeds[within][ends : -ends or None].mean()), held
            break
    return Shape(run=run, speed=top, steady=steady, speeding_up=speeding_up, braking=braking)


def _ramp(times: Array, speeds: Array, top: float) -> float:
    """Return the seconds in which a run first goes from `_LOW` to `_HIGH` of its top speed."""
    high = int(np.argmax(speeds >= _HIGH * top))
    low = high - int(np.argmax(speeds[high::-1] <= _LOW * top))
    if low == high:
        return 0.0
    begin = np.interp(_LOW * top, speeds[low : low + 2], times[low : low + 2])
    end = np.interp(_HIGH * top, speeds[high - 1 : high + 1], times[high - 1 : high + 1])
    return float(end - begin)
