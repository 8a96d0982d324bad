"""How far the mean of a few measurements can be trusted."""

from __future__ import annotations

import math
from statistics import NormalDist

_FOR_FEWEST = {1: 12.706, 2: 4.303, 3: 3.182}  # Here the series is off by more than 0.3%.


def student_t(freedom: int) -> float:
    """Return the 97.5% point of Student's t, by Abramowitz and Stegun's series 26.7.5."""
    if freedom in _FOR_FEWEST:
        return _FOR_FEWEST[freedom]
    z = NormalDist().inv_cdf(0.975)
    terms = (
        z,
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
    )
    return math.fsum(term / freedom**power for power, term in enumerate(terms))
