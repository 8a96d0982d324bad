"""A log's signals, whatever kind of file they came from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crane_twin.model.errors import InputError
from crane_twin.model.site import Crane, Site

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
# Is told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]

TIME = "time"
_LOADED = "_loaded"
_JUMP = 0.5  # m; more than any sensor's noise.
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
        times, values = times[known], values[known]
        if np.sign(np.diff(times)).sum() < 0:  # The newest is first, also within one stamp.
            times, values = times[::-1], values[::-1]
        order = np.argsort(times, kind="stable")
        times, values = times[order], values[order]
        new = (np.diff(times, prepend=np.nan) != 0) | (np.diff(values, prepend=np.nan) != 0)
        return Signal(_spread(times[new]), values[new])


@dataclass(frozen=True)
class Log:
    """Signals under their names in a trace, in metres and in seconds from the first sample.

    `assumed` names the signals, and the time, whose unit nothing in the log or from the user gave.
    """

    signals: Mapping[str, Signal]
    remarks: tuple[str, ...] = ()
    assumed: frozenset[str] = frozenset()

    @staticmethod
    def of(
        samples: Mapping[str, tuple[Array, Array]], remarks: Sequence[str], assumed: Iterable[str]
    ) -> Log:
        """Make a log of each signal's times and values, as they stand in the file."""
        firsts = [np.nanmin(times) for times, _ in samples.values() if np.isfinite(times).any()]
        signals, remarks = {}, list(remarks)
        for name, (times, values) in samples.items():
            times = times - min(firsts, default=0.0)
            if name.endswith(_LOADED):
                signals[name] = Signal.of(_within_minutes(times), values)
                continue
            if not _has_seconds(times[np.isfinite(values)]):
                _check_even(name, times[np.isfinite(values)])
                times = _within_minutes(np.where(np.isfinite(values), times, np.nan))
                remarks.append("its times have no seconds, so each minute's rows are spread evenly")
            if (filler := _filler(values)) is not None:
                values = np.where(values == filler, np.nan, values)
                remarks.append(
                    f"{name}: about every other sample is {filler:g}, as from a second publisher "
                    "or a failing link; those are left out"
                )
            signal = Signal.of(times, values)
            if _zigzags(signal.values):
                remarks.append(
                    f"{name} is left out: it jumps to and fro, as if two signals were mixed; "
                    "if a column tells them apart, name it with --column tag=HEADING"
                )
            else:
                signals[name] = signal
        return Log(signals, tuple(dict.fromkeys(remarks)), frozenset(assumed))


def load_signal_name(crane: Crane) -> str:
    return f"{crane.name}{_LOADED}"


def signal_names(site: Site) -> list[str]:
    """Return the names that a site's signals have in a trace."""
    return [name for crane in site.cranes for name in (*crane.joints, load_signal_name(crane))]


def continued(stamps: Array) -> Array:
    """Return stamps that go on after a gap where the clock was set back."""
    known = np.abs(stamps) < _LATEST
    times = np.where(known, stamps, np.nan)
    if not known.any():
        return times
    steps = np.diff(stamps[known], prepend=stamps[known][0])
    set_back = steps < -_CLOCK_STEP
    # Many steps back are rows in another order, such as the newest first.
    if (steps < 0).sum() < (steps != 0).sum() / 4 and set_back.mean() < 0.01:
        times[known] += np.cumsum(np.where(set_back, _CLOCK_STEP - steps, 0.0))
    return times


def _has_seconds(times: Array) -> bool:
    """Tell whether stamps are finer than the whole minutes that a spreadsheet may cut them to."""
    known = times[np.isfinite(times)]
    stamps = np.unique(known)
    return len(known) < 2 * max(len(stamps), 5) or bool(np.any(np.diff(stamps) < _CLOCK_STEP - 1))


def _check_even(name: str, times: Array) -> None:
    """Refuse whole minutes with unequal numbers of rows, as the rows' times are then unknown."""
    counts = np.unique(times[np.isfinite(times)], return_counts=True)[1][1:-1]
    if not len(counts) or np.mean(np.abs(counts / np.median(counts) - 1) < 0.03) < 0.9:
        raise InputError(
            f"its times have no seconds, and {name} has no steady number of rows to the minute; "
            "export it again with seconds"
        )


def _within_minutes(times: Array) -> Array:
    """Give rows with no seconds the steady period of a whole minute's rows."""
    if _has_seconds(times):
        return times
    rows = np.flatnonzero(np.isfinite(times))
    rows = rows[::-1] if times[rows[0]] > times[rows[-1]] else rows
    rows = rows[np.argsort(times[rows], kind="stable")]
    _, first, count = np.unique(times[rows], return_index=True, return_counts=True)
    rank = np.arange(len(rows)) - np.repeat(first, count)
    whole = count.copy()
    whole[[0, -1]] = np.maximum(count[[0, -1]], np.median(count[1:-1] if len(count) > 2 else count))
    rank[: count[0]] += whole[0] - count[0]  # The log began late in its first minute.
    spread = times.copy()
    spread[rows] += 60 * rank / np.repeat(whole, count)
    return spread


def _filler(values: Array) -> float | None:
    """Return one value to which a signal keeps jumping back, as no axis could."""
    known = values[np.isfinite(values)]
    if len(known) < 20:
        return None
    distinct, counts = np.unique(known, return_counts=True)
    usual = distinct[counts.argmax()]
    returns = np.sum((known[1:] == usual) & (np.abs(known[:-1] - usual) > _JUMP))
    return float(usual) if returns > max(10, np.sum(known != usual) / 4) else None


def _zigzags(values: Array) -> bool:
    if len(values) < 20:
        return False
    steps = np.diff(values)
    large = np.abs(steps) > max(_JUMP, np.ptp(np.quantile(values, [0.05, 0.95])) / 20)
    return bool(np.mean(large[1:] & large[:-1] & (steps[1:] * steps[:-1] < 0)) > 0.25)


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
