"""One known motion, logged in the ways that historians log, must give its own figures back."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from support.calibration import sample_site
from support.files import written

from crane_twin.calibration.fit import calibrate
from crane_twin.calibration.sources import Sources
from crane_twin.calibration.table_log import read_table_log
from crane_twin.model.errors import InputError

SITE = sample_site()
BEGIN = datetime(2026, 3, 2, 23, 55, 23)
DRIVES = {"gantry": (3.3, 0.3), "trolley": (0.8, 0.2)}
STOPS = {"gantry": [5, 140, 20, 170, 60, 200, 10, 130], "trolley": [2, 22, 4, 25, 1, 20, 3, 24]}
NAMES = "crane_1_gantry=gantry", "crane_1_trolley=trolley"


def position(axis, time):
    """Return where an axis is that sets off for its next stop every 80 s."""
    (speed, rate), stops = DRIVES[axis], STOPS[axis]
    run, since = divmod(time - 10, 80)
    if not 0 <= run < len(stops) - 1:
        return stops[0 if run < 0 else -1]
    start, end = stops[int(run) : int(run) + 2]
    ramp, cruise = speed / rate, abs(end - start) / speed
    bends = zip((0, ramp, cruise, cruise + ramp), (1, -1, -1, 1), strict=True)
    covered = sum(sign * rate / 2 * max(since - at, 0) ** 2 for at, sign in bends)
    return round(start + np.sign(end - start) * covered, 3)


def sampled(axis, period=0.5, deadband=None, heartbeat=1e9):
    kept = []
    for time in np.arange(0, 600, period).tolist():
        value = position(axis, time)
        changed = not kept or deadband is None or abs(value - kept[-1][1]) > deadband
        if changed or time - kept[-1][0] >= heartbeat:
            kept.append((time, value))
    return kept


def stamp(time, form="%Y-%m-%d %H:%M:%S.%f"):
    return format(BEGIN + timedelta(seconds=time), form)


def long_rows(**sampling):
    return [(axis, *sample) for axis in DRIVES for sample in sampled(axis, **sampling)]


@pytest.fixture
def read(tmp_path):
    def read(header, rows, *columns, units=()):
        text = "\n".join([header, *(";".join(map(str, row)) for row in rows)])
        sources = Sources.of(SITE, columns, units)
        return read_table_log(written(tmp_path / "log.csv", text), sources, lambda done: None)

    return read


def assert_fitted(log, axes=tuple(DRIVES)):
    for axis in axes:
        drive = calibrate(SITE, log).site.cranes[0].axes[axis]
        assert drive.speed_empty == pytest.approx(DRIVES[axis][0], rel=0.01)
        assert drive.acceleration == pytest.approx(DRIVES[axis][1], rel=0.08)


@pytest.mark.parametrize("order", [lambda r: r[0], lambda r: r[1], lambda r: -r[1]])
@pytest.mark.parametrize("sampling", [{}, {"deadband": 0.02}])
def test_long_table_is_read_in_any_order(read, order, sampling):
    rows = [(tag, stamp(t), x) for tag, t, x in sorted(long_rows(**sampling), key=order)]
    rows.insert(9, ("$RT_OFF$", rows[9][1], 0))
    assert_fitted(read("TagName;DateTime;Value", rows, *NAMES))


def test_long_table_with_headings_of_its_own_needs_them_named(read):
    rows = [(t, tag, 1000 * x) for tag, t, x in long_rows()]
    names = "time=Zeit", "crane_1_gantry (mm)=gantry", "crane_1_trolley (mm)=trolley"
    with pytest.raises(InputError, match=r"'Zeit', 'Messpunkt', 'Wert'.* --column tag=HEADING"):
        read("Zeit;Messpunkt;Wert", rows, *names)
    assert_fitted(read("Zeit;Messpunkt;Wert", rows, *names, "tag=Messpunkt", "value=Wert"))


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ("crane_1_gantry=Value", "'Value' holds 2 tags: 'gantry', 'trolley'"),
        ("crane_1_gantry=gnatry", "no tag 'gnatry' for crane_1_gantry; did you mean 'gantry'"),
    ],
)
def test_tags_are_not_mixed(read, column, cause):
    with pytest.raises(InputError, match=cause):
        read("Tag;Time;Value", long_rows(), column)


@pytest.mark.parametrize("order", [lambda row: row[0], lambda row: row[1]])
def test_tags_under_an_unknown_heading_are_noticed(read, order):
    log = read("Achse;Time;Wert", sorted(long_rows(), key=order), "crane_1_gantry=Wert")
    assert "--column tag=HEADING" in log.remarks[0]


def test_date_time_and_milliseconds_may_stand_apart(read):
    rows = [
        (stamp(t, "%m/%d/%Y"), stamp(t, "%H:%M:%S"), stamp(t, "%f")[:3], tag, x)
        for tag, t, x in long_rows(period=0.25, deadband=0.1)
    ]
    assert_fitted(read("Date;Time;Millitm;Tagname;Value", rows, *NAMES))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("Bridge Time;Bridge Value;Cross Time;Cross Value", ()),
        ("BridgeTime;Bridge Value;CrossTime;Cross Value", ("time=BridgeTime",)),
        ("Timestamp;Bridge Value;Timestamp;Cross Value", ()),
        ("time;Bridge Value;time.1;Cross Value", ()),
        ("time;Bridge Value;t2;Cross Value", ("crane_1_trolley_time=t2",)),
    ],
)
def test_each_signal_may_have_its_own_times(read, header, columns):
    gantry, trolley = sampled("gantry", 0.25), sampled("trolley", 0.5)
    trolley += [("", "")] * (len(gantry) - len(trolley))
    rows = [(*first, *second) for first, second in zip(gantry, trolley, strict=True)]
    names = "crane_1_gantry=Bridge Value", "crane_1_trolley=Cross Value"
    assert_fitted(read(header, rows, *names, *columns))


def test_column_that_may_be_a_signals_own_time_is_named(read):
    rows = [(t, 7, x) for t, x in sampled("gantry")]
    log = read("Time;Travel Time;Travel", rows, "crane_1_gantry=Travel")
    assert_fitted(log, ["gantry"])
    assert "if 'Travel Time' is its own time" in log.remarks[0]


@pytest.mark.parametrize("axis", DRIVES)
@pytest.mark.parametrize("heartbeat", [10, 1e9])
@pytest.mark.parametrize(("period", "deadband"), [(0.5, 0), (0.5, 0.1), (0.1, 0.05)])
def test_values_may_be_logged_on_change(read, axis, period, deadband, heartbeat):
    rows = sampled(axis, period, deadband, heartbeat)
    assert_fitted(read(f"time;crane_1_{axis}", rows), [axis])


@pytest.mark.parametrize("axis", DRIVES)
def test_straight_lines_may_be_compressed_away(read, axis):
    rows = sampled(axis)
    bends = np.abs(np.diff([x for _, x in rows], 2, prepend=-1, append=-1)) > 0.01
    assert_fitted(read(f"time;crane_1_{axis}", np.array(rows)[bends]), [axis])


def test_deadband_that_hides_much_of_a_ramp_gives_no_acceleration(read):
    log = read("time;crane_1_trolley", sampled("trolley", 0.1, deadband=0.2))
    drive = calibrate(SITE, log).site.cranes[0].trolley
    assert drive.speed_empty == pytest.approx(0.8, rel=0.01)
    assert drive.acceleration == SITE.cranes[0].trolley.acceleration


def test_times_with_no_seconds_need_a_steady_period(read):
    def cut(form="%d/%m/%Y %H:%M", **sampling):
        return [(stamp(t, form), x) for t, x in sampled("gantry", **sampling)]

    for rows in cut(), cut()[::-1], cut("%H:%M"):
        assert_fitted(read("time;crane_1_gantry", rows), ["gantry"])
    with pytest.raises(InputError, match="its times have no seconds"):
        read("time;crane_1_gantry", cut(deadband=0.1))


@pytest.mark.parametrize(
    ("heading", "spell"),
    [("Time_ms", lambda t: (46083.3 + t / 86400) * 1e6), ("time_ms", lambda t: 1000 * t)],
)
def test_times_size_tells_its_unit_before_its_heading_does(read, heading, spell):
    rows = [(spell(t), x) for t, x in sampled("gantry")]
    assert_fitted(read(f"{heading};crane_1_gantry", rows), ["gantry"])


@pytest.mark.parametrize(("per_second", "per_metre"), [(10, 1), (1 / 3.5, 1), (1, 3.281)])
def test_far_figure_is_not_used_until_the_units_are_stated(read, per_second, per_metre):
    rows = [(t * per_second, x * per_metre) for t, x in sampled("trolley", 0.25)]
    asked = calibrate(SITE, read("time;crane_1_trolley", rows))
    assert asked.site == SITE
    assert any("--unit time=s --unit crane_1_trolley=m" in item.note for item in asked.findings)
    told = calibrate(SITE, read("time (s);crane_1_trolley (m)", rows))
    assert told.site != SITE
    assert "check the log's units" in told.warnings[0]


@pytest.mark.parametrize("filler", [0, 137.5])
def test_second_publishers_constant_is_left_out(read, filler):
    rows = [row for t, x in sampled("gantry") for row in ((t, x), (t + 0.1, filler))]
    log = read("time;crane_1_gantry", rows)
    assert_fitted(log, ["gantry"])
    assert f"every other sample is {filler}" in log.remarks[0]
