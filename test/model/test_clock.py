from datetime import datetime, timezone

import pytest

from crane_twin.model.clock import Clock

ZERO = datetime(2026, 3, 2, 23, 59)


@pytest.mark.parametrize(
    ("clock", "seconds", "text"),
    [
        (Clock(ZERO), 59.6, "2026-03-03 00:00:00"),
        (Clock(ZERO.replace(tzinfo=timezone.utc)), -60, "2026-03-02 23:58:00+00:00"),
        (Clock(ZERO, dated=False), 120.4, "00:01:00"),
        (Clock(ZERO, dated=False), 86400, "23:59:00 +1d"),
    ],
)
def test_text_is_to_the_nearest_second(clock, seconds, text):
    assert clock.text(seconds) == text
