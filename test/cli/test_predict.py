import csv
import json
import os

import pytest
from support.files import crane_twin, written

from crane_twin import load_plan, load_site, load_tasks, verify
from crane_twin.resources import shipped

TASKS = shipped("config") / "study_tasks.csv"


@pytest.mark.parametrize("name", ["study", "stacking", "factory"])
def test_summary_describes_a_valid_plan(tmp_path, name):
    site_path = shipped("config") / f"{name}_site.yaml"
    tasks_path = shipped("config") / f"{name}_tasks.csv"
    run = crane_twin("predict", tasks_path, "--site", site_path, "--out", tmp_path / "plan.json")
    assert (run.returncode, run.stderr) == (0, "")
    site, plan = load_site(site_path), load_plan(tmp_path / "plan.json")
    assert verify(site, load_tasks(tasks_path, site), plan) == []
    assert f"\nMakespan: {plan.makespan:.1f} s\nLeast gap: " in run.stdout
    assert f"\nAvoidances: {len(plan.avoidances)}\n" in run.stdout


def test_policy_and_model_change_the_plan():
    choices = [], ["--policy", "study"], ["--model", "NDM"]
    outputs = [crane_twin("predict", TASKS, *choice).stdout for choice in choices]
    best, by_rule, simplified = (float(text.split("Makespan:")[1].split()[0]) for text in outputs)
    assert simplified < best < by_rule


def test_plot_and_report_are_written(tmp_path):
    run = crane_twin(
        "predict", TASKS, "--plot", tmp_path / "a.svg", "--report", tmp_path / "a.html"
    )
    assert run.returncode == 0
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()
    assert b"<html" in (tmp_path / "a.html").read_bytes()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1,Exot,5,1,", "row 2: origin 'Exot' is an unknown place; did you mean 'Exit'?"),
        ("1,1,5,1,2\n2,3,4,1,", "the order cannot be met"),
    ],
)
def test_bad_input_is_one_line_and_status_2(tmp_path, rows, cause):
    path = written(tmp_path / "t.csv", f"id,origin,destination,crane,after\n{rows}")
    run = crane_twin("predict", path, "--out", tmp_path / "plan.json")
    assert (run.returncode, run.stdout, os.listdir(tmp_path)) == (2, "", ["t.csv"])
    [line] = run.stderr.splitlines()
    assert line.startswith(f"{path}: {cause}")


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("t.csv", "is also an input"),
        ("p.txt", "must end in .json or .csv"),
        ("a/p.csv", "no folder"),
    ],
)
def test_output_is_checked_before_the_input_is_read(tmp_path, out, cause):
    path = written(tmp_path / "t.csv", "not tasks")
    run = crane_twin("predict", path, "--out", tmp_path / out)
    assert (run.returncode, path.read_text()) == (2, "not tasks")
    assert cause in run.stderr


def test_slot_used_out_of_turn_is_a_warning(tmp_path):
    path = written(tmp_path / "t.csv", "id,from,to,crane,release\n1,1,200,1,900\n2,200,400,2,")
    run = crane_twin("predict", path)
    assert run.returncode == 0
    assert run.stderr.startswith("Warning: task 2 uses slot 200 before task 1")


def test_ids_cannot_upset_the_terminal(tmp_path):
    path = written(tmp_path / "t.csv", "id,from,to,crane\n\x1b[2J作业,Entrance,400,1")
    run = crane_twin("predict", path, env={**os.environ, "PYTHONIOENCODING": "latin-1"})
    assert r"task \x1b[2J\u4f5c\u4e1a" in run.stdout


def test_closed_pipe_leaves_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    run = crane_twin("predict", TASKS, stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (1, "")


def test_nothing_heavy_is_imported():
    run = crane_twin("predict", TASKS, python=["-X", "importtime"])
    imported = {line.split()[-1] for line in run.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"rclpy", "numba", "numpy", "ortools", "openpyxl", "matplotlib"}


STACKING = "--site", "stacking_site.yaml"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("1,Entrance,x=205 y=0,\n2,x=205 y=0,Exit,", "so its load has not come"),
        ("1,Entrance,B5-R1-T1,1\n2,Entrance,B5-R1-T2,1\n3,B5-R1-T1,B9-R1-T1,1", "which is buried"),
        ("1,Entrance,B5-R1-T1,1\n2,Entrance,B5-R1-T1,1", "which is full"),
    ],
)
def test_list_at_odds_with_its_stacks_runs_with_a_warning_from_verify_too(tmp_path, rows, warning):
    path, plan = written(tmp_path / "t.csv", f"id,from,to,crane\n{rows}"), tmp_path / "p.json"
    for command in ["predict", path, "--out", plan], ["verify", plan, path]:
        run = crane_twin(*command, *STACKING)
        [line] = run.stderr.splitlines()
        assert (run.returncode, line[:8]) == (0, "Warning:")
        assert warning in line


def test_samples_with_an_inventory_give_results_and_the_yard_afterwards(tmp_path):
    given = "stacking_load_tasks.csv", *STACKING, "--inventory", "stacking_inventory.csv"
    files = {name: tmp_path / f"{name}.csv" for name in ("results", "inventory-out")}
    outputs = [part for name, path in files.items() for part in (f"--{name}", path)]
    run = crane_twin("predict", *given, *outputs, "--out", tmp_path / "plan.json")
    assert (run.returncode, run.stderr) == (0, "")
    assert crane_twin("verify", tmp_path / "plan.json", *given).returncode == 0

    results = rows_of(files["results"])
    yard = {row["load"]: row["place"] for row in rows_of(shipped("config") / given[-1])}
    for row in results:
        assert yard.pop(row["load"], row["origin"]) == row["origin"]
        if row["destination"] not in ("Entrance", "Exit"):
            yard[row["load"]] = row["destination"]
    assert {row["load"]: row["place"] for row in rows_of(files["inventory-out"])} == yard
    digs = [row["id"] for row in results if row["move"] == "dig"]
    assert digs.count("1") == 3
    assert f"\nTasks: 12\nMoves: {12 + len(digs)} (" in run.stdout
    total = json.loads((tmp_path / "plan.json").read_text())["energy_kwh"]
    assert f"\nEnergy: {total:.2f} kWh" in run.stdout
    assert 0.9 * total < sum(float(row["energy_kwh"]) for row in results) <= total + 1e-6


def test_clock_times_and_lateness_reach_the_summary_and_the_results(tmp_path):
    path = written(tmp_path / "t.csv", "id,from,to,arrival,due,bill\na,1,200,06:10,06:11,007")
    run = crane_twin("predict", path, "--start", "06:00", "--results", tmp_path / "r.csv")
    [row] = rows_of(tmp_path / "r.csv")
    assert (row["pick_start"], row["bill"]) == ("06:10:00", "007")
    assert f"\nStart: 06:00:00\nEnd: {row['drop_end']}\n" in run.stdout
    assert f"\nLate tasks: 1 of 1, by {float(row['late_by']):.1f} s" in run.stdout


def test_inventory_out_needs_an_inventory_and_may_not_replace_it(tmp_path):
    path = written(tmp_path / "yard.csv", "load,place\n")
    for more, cause in ([], "needs --inventory"), (["--inventory", path], "is also an input"):
        run = crane_twin("predict", TASKS, "--inventory-out", path, *more)
        assert (run.returncode, path.read_text()) == (2, "load,place\n")
        assert cause in run.stderr
