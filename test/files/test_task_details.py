import pytest
from support.files import refusal, written

from crane_twin import InputError, load_tasks
from crane_twin.model.task import ANY_SLOT, WHEREVER

UNREADABLE = [
    ("arrival", "10|by truck"),
    ("arrival", "10|-5"),
    ("arrival", "10|08:30"),
    ("due", "10|#REF!"),
    ("due (weeks)", "1|2"),
    ("priority", "2|0"),
    ("priority", "2|A"),
    ("load", "C1|#N/A"),
    ("weight", "900|heavy"),
    ("weight (t)", "9|24,500"),
    ("weight (tons)", "20|30"),
]


def test_columns_of_a_shift_are_read(listed, caplog):
    columns = {
        "Arrival time": "5|",
        "Deadline (min)": "2|",
        "Priority": "Urgent|0.25",
        "Container no": "007|",
        "Gross weight [t]": "24.5|900 kg",
    }
    first, second = listed(columns).tasks
    assert (first.arrival, first.due, first.priority, first.load) == (5, 120, 4, "007")
    assert (second.arrival, second.due, second.priority, second.load) == (0, None, 0.25, "")
    assert (first.weight, second.weight) == (24_500, 900)
    assert not caplog.text


@pytest.mark.parametrize(("heading", "cells"), UNREADABLE)
def test_unreadable_column_is_ignored_whole_and_carried(listed, caplog, heading, cells):
    tasks = listed({heading: cells}).tasks
    assert f"ignored '{heading.split()[0]}', which cannot be read: row" in caplog.text
    assert tasks == listed({"type": "|"}).tasks
    assert [task.extras for task in tasks] == [((heading, cell),) for cell in cells.split("|")]


@pytest.mark.parametrize(("heading", "cells"), UNREADABLE)
def test_unreadable_column_is_refused_if_it_is_needed(listed, heading, cells):
    with pytest.raises(InputError, match=f"row 3: .*{heading.split()[0]}"):
        listed({heading: cells}, needs=[heading.split()[0]])


def test_weight_in_kg_may_have_a_thousands_mark(listed):
    assert [task.weight for task in listed({"weight": "24,500|1 200 kg"}).tasks] == [24500, 1200]


def test_ignored_column_does_not_set_time_zero(listed):
    found = listed({"arrival": "2026-03-02 06:00|?", "release": "2026-03-02 08:00|"})
    assert found.clock.text(0) == "2026-03-02 08:00:00"


def test_column_that_rests_on_an_ignored_one_is_ignored_too(listed):
    first, _ = listed({"arrival": "2026-03-02 06:00|?", "due": "06:30|"}).tasks
    assert first.due is None


def test_other_programs_columns_do_not_settle_a_decimal_mark(listed):
    assert listed({"release": "1.500", "weight": "2400,5"}).tasks[0].release == 1.5


def test_misspelt_or_repeated_optional_column_only_warns(listed, caplog):
    listed({"prioirty": "2", "weight": "900", "Weight": "800"})
    assert "'prioirty' (did you mean 'priority'?)" in caplog.text
    assert "both give weight" in caplog.text


def test_released_aliases_keep_their_meaning(listed):
    [task] = listed({"Loading time": "30", "Ready time": "60", "Unloading time": "0:01:00"}).tasks
    assert (task.pick_time, task.release, task.drop_time, task.arrival) == (30, 60, 60, 0)


@pytest.mark.parametrize(
    ("columns", "doubt"),
    [
        ({"weight": "24.5|8"}, "24.5 t (24500 kg)"),
        ({"Pickup time": "0830"}, "looks like 08:30"),
        ({"pick_time": "45000"}, "is it a clock time, or in ms?"),
        ({"Pickup time": "12:20:00 AM"}, "a time of day"),
    ],
)
def test_unlikely_value_is_doubted(listed, caplog, columns, doubt):
    listed(columns)
    assert doubt in caplog.text


@pytest.mark.parametrize("columns", [{"Loading time": "1:15:00 PM"}, {"drop_time": "08:30:00"}])
def test_time_of_day_is_no_handling_time(listed, columns):
    with pytest.raises(InputError, match="could be a time of day"):
        listed(columns)


@pytest.mark.parametrize("text", ["load,to\nC1,ANY\n", "id,load,from,to\nC1,C1,-,any\n"])
def test_ends_may_be_left_to_an_inventory(tmp_path, stacking, text):
    path = written(tmp_path / "t.csv", text)
    [task] = load_tasks(path, stacking, with_inventory=True)
    assert (task.id, task.origin, task.destination) == ("C1", WHEREVER, ANY_SLOT)
    assert all("inventory" in line for line in refusal(load_tasks, path, stacking))


def test_tier_column_states_the_tier(tmp_path, stacking):
    text = "from bay,from row,from tier,to bay,to row\n5,1,1,6,2\n"
    [task] = load_tasks(written(tmp_path / "t.csv", text), stacking)
    assert (task.origin.label, task.origin.tier_stated) == ("B5-R1-T1", True)
    assert (task.destination.label, task.destination.tier_stated) == ("B6-R2", False)
