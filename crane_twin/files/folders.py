"""The user's own folders, by the XDG Base Directory Specification."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

_DEFAULTS = {"cache": "~/.cache", "state": "~/.local/state"}


def user_folder(kind: Literal["cache", "state"]) -> Path:
    """Return the package's folder for what can be made again, or for what must be kept."""
    given = os.environ.get(f"XDG_{kind.upper()}_HOME", "")
    # The specification has a relative path ignored.
    root = given if os.path.isabs(given) else os.path.expanduser(_DEFAULTS[kind])
    return Path(root, "crane_twin")
