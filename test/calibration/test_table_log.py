from datetime import datetime, timedelta

import numpy as np
import pytest
from support.calibration import sample_site

from crane_twin.calibration.sources import Sources
from crane_twin.calibration.table_log import read_table_log
from crane_twin.model.errors import InputError

SITE = sample_site()


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, units=(), encoding="utf-8"):
        path = tmp_path / "log.csv"
        path.write_text(text, encoding=encoding)
        return read_table_log(path, Sources.of(SITE, columns, units), lambda done: None)

    return read


def gantry(log):
    return [values.tolist() for values in log.signals["crane_1_gantry"]]


@pytest.mark.parametrize(
    "spell",
    [
        lambda moment: moment.isoformat(" ") + "+02:00",
        lambda moment: moment.isoformat(timespec="milliseconds") + "Z",
        lambda moment: moment.strftime("%d.%m.%Y %H:%M:%S,%f"),
        lambda moment: moment.strftime("%d/%m/%Y %H:%M:%S.%f"),
        lambda moment: moment.strftime("%m/%d/%Y %I:%M:%S.%f %p"),
        lambda moment: moment.strftime("%d-%b-%Y %H:%M:%S.%f"),
        lambda moment: moment.timestamp(),
        lambda moment: round(moment.timestamp() * 1000),
        lambda moment: (moment - datetime(1899, 12, 30)) / timedelta(days=1),
    ],
)
def test_times_are_read_across_midnight_in_any_usual_spelling(read, spell):
    moments = [datetime(2026, 3, 4, 23, 59, 59) + timedelta(seconds=n / 4) for n in range(8)]
    rows = [f"{spell(moment)};{n}" for n, moment in enumerate(moments)]
    times, _ = gantry(read("\n".join(["Timestamp;X", *rows]), "crane_1_gantry=X"))
    assert times == pytest.approx(np.arange(8) / 4, abs=1e-4)


def test_historian_export_with_titles_units_decimal_commas_and_bad_cells(read):
    text = (
        "Export of crane 7;;\n\nZeit [ms];Brücke (mm);Last\n"
        "0;1000,5;FALSE\n250;Bad;FALSE\n500;;TRUE\n750;1500,25;TRUE\n1000;I/O Timeout\n"
    )
    columns = "time=Zeit", "crane_1_gantry=brücke (mm)", "Crane 1 loaded=Last"
    log = read(text, *columns, encoding="cp1252")
    assert gantry(log) == [[0, 0.75], pytest.approx([1.0005, 1.50025])]
    assert log.signals["crane_1_loaded"].values.tolist() == [0, 0, 1, 1]
    assert log.remarks == ("column 'Brücke (mm)': 'Bad' in row 5 is not a number, nor are 1 more",)


def test_unit_can_be_given(read):
    log = read("time,crane_1_gantry\n0,0\n500,10", units=["time=ms", "crane_1_gantry=cm"])
    assert gantry(log) == [[0, 0.5], [0, 0.1]]


def test_rows_may_come_newest_first_or_twice(read):
    assert gantry(read("time,crane_1_gantry\n2,7\n1,6\n1,6\n0,5")) == [[0, 1, 2], [5, 6, 7]]


def test_rows_within_one_whole_second_are_spread_over_it(read):
    times, _ = gantry(read("time,crane_1_gantry\n0,1\n0,2\n1,3\n1,4\n2,5"))
    assert times == [0, 0.5, 1, 1.5, 2]


def test_rows_after_the_clock_is_set_back_stay_after_the_others(read):
    stamps = [*range(3000, 3600), *range(3600)]
    _, values = gantry(
        read("time,crane_1_gantry\n" + "\n".join(f"{t},{n}" for n, t in enumerate(stamps)))
    )
    assert values == list(range(len(stamps)))


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("time,Bridge\n0,1", ["crane_1_gantry=Brigde"], "no column 'Brigde' .* mean 'Bridge'"),
        ("time,Bridge\n0,1", [], "--column crane_1_gantry=HEADING\n.*are 'time', 'Bridge'"),
        ("When,crane_1_gantry\n0,1", [], "no column for the time"),
        ("time,crane_1_gantry\nsoon,1", [], "'soon' in row 2 is not a time"),
        ("time,crane_1_gantry\n", [], "has no rows"),
        ("time,X\n0,1", ["gantry=X"], "'gantry' is none of time, crane_1_gantry"),
        ("time,X\n0,1", ["X"], "write NAME=HEADING"),
        ("time,X\n0,1", ["time=X", "time=time"], "given twice"),
    ],
)
def test_what_is_missing_is_named(read, text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, *columns)
