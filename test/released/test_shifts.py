"""Recorded shifts are played with the same moves at the same times.

`python test/released/test_shifts.py NAME...` records shifts again, after a change that is meant
to alter them.
"""

import csv
import os
import sys
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from crane_twin.cli.main import main

HERE = Path(__file__).resolve().parent / "shifts"
SHIFTS = yaml.safe_load((HERE / "shifts.yaml").read_text())
ROUNDING = 1e-4


def play(name, results):
    result = CliRunner().invoke(main, ["shift", *SHIFTS[name].split(), "--results", str(results)])
    assert result.exit_code == 0, result.output


def rows(path):
    with path.open(newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def value(text):
    try:
        return float(text)
    except ValueError:
        return text


@pytest.mark.parametrize("name", SHIFTS)
def test_shift_has_the_recorded_results(name, tmp_path, monkeypatch):
    monkeypatch.chdir(HERE)
    play(name, tmp_path / "results.csv")
    recorded, played = rows(HERE / "results" / f"{name}.csv"), rows(tmp_path / "results.csv")
    for old, new in zip(recorded, played, strict=True):
        assert {column: new[column] for column in old} == pytest.approx(old, abs=ROUNDING)


if __name__ == "__main__":
    os.chdir(HERE)
    for name in sys.argv[1:]:
        play(name, HERE / "results" / f"{name}.csv")
