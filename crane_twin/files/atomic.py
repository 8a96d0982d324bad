"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path

from crane_twin.model.errors import InputError


def check_destination(path: str | Path) -> None:
    """Raise `InputError` if a file could not be written, so that no long work is wasted."""
    target = Path(os.path.realpath(path))
    if not os.path.isdir(target.parent):
        cause = f"there is no folder {Path(path).parent}"
    elif os.path.exists(target) and not os.path.isfile(target):
        cause = "it is a folder" if target.is_dir() else "it is not a regular file"
    elif not os.access(target.parent, os.W_OK | os.X_OK):
        cause = "its folder is read-only"
    elif os.path.exists(target) and not os.access(target, os.W_OK):
        cause = "it is read-only"
    else:
        return
    raise InputError(f"{path}: cannot be written: {cause}")


def write_whole(path: str | Path, data: str | bytes) -> None:
    """Write a file, text as UTF-8. After any failure the old file is still there, unchanged."""
    check_destination(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".crane-twin-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data.encode() if isinstance(data, str) else data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
