import shlex

import pytest
from support.files import crane_twin, refusal, written

from crane_twin import InputError, load_inventory, load_site, load_tasks, read_tasks
from crane_twin.files.table_options import with_table_options
from crane_twin.resources import shipped

EXPORT = "Box,Start,End,Day,Ready,Wt\nbox,B5-R2,Exit,26-03-02,05:33,21\n"
COLUMNS = {
    "load": "Box",
    "origin": "start",
    "destination": "End",
    "release_date": "Day",
    "release": "Ready",
    "weight (t)": "Wt",
}
OPTIONS = [f"{name}={heading}" for name, heading in COLUMNS.items()]


def site_with(tmp_path, tables):
    text = (shipped("config") / "stacking_site.yaml").read_text()
    return load_site(written(tmp_path / "site.yaml", f"{text}tables: {tables}\n"))


@pytest.mark.parametrize("form", ["yy-mm-dd", "yy-MM-dd HHmm", "%y-%m-%d"])
def test_options_and_site_file_settle_an_export_alike(tmp_path, stacking, caplog, form):
    filed = site_with(tmp_path, {"tasks": {"columns": COLUMNS, "date_format": form}})
    for site in filed, with_table_options(stacking, OPTIONS, form):
        listed = read_tasks(written(tmp_path / "t.csv", EXPORT), site)
        [task] = listed.tasks
        assert (task.load, task.origin.slot, task.weight) == ("box", 42, 21000)
        assert listed.clock.text(0) == "2026-03-02 05:33:00"
    assert load_tasks(written(tmp_path / "plain.csv", "origin,destination\n1,2"), filed)
    assert not caplog.text


def test_option_overrides_the_site_file(tmp_path):
    site = site_with(tmp_path, {"tasks": {"columns": {"origin": "A", "destination": "B"}}})
    path = written(tmp_path / "t.json", '[{"A": 1, "B": 2, "C": 3}]')
    [task] = load_tasks(path, with_table_options(site, ["origin=C"]))
    assert (task.origin.slot, task.destination.slot) == (3, 2)


@pytest.mark.parametrize("name", ["t.csv", "t.yaml"])
def test_refusal_lists_the_headings_and_what_settles_it(tmp_path, stacking, name):
    text = ",start,end\n0,1,4" if name == "t.csv" else "- {start: 1, end: 4}"
    last = refusal(load_tasks, written(tmp_path / name, text), stacking)[-1]
    assert "'start', 'end'. Add --column origin=HEADING --column destination=HEADING" in last


def test_advice_of_a_refusal_works(tmp_path, stacking):
    path = written(tmp_path / "i.csv", "container,Yard slot,row\nbox,5,2")
    [line] = refusal(load_inventory, path, stacking)
    site = with_table_options(stacking, shlex.split(line.partition("--column")[2]))
    assert load_inventory(path, site).loads["box"].place.slot == 42


@pytest.mark.parametrize(
    ("columns", "form", "cause"),
    [
        (["pick_time=Dwel"], "", "no 'Dwel' column for pick_time; did you mean 'Dwell'"),
        (["orign=A"], "", "'orign' is none of .*did you mean 'origin'"),
        (["origin"], "", "write NAME=HEADING"),
        (["origin=A", "Origin=B"], "", "origin is given twice"),
        ([], "hh:mm", "must be like dd/mm/yyyy"),
        ([], "mm/dd/yy", "does not exist in the order mdy"),
    ],
)
def test_mistaken_option_is_refused(tmp_path, stacking, columns, form, cause):
    path = written(tmp_path / "t.csv", "origin,destination,Dwell,release\n1,2,3,26-03-02 0533")
    with pytest.raises(InputError, match=cause):
        load_tasks(path, with_table_options(stacking, columns, form))


def test_mistaken_site_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"tables\.log\.date_format: 'soon' must be like"):
        site_with(tmp_path, {"log": {"date_format": "soon"}})
    site = site_with(tmp_path, {"tasks": {"columns": {"orign": "A"}}})
    [line] = refusal(load_tasks, written(tmp_path / "t.csv", EXPORT), site)
    assert "'orign' is no column's name; did you mean 'origin'?" in line


def test_shift_takes_the_options_for_all_of_its_tables(tmp_path):
    run = crane_twin(
        *("shift", written(tmp_path / "t.csv", EXPORT), "--site", "stacking_site.yaml"),
        *("--inventory", written(tmp_path / "i.csv", "Box,Spot\nbox,B5-R2")),
        *("--events", written(tmp_path / "e.csv", "At,What\n26-03-02 0534,resume")),
        *(f"--column={text}" for text in (*OPTIONS, "place=Spot", "events.event=What")),
        *("--date-format", "yy-mm-dd"),
    )
    assert run.returncode == 0, run.stderr
    assert "[2026-03-02 05:34:00] resume" in run.stderr
    assert "Warning" not in run.stderr
