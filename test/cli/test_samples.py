from support.files import crane_twin, written

from crane_twin.resources import shipped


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
