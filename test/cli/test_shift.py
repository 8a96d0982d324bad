import csv
import re
from itertools import pairwise

import pytest
from click.testing import CliRunner
from support.small_block import small_block

from crane_twin.cli.main import main

TASKS = """\
id,origin,destination,arrival,due,truck
a,Entrance,16,0,30,=T1
b,4,Exit,10,500,T2
c,13,1,60,,T3
"""


@pytest.fixture
def shift(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_block(tmp_path, TASKS)
    return lambda *words: CliRunner().invoke(main, ["shift", "--site", "site.yaml", *words])


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_results_and_summary_agree_with_the_trace(shift):
    run = shift("tasks.csv", "--results", "r.csv", "--trace", "t.csv", "--report", "r.html")
    assert run.exit_code == 0, run.output
    results, trace = rows("r.csv"), rows("t.csv")
    joints = "west_gantry west_trolley west_hoist east_gantry east_trolley"
    assert " ".join(trace[0]) == f"time {joints} west_loaded east_loaded"
    assert [float(row["time"]) for row in trace] == pytest.approx(
        [n / 5 for n in range(len(trace))]
    )
    assert [(row["id"], row["truck"]) for row in results] == [
        ("a", "'=T1"),
        ("b", "T2"),
        ("c", "T3"),
    ]
    for row in results:
        crane, begin, end = row["crane"], float(row["pick_start"]), float(row["drop_end"])
        changes = [
            float(after[f"{crane}_gantry"])
            for before, after in pairwise(trace)
            if begin < float(after["time"]) <= end
            and before[f"{crane}_loaded"] != after[f"{crane}_loaded"]
        ]
        assert changes == pytest.approx(
            [float(row["origin_x"]), float(row["destination_x"])], abs=0.1
        )
        assert begin >= float(row["arrival"])
    turns = [float(row["drop_end"]) - float(row["arrival"]) for row in results]
    gap = min(float(row["east_gantry"]) - float(row["west_gantry"]) for row in trace)
    assert f"Turn time: mean {sum(turns) / 3:.1f} s" in run.output
    assert f"Late tasks: 1 of 2, by {float(results[0]['late_by']):.1f} s" in run.output
    assert f"Least gap: {gap:.2f} m" in run.output
    assert run.output.splitlines()[-1].startswith("Report: ")


def test_failed_task_is_named_and_the_status_is_1_once_the_others_are_done(shift):
    run = shift("tasks.csv", "--disturb", "pick_jam=8", "--results", "r.csv")
    assert run.exit_code == 1
    assert "Task b failed: " in run.output
    states = {row["id"]: row["state"] for row in rows("r.csv")}
    assert states == {"a": "done", "b": "failed", "c": "done"}


def test_runs_give_the_spread_of_the_single_runs_with_the_same_seeds(shift):
    ends = []
    for seed in 5, 6, 7:
        shift("tasks.csv", "--disturb", f"slow=0.5,seed={seed}", "--results", "r.csv")
        ends += [float(row["drop_end"]) for row in rows("r.csv") if row["id"] == "c"]
    least, median, most = sorted(ends)
    run = shift("tasks.csv", "--disturb", "slow=0.5,seed=5", "--runs", "3")
    (line,) = re.findall(r"^  c (.*)", run.output, re.MULTILINE)
    assert least < most
    assert list(map(float, line.split())) == pytest.approx(
        [least, median, most, most, 0, 0], abs=0.06
    )


def test_buried_load_is_dug_out_and_the_yard_is_written(shift, tmp_path):
    (tmp_path / "site.yaml").write_text((tmp_path / "site.yaml").read_text() + "tier_height: 1.0\n")
    (tmp_path / "yard.csv").write_text("load,place\nunder,B2-R1-T1\ntop,B2-R1-T2\n")
    (tmp_path / "out.csv").write_text("id,load,origin,destination\nx,under,,Exit\n")
    files = "--inventory", "yard.csv", "--inventory-out", "after.csv", "--results", "r.csv"
    run = shift("out.csv", *files)
    assert run.exit_code == 0, run.output
    dig, direct = rows("r.csv")
    assert [(r["id"], r["move"], r["load"]) for r in (dig, direct)] == [
        ("x", "dig", "top"),
        ("x", "direct", "under"),
    ]
    assert [(r["load"], r["place"]) for r in rows("after.csv")] == [("top", dig["destination"])]
    assert "(digs 1)" in run.output


def test_run_in_which_a_gantry_position_sticks_gives_no_gap(shift, tmp_path):
    run = shift("tasks.csv", "--disturb", "stuck_position=1,seed=1", "--report", "run.html")
    assert (run.exit_code, "check the gantry position sensor" in run.output) == (1, True)
    assert "Least gap: not known" in run.output
    assert "not known" in (tmp_path / "run.html").read_text()


def test_clock_times_are_shown_from_the_start_that_is_given(shift, tmp_path):
    (tmp_path / "events.csv").write_text("time,event\n23:59:30,pause\n00:01,resume\n")
    run = shift("tasks.csv", "--start", "23:59", "--events", "events.csv")
    assert "[00:01:00] resume: done" in run.output
    assert re.search(r"^Start: 23:59:00\nEnd: 00:0\d:\d\d$", run.output, re.MULTILINE)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--disturb", "short=-1"], "short=-1"),
        (["--events", "tasks.csv"], "tasks.csv"),
        (["--trace", "tasks.csv"], "would be overwritten"),
        (["--inventory-out", "after.csv"], "inventory"),
    ],
)
def test_bad_input_is_refused_before_the_run(shift, words, cause):
    run = shift("tasks.csv", *words)
    assert (run.exit_code, "Tasks done" in run.output) == (2, False)
    assert cause in run.output
