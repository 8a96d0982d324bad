"""The file beside the journal that keeps the simulated cranes through a restart."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from crane_twin.model.errors import InputError
from crane_twin.model.site import Site
from crane_twin.simulation.crane import Body


class SavedState(NamedTuple):
    time: float = 0.0
    bodies: list[Body] | None = None


def saved_time(journal: Path, site: Site) -> float:
    """Return the time at which a simulation on this journal goes on: 0 for a new one."""
    with closing(StateFile(journal, site)) as file:
        return file.load().time


class StateFile:
    """The simulated cranes and their time. Real cranes do not go home when a program restarts."""

    _VERSION = 1
    _SIZE = 1024  # Every save overwrites the same bytes in one call, so a kill cannot tear it.
    _MOST_UNANSWERED = 50  # So many fit in that size.

    def __init__(self, journal: Path, site: Site) -> None:
        self._path, self._site = journal.with_name(f"{journal.name}.cranes.json"), site
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be opened: {error.strerror}") from None
        self.unanswered: list[int] = []  # Which events' requests are still to be answered.

    def close(self) -> None:
        os.close(self._file)

    def load(self) -> SavedState:
        text = os.pread(self._file, self._SIZE, 0)
        if not text:
            return SavedState()
        try:
            saved = json.loads(text)
            time, bodies = saved["time"], [Body(**body) for body in saved["cranes"]]
            self.unanswered = [int(number) for number in saved.get("unanswered", ())]
            fits = saved["version"] == self._VERSION and all(
                len(body.positions) == len(body.velocities) == len(crane.axes)
                and all(map(math.isfinite, [time, *body.positions, *body.velocities]))
                for body, crane in zip(bodies, self._site.cranes, strict=True)
            )
        except (ValueError, KeyError, TypeError):
            fits = False
        if not fits:
            raise InputError(f"{self._path}: is damaged, or from another site or a later release")
        return SavedState(time, bodies)

    def save(self, time: float, bodies: Sequence[Body]) -> None:
        saved = {"version": self._VERSION, "time": time, "cranes": [vars(body) for body in bodies]}
        if self.unanswered:
            saved["unanswered"] = self.unanswered[: self._MOST_UNANSWERED]
        try:
            os.pwrite(self._file, json.dumps(saved).ljust(self._SIZE).encode(), 0)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
