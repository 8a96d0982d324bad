import random
import time
from datetime import datetime, timedelta, timezone

import pytest

from crane_twin import InputError

H = 3600


def releases(listed):
    return [task.release for task in listed.tasks]


@pytest.mark.parametrize(
    ("heading", "cells", "start", "seconds"),
    [
        ("release", "06:30|07:00", "06:00", [1800, H]),
        ("release", "06:30:00|7:00:00", "06:00", [1800, H]),
        ("release", "0630|1000", "06:00", [1800, 4 * H]),
        ("release", "23:50|00:05", "22:00", [6600, 7500]),
        ("release", "23:50:00|00:05:00", "22:00", [6600, 7500]),
        ("release", "01:00|23:00", "10 pm", [3 * H, H]),
        ("release", "23:00|25:30", "22:00", [H, 3.5 * H]),
        ("release", "0:05:00|2:00:00|90|", "06:00", [300, 2 * H, 90, 0]),
        ("release", "0:05:00|7:00:00", "06:00", [300, 7 * H]),
        ("release", "0:05:00|06:30", "06:00", [300, 1800]),
        ("release", "0:05:00|2:00:00", None, [300, 2 * H]),
        ("release", "11:50 PM|12:05 AM", None, [0, 900]),
        ("release", "2:30 PM|9:00 AM", None, [5.5 * H, 0]),
        ("release (hh:mm)", "08:00|21:00", None, [0, 13 * H]),
        ("release (hhmm)", "2350|5", None, [0, 900]),
        ("release (hh:mm)", "22:00|06:00|14:00|22:00|06:00", None, [n * 8 * H for n in range(5)]),
        ("release", "2026-03-02 23:50|00:05|00:20:00", None, [0, 900, 1800]),
        ("release", "2026-03-02 08:00|2026-03-03", None, [0, 16 * H]),
        ("release", "2026-03-02 06:30|2026-03-03 06:00", "06:00", [1800, 24 * H]),
        ("release", "2026-03-02 20:00|2026-03-03 07:00", "19:00", [H, 12 * H]),
        ("release", "2026-03-02 20:00", "06:00", [14 * H]),
        ("release", "2026-03-03 00:30", "22:00", [2.5 * H]),
        ("release", "2026-03-03 06:30", "2026-03-02 06:00", [24.5 * H]),
        ("release", "06:30", "2026-03-02 06:00", [1800]),
        ("release", "2026-03-02 08:00Z|2026-03-02 09:30+01:00", None, [0, 1800]),
        ("release (UTC)", "2026-03-02 08:00", "2026-03-02 08:00+01:00", [H]),
        # The clocks go forward between these two.
        ("release (Europe/Berlin)", "2026-03-29 01:30|2026-03-29 03:30", None, [0, H]),
        ("release", "02/03/2026 08:00|13/03/2026 08:00", None, [0, 11 * 24 * H]),
        ("release", "03/02/2026 08:00|03/13/2026 08:00", None, [0, 11 * 24 * H]),
        ("release (mm/dd/yyyy hh:mm)", "02/03/2026 08:00|03/03/2026 08:00", None, [0, 672 * H]),
        ("release (yy-mm-dd hhmm)", "26-03-02 2358|26-03-03 0004", None, [0, 360]),
        ("release", "26-03-02 0533", "2026-03-02 05:30", [180]),
        ("release", "26-Mar-02 0533", "2026-03-02 05:30", [180]),
        ("release", "25/03/26 23:00|26/03/26 01:00", None, [0, 2 * H]),
        ("release (US/Eastern)", "2026-03-08 01:30|2026-03-08 03:30", None, [0, H]),
        ("release", "2026-03-02 08:00 Etc/UTC|2026-03-02 08:00 Etc/GMT+1", None, [0, H]),
        ("release", "90|NaN|NaT|<NA>|0000-00-00 00:00:00|1/1/1900", None, [90, 0, 0, 0, 0, 0]),
        ("release", "03/02/2026 08:00", "2026-03-02 06:00", [2 * H]),
    ],
)
def test_times_with_one_reading(listed, caplog, heading, cells, start, seconds):
    assert releases(listed({heading: cells}, start=start)) == seconds
    assert not caplog.text


