import pytest
from support.files import crane_twin, written

from crane_twin import load_site, load_tasks, predict, verify
from crane_twin.files.inventory import load_inventory
from crane_twin.resources import shipped
from crane_twin.ros.bringup.params_file import load_params_file


def test_everything_is_copied_to_a_new_folder(tmp_path):
    assert crane_twin("samples", tmp_path / "new").returncode == 0
    for name in ("site.schema.json", "factory_site.yaml", "study_tasks.csv"):
        assert (tmp_path / "new" / name).read_bytes() == (shipped("config") / name).read_bytes()


def test_edited_file_is_kept(tmp_path):
    mine = written(tmp_path / "study_site.yaml", "mine")
    assert f"Kept {mine}\n" in crane_twin("samples", tmp_path).stdout
    assert mine.read_text() == "mine"


def test_file_in_place_of_the_folder_is_bad_input(tmp_path):
    run = crane_twin("samples", written(tmp_path / "file", ""))
    assert (run.returncode, len(run.stderr.splitlines())) == (2, 1)


def test_sample_shift_has_clock_times_and_gives_no_warning():
    run = crane_twin("predict", "stacking_shift.csv", "--site", "stacking_site.yaml")
    assert (run.returncode, run.stderr) == (0, "")
    assert "Start: 2026-03-02 06:00:00" in run.stdout


def test_terminals_params_file_starts_a_full_yard_with_work_for_both_cranes_at_once():
    files = load_params_file("terminal_params.yaml").arguments
    site = load_site(files["site"])
    assert len(load_inventory(shipped("config") / files["inventory"], site).loads) > 700
    tasks = load_tasks(files["tasks"], site, with_inventory=True)
    assert {task.crane for task in tasks if task.ready_at == 0} == {0, 1}


def test_terminal_is_70_percent_full_and_its_shift_has_a_valid_plan(caplog):
    config = shipped("config")
    site = load_site(config / "terminal_site.yaml")
    inventory = load_inventory(config / "terminal_inventory.csv", site)
    tasks = load_tasks(config / "terminal_shift.csv", site, with_inventory=True)
    twenty_foot_units = sum(1 if load.load_type == "dry20" else 2 for load in inventory)
    assert twenty_foot_units / (36 * 9 * 5 + 4 * 9 * 3) == pytest.approx(0.7, abs=0.01)
    assert verify(site, tasks, predict(site, tasks, inventory=inventory), inventory=inventory) == []
    assert not caplog.text
