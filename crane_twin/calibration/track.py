"""One axis's logged position, cleaned, and cut into runs from rest to rest."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from crane_twin.calibration.log import Array, Mask, Signal

FEWEST_SAMPLES = 10
_HARDEST_JOLT = 3.0  # m/s²; no crane changes its speed faster.
_LEAD = 0.05  # m
_REST = 3.5  # periods for which a value must hold to be a rest, and not a repeat
_CREEP = 0.03  # The share of its usual speed below which an axis counts as standing.
_SPEED_NOISE = 0.03  # The share of its usual speed that smoothing leaves as noise.
_THIRD = 20**0.5  # The factor by which third differences magnify noise.


@dataclass(frozen=True, slots=True)
class Run:
    """Motion in one direction. It is `whole` if the log shows all of it.

    At the time `under_way` it has covered its track's `lead`, and at `halfway` half its distance.
    """

    samples: slice
    start: float
    under_way: float
    halfway: float
    end: float
    distance: float  # signed
    peak: float
    whole: bool


@dataclass(frozen=True)
class Track:
    """Positions without spikes, repeats or jumps, and velocities smoothed over `window` seconds."""

    times: Array
    positions: Array
    velocities: Array
    period: float  # s between fresh samples
    window: float
    lead: float  # m; a distance that noise cannot fake
    standing: float  # m/s up to which the axis counts as standing
    gaps: Array  # The times at which the position jumps, or moves while nothing is logged.
    deadband: float  # m; the least change that is logged, if rests are not
    spikes: int
    extent: float  # m from the lowest position to the highest, but for a few

    def runs(self) -> list[Run]:
        times, positions = self.times, self.positions
        speeds = np.abs(self.velocities)
        directions = np.sign(self.velocities) * (speeds > self.standing)
        edges = np.flatnonzero(np.diff(directions, prepend=np.nan, append=np.nan))
        firsts, lasts = np.maximum(edges[:-1] - 1, 0), np.minimum(edges[1:], len(times) - 1)
        distances = positions[lasts] - positions[firsts]
        peaks = np.maximum.reduceat(speeds, edges[:-1])
        # A run that ends at a gap may have gone on in it.
        gaps_before = np.searchsorted(self.gaps, times[np.maximum(firsts - 2, 0)])
        gaps_after = np.searchsorted(self.gaps, times[np.minimum(lasts + 2, len(times) - 1)])
        whole = (gaps_before == gaps_after) & (edges[:-1] > 0) & (edges[1:] < len(times))
        runs = []
        for index in np.flatnonzero(distances * directions[edges[:-1]] > 2 * self.lead):
            samples, distance = slice(firsts[index], lasts[index] + 1), float(distances[index])
            covered = np.maximum.accumulate(np.abs(positions[samples] - positions[samples.start]))
            under_way, halfway = np.interp([self.lead, abs(distance) / 2], covered, times[samples])
            runs.append(
                Run(
                    samples=samples,
                    start=float(times[samples.start]),
                    under_way=float(under_way),
                    halfway=float(halfway),
                    end=float(times[samples.stop - 1]),
                    distance=distance,
                    peak=float(peaks[index]),
                    whole=bool(whole[index]),
                )
            )
        return runs


def track_of(signal: Signal) -> Track:
    """Clean a signal of at least `FEWEST_SAMPLES` samples."""
    noise = _noise(signal.values)
    lead = max(_LEAD, 10 * noise)
    sound = _without_spikes(signal, lead)
    times, positions, period = _without_repeats(sound)
    positions, jumped = _without_jumps(times, positions, lead)
    unseen = (np.abs(np.diff(positions)) > lead) & (np.diff(times) > max(1.5, 4 * period))
    straight = unseen & _at_cruise(times, positions)
    gaps = (times[:-1] + times[1:])[(unseen & ~straight) | jumped] / 2
    times, positions = _filled(times, positions, straight, period)
    rough = np.abs(_velocities(times, positions, max(1.0, 4 * period)))
    usual = _usual_speed(rough)
    window, times = min(
        (
            (_window(stamps, positions, rough > usual / 2, usual, period), stamps)
            for stamps in (times, _evened(times, period))
        ),
        key=lambda choice: choice[0],
    )
    times, positions = _with_rests_sampled(times, positions, window)
    return Track(
        times=times,
        positions=positions,
        velocities=_velocities(times, positions, window),
        period=period,
        window=window,
        lead=lead,
        standing=max(_CREEP * usual, 4 * noise * (12 * period / window**3) ** 0.5),
        gaps=gaps,
        deadband=_deadband(sound, period),
        extent=float(np.ptp(np.quantile(sound.values, [0.05, 0.95]))),
        spikes=len(signal.times) - len(sound.times),
    )


def _noise(values: Array) -> float:
    """Return a sensor's standard deviation. Third differences hold nothing of a steady ramp."""
    lower_third_of_normal = 0.43
    return float(np.quantile(np.abs(np.diff(values, 3)), 1 / 3)) / lower_third_of_normal / _THIRD


def _deadband(signal: Signal, period: float) -> float:
    steps = np.abs(np.diff(signal.values))
    waits = (np.diff(signal.times) > _REST * period) & (steps > 0)
    on_change = waits.any() and np.sum(steps == 0) * period < np.diff(signal.times)[waits].sum() / 2
    return float(steps[steps > 0].min()) if on_change else 0.0


