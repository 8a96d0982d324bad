"""One crane's bridge: a driver, a reader and, only in command mode, the handshake."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random

from crane_twin.control.messages import DriveCommand, DriveMode, DriveState
from crane_twin.control.settings import Settings
from crane_twin.model.site import Site
from crane_twin.plc.connection import PlcError, RefusedError, driver_for
from crane_twin.plc.handshake import Handshake
from crane_twin.plc.polling import Poller
from crane_twin.plc.readings import Reader
from crane_twin.plc.tag_map import CraneMap


class Bridge:
    """Stands for one crane: drive commands in, drive states out. Its calls block on the PLC.

    `clock` stamps the states. If that clock can step, give a `steady` one to measure time by.
    """

    def __init__(
        self,
        plc: CraneMap,
        site: Site,
        crane: int,
        settings: Settings,
        clock: Callable[[], float],
        *,
        command: bool = False,
        steady: Callable[[], float] | None = None,
    ) -> None:
        self._plc, self._clock, self._steady = plc, clock, steady or clock
        self._driver = driver_for(plc.connection)
        self._poller = Poller(self._driver, plc, site.cranes[crane], self._steady, command=command)
        self._reader = Reader(plc, site, crane, settings)
        self._handshake = Handshake(plc, site, crane, settings, Random()) if command else None
        self._connected = False
        self._failure, self._failed_at = PlcError(""), -math.inf

    def poll(self) -> DriveState:
        """Return the crane's state, or UNKNOWN with the cause. Connect first, if that is due."""
        try:
            if abs(self._steady() - self._failed_at) >= self._failure.pause:
                if not self._connected:
                    self._driver.connect()
                    self._connected = True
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
        """Disconnect. The PLC's watchdog then brakes the crane."""
        self._driver.close()
        self._connected = False
        self._interrupt()

    def _read(self) -> DriveState:
        sample = self._poller.poll()
        state = self._reader.state(sample.asked, sample.answered, sample.raw)
        state = state._replace(stamp=self._clock() - (self._steady() - sample.asked))
        if self._handshake:
            state = self._handshake.observe(state, sample.raw)
        return state._replace(reason=state.reason or sample.unreadable)

    def _fail(self, error: PlcError) -> None:
        if isinstance(error, RefusedError):
            self._interrupt()
        else:
            self.close()
        self._failure, self._failed_at = error, self._steady()

    def _interrupt(self) -> None:
        self._reader.interrupt()
        if self._handshake:
            self._handshake.interrupt()
