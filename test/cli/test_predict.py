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
