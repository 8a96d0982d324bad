import math
from statistics import stdev

import pytest

from crane_twin.study.estimate import SMALLEST_SAMPLE, estimate


@pytest.mark.parametrize(("count", "t"), [(SMALLEST_SAMPLE, 2.776), (11, 2.228), (121, 1.980)])
def test_interval_is_that_of_students_t(count, t):
    mean, margin = estimate(range(count))
    assert mean == (count - 1) / 2
    assert margin == pytest.approx(t * stdev(range(count)) / math.sqrt(count), rel=0.003)
