"""Where the files that ship with the package are."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """Return the package's `config`, `launch` or `msg` folder."""
    return Path(__file__).resolve().parent.parent / folder
