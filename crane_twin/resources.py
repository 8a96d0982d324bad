"""Where the files that ship with the package are, and what the machine offers it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

_XDG_DEFAULTS = {"cache": "~/.cache", "state": "~/.local/state"}


def shipped(folder: str) -> Path:
    """Return the package's `config`, `launch` or `msg` folder."""
    return share() / folder


def find_file(path: str | Path, kind: str = "") -> Path:
    """Return a path if anything is there, and else the shipped sample that it names, if any.

    A sample is named as in the `config` folder, with or without that: `study_tasks.csv`,
    `config/plc/modbus.yaml`. Any other folder means a file of the user's own. Where the `kind` is
    known, such as `site`, both `stacking_site` and `stacking` will do.
    """
    given = Path(path)
    if os.path.lexists(given) or given.is_absolute() or ".." in given.parts:
        return given
    name = given.relative_to("config") if given.parts[:1] == ("config",) else given
    suffix = ".yaml" if kind == "site" else ".csv"
    names = [f"{name}{ending}" for ending in (["", suffix, f"_{kind}{suffix}"] if kind else [""])]
    return next(filter(os.path.isfile, (shipped("config") / name for name in names)), given)


def share() -> Path:
    """Return the folder that holds `package.xml` and the shipped folders."""
    package = Path(__file__).resolve().parent
    candidates = (
        package / "share",  # a wheel
        package.parent,  # a checkout, or an install that links to one
        *(prefix / "share" / "crane_twin" for prefix in package.parents),  # a colcon install
    )
    for folder in candidates:
        if (folder / "package.xml").is_file():
            return folder
    raise FileNotFoundError(f"{package} was installed without its package.xml and data files")


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def user_folder(kind: Literal["cache", "state"]) -> Path:
    """Return the package's folder for what can be made again, or for what must be kept."""
    given = os.environ.get(f"XDG_{kind.upper()}_HOME", "")
    # The XDG Base Directory Specification has a relative path ignored.
    root = given if os.path.isabs(given) else os.path.expanduser(_XDG_DEFAULTS[kind])
    return Path(root, "crane_twin")
