"""The hold: why both cranes stand until `resume`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path


class Hold:
    """Why both cranes stand until `resume`, or nothing. It outlives a supervisor."""

    def __init__(self) -> None:
        self._reason = ""

    def get(self) -> str:
        return self._reason

    def set(self, reason: str) -> None:
        self._reason = reason


class HoldFile(Hold):
    """A hold that outlives every process. The file is the hold, and its text the reason."""

    def __init__(self, journal: Path, complain: Callable[[str], object]) -> None:
        super().__init__()
        self._path, self._complain = journal.with_name(f"{journal.name}.hold"), complain

    def get(self) -> str:
        if self._reason or not self._path.exists():
            return self._reason
        try:
            return self._path.read_text(errors="replace") or "held before a restart"
        except OSError as error:
            return f"{self._path} cannot be read: {error.strerror}"

    def set(self, reason: str) -> None:
        if reason == self.get():
            return
        self._reason = ""
        try:
            if reason:
                self._path.write_text(reason)
            else:
                self._path.unlink(missing_ok=True)
        except OSError as error:
            self._reason = reason
            self._complain(f"{self._path}: cannot be written: {error.strerror}")
