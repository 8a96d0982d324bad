"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from crane_twin.model.errors import InputError


def check_destination(path: str | Path, suffixes: Sequence[str] = ()) -> None:
    """Raise `InputError` if a file could not be written, so that no long work is wasted."""
    if suffixes and Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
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


def check_outputs(
    inputs: Sequence[str | Path | None], outputs: Sequence[str | Path | None]
) -> None:
    """Refuse an output that would replace an input or another output."""
    taken = {os.path.realpath(path): "an input" for path in inputs if path}
    for path in filter(None, outputs):
        real = os.path.realpath(path)
        if real in taken:
            raise InputError(f"{path}: is also {taken[real]}, and would be overwritten")
        taken[real] = "another output"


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
