import errno
import os

import pytest
from support.files import refusal, written

from crane_twin.files.atomic import write_whole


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
