from datetime import datetime

import pytest
from support.files import refusal, written

from crane_twin.files.events import Event, load_events
from crane_twin.model.clock import Clock
from crane_twin.model.task import Amendment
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
        ("5,resolve,a,,again", "resolve needs one of done, retry, cancel as 'to', not 'again'"),
        ("5,put,box", "put needs a place as 'to'"),
        ("5,put,box,,Exti", "destination 'Exti' is an unknown place"),
        ("5,remove,box,,5", "remove takes no 'from' and 'to'"),
        ("5,amend,a", "amend needs at least one of destination, release"),
        ("5,close,a\u200db,1,2", "the name 'a\\u200db' must be at most 60 printable"),
        ("5,pause,,1,2", "pause takes no 'from' and 'to'"),
    ],
)
def test_one_mistake_gives_one_line(tmp_path, stacking, row, cause):
    [line] = refusal(load_events, written(tmp_path / "e.csv", HEADER + row), stacking)
    assert line.startswith(f"row 2: {cause}")


def test_events_take_a_task_lists_columns(tmp_path, stacking, caplog):
    text = (
        "time,event,subject,from,to,to_bay,to_row,Deadline,Prio,Crane no,weight (t)\n"
        "22:10,amend,a,,,5,2,00:30,urgent,2\n22:20,amend,a,,any,,,NaN,,any\n"
        "22:30,resolve,a,,Retry\n22:40,put,box,,B3-R1-T1,,,,,,21\n22:50,remove,box\n"
        "23:00,close,rail\u00a0repair,100,120.5\n"
    )
    events = load_events(
        written(tmp_path / "e.csv", text), stacking, Clock(datetime(2026, 3, 2, 22))
    )
    assert [event.amendment for event in events[:2]] == [
        Amendment(destination="B5-R2", due=9000, priority=4, crane="crane_2"),
        Amendment(destination="any", crane="any"),
    ]
    assert events[2:] == [
        Event(time=1800, event="resolve", subject="a", to="retry"),
        Event(time=2400, event="put", subject="box", to="B3-R1-T1", weight=21000),
        Event(time=3000, event="remove", subject="box"),
        Event(time=3600, event="close", subject="rail repair", stretch=(100, 120.5)),
    ]
    assert not caplog.text


def test_place_under_to_is_held_against_its_parts(tmp_path, stacking):
    path = written(tmp_path / "e.csv", "time,event,subject,to,to_row\n5,put,box,5,2\n")
    assert "if 'to' is the bay" in refusal(load_events, path, stacking)[0]


def test_task_columns_of_other_events_are_ignored_with_a_warning(tmp_path, stacking, caplog):
    path = written(tmp_path / "e.csv", "time,event,crane,due\n5,pause,both,soon\n")
    assert load_events(path, stacking) == [Event(time=5, event="pause")]
    assert "ignored 'crane', 'due'" in caplog.text


def test_sample_is_sound(stacking, caplog):
    assert len(load_events(shipped("config") / "stacking_events.csv", stacking)) == 4
    assert not caplog.text
