from datetime import datetime

import pytest
from support.files import refusal, written

from crane_twin.files.events import Event, load_events
from crane_twin.model.clock import Clock
from crane_twin.resources import shipped

HEADER = "time,event,subject,from,to\n"


def test_events_come_in_order_of_time(tmp_path, stacking):
    text = "2 min,Power cut\n0:01:00,withdraw,2,200,250000 mm\n60,close,track work,5,30\n"
    assert load_events(written(tmp_path / "e.csv", HEADER + text), stacking) == [
        Event(time=60, event="withdraw", subject="crane_2", stretch=(200, 250)),
        Event(time=60, event="close", subject="track work", stretch=(5, 30)),
        Event(time=120, event="power_cut"),
    ]


def test_events_are_read_from_yaml(tmp_path, stacking):
    path = written(tmp_path / "e.yaml", "events: [{time: 5, event: cancel, subject: 007}]")
    assert load_events(path, stacking) == [Event(time=5, event="cancel", subject="007")]


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.parametrize("text", ["00:30", "12:30 AM", "2026-03-03 00:30", "2:30:00"])
def test_clock_times_count_from_the_runs_time_zero(tmp_path, stacking, dated, text):
    path = written(tmp_path / "e.csv", f"{HEADER}{text},pause\n")
    assert load_events(path, stacking, Clock(datetime(2026, 3, 2, 22), dated))[0].time == 9000


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5,pase", "event 'pase' is unknown; did you mean 'pause'?"),
        (",pause", "time is empty"),
        ("-1,pause", "time must be from 0"),
        ("soon,pause", "time 'soon' is not a time"),
        ("2026-03-02 08:00,pause", "time '2026-03-02 08:00' is a clock time, but the tasks have"),
        ("5,withdraw,crane_9", "'crane_9' is an unknown crane"),
        ("5,restore", "restore needs a crane"),
        ("5,close,gate", "close needs both 'from' and 'to'"),
        ("5,close,gate,30,5", "a stretch must run from lower x to higher"),
        ("5,close,gate,3 kg,5", "from '3 kg' has an unknown unit"),
        ("5,close,gate,#REF!,5", "from holds the spreadsheet error"),
        ("5,pause,,1,2", "pause takes no 'from' and 'to'"),
    ],
)
def test_one_mistake_gives_one_line(tmp_path, stacking, row, cause):
    [line] = refusal(load_events, written(tmp_path / "e.csv", HEADER + row), stacking)
    assert line.startswith(f"row 2: {cause}")


def test_sample_is_sound(stacking, caplog):
    assert len(load_events(shipped("config") / "stacking_events.csv", stacking)) == 4
    assert not caplog.text
