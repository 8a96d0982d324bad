import pytest

from crane_twin import InputError
from crane_twin.files.quantities import Notation


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        *((text, 1500.5) for text in ("1500.5", "1500,5", "1,500.5", "1.500,5", "1'500.5")),
        *((text, 1500) for text in ("1.5e3", "1 500", "1\u202f500", "25 min", "1500s", "0:25:00")),
        ("1,500,000", 1.5e6),
        ("0,125", 0.125),
        ("12:25:00 AM", 1500),
        ("1:00:00 PM", 46800),
        ("25:00:00,5", 90000.5),
        ("1 day, 1:00:00", 90000),
        ("0.003472222 s", 0.003472222),
    ],
)
def test_durations_that_have_one_reading(text, seconds):
    assert Notation("").seconds(text) == seconds


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,500", "could be 1.5 or 1500"),
        ("1.500", "could be 1.5 or 1500"),
        ("1:30", "could be h:mm or m:ss"),
        ("0.003472222", "looks like 300 s"),
        ("0:61:00", "not a time"),
        ("2026-01-02 08:00:00", "not a time"),
        ("5 m", "not a time"),
        ("1.2.3", "not a number"),
    ],
)
def test_doubtful_durations_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Notation("").seconds(text)


@pytest.mark.parametrize(
    ("texts", "semicolons", "decimal"),
    [
        (["1.500"], False, "."),
        (["1.500"], True, ""),
        (["1.500", "2.5"], True, "."),
        (["1,500", "2,5"], False, ","),
        (["2.5", "2,5"], False, ""),
    ],
)
def test_other_numbers_settle_the_decimal_mark(texts, semicolons, decimal):
    assert Notation.of(texts, semicolons).decimal == decimal
