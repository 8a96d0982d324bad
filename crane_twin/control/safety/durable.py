"""Changes to a small file that a power cut neither undoes nor leaves half made."""

from __future__ import annotations

import os
from pathlib import Path


def write_durably(path: Path, text: str) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.new")
    try:
        with draft.open("w", encoding="utf-8", errors="replace") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path)


def remove_durably(path: Path) -> None:
    path.unlink(missing_ok=True)
    sync_folder(path)


def sync_folder(path: Path) -> None:
    """Put on disk that a file has this name, which syncing the file itself does not."""
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
