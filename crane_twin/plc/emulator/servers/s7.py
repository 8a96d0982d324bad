"""An S7 server, on python-snap7."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from snap7.server import Server as Snap7Server
from snap7.type import SrvArea

from crane_twin.plc.byte_memory import BlockMemory, extents
from crane_twin.plc.connection import Connection
from crane_twin.plc.drivers.s7 import area_of
from crane_twin.plc.tags import Cell, Tag


class Server(BlockMemory):
    def __init__(self, connection: Connection, tags: Sequence[Tag]) -> None:
        self._server = Snap7Server(log=False)
        self._areas = {name: bytearray(size) for name, size in extents(tags).items()}
        for name, data in self._areas.items():
            area, number = area_of(name)
            self._server.register_area(SrvArea[area], number, data)
        self._server.start_to(connection.host, connection.port)  # `start` binds every address.

    def read_block(self, block: Cell) -> bytes:
        with self._locked(block.area) as memory:
            return bytes(memory[block.start : block.end])

    def write_block(self, block: Cell, data: bytes) -> None:
        with self._locked(block.area) as memory:
            memory[block.start : block.end] = data

    def close(self) -> None:
        self._server.stop()

    @contextmanager
    def _locked(self, name: str) -> Iterator[bytearray]:
        area, number = area_of(name)
        self._server.lock_area(SrvArea[area], number)
        try:
            yield self._areas[name]
        finally:
            self._server.unlock_area(SrvArea[area], number)
