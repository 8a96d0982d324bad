"""The tutorial's files and offline commands work as they are printed."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from crane_twin.cli.main import main

PAGE = Path(__file__).parent.parent / "docs" / "tutorial.md"


def test_every_shift_of_the_tutorial_ends_as_the_page_says(tmp_path, monkeypatch, caplog):
    pytest.importorskip("numba")
    text = PAGE.read_text()
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"this as `(\S+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content)
    lines = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
    assert len(lines) == 4
    summaries = []
    for line in lines:
        result = CliRunner().invoke(main, shlex.split(line.replace("--runs 10", "--runs 2"))[1:])
        assert result.exit_code == 0, result.output
        summaries.append(result.output)
    for dispatch, summary in zip(("in_order", "reorder"), summaries, strict=False):
        patterns = r"Late tasks: (\d+ of \d+)", r"Turn time: mean (\S+ s)", r"End: (\S+)"
        figures = " | ".join(re.findall(pattern, summary)[0] for pattern in patterns)
        assert f"| `{dispatch}` | {figures} |" in text
    assert all("ignored 'Customer' in planning" in warning for warning in caplog.messages)
    assert Path("results.xlsx").exists()
    assert Path("shift.html").exists()