def _running_median(values: Array, count: int) -> Array:
    return np.sort(sliding_window_view(values, count))[:, count // 2]


def _without_spikes(signal: Signal, lead: float) -> Signal:
    """Leave out one or two samples that lie far from those around them."""
    times, values = signal
    middle = _running_median(np.pad(values, 2, mode="edge"), 5)
    sound = np.abs(values - middle) <= 2 * lead + _HARDEST_JOLT * np.median(np.diff(times)) ** 2
    return Signal(times[sound], values[sound])


def _without_repeats(signal: Signal) -> tuple[Array, Array, float]:
    """Keep the samples that changed, and both ends of a rest. Return their usual period too.

    A logger that is quicker than its source repeats the last value, even of a moving axis. One
    that logs on change shows no rest at all, only a long wait before a small step.
    """
    changed = np.diff(signal.values, prepend=np.nan) != 0
    changed[-1] = True
    times, values = signal.times[changed], signal.values[changed]
    period = float(np.median(np.diff(times)))
    speeds = np.abs(np.diff(values) / np.diff(times))
    # After a value that was only stale, the axis is as far on as its speed before would take it.
    before = np.append(0.0, speeds[:-1])
    stale = (before / 2 < speeds) & (speeds < before * 2)
    rests = np.flatnonzero((np.diff(times) > _REST * period) & ~stale)
    last_repeat = signal.times[np.flatnonzero(changed)[rests + 1] - 1]
    steps = np.abs(np.diff(values, append=values[-1]))
    sets_off = steps[rests] <= 1.5 * steps[rests + 1] + _LEAD
    ends = np.minimum(np.where(sets_off, np.inf, last_repeat), times[rests + 1] - period)
    rests, ends = rests[ends > times[rests]], ends[ends > times[rests]]
    return np.insert(times, rests + 1, ends), np.insert(values, rests + 1, values[rests]), period


def _evened(times: Array, period: float) -> Array:
    """Return the times of a steady source, whose samples a logger stamped by a beat of its own."""
    if len(times) < 5:
        return times
    around = sliding_window_view(times, 5)
    unbroken = np.diff(around).max(axis=1) <= _REST * period
    evened = times.copy()
    evened[2:-2] = np.where(unbroken, around @ np.array([1, 2, 3, 2, 1]) / 9, times[2:-2])
    return evened if (np.diff(evened) > 0).all() else times


def _without_jumps(times: Array, positions: Array, lead: float) -> tuple[Array, Mask]:
    """Replace each step that no crane could make by what the steps around it suggest."""
    spans, steps = np.diff(times), np.diff(positions)
    expected = _running_median(np.pad(steps / spans, 3), 7) * spans
    allowed = 2 * np.abs(expected) + _HARDEST_JOLT * spans**2 + 2 * lead
    jumped = np.abs(steps - expected) > allowed
    mended = np.cumsum(np.where(jumped, expected, steps))
    return positions[0] + np.append(0.0, mended), jumped


def _at_cruise(times: Array, positions: Array) -> Mask:
    """Mark the steps that keep the pace of those on both sides, and so can hide no stop.

    A historian that compresses its values logs nothing along a straight line.
    """
    speeds = np.pad(np.diff(positions) / np.diff(times), 1)
    before, own, after = (
        speeds[at : at + len(times) - 1] * np.sign(speeds[1:-1]) for at in range(3)
    )
    fits: Mask = (np.minimum(before, after) > 0.7 * own) & (np.maximum(before, after) < 1.02 * own)
    return fits


def _filled(times: Array, positions: Array, steps: Mask, period: float) -> tuple[Array, Array]:
    """Add a sample every period along some steps."""
    inner = (
        np.linspace(start, end, min(round((end - start) / period), 100) + 1)[1:-1]
        for start, end in zip(times[:-1][steps], times[1:][steps], strict=True)
    )
    more = np.sort(np.concatenate([times, *inner]))
    return more, np.interp(more, times, positions)


def _with_rests_sampled(times: Array, positions: Array, window: float) -> tuple[Array, Array]:
    """Add a sample near each end of a long step, beyond the smoothing of the motion next to it."""
    spans = np.diff(times)
    long = spans > window
    inset = np.minimum(0.6 * window, spans[long] / 3)
    more = np.sort(np.concatenate([times, times[:-1][long] + inset, times[1:][long] - inset]))
    return more, np.interp(more, times, positions)


def _velocities(times: Array, positions: Array, window: float) -> Array:
    """Return the slope of the line that best fits the positions in a window round each time."""
    widths = window * np.array([1.0, 0.75, 0.5, 0.25])
    rises = [
        np.interp(times + width / 2, times, positions)
        - np.interp(times - width / 2, times, positions)
        for width in widths
    ]
    slopes: Array = widths @ np.array(rises) / (widths @ widths)
    return slopes


def _usual_speed(speeds: Array) -> float:
    """Return a brisk speed for the axis, which neither long rests nor a few glitches set."""
    fast = np.sort(speeds)[-min(FEWEST_SAMPLES, len(speeds))]
    return float(np.median(speeds[speeds >= fast / 3]))


def _window(times: Array, positions: Array, moving: Mask, usual: float, period: float) -> float:
    """Return the shortest window that smooths out a sensor's noise and a logger's jitter."""
    wobble = np.abs(np.diff(np.diff(positions) / np.diff(times), 2))[moving[2:-1]] * period
    if not len(wobble):
        return 2 * period
    median_of_normal = 0.67
    scatter = float(np.median(wobble)) / median_of_normal / _THIRD
    return max(2 * period, float(np.cbrt(12 * period * (scatter / (_SPEED_NOISE * usual)) ** 2)))
