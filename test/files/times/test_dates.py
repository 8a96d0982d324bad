import pytest

from crane_twin import InputError
from crane_twin.files.times.dates import read_stamp

NAIVE = [
    "2026-03-14 20:30",
    "2026-03-14T20:30:00.000",
    "2026/3/14 20:30:00",
    "20260314T203000",
    "202603142030",
    "14.03.2026 20:30",
    "14.3.26, 20:30 Uhr",
    "14/03/2026 20h30",
    "14-03-2026 2030",
    "3/14/2026 8:30 PM",
    "3/14/26 8:30:00\u202fp.m.",
    "14-MAR-26 08.30.00 PM",
    "14 March 2026 20:30",
    "Saturday, March 14, 2026 at 8:30 PM",
    "Sat Mar 14 20:30:00 2026",
    "20:30 14/03/2026",
    "2026年3月14日 20:30",
]


@pytest.mark.parametrize("text", NAIVE)
def test_usual_spellings_are_one_moment(listed, caplog, text):
    assert listed({"release": text}).clock.text(0) == "2026-03-14 20:30:00"
    assert not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T19:30:00Z",
        "2026-03-14 19:30 UTC",
        "2026-03-14T20:30:00+01:00",
        "2026-03-14 20:30:00+0100",
        "2026-03-14 20:30:00+01",
        "2026-03-14 14:30 GMT-5",
        "2026-03-15 01:00 +05:30",
        "14.03.2026 20:30 CET",
        "2026-03-14 20:30 Europe/Berlin",
        "2026-03-14T20:30+01:00[Europe/Paris]",
        "Sat, 14 Mar 2026 15:30:00 -0400",
        "Sat Mar 14 19:30:00 UTC 2026",
        "1773516600",
    ],
)
def test_zones_give_one_moment(listed, text):
    assert listed({"release": text}).clock.zero.timestamp() == 1773516600


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-02-30 08:00", "a date that does not exist"),
        ("13/13/2026", "a date that does not exist"),
        ("31.12.9999 23:59", "not in the years"),
        ("2026-03-14 08:00 CST", "an unknown zone"),
    ],
)
def test_impossible_date_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_stamp(text)


@pytest.mark.parametrize(
    "text",
    [
        "soon",
        "12",
        "5 min",
        "March 2026",
        "14 March",
        "8:61",
        "1 day, 1:00:00",
        "1.2.3",
        "-0:05:00",
    ],
)
def test_other_text_is_no_clock_time(text):
    assert read_stamp(text) is None