@pytest.mark.parametrize(
    ("cells", "start", "seconds", "doubt"),
    [
        (
            "02/03/2026 08:00",
            None,
            [0],
            "taken as 2026-03-02, but with day and month swapped it is",
        ),
        ("03/02/2026 08:00|03/03/2026 08:00", None, [0, 24 * H], "it is 2026-02-03"),
        ("26-03-02 0533", None, [0], "2002-03-26, but with the year first it is 2026-03-02"),
        ("26.03.02 05:33", None, [0], "with the year first it is 2026-03-02"),
        ("26-Oct-31 2358|26-Nov-01 0004", None, [0, 360], "day first it is 2031-10-26"),
        ("2026-10-25 02:30 Europe/Berlin", None, [0], "that hour comes again"),
        ("05:55|06:10", "06:00", [0, 600], "'05:55' is before the start"),
        ("2026-03-02 01:00|2026-03-02 07:00", "06:00", [0, H], "is before the start"),
        ("06:10|05:55", "06:00", [600, 24 * H - 300], "05:55 is taken to be of the next day"),
        ("12:05 AM|11:50 PM", None, [900, 0], "taken to begin at 23:50"),
        ("08:30:00|09:00:00", None, [8.5 * H, 9 * H], "looks like a time of day"),
        ("23:50:00|0:05:00", None, [85800, 300], "looks like a time of day"),
        ("12:05:00 AM|01:05:00 AM", None, [300, 3900], "looks like a time of day"),
        ("00:05:00", "06:00", [300], "is taken as a duration"),
        ("7:00:00", "06:00", [H], "is taken as a time of day"),
        ("0:05:00", "00:02", [300], "a duration of 300 s, but looks like a time of day"),
        ("1:00:00", "00:30", [H], "a duration of 3,600 s, but looks like a time of day"),
        ("01:00:00", "00:30", [1800], "a time of day, but could be a duration"),
        ("083000", None, [83000], "the time of day 08:30"),
        ("46083|46084", None, [46083, 46084], "the date 2026-03-02"),
        ("2026-03-02 08:00Z|2026-03-02 08:10", None, [0, 600], "some have none"),
    ],
)
def test_doubt_is_never_silent(listed, caplog, cells, start, seconds, doubt):
    assert releases(listed({"release": cells}, start=start)) == seconds
    [line] = caplog.messages
    assert doubt in line


def test_many_numbers_that_all_pass_for_times_of_day_are_doubted(listed, caplog):
    listed({"release": "815|835|905|925|1012|1047|1115|1135|1205"})
    assert "looks like the time of day 08:15" in caplog.text


@pytest.mark.parametrize(
    ("cells", "options", "cause"),
    [
        ("06:30", {}, "could be h:mm or m:ss; write h:mm:ss or seconds, or give --start"),
        ("13/03/2026|03/13/2026", {}, "day and month in another order"),
        ("02/03/2026 08:00", {"now": 1.7e9}, "could have its day or its month first"),
        ("1", {"start": "dawn"}, "--start 'dawn' is not a time"),
        ("1", {"start": "02/03/2026 06:00"}, "could be 2026-03-02 or 2026-02-03"),
        ("2026-03-02|2027-03-02", {}, "release must be from 0 to"),
    ],
)
def test_refusal_names_the_cause(listed, cells, options, cause):
    with pytest.raises(InputError, match=cause):
        listed({"release": cells}, **options)


@pytest.mark.parametrize(
    ("columns", "start"),
    [
        ({"arrival (hh:mm)": "23:30|23:45", "due": "00:30|00:15"}, None),
        ({"arrival": "23:30:00|23:45:00", "due": "00:30:00|00:15:00"}, "23:30"),
        ({"arrival": "2026-03-02 23:30|2026-03-02 23:45", "due": "00:30|00:15"}, None),
        ({"arrival": "23:30|23:45", "due": "2026-03-03 00:30|2026-03-03 00:15"}, None),
        ({"Arrival date": "2.3.26|2.3.26", "Arrival time": "23:30|23:45", "due": "1 h|2700"}, None),
    ],
)
def test_due_time_follows_its_arrival_past_midnight(listed, caplog, columns, start):
    tasks = listed(columns, start=start).tasks
    assert [(task.arrival, task.due) for task in tasks] == [(0, H), (900, 2700)]
    assert not caplog.text


def test_other_columns_leave_a_plain_release_a_duration(listed):
    assert releases(listed({"arrival": "2026-03-02 00:01", "release": "0:05:00"})) == [300]


def test_task_may_be_overdue_at_the_start(listed):
    assert listed({"due": "2026-03-02 05:00"}, start="2026-03-02 06:00").tasks[0].due == -H


def test_due_time_just_before_its_arrival_is_doubted(listed, caplog):
    assert listed({"arrival": "08:00", "due": "07:00"}, start="06:00").tasks[0].due == H
    assert "if the next day is meant" in caplog.text


