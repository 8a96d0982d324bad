"""The mean of a sample, with its confidence interval."""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import fmean, stdev
from typing import NamedTuple

from crane_twin.model.confidence import student_t

SMALLEST_SAMPLE = 5


class Estimate(NamedTuple):
    """A mean, and half the width of its 95% confidence interval."""

    mean: float
    margin: float


def estimate(values: Iterable[float]) -> Estimate:
    sample = list(values)
    count = len(sample)
    return Estimate(fmean(sample), student_t(count - 1) * stdev(sample) / math.sqrt(count))
