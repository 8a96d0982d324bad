"""The hold: why both cranes stand until `resume`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from crane_twin.control.safety.durable import remove_durably, write_durably

PAUSED = "paused by request"

# A hold's text lists its causes. Each begins with whom it is about: a crane's name, or "paused".
_SEPARATOR = " | "


def with_causes(hold: str, more: str) -> str:
    """Return a hold with further causes, each in place of an earlier one about the same subject."""
    if not (hold and more):
        return hold or more
    causes = (*hold.split(_SEPARATOR), *more.split(_SEPARATOR))
    return _SEPARATOR.join({cause.partition(" ")[0]: cause for cause in causes}.values())


def without_crane(hold: str, name: str) -> str:
    """Return a hold without the cause that one crane gave."""
    return _SEPARATOR.join(c for c in hold.split(_SEPARATOR) if not c.startswith(f"{name} "))


class Hold:
    """One supervisor's own note of a hold, which it can make even while no crane answers."""

    def __init__(self) -> None:
        self._reason = ""

    def get(self) -> str:
        return self._reason

    def set(self, reason: str) -> None:
        self._reason = reason


class HoldFile(Hold):
    """A note that outlives a power cut. The file is the hold, and its text the reason."""

    def __init__(self, journal: Path, complain: Callable[[str], object]) -> None:
        super().__init__()
        self._path, self._complain = journal.with_name(f"{journal.name}.hold"), complain

    def get(self) -> str:
        if self._reason or not self._path.exists():
            return self._reason
        try:
            return self._path.read_text("utf-8", "replace") or "held before a restart"
        except OSError as error:
            return f"{self._path} cannot be read: {error.strerror}"

    def set(self, reason: str) -> None:
        if reason == self.get():
            return
        self._reason = ""
        try:
            if reason:
                write_durably(self._path, reason)
            else:
                remove_durably(self._path)
        except OSError as error:
            self._reason = reason
            self._complain(f"{self._path}: cannot be written: {error.strerror}")