def test_due_day_lasts_to_its_end(listed, caplog):
    assert listed({"Due date": "2026-03-02"}, start="2026-03-02 06:00").tasks[0].due == 18 * H
    assert "that day's end" in caplog.text


@pytest.fixture
def tokyo(monkeypatch):
    """Make the local zone Tokyo's, and return the Unix time of 08:00 there on 2 March 2026."""
    monkeypatch.setenv("TZ", "JST-9")
    time.tzset()
    yield datetime(2026, 3, 1, 23, tzinfo=timezone.utc).timestamp()
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("cells", "start", "seconds"),
    [
        ("2026-03-02 08:30|2026-03-02 07:00||120", None, [1800, 0, 0, 120]),
        ("2026-03-01T23:30Z", None, [1800]),
        ("2026-03-02 08:30", "2026-03-02 06:00", [1800]),
        ("8:30 AM|9:00 AM", None, [1800, H]),
        ("08:30|3 h|60", "06:00", [1800, H, 0]),
        ("23:00|08:30", "22:00", [0, 1800]),
    ],
)
def test_on_real_cranes_a_clock_time_is_that_moment(listed, tokyo, cells, start, seconds):
    found = listed({"release": cells}, start=start, now=tokyo)
    assert releases(found) == seconds
    assert found.clock.zero.timestamp() == tokyo


@pytest.mark.parametrize("column", ["release", "arrival", "due"])
@pytest.mark.parametrize(
    "cell", ["26-03-02 2300", "26-Mar-02 2300", "02/03/2026 23:00", "0830", "08:30", "08:30:00"]
)
def test_on_real_cranes_a_time_with_two_readings_is_refused(listed, tokyo, column, cell):
    with pytest.raises(InputError, match=r"could|two readings"):
        listed({column: cell}, now=tokyo)


def test_on_real_cranes_this_weeks_date_is_not_taken_to_have_its_year_first(listed, tokyo):
    now = tokyo + 23 * 24 * H
    assert releases(listed({"release": "25.03.26 09:00"}, now=now)) == [H]


@pytest.mark.parametrize(
    "none",
    [
        "NaN",
        "nat",
        "#N/A",
        "99991231",
        "Dec 31, 9999",
        "\\N",
        "9999-12-31 00:00",
        "31.12.9999 23:59",
        "01-JAN-1900",
        "1970-01-01",
    ],
)
def test_one_task_may_have_no_due_time(listed, caplog, none):
    tasks = listed({"due": f"2026-03-02 08:01|{none}"}, start="2026-03-02 08:00").tasks
    assert [task.due for task in tasks] == [60, None]
    assert not caplog.text


def test_release_that_never_comes_is_not_taken_for_none(listed):
    with pytest.raises(InputError, match="not in the years"):
        listed({"release": "9999-12-31"})


def test_clock_follows_summer_time(listed):
    clock = listed({"release (Europe/Berlin)": "2026-03-29 01:30"}).clock
    assert clock.text(H) == "2026-03-29 03:30:00+02:00"
    assert clock.changes(24 * H) == [(1800, H)]


def test_real_cranes_start_now_in_the_hour_that_comes_twice(listed, tokyo, monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    second = datetime(2026, 10, 25, 1, 30, tzinfo=timezone.utc).timestamp()
    for start in "now", f"now={second:.0f}":
        assert releases(listed({"release": "600"}, start=start, now=second)) == [600]
    clock = listed({"release": "600"}, start="now", now=second - H).clock
    assert [clock.text(seconds)[11:16] for seconds in (0, H, 2 * H)] == ["02:30", "02:30", "03:30"]


FORMS = [
    "%Y-%m-%dT%H:%M:%S",
    "%d.%m.%Y %H:%M",
    "%d %b %Y %I:%M %p",
    "%I:%M %p",
    "%H:%M",
    "%H:%M:%S",
]


def test_any_shift_reads_back_as_the_moments_that_were_printed(listed):
    rng = random.Random(2)
    for _ in range(200):
        start = datetime(2026, 1, 1) + timedelta(minutes=rng.randrange(500_000))
        # The first is soon enough that it cannot pass for a duration.
        arrivals = [0, *(60 * rng.randrange(600) for _ in range(6))]
        dues = [arrival + 60 * rng.randrange(100) for arrival in arrivals]
        form = rng.choice(FORMS)
        columns = {
            name: "|".join(f"{start + timedelta(seconds=time):{form}}" for time in times)
            for name, times in (("arrival", arrivals), ("due", dues))
        }
        tasks = listed(columns, start=f"{start:%H:%M}").tasks
        assert [(t.arrival, t.due) for t in tasks] == list(zip(arrivals, dues, strict=True)), (
            columns
        )
