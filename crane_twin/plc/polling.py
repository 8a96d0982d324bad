"""One poll of a PLC: which signals are read, in what order, and which of them may be missing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from crane_twin.model.site import Crane
from crane_twin.plc.connection import Driver, RefusedError
from crane_twin.plc.signals import COMMAND, ECHO, HOIST, POSITIONS, STATUS, WRITTEN, Raw
from crane_twin.plc.tag_map import CraneMap
from crane_twin.plc.tags import Tag

_NEEDED_TO_MONITOR = ("constant", "heartbeat", *POSITIONS)
_NEEDED_TO_COMMAND = tuple(name for name in STATUS if name not in ("fault_code", "flies"))


def used_signals(crane: Crane, *, command: bool) -> tuple[str, ...]:
    """Return the status signals that a bridge uses, where they are mapped."""
    unused: tuple[str, ...] = () if crane.hoist else (*HOIST, "flies")
    unused += () if command else ("result", "flies", *ECHO)
    return tuple(name for name in STATUS if name not in unused)


class Sample(NamedTuple):
    """All but the echo was read between `asked` and `answered`."""

    raw: Raw
    asked: float
    answered: float
    unreadable: str = ""  # Why a signal that can be done without is not in `raw`.


class Poller:
    """Reads the echo first: no protocol promises one scan's values, and an echo must not be newer
    than the positions beside it."""

    def __init__(
        self,
        driver: Driver,
        plc: CraneMap,
        crane: Crane,
        clock: Callable[[], float],
        *,
        command: bool,
    ) -> None:
        self._driver, self._clock = driver, clock
        used = plc.among(used_signals(crane, command=command))
        self._echo = [tag for tag in used if tag.name in ECHO]
        # Leaving out a signal that is not used may cut one request in two.
        choices = (
            [tag for tag in tags if tag.name not in ECHO] for tags in (used, plc.among(STATUS))
        )
        self._rest = min(choices, key=lambda tags: driver.count_requests(tags, writing=False))
        self._written = plc.among(WRITTEN if crane.hoist else COMMAND) if command else []
        self._needed = set(_NEEDED_TO_COMMAND if command else _NEEDED_TO_MONITOR)

    @property
    def reads(self) -> int:
        """Return the number of requests in a poll."""
        parts = self._echo, self._rest
        return sum(self._driver.count_requests(tags, writing=False) for tags in parts)

    @property
    def writes(self) -> int:
        """Return the number of requests that a command takes."""
        return self._driver.count_requests(self._written, writing=True)

    def poll(self) -> Sample:
        """Return the status signals, or raise `PlcError`."""
        echo = self._driver.read(self._echo) if self._echo else {}
        asked = self._clock()
        rest, unreadable = self._read(self._rest)
        return Sample(
            raw={**rest, **echo}, asked=asked, answered=self._clock(), unreadable=unreadable
        )

    def _read(self, tags: Sequence[Tag]) -> tuple[Raw, str]:
        try:
            return self._driver.read(tags), ""
        except RefusedError as error:
            if needed := {name: why for name, why in error.causes.items() if name in self._needed}:
                raise RefusedError(needed, error.values) from None
            return error.values, str(error)
