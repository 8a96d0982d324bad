import errno
import os

import pytest
from support.files import refusal, written

from crane_twin import InputError
from crane_twin.files.atomic import check_destination, check_outputs, write_whole


def test_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    path = written(tmp_path / "plan.json", "old")
    assert refusal(write_whole, path, "new") == ["cannot be written: No space left on device"]
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "old")]


def test_replacing_keeps_links_and_permissions(tmp_path):
    path = written(tmp_path / "plan.json", "old")
    path.chmod(0o640)
    (tmp_path / "link").symlink_to(path)
    write_whole(tmp_path / "link", "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)


@pytest.mark.parametrize(("name", "cause"), [("absent/x", "no folder"), (".", "it is a folder")])
def test_impossible_destination_is_refused(tmp_path, name, cause):
    assert cause in refusal(write_whole, tmp_path / name, "")[0]


def test_name_must_end_in_one_of_the_suffixes(tmp_path):
    check_destination(tmp_path / "a.CSV", (".csv", ".xlsx"))
    with pytest.raises(InputError, match=r"must end in \.csv or \.xlsx"):
        check_destination(tmp_path / "a.txt", (".csv", ".xlsx"))


def test_output_may_not_be_an_input_under_another_name(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "tasks.csv")
    with pytest.raises(InputError, match="is also an input"):
        check_outputs([tmp_path / "tasks.csv", None], [None, tmp_path / "link"])
