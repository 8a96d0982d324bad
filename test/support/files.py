"""Helpers for the tests of files and commands."""

import subprocess
import sys
from pathlib import Path

import pytest

from crane_twin import InputError


def written(path, content):
    """Write text as UTF-8, with its own line ends, or bytes, and return the path."""
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def refusal(read, path, *arguments):
    """Return the lines with which a file is refused, less the name that must begin each."""
    with pytest.raises(InputError) as error:
        read(path, *arguments)
    assert all(line.startswith(f"{path}: ") for line in error.value.problems)
    return [line.removeprefix(f"{path}: ") for line in error.value.problems]


def crane_twin(*arguments, python=(), **options):
    """Run the command in a process of its own."""
    return subprocess.run(
        [sys.executable, *python, "-m", "crane_twin", *map(str, arguments)],
        cwd=Path(__file__).parents[2],
        text=True,
        timeout=120,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
    )
