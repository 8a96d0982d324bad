import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support.files import crane_twin, written

from crane_twin import load_plan, load_site, load_tasks, predict, verify
from crane_twin.planning.scheduling.compiled import compile_now
from crane_twin.resources import shipped

SITE = shipped("config") / "stacking_site.yaml"
TASKS = shipped("config") / "stacking_tasks.csv"


def figure(name, output):
    return float(re.search(rf"^{name}: ([\d.]+) s", output, re.MULTILINE)[1])


def written_plan(folder):
    site, plan = load_site(SITE), load_plan(folder / "plan.json")
    assert verify(site, load_tasks(TASKS, site), plan, rescheduled=True) == []
    return plan


def test_ctrl_c_writes_the_best_so_far_and_predict_repeats_it(tmp_path):
    compile_now()
    command = [sys.executable, "-m", "crane_twin", "schedule", TASKS, "--site", SITE]
    command += ["--time-limit", "inf", "--out", tmp_path / "plan.json"]
    with subprocess.Popen(
        [*command, "--tasks-out", tmp_path / "tasks.csv"],
        cwd=Path(__file__).parents[2],
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert " s: best " in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert process.returncode == 0
    assert "Interrupted" in errors
    site, plan = load_site(SITE), written_plan(tmp_path)
    given, scheduled = figure("As given", output), figure("Scheduled", output)
    assert figure("Lower bound", output) < scheduled == round(plan.makespan, 1) < given
    assert figure("Gain", output) == pytest.approx(given - scheduled, abs=0.11)
    new = load_tasks(tmp_path / "tasks.csv", site)
    assert verify(site, new, plan) == []
    assert predict(site, new).makespan <= plan.makespan + 1e-5


def test_a_missing_numba_names_the_extra(tmp_path):
    written(tmp_path / "numba.py", "raise ModuleNotFoundError(\"No module named 'numba'\")")
    run = crane_twin(
        "schedule", TASKS, "--time-limit", 60, env={**os.environ, "PYTHONPATH": str(tmp_path)}
    )
    assert run.returncode == 2
    assert "pip install 'crane_twin[schedule]'" in run.stderr


@pytest.mark.parametrize("limit", ["-1", "nan", "soon"])
def test_a_senseless_time_limit_is_bad_input(limit):
    run = crane_twin("schedule", TASKS, "--time-limit", limit)
    assert (run.returncode, run.stdout) == (2, "")
    assert "--time-limit" in run.stderr


def test_the_task_list_is_not_overwritten(tmp_path):
    tasks = written(tmp_path / "tasks.csv", TASKS.read_bytes())
    assert crane_twin("schedule", tasks, "--tasks-out", tasks).returncode == 2
    assert tasks.read_bytes() == TASKS.read_bytes()


def test_service_puts_an_urgent_task_first_and_the_new_list_keeps_its_columns(tmp_path):
    rows = "id,from,to,crane,priority,note\nslow,1,300,1,low,a\nrush,2,3,1,urgent,b"
    options = "--objective", "service", "--keep-cranes", "--time-limit", 2
    path, out = written(tmp_path / "t.csv", rows), tmp_path / "new.xlsx"
    run = crane_twin("schedule", path, *options, "--tasks-out", out)
    assert figure("Scheduled", run.stdout) < figure("As given", run.stdout)
    assert "\nTurn time: mean " in run.stdout
    new = load_tasks(out, load_site())
    assert [(task.id, task.extras) for task in new] == [
        ("rush", (("note", "b"),)),
        ("slow", (("note", "a"),)),
    ]
