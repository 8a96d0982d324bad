"""A log's signals, whatever kind of file they came from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_twin.model.site import Crane, Site

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
# Is told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]

TIME = "time"
_FARTHEST = 1e9  # Anything larger is a historian's mark for a bad value.
_LATEST = 1e12  # s; anything later is no time.
_CLOCK_STEP = 30.0  # s; a longer step back is a clock being set, and not rows out of order.


class Signal(NamedTuple):
    """Finite values at rising times."""

    times: Array
    values: Array

    @staticmethod
    def of(times: Array, values: Array) -> Signal:
        """Put samples in order, and leave out those that are blank or logged twice."""
        known = np.isfinite(times) & (np.abs(values) < _FARTHEST)
        order = np.argsort(times[known], kind="stable")
        times, values = times[known][order], values[known][order]
        new = (np.diff(times, prepend=np.nan) != 0) | (np.diff(values, prepend=np.nan) != 0)
        return Signal(_spread(times[new]), values[new])


@dataclass(frozen=True)
class Log:
    """Signals under their names in a trace, in metres and in seconds from the first sample."""

    signals: Mapping[str, Signal]
    remarks: tuple[str, ...] = ()


def load_signal_name(crane: Crane) -> str:
    return f"{crane.name}_loaded"


def signal_names(site: Site) -> list[str]:
    """Return the names that a site's signals have in a trace."""
    return [name for crane in site.cranes for name in (*crane.joints, load_signal_name(crane))]


def elapsed(stamps: Array) -> Array:
    """Return seconds from the first stamp. Where the clock was set back, they go on after a gap."""
    known = np.abs(stamps) < _LATEST
    times = np.where(known, stamps, np.nan)
    if not known.any():
        return times
    steps = np.diff(stamps[known], prepend=stamps[known][0])
    set_back = steps < -_CLOCK_STEP
    # Many steps back are rows in another order, such as the newest first.
    if (steps < 0).mean() < 0.25 and set_back.mean() < 0.01:
        times[known] += np.cumsum(np.where(set_back, _CLOCK_STEP - steps, 0.0))
    result: Array = times - times[known].min()
    return result


def _spread(times: Array) -> Array:
    """Space out samples that share a stamp, as when a log shows only whole seconds."""
    if np.diff(times).all():
        return times
    stamps, first, count = np.unique(times, return_index=True, return_counts=True)
    tick = float(np.median(np.diff(stamps))) if len(stamps) > 1 else 1.0
    room = np.minimum(np.diff(stamps, append=np.inf), tick)
    rank = np.arange(len(times)) - np.repeat(first, count)
    spread: Array = times + rank * np.repeat(room / count, count)
    return spread
