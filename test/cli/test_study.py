import csv
import os
import signal
import subprocess
import sys
from statistics import fmean

import pytest
from click.testing import CliRunner

from crane_twin.cli.main import main
from crane_twin.resources import shipped
from crane_twin.study.models import MODELS

COMMAND = [sys.executable, "-m", "crane_twin", "study"]
TASKS = str(shipped("config") / "study_tasks.csv")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study") / "new" / "results"


@pytest.fixture(scope="module")
def run(folder):
    command = [*COMMAND, "--lists", "5", "--out", folder]
    return subprocess.run(command, capture_output=True, text=True, check=True)


@pytest.fixture
def table(run, folder):
    return lambda name: list(csv.DictReader((folder / f"{name}.csv").read_text().splitlines()))


def test_results_go_to_standard_output_and_progress_to_standard_error(run):
    assert all(f"Table {number}:" in run.stdout for number in (4, 5, 6, 7))
    assert "100%  270 of 270 lists" in run.stderr
    assert "270" not in run.stdout.split()


def test_table_4_is_what_predict_gives_beside_the_published_makespans(run, table):
    rows = table("table4")
    assert [row["model"] for row in rows] == list(MODELS)
    assert [row["published_s"] for row in rows[::7]] == ["2865", "3822"]
    for row in rows:
        arguments = [TASKS, "--policy", "study", "--model", row["model"]]
        predicted = CliRunner().invoke(main, ["predict", *arguments]).output
        assert f"Makespan: {float(row['makespan_s']):.1f} s" in predicted
        assert f"{float(row['makespan_s']):.2f}" in run.stdout


@pytest.mark.parametrize(
    ("name", "count", "published"),
    [("table5", 7, -24.03), ("table6", 35, -25.31), ("table7", 35, -25.29)],
)
def test_mean_deviations_follow_from_the_written_makespans(run, table, name, count, published):
    rows, lists = table(name), table("makespans")
    assert (len(rows), float(rows[0]["published_%"])) == (count, published)
    for row in rows:
        layout = row.get("bays", "40"), row.get("rows", "10")
        own = [each for each in lists if (each["bays"], each["rows"]) == layout]
        mean = fmean(100 * (float(each[row["model"]]) / float(each["CDM"]) - 1) for each in own)
        assert float(row["deviation_%"]) == pytest.approx(mean)
        assert float(row["difference"]) == pytest.approx(mean - float(row["published_%"]))
    close = sum(abs(float(row["difference"])) <= 5 for row in rows)
    assert f"Table {name[-1]}, independent: {close} of {count} are within 5 points" in run.stdout


def test_replay_finds_the_simplest_model_late_and_unsafe_and_the_full_one_neither(table):
    simplest, *_, full = table("replay")
    assert float(simplest["late_%"]) > 10
    assert float(simplest["lists_breached_%"]) > 50
    assert float(full["late_%"]) == pytest.approx(0, abs=1e-9)
    assert float(full["lists_breached_%"]) == 0


@pytest.mark.parametrize("name", ["space_time", "deviation_by_bays", "deviation_by_rows"])
def test_charts_are_written(run, folder, name):
    assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_in_place_of_the_folder_is_refused_before_any_work(tmp_path):
    taken = tmp_path / "results"
    taken.write_text("mine")
    result = CliRunner().invoke(main, ["study", "--out", str(taken)])
    assert result.exit_code == 2
    assert result.output == f"{taken}: cannot be used as a folder: it is a file\n"
    assert taken.read_text() == "mine"


def test_too_few_lists_for_an_interval_are_refused():
    result = CliRunner().invoke(main, ["study", "--lists", "1"])
    assert result.exit_code == 2
    assert "--lists" in result.output


def test_ctrl_c_ends_every_worker_quietly_and_writes_nothing(tmp_path):
    with subprocess.Popen(
        [*COMMAND, "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "10%" in line)
        os.killpg(process.pid, signal.SIGINT)
        # The workers share this pipe, so it closes only when the last of them has gone.
        rest = process.stderr.read()
    assert (process.returncode, rest.split()) == (1, ["Aborted!"])
    assert list(tmp_path.iterdir()) == []
