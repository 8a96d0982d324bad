"""What a log shows of one crane: each axis's runs, and when it was loaded."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from crane_twin.calibration.drives import Shape, shapes_of
from crane_twin.calibration.log import Array, Log, Signal, load_signal_name
from crane_twin.calibration.track import FEWEST_SAMPLES, Run, Track, track_of
from crane_twin.model.site import Axis, Crane


@dataclass(frozen=True)
class AxisLog:
    track: Track
    runs: list[Run]
    shapes: list[Shape]


@dataclass(frozen=True)
class CraneLog:
    """`axes` has those with enough samples, and `too_short` the others logged."""

    axes: dict[str, AxisLog]
    too_short: list[str]
    load: Signal | None  # 0 or 1

    @staticmethod
    def of(log: Log, crane: Crane) -> CraneLog:
        axes, too_short = {}, []
        for name, joint in zip(crane.axes, crane.joints, strict=True):
            signal = log.signals.get(joint)
            if signal and len(signal.times) >= FEWEST_SAMPLES:
                track = track_of(signal)
                runs = track.runs()
                axes[name] = AxisLog(track=track, runs=runs, shapes=shapes_of(track, runs))
            elif signal:
                too_short.append(name)
        load = log.signals.get(load_signal_name(crane))
        load = _on_or_off(load) if load and len(load.times) else None
        return CraneLog(axes=axes, too_short=too_short, load=load)

    def loaded_at(self, time: float) -> bool | None:
        if self.load is None:
            return None
        latest = max(int(self.load.times.searchsorted(time, side="right")) - 1, 0)
        return bool(self.load.values[latest])

    def load_changes(self) -> Array:
        if self.load is None:
            return np.empty(0)
        return np.extract(np.diff(self.load.values) != 0, self.load.times[1:])

    def was_loaded(self, run: Run, limits: Axis) -> bool:
        """Tell whether a run was loaded: by the load signal, or else by the speed it reached."""
        loaded = self.loaded_at(run.halfway)
        if loaded is not None:
            return loaded
        return abs(run.peak - limits.speed_loaded) < abs(run.peak - limits.speed_empty)

    def ideal_time(self, run: Run, limits: Axis) -> float:
        return limits.travel_time(run.distance, self.was_loaded(run, limits))

    def set_off(self, axis: str, run: Run, limits: Axis) -> float:
        """Return when an ideal drive would have set off, to be under way at the same time."""
        return run.under_way - math.sqrt(2 * self.axes[axis].track.lead / limits.acceleration)

    def arrival(self, axis: str, run: Run, limits: Axis) -> float:
        """Return when an ideal drive would have arrived, to be nearly there at the same time."""
        track = self.axes[axis].track
        positions, times = track.positions[run.samples][::-1], track.times[run.samples][::-1]
        left = np.maximum.accumulate(np.abs(positions - positions[0]))
        nearly = float(np.interp(track.lead, left, times))
        return nearly + math.sqrt(2 * track.lead / limits.acceleration)


def _on_or_off(load: Signal) -> Signal:
    """Read a flag as it is, and a load cell as on when it is clearly above its empty reading."""
    if np.isin(load.values, (0.0, 1.0)).all():
        return load
    empty, heavy = np.quantile(load.values, [0.02, 0.98])
    return Signal(load.times, (load.values > empty + (heavy - empty) / 10).astype(float))
