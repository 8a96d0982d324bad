"""Decide which of a site's figures a log supports changing, and to what."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crane_twin.calibration.crane_log import CraneLog
from crane_twin.calibration.drives import lone_speed, ramp_rates, second_speed, top_speed
from crane_twin.calibration.estimate import Estimate
from crane_twin.calibration.finding import Figure, Finding, applied
from crane_twin.calibration.log import TIME, Log, Progress
from crane_twin.calibration.stops import StopTimes, stop_times
from crane_twin.model.confidence import student_t
from crane_twin.model.site import Crane, Site

_AXIS_KEYS = ("speed_empty", "speed_loaded", "acceleration")
# The share of a figure that the method's own bias could explain.
_FINEST = {"speed_empty": 0.005, "speed_loaded": 0.005, "acceleration": 0.05}
_VAGUEST = 0.2  # The share of a figure past which its uncertainty is too large to act on.
_VAGUEST_TIME = 1.5  # s of uncertainty that even a short stop may have
_LONGEST_CREEP = 5.0  # s for which a drive may still close in, too slowly for a log to show
_FAR = 2.0  # The factor by which a figure is far from the site file's.
_SLOWEST = 1 / 3  # The share of its filed speed below which a drive's log is more likely wrong.
_COARSEST = 5.0  # s between samples
_FASTEST, _WIDEST = 15.0, 200.0  # m/s and m that no axis exceeds, other than along its runway


@dataclass(frozen=True)
class Calibration:
    """`findings` has every figure that a log can give. `stops` are None where none were timed."""

    site: Site
    findings: Sequence[Finding]
    logs: Sequence[CraneLog]
    stops: Sequence[StopTimes | None]
    warnings: Sequence[str]


def calibrate(site: Site, log: Log, progress: Progress = lambda done: None) -> Calibration:
    """Fit the drives first, and then the stops to what the fitted drives leave unexplained."""
    logs = []
    for crane in site.cranes:
        logs.append(CraneLog.of(log, crane))
        progress(len(logs) / len(site.cranes))
    findings: list[Finding] = []
    warnings, distrusted = [], set()
    for index, own in enumerate(logs):
        crane = site.cranes[index]
        for axis, joint in zip(crane.axes, crane.joints, strict=True):
            drive = _drive(site, index, axis, own)
            if question := _unit_question(drive, joint, log):
                drive = [_judged(site, finding.figure, None, question) for finding in drive]
                distrusted.add(index)
            elif far := _far_off(drive):
                warnings.append(
                    f"{joint}: {far}; check the log's units before you use the new site"
                )
            findings += drive
    driven = applied(site, findings)
    timed = [
        "the log's units are in question" if index in distrusted else _stops(site, crane, own)
        for index, (own, crane) in enumerate(zip(logs, driven.cranes, strict=True))
    ]
    stops = [None if isinstance(times, str) else times for times in timed]
    handling = _handling(site, stops)
    findings += [_settling(site, crane, times, handling.new) for crane, times in enumerate(timed)]
    findings.append(handling)
    return Calibration(
        site=applied(site, findings), findings=findings, logs=logs, stops=stops, warnings=warnings
    )


def _ratio(finding: Finding) -> float:
    return finding.new / finding.old if math.isfinite(finding.old) else 1.0


def _far_off(drive: Sequence[Finding], *, low: float = 1 / _FAR, high: float = _FAR) -> str:
    """Return which of a drive's new figures lies outside some multiples of the old, if any."""
    for finding in drive:
        if not low <= _ratio(finding) <= high:
            return f"the log gives {finding.figure.key} {finding.new:g}, the site {finding.old:g}"
    return ""


