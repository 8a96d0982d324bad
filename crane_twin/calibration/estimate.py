"""Figures from many rough measurements, with their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crane_twin.calibration.log import Array, Mask
from crane_twin.model.confidence import student_t


class Estimate(NamedTuple):
    """A value, the half-width of its 95% interval, and how many measurements it rests on."""

    value: float
    uncertainty: float
    size: int


def mean_of(values: Array, weights: Array | None = None) -> Estimate:
    """Return the mean of at least two values."""
    count = len(values)
    shares = np.full(count, 1 / count) if weights is None else weights / weights.sum()
    mean = float(shares @ values)
    variance = float(shares**2 @ (values - mean) ** 2) * count / (count - 1)
    return Estimate(mean, student_t(count - 1) * math.sqrt(variance), count)


def limit_of(values: Array, weights: Array, spread: float, tail: float) -> Estimate | None:
    """Return the highest level at which values gather, each within the share `spread` of it.

    A drive often runs below its limit and never above, so the limit is the highest cluster, and
    not the commonest. A few values on their own are glitches. So is a cluster that is far
    outweighed by the values up to the share `tail` below it.
    """
    enough = max(2, math.ceil(min(0.03 * len(values), 5)))
    for level in np.sort(values)[::-1]:
        members = np.zeros(len(values), dtype=bool)
        while (near := np.abs(values - level) <= spread * level).any() and (near != members).any():
            members = near
            level = np.average(values[members], weights=weights[members])
        nearby = weights[values >= (1 - tail) * level].sum()
        if members.sum() >= enough and weights[members].sum() >= nearby / 5:
            return mean_of(values[members], weights[members])
    return None


def without_waits(times: Array, slack: float) -> Array:
    """Leave out the times that a wait made longer, which may be more than half of them.

    The bounds come from the quicker times alone, and are at least `slack` seconds wide.
    """
    quick, usual = np.quantile(times, [0.1, 0.35])
    width = max(8 * (usual - quick), slack)
    return np.extract(np.abs(times - usual) <= width, times)


def commonest(times: Array, slack: float) -> Mask:
    """Tell which times lie within `slack` of the one that has most such neighbours."""
    ordered = np.sort(times)
    neighbours = np.searchsorted(ordered, times + slack) - np.searchsorted(ordered, times - slack)
    near: Mask = np.abs(times - times[np.argmax(neighbours)]) <= slack
    return near


def sum_of(parts: Sequence[Estimate], scale: float = 1.0) -> Estimate:
    """Return the sum of independent estimates, times `scale`."""
    return Estimate(
        value=scale * sum(part.value for part in parts),
        uncertainty=scale * math.hypot(*(part.uncertainty for part in parts)),
        size=min(part.size for part in parts),
    )
