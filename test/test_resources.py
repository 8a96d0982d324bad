from pathlib import Path

import pytest

from crane_twin.resources import find_file, shipped, user_folder


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("folder", ["", "config/"])
@pytest.mark.parametrize("name", ["study_tasks.csv", "plc/modbus.yaml"])
def test_sample_is_found_by_its_name_from_any_folder(folder, name):
    assert find_file(folder + name) == shipped("config") / name


@pytest.mark.parametrize(
    "path", ["mine.csv", "night/study_tasks.csv", "/study_tasks.csv", "../package.xml", "plc", ""]
)
def test_any_other_path_is_left_as_it_is(path):
    assert find_file(path) == Path(path)


def test_users_own_file_comes_before_a_sample():
    Path("study_tasks.csv").touch()
    assert find_file("study_tasks.csv") == Path("study_tasks.csv")


@pytest.mark.parametrize(
    ("given", "root"), [("/data", "/data"), ("", "/me/.local/state"), ("here", "/me/.local/state")]
)
def test_only_an_absolute_variable_moves_the_folder(monkeypatch, given, root):
    monkeypatch.setenv("HOME", "/me")
    monkeypatch.setenv("XDG_STATE_HOME", given)
    assert user_folder("state") == Path(root, "crane_twin")
