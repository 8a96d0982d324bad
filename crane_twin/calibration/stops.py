"""How long a crane's picks and drops take beyond the ideal motion of its axes.

A stop is timed from when ideal drives would have arrived until the crane sets off again, less the
ideal lowering and raising. That holds all that a plan would otherwise miss: creeping into place,
sway, handling and control delays. It is taken in three parts, so that a wait in one of them, as
for the other crane, does not spoil the rest.

In flight the hoist's runs overlap the travel. A stop's standstill is then timed as it is, with any
time for which the spreader waited above its load after the crane had arrived.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crane_twin.calibration.crane_log import CraneLog
from crane_twin.calibration.estimate import Estimate, commonest, mean_of, sum_of, without_waits
from crane_twin.calibration.log import Array
from crane_twin.calibration.track import Run
from crane_twin.model.site import Crane

_FEWEST = 3
_FINEST = 0.1  # s that the method's own bias could explain
_LEAST_TRAVEL = 0.3  # m; a shorter run only corrects the position.
_LATE_SIGNAL = 1.5  # s by which a change of load may be logged after the crane has set off
# Seconds by which the parts of stops may differ with no wait in them.
_SLACK = {"before": 5.0, "handling": 5.0, "after": 1.0}


class StopTimes(NamedTuple):
    """`handling` is the standstill in which the load changes hands. `whole` includes it."""

    handling: Estimate
    whole: Estimate


class _Handling(NamedTuple):
    """A standstill, and the ideal time of the hoist's runs on either side of it."""

    begin: float
    end: float
    lowering: float = 0.0
    raising: float = 0.0


class _Parts(NamedTuple):
    before: float
    handling: float
    after: float
    drop: bool | None


class _Travel(NamedTuple):
    set_off: float
    ideal_end: float
    end: float
    whole: bool
    arrival: float


def stop_times(log: CraneLog, crane: Crane, in_flight: bool = False) -> StopTimes | None:
    """Return a usual stop's times, for a crane with these limits and all its axes in the log."""
    axes = [_travels(log, crane, axis) for axis in ("gantry", "trolley")]
    if in_flight:
        stops = list(_flown_parts(log, crane, axes))
    elif crane.hoist:
        stops = list(_parts(log, axes, list(_hoistings(log, crane))))
    elif len(changes := log.load_changes()):
        stops = list(_parts(log, axes, list(_until_load_changes(_stands(axes), changes))))
    else:
        stops = _likeliest(list(_parts(log, axes, list(_stands(axes)))))
    # Picks and drops may differ, and a list has as many of one as of the other.
    kinds = [[stop for stop in stops if stop.drop is kind] for kind in (False, True, None)]
    timed = [parts for kind in kinds if (parts := _usual(kind))]
    if not timed:
        return None
    count = sum(parts["handling"].size for parts in timed)
    handling = sum_of([parts["handling"] for parts in timed], 1 / len(timed))
    whole = sum_of([part for parts in timed for part in parts.values()], 1 / len(timed))
    handling, whole = (
        Estimate(value=total.value, uncertainty=max(total.uncertainty, _FINEST), size=count)
        for total in (handling, whole)
    )
    return StopTimes(handling=handling, whole=whole)


def _usual(stops: Sequence[_Parts]) -> dict[str, Estimate] | None:
    if len(stops) < _FEWEST:
        return None
    kept = {
        part: without_waits(np.array([getattr(stop, part) for stop in stops]), slack)
        for part, slack in _SLACK.items()
    }
    if min(map(len, kept.values())) < _FEWEST:
        return None
    return {part: mean_of(times) for part, times in kept.items()}


def _travels(log: CraneLog, crane: Crane, axis: str) -> list[_Travel]:
    limits, travels = crane.axes[axis], []
    for run in log.axes[axis].runs:
        if abs(run.distance) >= _LEAST_TRAVEL:
            set_off = log.set_off(axis, run, limits)
            ideal_end = set_off + log.ideal_time(run, limits)
            arrival = log.arrival(axis, run, limits)
            travels.append(_Travel(set_off, ideal_end, run.end, run.whole, arrival))
    return travels