def _unit_question(drive: Sequence[Finding], joint: str, log: Log) -> str:
    """Return why a drive's figures are not to be used until the user has stated the log's units.

    Any other unit of length would make a drive seem faster, and one of time faster or slower.
    """
    unknown = [(TIME, "s")] if TIME in log.assumed else []
    low = _SLOWEST if unknown else 0.0
    unknown += [(joint, "m")] if joint in log.assumed else []
    *speeds, acceleration = drive
    far = _far_off(speeds, low=low) or _far_off([acceleration], low=low**2, high=_FAR**2)
    if not (far and unknown):
        return ""
    options = " ".join(f"--unit {name}={unit}" for name, unit in unknown)
    return f"{far}; is the log in other units? State them, or confirm them with {options}"


def _judged(site: Site, figure: Figure, estimate: Estimate | None, why_none: str) -> Finding:
    """Follow an estimate of a drive's figure, if it is sharp and leaves the old value outside."""
    old = figure.value(site)
    if estimate is None:
        return Finding(figure, old=old, new=old, note=why_none)
    if estimate.uncertainty > _VAGUEST * estimate.value:
        return Finding(figure, old=old, new=old, estimate=estimate, note="the runs differ too much")
    uncertainty = max(estimate.uncertainty, _FINEST[figure.key] * estimate.value)
    new = _rounded(estimate.value) if abs(estimate.value - old) > uncertainty else old
    return Finding(figure, old=old, new=new, estimate=estimate._replace(uncertainty=uncertainty))


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _drive(site: Site, crane: int, axis: str, log: CraneLog) -> list[Finding]:
    empty, loaded, acceleration = (Figure(key, crane, axis) for key in _AXIS_KEYS)
    cause = _unusable(site, axis, log)
    if cause or not log.axes[axis].shapes:
        cause = cause or "no whole run from rest to rest"
        return [_judged(site, figure, None, cause) for figure in (empty, loaded, acceleration)]
    return [*_speeds(site, empty, loaded, log), _acceleration(site, acceleration, log)]


def _unusable(site: Site, axis: str, log: CraneLog) -> str:
    if axis not in log.axes:
        return "too few samples" if axis in log.too_short else "not in the log"
    own = log.axes[axis]
    if own.runs and own.track.period > _COARSEST:
        return f"its samples are {own.track.period:.3g} s apart; if they are not, see --unit"
    widest = _WIDEST + (site.runway[1] - site.runway[0] if axis == "gantry" else 0.0)
    if own.track.extent > widest or (
        own.runs and np.median([run.peak for run in own.runs]) > _FASTEST
    ):
        return "too far or too fast for metres and seconds: see --unit"
    return ""


def _speeds(site: Site, empty: Figure, loaded: Figure, log: CraneLog) -> Iterator[Finding]:
    track, shapes = log.axes[empty.axis].track, log.axes[empty.axis].shapes
    if log.load:
        without, with_load = (
            [shape for shape in shapes if log.loaded_at(shape.run.halfway) is state]
            for state in (False, True)
        )
        light, heavy = top_speed(track, without), top_speed(track, with_load)
        if heavy and not light:
            light = lone_speed(
                without, expected=heavy.value * empty.value(site) / loaded.value(site)
            )
        elif light and not heavy:
            heavy = lone_speed(
                with_load, expected=light.value * loaded.value(site) / empty.value(site)
            )
        first = _judged(site, empty, light, "too few empty runs held their top speed")
        second = _judged(site, loaded, heavy, "too few loaded runs held their top speed")
    else:
        light = top_speed(track, shapes)
        heavy = second_speed(track, shapes, light) if light else None
        why = "too few runs held their top speed"
        if light and not heavy and _is_loaded_speed(site, empty, loaded, light):
            light, heavy, why = None, light, "no load signal, and only the loaded speed was held"
        first = _judged(site, empty, light, why)
        second = _judged(site, loaded, heavy, "no load signal, and no second speed")
        if light and heavy:
            second = replace(second, note=second.note or "no load signal: the lower of two speeds")
    yield first
    if second.estimate is None and first.changed and second.old >= min(first.new, first.old):
        yield replace(second, new=first.new, note=f"{second.note}: follows speed_empty")
    else:
        yield second


