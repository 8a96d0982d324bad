from pathlib import Path

import pytest

from crane_twin.files.folders import user_folder


@pytest.mark.parametrize(
    ("given", "root"), [("/data", "/data"), ("", "/me/.local/state"), ("here", "/me/.local/state")]
)
def test_only_an_absolute_variable_moves_the_folder(monkeypatch, given, root):
    monkeypatch.setenv("HOME", "/me")
    monkeypatch.setenv("XDG_STATE_HOME", given)
    assert user_folder("state") == Path(root, "crane_twin")