def _hoistings(log: CraneLog, crane: Crane) -> Iterator[_Handling]:
    """Yield each standstill between lowering and raising."""
    hoist = crane.axes["hoist"]
    runs: list[Run] = [run for run in log.axes["hoist"].runs if abs(run.distance) >= _LEAST_TRAVEL]
    for index, (down, up) in enumerate(pairwise(runs)):
        if down.distance < 0 < up.distance:
            # Lowering or raising in stages is no ideal motion, so it cannot be set against one.
            ways = [run.distance > 0 for run in runs[max(index - 1, 0) : index + 3]]
            sound = down.whole and up.whole and all(a != b for a, b in pairwise(ways))
            yield _Handling(
                begin=down.end,
                end=log.set_off("hoist", up, hoist),
                lowering=log.ideal_time(down, hoist) if sound else math.nan,
                raising=log.ideal_time(up, hoist),
            )


def _flown_parts(
    log: CraneLog, crane: Crane, axes: Sequence[Sequence[_Travel]]
) -> Iterator[_Parts]:
    """Yield each standstill of all axes between lowering and raising."""
    hoist = crane.axes["hoist"]
    runs = [run for run in log.axes["hoist"].runs if abs(run.distance) >= _LEAST_TRAVEL]
    for down, up in pairwise(runs):
        landing, lift = log.arrival("hoist", down, hoist), log.set_off("hoist", up, hoist)
        arrival = max((travel.arrival for travel in _latest(axes, lift)), default=math.inf)
        if down.distance < 0 < up.distance and down.whole and up.whole and arrival < landing:
            lowering = landing - log.ideal_time(down, hoist)
            yield _Parts(
                before=max(lowering - arrival, 0.0),
                handling=lift - landing,
                after=0.0,
                drop=log.loaded_at(down.halfway),
            )


def _stands(axes: Sequence[Sequence[_Travel]]) -> Iterator[_Handling]:
    """Yield each time that gantry and trolley both stood."""
    resting_from = math.inf
    for travel in sorted(travel for axis in axes for travel in axis):
        if travel.set_off > resting_from:
            yield _Handling(begin=resting_from, end=travel.set_off)
        resting_from = travel.end if resting_from == math.inf else max(resting_from, travel.end)


def _until_load_changes(stands: Iterable[_Handling], changes: Array) -> Iterator[_Handling]:
    """Yield each standstill in which the load changes hands once, up to that moment."""
    for stand in stands:
        first, last = changes.searchsorted([stand.begin, stand.end + _LATE_SIGNAL])
        if last - first == 1:
            yield stand._replace(end=float(changes[first]))


def _latest(axes: Sequence[Sequence[_Travel]], time: float) -> list[_Travel]:
    """Return each axis's last run that set off before a time."""
    return [axis[index - 1] for axis in axes if (index := bisect_left(axis, (time,)))]


def _parts(
    log: CraneLog, axes: Sequence[Sequence[_Travel]], handlings: Sequence[_Handling]
) -> Iterator[_Parts]:
    """Yield the parts of each stop that has travel both before and after it."""
    set_offs = sorted(travel.set_off for axis in axes for travel in axis)
    gaps = np.sort(np.concatenate([axis.track.gaps for axis in log.axes.values()]))
    previous_ends = [-math.inf, *(stop.end for stop in handlings)]
    next_begins = [*(stop.begin for stop in handlings[1:]), math.inf]
    for stop, previous, following in zip(handlings, previous_ends, next_begins, strict=False):
        middle = (stop.begin + stop.end) / 2
        arrivals = [
            travel for travel in _latest(axes, middle) if travel.set_off >= previous - _LATE_SIGNAL
        ]
        leaving = bisect_left(set_offs, middle)
        if not arrivals or leaving == len(set_offs) or set_offs[leaving] > following:
            continue
        arrival = max(travel.ideal_end for travel in arrivals)
        seen = all(travel.whole for travel in arrivals) and np.array_equal(
            *gaps.searchsorted([[arrival], [set_offs[leaving] + 1]])
        )
        if seen and not math.isnan(stop.lowering):
            yield _Parts(
                before=stop.begin - stop.lowering - arrival,
                handling=stop.end - stop.begin,
                after=set_offs[leaving] - stop.raising - stop.end,
                drop=log.loaded_at(arrival - 1),
            )


def _likeliest(stands: list[_Parts]) -> list[_Parts]:
    """Keep the stands of the commonest length. The others are a crane giving way, or idle."""
    if not stands:
        return []
    lengths = np.array([stand.handling for stand in stands])
    alike = commonest(lengths, _SLACK["handling"])
    if alike.mean() < 1 / 3:
        return []
    return [stand for stand, keep in zip(stands, alike, strict=True) if keep]