def _is_loaded_speed(site: Site, empty: Figure, loaded: Figure, speed: Estimate) -> bool:
    """Tell whether a speed is the one that the file gives for a loaded crane alone."""
    filed = loaded.value(site)
    return filed < empty.value(site) and math.isclose(speed.value, filed, rel_tol=0.01)


def _acceleration(site: Site, figure: Figure, log: CraneLog) -> Finding:
    own = log.axes[figure.axis]
    speeding_up, braking = ramp_rates(own.track, own.shapes)
    if speeding_up is None or braking is None:
        return _judged(site, figure, None, "its ramps are too few, or too quick for this log")
    # One rate for both ramps loses as much time as the two do.
    rate = 2 / (1 / speeding_up.value + 1 / braking.value)
    uncertainty = math.hypot(*(ramp.uncertainty / ramp.value**2 for ramp in (speeding_up, braking)))
    estimate = Estimate(rate, uncertainty * rate**2 / 2, min(speeding_up.size, braking.size))
    finding = _judged(site, figure, estimate, "")
    if figure.axis != "gantry" or finding.note:
        return finding
    # Stopping points are worked out from this rate, and too high a one puts them too near.
    if finding.new > max(finding.old, braking.value):
        new = max(finding.old, _rounded(braking.value))
        return replace(finding, new=new, note="not raised above the braking seen")
    if braking.value + braking.uncertainty < 0.9 * finding.new:
        note = f"braked at only {braking.value:.2g}: check its braking distance"
        return replace(finding, note=note)
    return finding


def _stops(site: Site, crane: Crane, log: CraneLog) -> StopTimes | str:
    """Return a crane's stop times, or why there are none."""
    if not log.axes:
        return "not in the log"
    if missing := [axis for axis in crane.axes if _unusable(site, axis, log)]:
        return f"needs a usable log of the {' and '.join(missing)}"
    times = stop_times(log, crane, in_flight=bool(site.clearance and crane.hoist))
    if times is None:
        return "too few whole stops"
    whole = times.whole
    scatter = whole.uncertainty / student_t(whole.size - 1) * math.sqrt(whole.size)
    vague = whole.uncertainty > max(_VAGUEST_TIME, _VAGUEST * whole.value)
    # With so much scatter there is no usual stop, however many there are to average.
    if vague or scatter > max(2 * _VAGUEST_TIME, whole.value / 2):
        return f"the stops differ too much: about {whole.value:.0f} s, give or take {scatter:.0f}"
    return times


def _handling(site: Site, stops: Sequence[StopTimes | None]) -> Finding:
    """Take the quicker crane's handling. What the other needs beyond it is its settling time.

    A running block has the crane dwell for this long, so a doubtful rise must not end up here.
    """
    figure, old = Figure("handling_time"), site.handling_time
    timed = [times for times in stops if times]
    if not timed:
        return Finding(figure, old=old, new=old, note="no stops were timed")
    handling = min(times.handling for times in timed)
    whole = min(times.whole for times in timed)
    kept = Finding(figure, old=old, new=old, estimate=handling)
    changed = replace(kept, new=round(max(min(handling.value, whole.value), 0.0), 1))
    if whole.value + whole.uncertainty < old:
        return changed if all(stops) else replace(changed, note="holds for the other crane too")
    if handling.value - handling.uncertainty <= old:
        return kept
    if all(stops) and handling.value > old + max(_LONGEST_CREEP, _VAGUEST * old):
        return changed
    return replace(kept, note="the excess is in settling_time")


def _settling(site: Site, crane: int, times: StopTimes | str, handling: float) -> Finding:
    figure = Figure("settling_time", crane)
    old = figure.value(site)
    if isinstance(times, str):
        return Finding(figure, old=old, new=old, note=times)
    estimate = times.whole._replace(value=times.whole.value - handling)
    moved = abs(estimate.value - old) > estimate.uncertainty or handling != site.handling_time
    new = round(max(estimate.value, 0.0), 1) if moved else old
    return Finding(figure, old=old, new=new, estimate=estimate)
