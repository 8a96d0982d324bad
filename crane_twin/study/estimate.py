"""The mean of a sample, with its confidence interval."""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import NormalDist, fmean, stdev
from typing import NamedTuple

# With fewer values, the series for Student's t is off by more than 0.3%.
SMALLEST_SAMPLE = 5


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% confidence interval."""

    mean: float
    margin: float


def estimate(values: Iterable[float]) -> Estimate:
    sample = list(values)
    count = len(sample)
    return Estimate(fmean(sample), _student_t(count - 1) * stdev(sample) / math.sqrt(count))


def _student_t(freedom: int) -> float:
    """Return the 97.5% point, by Abramowitz and Stegun's series 26.7.5."""
    z = NormalDist().inv_cdf(0.975)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return math.fsum(term / freedom**power for power, term in enumerate(terms))
