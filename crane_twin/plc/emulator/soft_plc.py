"""A soft PLC behind a real server of its protocol."""

from __future__ import annotations

import socket
from contextlib import ExitStack

from crane_twin.control.messages import DriveState
from crane_twin.model.errors import InputError
from crane_twin.plc.connection import LOOPBACK, Connection, Memory, implementation
from crane_twin.plc.emulator.program import PlcProgram
from crane_twin.plc.signals import COMMAND, ECHO, WRITTEN
from crane_twin.plc.tag_map import CraneMap
from crane_twin.simulation.crane import SimulatedCrane


class SoftPlc:
    """Listens at its map's host and port. Clients reach the program only through its memory."""

    def __init__(self, plc: CraneMap, crane: SimulatedCrane, watchdog: float) -> None:
        server = implementation("emulator.servers", plc.connection.protocol).Server
        _check_free(plc.connection)
        self._inputs = plc.among(WRITTEN) if plc.tags.keys() >= set(COMMAND) else []
        self.program = PlcProgram(plc, crane, watchdog)
        self.memory: Memory = server(plc.connection, list(plc.tags.values()))

    def take(self) -> None:
        """Begin a scan: read the command signals, if the map has them all."""
        if self.program.running and self._inputs:
            self.program.take(self.memory.read(self._inputs))

    def publish(self, state: DriveState) -> None:
        """End a scan: write the status signals, the echo last."""
        if not self.program.running:
            return
        try:
            status = self.program.status(state)
        except ValueError as error:
            raise InputError(f"the tag map cannot hold the soft PLC's state: {error}") from None
        self.memory.write({tag: raw for tag, raw in status.items() if tag.name not in ECHO})
        self.memory.write({tag: raw for tag, raw in status.items() if tag.name in ECHO})

    def close(self) -> None:
        self.memory.close()


def free_ports(count: int) -> list[int]:
    """Return different loopback ports that nothing listens on."""
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server((LOOPBACK, 0))) for _ in range(count)]
        return [held.getsockname()[1] for held in sockets]


def _check_free(connection: Connection) -> None:
    """snap7 would quietly share a port with another of its servers, and pymodbus hides why not."""
    try:
        socket.create_server((connection.host, connection.port)).close()
    except OSError as error:
        cause = (error.strerror or "").partition(" (")[0]
        raise InputError(f"cannot listen on {connection}: {cause}") from None
