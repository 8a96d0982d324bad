"""One crane's bridge: a driver, a reader and, only in command mode, the handshake."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random

from crane_twin.control.messages import DriveCommand, DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.connection import PlcError, driver_for
from crane_twin.plc.handshake import Handshake
from crane_twin.plc.readings import Reader
from crane_twin.plc.signals import ECHO, STATUS
from crane_twin.plc.tag_map import CraneMap


class Bridge:
    """Fits a PLC to the seam: drive commands in, drive states out. Its calls block on the PLC."""

    def __init__(
        self,
        plc: CraneMap,
        site: Site,
        crane: int,
        settings: Settings,
        clock: Callable[[], float],
        *,
        command: bool = False,
    ) -> None:
        self._plc, self._clock = plc, clock
        self._driver = driver_for(plc.connection)
        self._reader = Reader(plc, site, crane, settings)
        self._handshake = Handshake(plc, site, crane, settings, Random()) if command else None
        self._connected = False
        self._failure, self._failed_at = PlcError(""), -math.inf

    def poll(self) -> DriveState:
        """Return the crane's state, or UNKNOWN with the cause. Connect first, if that is due."""
        try:
            if not self._connected and abs(self._clock() - self._failed_at) >= self._failure.pause:
                self._driver.connect()
                self._connected = True
            if self._connected:
                return self._read()
        except PlcError as error:
            self._fail(error)
        return DriveState(self._clock(), DriveMode.UNKNOWN, str(self._failure))

    def send(self, command: DriveCommand) -> None:
        """Write a command once, if it is new and this is command mode. `poll` reports a failure."""
        raw = self._handshake and self._handshake.signals(self._clock(), command)
        if raw:
            try:
                self._driver.write({self._plc.tags[name]: value for name, value in raw.items()})
            except PlcError as error:
                self._fail(error)

    def close(self) -> None:
        """Disconnect. The PLC's watchdog then stops the crane."""
        self._driver.close()
        self._connected = False
        self._reader.interrupt()
        if self._handshake:
            self._handshake.interrupt()

    def _read(self) -> DriveState:
        asked = self._clock()
        # No protocol promises one scan's values, and an echo must not be newer than a position.
        echo = self._driver.read(self._plc.among(ECHO)) if self._handshake else {}
        raw = {**self._driver.read(self._plc.among(STATUS[: -len(ECHO)])), **echo}
        state = self._reader.state(asked, self._clock(), raw)
        return self._handshake.observe(state, raw) if self._handshake else state

    def _fail(self, error: PlcError) -> None:
        self.close()
        self._failure, self._failed_at = error, self._clock()
