"""The hold: why both cranes stand until `resume`."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from crane_twin.control.messages import HoldCause, Restrictions
from crane_twin.control.safety.durable import remove_durably, sync_folder, write_durably
from crane_twin.model.reasons.cranes import Held
from crane_twin.model.reasons.reason import Reason

Causes = tuple[HoldCause, ...]


def hold_cause(reason: Reason, crane: str = "", position: float = 0.0) -> HoldCause:
    return HoldCause(crane=crane, code=reason.name, reason=str(reason), position=position)


def merged(causes: Causes, more: Causes) -> Causes:
    """Return a hold with further causes. A crane's latest takes the place of its earlier one."""
    if not (causes and more):
        return causes or more
    return tuple({cause.crane or cause.reason: cause for cause in (*causes, *more)}.values())


def hold_words(causes: Causes) -> str:
    return " | ".join([cause.reason for cause in causes])


def with_hold(restrictions: Restrictions, causes: Causes) -> Restrictions:
    return restrictions._replace(hold=hold_words(causes), causes=causes)


def from_words(words: str) -> Causes:
    """Return a hold that was stored as words alone. It stays whole, and only `resume` lifts it."""
    paused = words == Held.PAUSED.value
    return (hold_cause(Held.PAUSED() if paused else Held.HELD_BEFORE_RESTART(words=words)),)


class Hold:
    """One supervisor's own note of a hold, which it can make even while no crane answers."""

    def __init__(self) -> None:
        self._causes: Causes = ()
        self.failure = ""  # Why a restart would undo the last change, if it would.

    def get(self) -> Causes:
        return self._causes

    def set(self, causes: Causes) -> None:
        self._causes = causes


class HoldFile(Hold):
    """A note that outlives a power cut. The file is the hold, whatever it contains."""

    _VERSION = 2  # Version 1 is plain text.

    def __init__(self, journal: Path, complain: Callable[[str], object]) -> None:
        super().__init__()
        self._path, self._complain = journal.with_name(f"{journal.name}.hold"), complain

    def get(self) -> Causes:
        if self._causes or not self._path.exists():
            return self._causes
        try:
            text = self._path.read_text("utf-8", "replace")
        except OSError as error:
            return (hold_cause(Held.HOLD_UNREADABLE(path=self._path, cause=error.strerror)),)
        return self._parse(text) or from_words(text or "held before a restart")

    def set(self, causes: Causes) -> None:
        failed_before, self._causes, self.failure = self._causes, (), ""
        if causes == self.get() and not failed_before:
            return
        try:
            if causes:
                saved = {"version": self._VERSION, "causes": [c._asdict() for c in causes]}
                write_durably(self._path, json.dumps(saved))
            else:
                remove_durably(self._path)
        except OSError as error:
            self._causes, self.failure = (
                causes,
                f"{self._path}: cannot be written: {error.strerror}",
            )
            if causes != failed_before or not causes:
                self._complain(self.failure)
            if causes:
                self._keep_without_causes()

    def _keep_without_causes(self) -> None:
        """An empty file is a hold too, and a full disk often has room for one."""
        with suppress(OSError):
            self._path.touch()
            sync_folder(self._path)
            self.failure = ""

    def _parse(self, text: str) -> Causes:
        """Return the causes in a file of this version, and none for any other."""
        try:
            saved = json.loads(text)
            causes = tuple(HoldCause(**cause) for cause in saved["causes"])
            sound = all(c.reason and list(map(type, c)) == [str, str, str, float] for c in causes)
            return causes if sound and saved["version"] == self._VERSION else ()
        except (ValueError, KeyError, TypeError):
            return ()
